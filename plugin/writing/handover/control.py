"""What identifies an issue of a document, and the inputs that it was made from."""

import datetime
import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...data.input_layer import Features, Source
from ...i18n import tr
from ...inputs import Inputs

SHORT_CHECKSUM = 16  # digits, where there is no room for all
# Files that hold a part of the data. Saved edits to an open GeoPackage wait in its log.
_COMPANIONS = {".gpkg": (".gpkg-wal",), ".shp": (".dbf", ".prj"), ".tab": (".dat", ".map"), ".mif": (".mid",)}


class InputRecord(NamedTuple):
    """One file or layer that was read. The checksum is None if the file could not be read again."""

    role: str
    name: str
    checksum: str | None


@dataclass(frozen=True)
class DocumentControl:
    """The entries of a title block."""

    project: str = ""
    drawing: str = ""
    revision: str = ""
    date: str = field(default_factory=lambda: datetime.date.today().isoformat())
    rulebook: str = ""
    inputs: tuple[InputRecord, ...] = ()

    def entries(self) -> list[tuple[str, str]]:
        """Those that the user gives, each with its caption."""
        captions = tr("Project"), tr("Drawing number"), tr("Revision"), tr("Date")
        return list(zip(captions, (self.project, self.drawing, self.revision, self.date), strict=True))


def signatories() -> tuple[str, ...]:
    return tr("Designed by"), tr("Checked by"), tr("Approved by")


def input_records(inputs: Inputs) -> tuple[InputRecord, ...]:
    """A file has its SHA-256, which anyone can verify. A layer that was handed over in memory has that of its rows."""
    own_rulebook = [("rulebook", inputs.rulebook)] if inputs.rulebook and Path(inputs.rulebook).is_file() else []
    given: list[tuple[str, Source]] = [*inputs.given(), *own_rulebook]
    return tuple(InputRecord(role, *found) for role, source in given for found in _checksums(role, source))


def checksum_lines(inputs: Inputs) -> str:
    """As sha256sum writes them."""
    return "\n".join(dict.fromkeys(f"{one.checksum or '?'}  {one.name}" for one in input_records(inputs)))


def _checksums(role: str, source: Source) -> Iterator[tuple[str, str | None]]:
    if isinstance(source, Features):
        name = _named(role, source) if isinstance(source, os.PathLike) else source.name
        rows = repr((source.crs, source.columns)).encode(errors="replace")
        digest = hashlib.sha256(rows + b"".join(shape or b"" for shape in source.wkb or ()))
        yield tr("{name}, as QGIS has its rows", name=name), digest.hexdigest()
    elif isinstance(source, pd.DataFrame):
        cells = [[getattr(cell, "wkb", cell) for cell in row] for row in source.itertuples(index=False)]
        yield type(source).__name__, hashlib.sha256(repr((list(source), cells)).encode(errors="replace")).hexdigest()
    elif (path := Path(os.fspath(source).partition("|")[0])).is_dir():
        listing = "".join(f"{_of_file(file)}  {file.name}\n" for file in sorted(path.iterdir()) if file.is_file())
        yield str(path), hashlib.sha256(listing.encode(errors="replace")).hexdigest()
    else:
        yield _named(role, source), _of_file(path)
        for suffix in _COMPANIONS.get(path.suffix.lower(), ()):
            file = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
            if file.is_file() and file.stat().st_size:
                yield str(file), _of_file(file)


def _named(role: str, source: str | os.PathLike[str]) -> str:
    """The layer is named only if it is not the one that would be taken anyway."""
    return os.fspath(source).removesuffix(f"|layername={role}")


def _of_file(path: Path) -> str | None:
    try:
        state = path.stat()
        return _digest(path.resolve(), state.st_size, state.st_mtime_ns) if path.is_file() else None
    except (OSError, ValueError):
        return None


@lru_cache(maxsize=256)
def _digest(path: Path, size: int, modified: int) -> str:
    """The size and the time are there for the cache: the panel checks again after each edit, on the same terrain."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
