"""Sizes well above any real network, past which a file is refused before it can exhaust the machine."""

from ..i18n import tr
from ..problems import InputError

ROWS = 2_000_000
COLUMNS = 2_000
CELLS = 50_000_000
MEGABYTES = 1_000  # of a file that is read whole, of a workbook once unzipped, and of one layer's geometry


def check_table(name: str, rows: int, columns: int) -> None:
    if rows > ROWS:
        raise InputError(tr("{file} has more than {limit} rows, which is the limit.", file=name, limit=ROWS))
    if columns > COLUMNS:
        raise InputError(tr("{file} has more than {limit} columns, which is the limit.", file=name, limit=COLUMNS))
    if rows * columns > CELLS:
        raise InputError(tr("{file} has more than {limit} cells, which is the limit.", file=name, limit=CELLS))


def check_bytes(name: str, size: int) -> None:
    if size > MEGABYTES * 1_000_000:
        raise InputError(tr("{file} holds more than {limit} MB, which is the limit.", file=name, limit=MEGABYTES))
