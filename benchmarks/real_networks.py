"""Networks from OpenStreetMap: a dense junction, and a town's stations with terrain."""

import random
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from ..plugin.inputs import Inputs
from ..plugin.placing.sliding import shifted
from ..plugin.progress import UNWATCHED
from ..plugin.study import Study, import_layers
from .timing import Row, Sources, against_the_release, command_line

_PLACING, _AFTER_A_MOVE = 60.0, 1.0  # s
_MOVES = 20


def rows(folder: Path, sources: Sources) -> Iterator[Row]:
    if not (data := sources.real_networks):
        return
    imported, output, release = folder / "cologne.gpkg", folder / "results.gpkg", sources.first_release
    import_layers(data / "cologne-east/railway.osm.pbf").write(imported)
    cologne = dict.fromkeys(("tracks", "km_posts", "points", "signals"), imported)
    heidelberg = {role: data / f"heidelberg/{role}.geojson" for role in cologne}
    heidelberg["terrain"] = data / "heidelberg/terrain.tif"

    for command, name, files, times in (("check", "cologne-east", cologne, 30), ("place", "heidelberg", heidelberg, 4)):
        ours = command_line(command, files, output)
        first = release and command_line(command, files, output, release=release)
        yield against_the_release(f"`{command}` of `{name}`", ours, first, f"{times} times faster", 1 / times)
    quick = command_line("check", cologne, output, "--set", "skip_fixes=yes")
    yield Row("`check` of `cologne-east` with `skip_fixes`", f"{quick.cpu:.1f} s")
    placing = command_line("place", cologne, output)
    yield Row("`place` of `cologne-east`", f"{placing.cpu:.0f} s", "", f"{_PLACING:.0f} s", placing.cpu <= _PLACING)

    times = _after_moves(Study(Inputs(**cologne)))
    work = "The findings, fixes and remedies after one signal of `cologne-east` is moved"
    ours = f"{median(times):.2f} s (the median of {_MOVES} signals; the longest {max(times):.2f} s)"
    yield Row(work, ours, "", f"{_AFTER_A_MOVE:.0f} s", max(times) <= _AFTER_A_MOVE)


def _after_moves(study: Study) -> list[float]:
    study.judged(UNWATCHED)
    checked = [signal for signal in study.layout.signals.values() if study.checker.checks(signal)]
    times = []
    for signal in random.Random(1).sample(checked, _MOVES):  # nosec B311
        start = time.process_time()
        study.layout.put(shifted(signal, -20))
        study.signalling.infer_functions()
        study.judged(UNWATCHED)
        times.append(time.process_time() - start)
    return times
