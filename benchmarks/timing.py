"""How everything is timed: by the CPU time of the process, which other work on the machine disturbs least."""

import json
import subprocess  # nosec B404
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

# The peak that getrusage gives for a child is never less than its parent's size, so the child reads its own.
_TELL_COST = """print(time.process_time(), started, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""
_COMMAND_LINE = """from signal_siting.plugin import cli, study
started = time.process_time()
if cli.main(): sys.exit(2)"""


class Row(NamedTuple):
    """A row of the table."""

    work: str
    ours: str
    peers: str = ""
    target: str = ""
    met: bool | None = None  # None where there is no target, or no peer to judge it by


class Sources(NamedTuple):
    """What a part may use besides the inputs that it makes up. It leaves out the figures for which one is absent."""

    first_release: Path | None  # the folder that holds its `signal_siting`
    real_networks: Path | None


class Run(NamedTuple):
    cpu: float
    starting: float  # the part of it that went on starting Python and its libraries, if the code notes that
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


def in_own_process(code: str, *arguments: object, release: Path | None = None) -> Run:
    """`release` is the folder that holds another `signal_siting`, to be run in place of this one."""
    start = time.perf_counter()
    code = f"import sys, time\nsys.path[:0] = {[str(release)] if release else []}\nstarted = 0\n{code}\n{_TELL_COST}"
    command = [sys.executable, "-P", "-c", code, *map(str, arguments)]
    lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()  # nosec B603
    cpu, starting, kilobytes = map(float, lines.pop().split())
    return Run(cpu, starting, time.perf_counter() - start, kilobytes * 1024 / 1e6, "\n".join(lines))


def command_line(
    command: str, files: Mapping[str, object], output: Path, *more: str, release: Path | None = None
) -> Run:
    """From the files to a new GeoPackage."""
    output.unlink(missing_ok=True)
    options = [part for role, file in files.items() for part in ("--" + role.replace("_", "-"), file)]
    return in_own_process(_COMMAND_LINE, command, *options, *more, "-o", output, release=release)


def against_the_release(work: str, ours: Run, first: Run | None, target: str, most: float) -> Row:
    """`most` is the share of the first release's time that the target allows."""
    if not first:
        return Row(work, f"{ours.cpu:.1f} s", "", target)
    share = ours.cpu / first.cpu
    ratio = f"{1 / share:.1f} times faster" if share < 1 else f"{share:.2f} times as long"
    return Row(work, f"{ours.cpu:.1f} s, {ratio}", f"first release {first.cpu:.1f} s", target, share <= most)
