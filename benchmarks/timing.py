"""How everything is timed: by the CPU time of the process, which other work on the machine disturbs least."""

import json
import os
import subprocess  # nosec B404
import sys
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Row(NamedTuple):
    """A row of the table."""

    work: str
    ours: str
    peers: str = ""
    target: str = ""
    met: bool | None = None  # None where there is no target, or no peer to judge it by


class Run(NamedTuple):
    cpu: float
    wall: float
    memory: float  # the peak, in MB
    output: str

    def answer(self) -> Any:
        return json.loads(self.output.splitlines()[-1])


def side_by_side(works: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """The least time of each. They take turns, so that a busy moment slows all alike."""
    best = dict.fromkeys(works, float("inf"))
    for _ in range(rounds):
        for name, work in works.items():
            start = time.process_time()
            work()
            best[name] = min(best[name], time.process_time() - start)
    return best


def in_own_process(*arguments: object) -> Run:
    """Python with these arguments."""
    start = time.perf_counter()
    command = [sys.executable, "-P", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:  # nosec B603
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed.")
    return Run(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def command_line(command: str, files: Mapping[str, object], output: object) -> Run:
    options = [part for role, file in files.items() for part in ("--" + role.replace("_", "-"), file)]
    start = "import sys; from signal_siting.plugin.cli import main; sys.exit(main())"
    return in_own_process("-c", start, command, *options, "-o", output)
