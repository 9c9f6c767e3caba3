"""A file that gets its name only once it is complete."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...i18n import tr
from ...problems import InputError
from ..same_file import is_same_file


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
