"""The journal that SQLite leaves beside a GeoPackage when its writer is killed."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path


def undo_interrupted_write(path: Path) -> None:
    """SQLite does it on the first read, but not for GDAL, which opens the file without the right to write."""
    # If this fails, the reading that follows says why.
    with suppress(sqlite3.Error, OSError):
        file = path.resolve()
        if file.is_file() and file.with_name(f"{file.name}-journal").exists():
            with closing(sqlite3.connect(file)) as database:
                database.execute("PRAGMA schema_version")
