"""XML as a stream of elements, without prefixes. No entity can be declared, so none is ever resolved."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ...data import limits
from ...i18n import tr
from ...problems import InputError
from ...progress import UNWATCHED, Progress

_CHUNK = 1 << 20


@dataclass(slots=True)
class XmlNode:
    """An XML element with its children, without namespace prefixes."""

    tag: str
    attributes: dict[str, str]
    children: list["XmlNode"] = field(default_factory=list)
    text: str = ""

    def get(self, name: str) -> str:
        return self.attributes.get(name, "").strip()

    def all(self, tag: str) -> list["XmlNode"]:
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> "XmlNode | None":
        return next((child for child in self.children if child.tag == tag), None)


class _RootFound(Exception):
    pass


def root_name(file: Path) -> str:
    def stop(name: str, attributes: dict[str, str]) -> None:
        raise _RootFound(_local(name))

    parser = expat.ParserCreate()
    parser.StartElementHandler = stop
    try:
        _feed(parser, file, UNWATCHED)
    except _RootFound as found:
        return str(found)
    return ""


def read_branches(file: Path, wanted: Collection[str], take: Callable[[XmlNode], None], progress: Progress) -> XmlNode:
    """Hand each wanted child of the root to `take`, whole, and keep nothing else. Returns the bare root."""
    document = XmlNode("", {})
    stack: list[tuple[XmlNode, list[str]] | None] = []  # None for an element that is passed over
    held = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal held
        if len(stack) >= limits.XML_DEPTH:
            raise InputError(tr("{file} is nested over {limit} levels deep.", file=file.name, limit=limits.XML_DEPTH))
        tag = _local(name)
        if not stack:
            document.tag, document.attributes = tag, attributes
        if (len(stack) == 1 and tag in wanted) or (stack and stack[-1]):
            held += 1
            limits.check_count(file, held, limits.XML_ELEMENTS)
            stack.append((XmlNode(tag, {_local(key): value for key, value in attributes.items()}), []))
        else:
            stack.append(None)

    def text(data: str) -> None:
        if entry := stack[-1]:
            entry[1].append(data)

    def end(name: str) -> None:
        nonlocal held
        if entry := stack.pop():
            node, pieces = entry
            node.text = "".join(pieces).strip()
            if parent := stack[-1]:
                parent[0].children.append(node)
            else:
                held = 0
                take(node)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, text, end
    _feed(parser, file, progress)
    return document


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _feed(parser: expat.XMLParserType, file: Path, progress: Progress) -> None:
    def refuse(*declaration: object) -> None:
        raise InputError(tr("{file} has a DOCTYPE, which could pull in other files: remove it.", file=file.name))

    parser.StartDoctypeDeclHandler = refuse
    size = max(1, file.stat().st_size)
    try:
        with file.open("rb") as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk, False)
                progress.reach(stream.tell() / size)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(
            tr("{file} is not sound XML at line {line}: {cause}.", file=file.name, line=error.lineno, cause=cause)
        ) from error
    except (LookupError, ValueError) as error:
        if parser.ErrorCode != expat.errors.codes[expat.errors.XML_ERROR_UNKNOWN_ENCODING]:
            raise
        raise InputError(
            tr("{file} is in an encoding that cannot be read: save it as UTF-8.", file=file.name)
        ) from error
