"""One transaction on a GeoPackage, new or old, that a kill, a full disk or a lock cannot leave half done.

An existing file is opened only through SQLite: closing any other handle on it would release the POSIX locks
that QGIS holds in this same process.
"""

import errno
import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from ...i18n import tr
from ...problems import InputError
from ..drafts import has_content, name_draft
from .catalogue import create_catalogue, has_table

LOCK_WAIT = 5.0  # s
_UNWRITTEN_PAGES = 4_000_000  # bytes: more than SQLite's cache, which it still has to write at the commit


@contextmanager
def all_or_nothing(target: Path) -> Iterator[sqlite3.Connection]:
    try:
        if target.is_dir():
            raise InputError(tr("{file} is a folder, not a GeoPackage.", file=target))
        if not target.parent.is_dir():
            raise InputError(tr("Cannot write {file}: its folder does not exist.", file=target))
        if target.exists() and not target.is_file():
            raise _not_a_geopackage(target)
        write = _in_place if has_content(target) else _new_file
        with write(target) as database:
            yield database
    except (sqlite3.Error, OSError) as error:
        raise _explained(error, target) from error


@contextmanager
def _new_file(target: Path) -> Iterator[sqlite3.Connection]:
    """The file gets its name only once it is complete. Raises NameTaken if another run was quicker."""
    if target.suffix.lower() != ".gpkg":
        raise InputError(tr("Cannot write {file}: the name of a GeoPackage must end in .gpkg.", file=target))
    target = target.resolve()
    draft = target.with_name(f"signal-siting-{secrets.token_hex(4)}.part")
    try:
        with closing(sqlite3.connect(draft, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = MEMORY")
            database.execute("BEGIN")
            create_catalogue(database)
            yield database
            database.execute("COMMIT")
        name_draft(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _in_place(target: Path) -> Iterator[sqlite3.Connection]:
    """The file stays the same file, so layers that are open in QGIS see the new rows."""
    with closing(sqlite3.connect(target.resolve(), timeout=LOCK_WAIT, isolation_level=None)) as database:
        if not has_table(database, "gpkg_contents"):
            raise _not_a_geopackage(target)
        # QGIS reads a file that it is not editing without taking locks. It fails if the journal mode changes under
        # it, and it would see any page that is written early. So the mode stays, and the pages wait in memory.
        has_log = database.execute("PRAGMA journal_mode").fetchall() == [("wal",)]
        if not has_log:
            database.execute("PRAGMA cache_spill = OFF")
        database.execute("BEGIN IMMEDIATE")
        try:
            yield database
            _reserve_room(database, target)
            database.execute("COMMIT")
        finally:
            database.rollback()
        if not has_log:
            _expire_readers_caches(database)


def _expire_readers_caches(database: sqlite3.Connection) -> None:
    """A reader without locks that looked during the commit would keep its mix of old and new pages."""
    with suppress(sqlite3.Error):  # the result is written, and whoever holds the file now will have the same effect
        database.execute("BEGIN IMMEDIATE")
        [(version,)] = database.execute("PRAGMA schema_version").fetchall()
        database.execute(f"PRAGMA schema_version = {version + 1}")
        database.execute("COMMIT")


def _reserve_room(database: sqlite3.Connection, target: Path) -> None:
    """Fail before the commit, not after it, if the file cannot grow. A reader must not find it short either."""
    (size,) = database.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()
    growth = size - target.stat().st_size
    if growth > 0:
        if shutil.disk_usage(target.resolve().parent).free < growth + _UNWRITTEN_PAGES:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        os.truncate(target, size)


def _not_a_geopackage(target: Path) -> InputError:
    return InputError(tr("{file} exists and is not a GeoPackage; choose another name for the output.", file=target))


def _explained(error: sqlite3.Error | OSError, target: Path) -> InputError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    number = getattr(error, "errno", None)
    if code == sqlite3.SQLITE_NOTADB:
        return _not_a_geopackage(target)
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        text = tr("Cannot write {file}: it is locked, so save or close it where it is open and run again.", file=target)
    elif code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) or number in (errno.ENOSPC, errno.EFBIG):
        text = tr("Cannot write {file}: the disk is full or failing, and nothing was changed.", file=target)
    elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN) or number in (errno.EACCES, errno.EROFS):
        text = tr("Cannot write {file}: it or its folder is read-only, or another program holds it.", file=target)
    elif code == sqlite3.SQLITE_CORRUPT:
        text = tr("Cannot write {file}: it is damaged; choose another name for the output.", file=target)
    else:
        text = tr("Cannot write {file}: {cause}.", file=target, cause=getattr(error, "strerror", None) or error)
    return InputError(text)
