"""The text form of IFC, ISO 10303-21. The file is indexed once, and only the entities that are asked for are parsed."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ....data import limits
from ....i18n import tr
from ....problems import InputError
from ....progress import Progress
from ..alignments.flaws import UnusableAlignment

_COMMENT = rb"/\*[^*]*\*+(?:[^/*][^*]*\*+)*/"
_STATEMENT = re.compile(rb"[^;'/]*(?:(?:'[^']*'|" + _COMMENT + rb"|/(?!\*))[^;'/]*)*;")
_HEAD = re.compile(rb"(?:\s|" + _COMMENT + rb")*(?:#(\d{1,18})\s*=\s*)?([\w-]*)\s*")
_TOKEN = re.compile(rb"\s+|" + _COMMENT + rb"|,|((?:'[^']*')+|\.\w+\.|#\d{1,18}|[\w.+-]+|[^\s])")
_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\([ -~])|\\(\\)")
_LARGEST = 1e12


class StepReference(NamedTuple):
    """Where one entity names another: `#12`."""

    number: int


Value: TypeAlias = "float | str | StepReference | list[Value] | None"


@dataclass(frozen=True, eq=False)
class StepEntity:
    """One entity of the file. Its attributes go by position, and a wrong one raises UnusableAlignment."""

    file: "StepFile"
    id: int
    kind: str  # in capitals, and without IFC
    values: list[Value]

    def __str__(self) -> str:
        return f"#{self.id} IFC{self.kind}"

    def value(self, at: int) -> Value:
        return self.values[at] if -len(self.values) <= at < len(self.values) else None

    def text(self, at: int) -> str:
        """A string, or the name of an enumeration's value."""
        return value.strip() if isinstance(value := self.value(at), str) else ""

    def optional(self, at: int) -> float | None:
        return None if self.value(at) is None else self.number(at)

    def number(self, at: int) -> float:
        if isinstance(value := self.value(at), float) and abs(value) < _LARGEST:
            return value
        raise self.flaw()

    def numbers(self, at: int) -> list[float]:
        members = StepEntity(self.file, self.id, self.kind, self._list(at))
        return [members.number(each) for each in range(len(members.values))]

    def entity(self, at: int) -> "StepEntity | None":
        """None for an empty attribute."""
        return None if self.value(at) is None else self.required(at)

    def required(self, at: int) -> "StepEntity":
        if isinstance(value := self.value(at), StepReference) and (found := self.file.get(value.number)):
            return found
        raise self.flaw()

    def references(self, at: int) -> list[int]:
        """The numbers of the entities in a list, or of the only one."""
        return [value.number for value in self._list(at) if isinstance(value, StepReference)]

    def entities(self, at: int) -> list["StepEntity"]:
        """Those of them that are of a kind which the file has indexed."""
        return [found for number in self.references(at) if (found := self.file.get(number))]

    def flaw(self) -> UnusableAlignment:
        return UnusableAlignment(tr("{element} lacks a value, or has one of the wrong kind.", element=self))

    def _list(self, at: int) -> list[Value]:
        return value if isinstance(value := self.value(at), list) else [value]


class StepFile:
    """The entities of some kinds in one file. Meshes, which are most of a model, are passed over."""

    def __init__(self, path: Path, kinds: Collection[str], progress: Progress) -> None:
        self.path, self.schema = path, ""
        self._data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        self._starts: dict[int, int] = {}
        self._by_kind: dict[str, list[int]] = defaultdict(list)
        self._parsed: dict[int, StepEntity] = {}
        self._tokens = 0
        self._index({f"IFC{kind}".encode(): kind for kind in kinds}, progress)

    def all(self, kind: str) -> list[StepEntity]:
        return [entity for number in self._by_kind.get(kind, ()) if (entity := self.get(number))]

    def get(self, number: int) -> StepEntity | None:
        if number not in self._parsed and number in self._starts:
            head = _HEAD.match(self._data, self._starts[number])
            if head is not None:
                self._parsed[number] = StepEntity(self, number, head[2].decode().upper()[3:], self._values(head.end()))
        return self._parsed.get(number)

    def _index(self, wanted: dict[bytes, str], progress: Progress) -> None:
        data, start, count = self._data, 0, 0
        while (statement := _STATEMENT.match(data, start)) and (head := _HEAD.match(data, start)):
            word = head[2].upper()
            if word == b"END-ISO-10303-21":
                return
            if word == b"FILE_SCHEMA" and (named := re.search(rb"'([\w ]{1,40})", data[head.end() : statement.end()])):
                self.schema = named[1].decode()
            elif head[1] and word in wanted:
                if (number := int(head[1])) in self._starts:
                    raise self._damaged(start)
                self._starts[number] = start
                self._by_kind[wanted[word]].append(number)
                limits.check_count(self.path, len(self._starts), limits.IFC_ENTITIES)
            start, count = statement.end(), count + 1
            if count % 20_000 == 0:
                progress.reach(start / len(data))
        raise self._damaged(start)

    def _values(self, start: int) -> list[Value]:
        """The list that opens at `start`. A typed value, such as IFCLABEL('a'), counts as what is in it."""
        stack: list[tuple[bool, list[Value]]] = []
        is_typed = False
        for match in _TOKEN.finditer(self._data, start):
            self._tokens += 1
            limits.check_count(self.path, self._tokens, limits.IFC_VALUES)
            token = match[1]
            if token == b"(" and len(stack) < limits.XML_DEPTH:
                stack.append((is_typed, []))
                is_typed = False
            elif token in (b"(", b";") or (token and not stack):
                break
            elif token == b")":
                typed, members = stack.pop()
                if not stack:
                    return members
                stack[-1][1].append(members[0] if typed and len(members) == 1 else members)
            elif token and token[:3].upper() == b"IFC":
                is_typed = True
            elif token:
                stack[-1][1].append(_value(token))
        raise self._damaged(start)

    def _damaged(self, at: int) -> InputError:
        line = self._data.count(b"\n", 0, at + 2) + 1
        return InputError(
            tr("{file} is cut short, or is not sound IFC at line {line}.", file=self.path.name, line=line)
        )


def _value(token: bytes) -> Value:
    if token in (b"$", b"*"):
        return None
    if token[:1] == b"'":
        return _text(token[1:-1].replace(b"''", b"'"))
    if token[:1] == b"#" and len(token) > 1:
        return StepReference(int(token[1:]))
    try:
        return float(token.replace(b"_", b"?"))
    except ValueError:
        return token.strip(b".").decode("latin-1").upper()


def _text(data: bytes) -> str:
    """The format allows only ASCII with escapes, but some programs write their own encoding."""
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return "".join(letter if letter.isprintable() else " " for letter in _ESCAPE.sub(_unescaped, text))


def _unescaped(escape: re.Match[str]) -> str:
    wide, byte, shifted, backslash = escape.groups()
    if wide:
        return bytes.fromhex(wide).decode("utf-16-be", "replace")
    return backslash or chr(int(byte, 16) if byte else ord(shifted) + 128)
