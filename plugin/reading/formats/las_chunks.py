"""The chunks of a LAZ file, checked against its length.

lazrs asks for as much memory as the file tells it to, and ends the whole process if it does not get it.
"""

import struct
from itertools import accumulate
from typing import BinaryIO

_ITEMS = 34  # where they start in the LASzip record: each has a type, a size and a version
_LAYERS = {10: 9, 11: 1, 12: 2, 13: 1}  # by the type of an item of LAS 1.4
_EXTRA_BYTES = 14  # this type has a layer for each byte


class LazChunks:
    """Where the chunks of a LAZ file lie. Raises EOFError if the file is cut off, and ValueError if it is damaged."""

    def __init__(self, file: BinaryIO, start: int, record: bytes, point_size: int) -> None:
        """`start` is that of the points, and `record` the LASzip record."""
        import lazrs

        size, vlr = file.seek(0, 2), lazrs.LazVlr(record)
        (table,) = _unpack(file, start, "<q")
        if table == -1:  # written to a stream: its place is in the last bytes
            (table,) = _unpack(file, size - 8, "<q")
        if not start < table <= size - 8:
            raise EOFError
        # Each chunk begins with one whole point. A writer may add an empty one.
        if vlr.item_size() != point_size or _unpack(file, table + 4, "<I")[0] > (table - start) // point_size + 1:
            raise ValueError
        file.seek(start)
        chunks = [(points, length) for points, length in lazrs.read_chunk_table(file, vlr) if points]
        self.points, self._lengths = [points for points, _ in chunks], [length for _, length in chunks]
        if sum(self._lengths) > table - start:
            raise ValueError
        self._starts = list(accumulate(self._lengths, initial=start + 8))
        self._point_size, self._are_counted = point_size, vlr.uses_variable_size_chunks()
        items = struct.iter_unpack("<3H", record[_ITEMS : _ITEMS + (len(record) - _ITEMS) // 6 * 6])
        self._layers = sum(length if kind == _EXTRA_BYTES else _LAYERS.get(kind, 0) for kind, length, _ in items)

    def least_count(self, file: BinaryIO) -> int:
        """Of its points. Before LAS 1.4, only the header tells how many the last chunk holds."""
        if self._are_counted or not self.points:
            return sum(self.points)
        if self._lengths[-1] < self._point_size:
            return sum(self.points[:-1])
        return sum(self.points[:-1]) + (self._head(file, len(self.points) - 1)[0] if self._layers else 1)

    def check_layers(self, file: BinaryIO) -> None:
        for number, length in enumerate(self._lengths if self._layers else ()):
            if self._point_size + sum(self._head(file, number)[1:]) > length:
                raise ValueError

    def _head(self, file: BinaryIO, number: int) -> tuple[int, ...]:
        """Of a chunk of LAS 1.4: the number of its points, and the length of each layer."""
        return _unpack(file, self._starts[number] + self._point_size, f"<{1 + self._layers}I")


def _unpack(file: BinaryIO, place: int, layout: str) -> tuple[int, ...]:
    file.seek(place)
    if len(data := file.read(struct.calcsize(layout))) < struct.calcsize(layout):
        raise EOFError
    return struct.unpack(layout, data)
