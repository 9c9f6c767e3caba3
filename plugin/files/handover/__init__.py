"""A checked schedule in the formats that are handed over: a workbook, a CSV table and a CAD drawing."""

import os
from pathlib import Path

from ...i18n import tr
from ...problems import InputError
from ...progress import UNWATCHED, Progress
from .cad import write_drawing
from .draft import drafted
from .schedule import read_schedule
from .table import write_table
from .workbook import write_workbook

_WRITERS = {".xlsx": write_workbook, ".csv": write_table, ".dxf": write_drawing}


def export_schedule(
    source: str | os.PathLike[str], target: str | os.PathLike[str], progress: Progress = UNWATCHED
) -> list[str]:
    """Write the GeoPackage of a check in the format that the target's suffix names. Returns a summary."""
    source, target = Path(source), Path(target)
    if (write := _WRITERS.get(target.suffix.lower())) is None:
        raise InputError(tr("Cannot export to {file}: its name must end in .xlsx, .csv or .dxf.", file=target))
    schedule = read_schedule(source, progress.part(0, 0.3, tr("Reading the schedule")))
    with drafted(target, [source, *schedule.input_files()]) as draft:
        notes = write(schedule, draft, progress.part(0.3, 1, tr("Writing the export")))
        progress.stop_if_cancelled()
    return [schedule.headline(), *notes]
