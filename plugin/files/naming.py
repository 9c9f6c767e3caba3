"""Giving a finished draft its name, unless another run has taken that name meanwhile."""

import os
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

ABANDONED_AFTER = 5.0  # s. A lock is held only for a rename, so one that stays this long was left by a kill
_POLL = 0.01  # s


class NameTaken(Exception):
    """The target was absent when the draft was begun, and is there now."""


def has_content(path: str | os.PathLike[str]) -> bool:
    """An empty file is only a name that the caller has reserved."""
    try:
        return Path(path).stat().st_size > 0
    except (OSError, ValueError):
        return False


def name_draft(draft: Path, target: Path) -> None:
    with _locked(target):
        if has_content(target):
            raise NameTaken
        # SQLite would replay the logs of a deleted file of this name into the new one.
        for log in ("-wal", "-shm", "-journal"):
            target.with_name(target.name + log).unlink(missing_ok=True)
        draft.replace(target)


@contextmanager
def _locked(target: Path) -> Iterator[None]:
    """By a lock file, because a rename replaces what is there, and FAT and many network drives have no hard links."""
    lock = target.with_name(f"signal-siting-{zlib.crc32(os.fsencode(target.name.casefold())):08x}.lock")
    since = time.monotonic()
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            time.sleep(_POLL)
        if time.monotonic() - since > ABANDONED_AFTER:
            lock.unlink(missing_ok=True)
            since = time.monotonic()
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
