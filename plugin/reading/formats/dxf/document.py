"""A DXF file as its entities, its blocks and the state of its layers."""

import codecs
import io
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from ....data import limits
from ....i18n import tr
from ....problems import InputError
from ....progress import Progress
from ..raw_layer import shown
from ..wkb import FARTHEST

Tags = list[tuple[int, str]]

_ESCAPE = re.compile(r"\\U\+([0-9A-Fa-f]{4})")
_COMMENT = 999
_FROZEN, _EXTERNAL = 1, 4 | 8  # flags of a layer, and of a block


class BadEntity(Exception):
    """One entity cannot be drawn. The message says why."""


@dataclass(slots=True)
class CadEntity:
    """One record of a drawing. Its values stay in one string until they are needed, since most never are."""

    kind: str
    codes: list[int]
    values: str
    members: list["CadEntity"] = field(default_factory=list)  # a polyline's vertices, or a block's attributes

    def tags(self) -> Tags:
        return list(zip(self.codes, self.values.split("\n"), strict=False))

    def text(self, code: int) -> str:
        if code not in self.codes:
            return ""
        at = self.codes.index(code)
        return self.values.split("\n", at + 1)[at]

    def number(self, code: int, default: float = 0.0) -> float:
        return to_number(self.text(code)) if code in self.codes else default

    def flags(self, code: int = 70) -> int:
        text = self.text(code)
        return int(text) if re.fullmatch(r"-?\d{1,9}", text, re.ASCII) else 0

    def point(self, code: int = 10) -> tuple[float, float, float]:
        if code not in self.codes or code + 10 not in self.codes:
            raise BadEntity(tr("one of its coordinates is empty"))
        return self.number(code), self.number(code + 10), self.number(code + 20)


def to_number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))  # some converters write the decimal comma of their locale
    except ValueError:
        value = math.nan
    if abs(value) < FARTHEST * 1000:  # the unit may be the millimetre
        return value
    raise BadEntity(tr("'{text}' is not a number", text=shown(text)))


@dataclass
class CadBlock:
    """A group of entities that a drawing defines once and inserts wherever it is needed."""

    header: CadEntity
    entities: list[CadEntity] = field(default_factory=list)

    @property
    def external_file(self) -> str | None:
        """The drawing that holds its entities, if it is an external reference."""
        is_external = self.header.flags() & _EXTERNAL and not self.entities
        return (self.header.text(1) or self.header.text(2)) if is_external else None


@dataclass
class CadDocument:
    """What we use of a DXF file. CAD ignores the case of names, so blocks and layers are kept by their folded names."""

    entities: list[CadEntity] = field(default_factory=list)
    blocks: dict[str, CadBlock] = field(default_factory=dict)
    hidden_layers: dict[str, Literal["frozen", "off"]] = field(default_factory=dict)
    unit_code: int = 0  # $INSUNITS


def read_document(path: Path, progress: Progress) -> CadDocument:
    document = CadDocument()
    section, block, is_whole = "", None, False
    for count, record in enumerate(_records(path, progress)):
        limits.check_count(path, count, limits.CAD_RECORDS)
        if record.kind == "SECTION":
            section = record.text(2)
            document.unit_code = document.unit_code or _unit_code(record)
        elif record.kind == "ENDSEC":
            section, is_whole = "", is_whole or section == "ENTITIES"
        elif record.kind == "LAYER" and section == "TABLES":
            if record.flags() & _FROZEN or record.flags(62) < 0:
                document.hidden_layers[record.text(2).casefold()] = "frozen" if record.flags() & _FROZEN else "off"
        elif record.kind == "BLOCK":
            block = document.blocks[record.text(2).casefold()] = CadBlock(record)
        elif section == "ENTITIES":
            _append(document.entities, record)
        elif section == "BLOCKS" and block and record.kind != "ENDBLK":
            _append(block.entities, record)
    if not is_whole:
        raise _not_dxf(path)
    return document


def _append(entities: list[CadEntity], record: CadEntity) -> None:
    if entities and (entities[-1].kind, record.kind) in (("POLYLINE", "VERTEX"), ("INSERT", "ATTRIB")):
        entities[-1].members.append(record)
    elif record.kind != "SEQEND":
        entities.append(record)


def _unit_code(header: CadEntity) -> int:
    found = re.search(r"^\$INSUNITS\n(\d{1,2})$", header.values, re.MULTILINE | re.ASCII)
    return int(found[1]) if found else 0


def _records(path: Path, progress: Progress) -> Iterator[CadEntity]:
    with path.open("rb") as stream:
        head = stream.read(1 << 14)
    if head.startswith((b"AutoCAD Binary DXF", b"AC10")):
        raise InputError(tr("{file} is a DWG or a binary DXF: save it as an ASCII DXF.", file=path.name))
    code_page, size = _code_page(head), path.stat().st_size
    kind, codes, values = "", list[int](), list[str]()
    # Latin-1 keeps every byte, so that each record can be decoded on its own.
    with path.open("rb") as stream, io.TextIOWrapper(stream, "latin-1") as lines:
        lines.read(len(codecs.BOM_UTF8) * head.startswith(codecs.BOM_UTF8))
        for pair, (written, value) in enumerate(zip(lines, lines, strict=False)):
            try:
                code = int(written)
            except ValueError:
                raise _not_dxf(path) from None
            if code == 0:
                yield CadEntity(kind, codes, _decoded("\n".join(values), code_page))
                kind, codes, values = value.strip().upper(), [], []
                if kind == "EOF":
                    return
            elif code != _COMMENT:
                codes.append(code)
                values.append(value.strip(" \t\n"))
            if pair % 50_000 == 0:
                progress.reach(stream.tell() / size)
    yield CadEntity(kind, codes, "\n".join(values))


def _code_page(head: bytes) -> str:
    if named := re.search(rb"ANSI_(\d{3,4})", head, re.IGNORECASE):
        with suppress(LookupError):
            return codecs.lookup(f"cp{named[1].decode()}").name
    return "cp1252"


def _decoded(text: str, code_page: str) -> str:
    if not text.isascii():
        data = text.encode("latin-1")
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode(code_page, "replace")
    return _ESCAPE.sub(_unescaped, text) if "\\U+" in text else text


def _unescaped(escape: re.Match[str]) -> str:
    letter = chr(int(escape[1], 16))
    return letter if letter.isprintable() else " "


def _not_dxf(path: Path) -> InputError:
    return InputError(tr("{file} is cut short, damaged or not a DXF drawing: save it again as DXF.", file=path.name))
