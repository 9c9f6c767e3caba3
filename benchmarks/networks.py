"""Whole networks, checked by the command line from files to a GeoPackage."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from .railways import Plan, Railway
from .timing import Row, Run, Sources, against_the_release, command_line, in_own_process

NATIONAL_KM = 20_000
_OF_THE_RELEASE, _MEGABYTES = 1.25, 2000
_GROWTH = 12
_CANCEL = 1.0


def national_rows(folder: Path, sources: Sources, km: float) -> Iterator[Row]:
    railway = Railway(Plan(km))
    files, output = railway.write(folder / "national"), folder / "checked.gpkg"
    run = _check(files, folder)
    first = sources.first_release and command_line("check", files, output, release=sources.first_release)
    work = f"`check` of {_size(railway)}, of which {_failing(run)} fail"
    yield against_the_release(work, run, first, f"at most {_OF_THE_RELEASE} times as long", _OF_THE_RELEASE)
    theirs = f"first release {first.memory:.0f} MB" if first else ""
    yield Row(
        "Its memory", f"{run.memory:.0f} MB", theirs, "2 GB", run.memory <= _MEGABYTES if km >= NATIONAL_KM else None
    )


def cancel_rows(folder: Path, km: float) -> Iterator[Row]:
    railway = Railway(Plan(km))
    files = railway.write(folder / "national")
    yield Row(f"`check` of {_size(railway)}", "")
    code = "from signal_siting.benchmarks.cancelling import main; main(*sys.argv[1:])"
    waits, freeing = in_own_process(code, json.dumps(files), folder / "cancelled.gpkg").answer()
    for stage, seconds in waits.items():
        yield Row(stage, f"{seconds:.2f} s at worst", "", "1 s", seconds <= _CANCEL)
    yield Row("Giving back its memory, once it has stopped", f"{freeing:.2f} s")


def growth_rows(folder: Path) -> Iterator[Row]:
    large, bare = Plan(2000), Plan(500, obstacles_per_km=30)
    pairs = {
        "track and signals": (replace(large, km=200), large),
        "signals on the same track": (replace(large, signalled=0.1), large),
        "obstacles": (bare, replace(bare, obstacles_per_km=300)),
        "length of one double line": (Plan(400, one_line=True), Plan(4000, one_line=True)),
        "network where most distants fail": (Plan(200, short_distants=0.9), Plan(2000, short_distants=0.9)),
    }
    # Starting Python and its libraries costs the same at any size, and would flatter the ratio.
    start = in_own_process("import signal_siting.plugin.study")
    for what, plans in pairs.items():
        few, many = map(Railway, plans)
        smaller, larger = few.write(folder / what / "small"), many.write(folder / what / "large")
        # The small run is over in a moment, so it is timed on both sides of the large: the host's speed drifts.
        before, big, after = (_check(files, folder) for files in (smaller, larger, smaller))
        role = "obstacles" if what == "obstacles" else "signals"
        # Lines come whole, so the larger is not exactly ten times the smaller.
        to_ten = 10 * len(few.rows[role]) / len(many.rows[role])
        time = to_ten * (big.cpu - big.starting) / fmean(one.cpu - one.starting for one in (before, after))
        memory = to_ten * (big.memory - start.memory) / (before.memory - start.memory)
        work = f"Ten times the {what}, to {_size(many)}"
        ours = f"{time:.1f} times the time, to {big.cpu:.0f} s; {memory:.1f} times the memory, to {big.memory:.0f} MB"
        yield Row(work, ours, "", "at most 12 times", max(time, memory) <= _GROWTH)


def _check(files: Mapping[str, object], folder: Path) -> Run:
    return command_line("check", files, folder / "checked.gpkg")


def _size(railway: Railway) -> str:
    obstacles = f", {len(railway.rows['obstacles']):,} obstacles" if "obstacles" in railway.rows else ""
    return f"{railway.metres / 1000:,.0f} km{obstacles} and {len(railway.rows['signals']):,} signals"


def _failing(run: Run) -> str:
    checked, failing = re.findall(r": (\d+)\. Fail (\d+)", run.output)[0]
    return f"{int(failing) / int(checked):.0%}"
