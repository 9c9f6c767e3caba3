"""Zipped and compressed files, unpacked into a temporary folder within the size limits."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from ...data import limits
from ...i18n import tr
from ...problems import InputError
from ...progress import Progress

_COMPRESSED: dict[str, Callable[[Path], BufferedIOBase]] = {
    ".gz": gzip.GzipFile,
    ".bz2": bz2.BZ2File,
    ".xz": lzma.LZMAFile,
}
ARCHIVES = frozenset({".zip", ".kmz", ".shz", ".ifczip", *_COMPRESSED})
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


@contextmanager
def unpacked(path: Path, progress: Progress) -> Iterator[dict[str, Path]]:
    """The files in an archive, by their paths in it. They are deleted afterwards."""
    with tempfile.TemporaryDirectory(prefix="signal-siting-", ignore_cleanup_errors=True) as folder:
        unpacker = _Unpacker(path, Path(folder), progress)
        try:
            unpacker.unpack()
        except _DAMAGED as error:
            raise InputError(
                tr("{file} cannot be unpacked: it is damaged or has a password, or the disk is full.", file=path.name)
            ) from error
        yield unpacker.files


class _Unpacker:
    def __init__(self, path: Path, folder: Path, progress: Progress) -> None:
        self.path, self.folder, self.progress = path, folder, progress
        self.files: dict[str, Path] = {}
        self.size = 0

    def unpack(self) -> None:
        if opener := _COMPRESSED.get(self.path.suffix.lower()):
            with opener(self.path) as stream:
                self._write(stream, [self.path.stem])
            return
        with zipfile.ZipFile(self.path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            limits.check_count(self.path, len(members), limits.ZIPPED_FILES)
            limits.check_bytes(self.path.name, sum(member.file_size for member in members))
            for member in members:
                # Only plain names are kept, so that nothing is written outside the folder.
                parts = PurePosixPath(member.filename.replace("\\", "/").replace(":", "_")).parts
                names = [part for part in parts if part.strip("./ ")]
                if names and not any(name.startswith((".", "__MACOSX", "~$")) for name in names):
                    with archive.open(member) as stream:
                        self._write(stream, names)

    def _write(self, stream: IO[bytes] | BufferedIOBase, names: list[str]) -> None:
        target = self.files["/".join(names)] = self.folder.joinpath(*names)
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            while chunk := stream.read(1 << 20):
                self.size += len(chunk)
                limits.check_bytes(self.path.name, self.size)
                self.progress.stop_if_cancelled()
                file.write(chunk)
