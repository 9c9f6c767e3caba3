"""A file is written as a draft, and gets its name only once it is complete."""

import os
import secrets
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..i18n import tr
from ..problems import InputError
from .same_file import is_same_file

ABANDONED_AFTER = 5.0  # s. A lock is held only for a rename, so one that stays this long was left by a kill
_POLL = 0.01  # s


@contextmanager
def drafted(target: Path, sources: Iterable[str | os.PathLike[str]] = ()) -> Iterator[Path]:
    """The path to write to. It is tried at once, so that a bad target is refused before any long work."""
    try:
        if not target.parent.is_dir():
            raise InputError(tr("Cannot write {file}: its folder does not exist.", file=target))
        if target.exists() and not target.is_file():
            raise InputError(tr("Cannot write {file}: it is a folder or a device, not a file.", file=target))
        if any(is_same_file(target, os.fspath(source).partition("|")[0]) for source in sources):
            raise InputError(tr("Cannot write {file}: it is an input of this work. Choose another name.", file=target))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError
        draft = target.resolve().with_name(f"signal-siting-{secrets.token_hex(4)}.part")
        draft.touch()
        try:
            yield draft
            draft.replace(target.resolve())
        finally:
            draft.unlink(missing_ok=True)
    except PermissionError as error:
        text = tr("Cannot write {file}: it or its folder is read-only, or another program holds it.", file=target)
        raise InputError(text) from error
    except OSError as error:
        raise InputError(tr("Cannot write {file}: {cause}.", file=target, cause=error.strerror or error)) from error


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
