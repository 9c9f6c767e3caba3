"""The tiles of a cloud in a temporary file, so that the memory needed does not grow with the number of points."""

import tempfile
import threading
import weakref
from collections import defaultdict

import numpy as np

Tile = tuple[int, int]  # counted east and north from the origin of the working plane

_POINTS_IN_MEMORY = 8_000_000  # of the tiles last asked for


class TileStore:
    """Packed points by tile. Once it is filled, several threads may read it."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(prefix="signal-siting-")  # noqa: SIM115 - it lives as long as the store
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._parts: dict[Tile, list[tuple[int, int]]] = defaultdict(list)  # the first point in the file, and how many
        self._recent: dict[Tile, np.ndarray] = {}
        self._in_memory = 0
        self.count = 0

    @property
    def tiles(self) -> list[Tile]:
        return list(self._parts)

    def add(self, tile: Tile, keys: np.ndarray) -> None:
        self._write(self.count, keys)
        self._parts[tile].append((self.count, len(keys)))
        self.count += len(keys)

    def replace(self, tile: Tile, keys: np.ndarray) -> None:
        """With no more points than it had, which take their place in the file."""
        parts, self._parts[tile] = self._parts[tile], []
        for first, count in parts:
            if len(part := keys[:count]):
                self._write(first, part)
                self._parts[tile].append((first, len(part)))
            keys = keys[count:]

    def load(self, tile: Tile) -> np.ndarray:
        keys = np.empty(sum(count for _, count in self._parts[tile]), np.int64)
        done = 0
        with self._lock:
            for first, count in self._parts[tile]:
                self._file.seek(first * keys.itemsize)
                self._file.readinto(keys[done : done + count].data)
                done += count
        return keys

    def __getitem__(self, tile: Tile) -> np.ndarray:
        """As `load`, but kept for the next question."""
        if (keys := self._recent.get(tile)) is not None:
            return keys
        keys = self.load(tile)
        with self._lock:
            if self._recent.setdefault(tile, keys) is keys:
                self._in_memory += len(keys)
            while self._in_memory > _POINTS_IN_MEMORY and len(self._recent) > 1:
                self._in_memory -= len(self._recent.pop(next(iter(self._recent))))
        return keys

    def _write(self, first: int, keys: np.ndarray) -> None:
        self._file.seek(first * keys.itemsize)
        self._file.write(np.ascontiguousarray(keys).data)
