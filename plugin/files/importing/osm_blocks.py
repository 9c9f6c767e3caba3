"""A look into a PBF file for what GDAL passes over in silence: nodes that are missing, and blocks it cannot unpack."""

import zlib
from collections.abc import Collection, Iterator
from pathlib import Path

from ...i18n import tr
from ...problems import InputError
from ...progress import Progress

_LARGEST_BLOCK = 32 << 20  # the format's own limit
_CONTINUING = bytes(range(128, 256))  # every byte of a number but its last

# Field numbers of the format's messages.
_HEADER_TYPE, _HEADER_SIZE = 1, 3
_BLOB_RAW, _BLOB_ZLIB = 1, 3
_BLOCK_STRINGS, _BLOCK_GROUP = 1, 2
_GROUP_WAY = 3
_WAY_ID, _WAY_KEYS, _WAY_VALUES, _WAY_NODES = 1, 2, 3, 8


def node_counts(file: Path, kinds: Collection[str], progress: Progress) -> Iterator[tuple[str, int]]:
    """The id of each way that is one of these kinds of railway, and how many nodes it names."""
    for block in _blocks(file, progress):
        if b"railway" not in block:
            continue
        strings = [text.decode(errors="replace") for table in _all(block, _BLOCK_STRINGS) for text in _all(table, 1)]
        keys = {index for index, text in enumerate(strings) if text == "railway"}
        values = {index for index, text in enumerate(strings) if text in kinds}
        for group in _all(block, _BLOCK_GROUP) if keys and values else ():
            for way in map(dict, map(_fields, _all(group, _GROUP_WAY))):
                tags = zip(_numbers(way.get(_WAY_KEYS, b"")), _numbers(way.get(_WAY_VALUES, b"")), strict=True)
                if any(key in keys and value in values for key, value in tags):
                    number = _number(way[_WAY_ID], 0)[0]
                    signed = number - (1 << 64) if number >> 63 else number
                    yield f"w{signed}", len(way.get(_WAY_NODES, b"").translate(None, _CONTINUING))


def _blocks(file: Path, progress: Progress) -> Iterator[bytes]:
    size = file.stat().st_size
    with file.open("rb") as stream:
        while start := stream.read(4):
            header = dict(_fields(stream.read(min(int.from_bytes(start, "big"), _LARGEST_BLOCK))))
            blob = dict(_fields(stream.read(min(_number(header[_HEADER_SIZE], 0)[0], _LARGEST_BLOCK))))
            progress.reach(stream.tell() / size)
            if header[_HEADER_TYPE] != b"OSMData":
                continue
            if _BLOB_RAW in blob:
                yield blob[_BLOB_RAW]
            elif _BLOB_ZLIB in blob:
                yield zlib.decompressobj().decompress(blob[_BLOB_ZLIB], _LARGEST_BLOCK)
            else:
                raise InputError(tr("{file} is compressed in a way that cannot be read: use zlib.", file=file.name))


def _all(message: bytes, wanted: int) -> Iterator[bytes]:
    return (value for field, value in _fields(message) if field == wanted)


def _fields(message: bytes) -> Iterator[tuple[int, bytes]]:
    """Of a protocol buffer, undecoded."""
    at = 0
    while at < len(message):
        key, start = _number(message, at)
        if key & 7 == 0:
            at = _number(message, start)[1]
        elif key & 7 == 2:
            length, start = _number(message, start)
            at = start + length
        else:
            at = start + (8 if key & 7 == 1 else 4)
        yield key >> 3, message[start:at]


def _numbers(packed: bytes) -> Iterator[int]:
    at = 0
    while at < len(packed):
        number, at = _number(packed, at)
        yield number


def _number(data: bytes, at: int) -> tuple[int, int]:
    """The number that starts here, and where it ends."""
    number = 0
    for shift in range(0, 70, 7):
        number |= (data[at] & 127) << shift
        at += 1
        if data[at - 1] < 128:
            break
    return number, at
