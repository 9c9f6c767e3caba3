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
        write = _in_place if target.exists() and target.stat().st_size else _new_file
        with write(target) as database:
            yield database
    except (sqlite3.Error, OSError) as error:
        raise _explained(error, target) from error


@contextmanager
def _new_file(target: Path) -> Iterator[sqlite3.Connection]:
    """The file gets its name only once it is complete."""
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
        # SQLite would replay the logs of a deleted file of this name into the new one.
        for log in ("-wal", "-shm", "-journal"):
            target.with_name(target.name + log).unlink(missing_ok=True)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _in_place(target: Path) -> Iterator[sqlite3.Connection]:
    """The file stays the same file, so layers that are open in QGIS see the new rows."""
    with closing(sqlite3.connect(target.resolve(), timeout=LOCK_WAIT, isolation_level=None)) as database:
        if not has_table(database, "gpkg_contents"):
            raise _not_a_geopackage(target)
        with _write_ahead(database):
            database.execute("BEGIN IMMEDIATE")
            try:
                yield database
                _reserve_room(database, target)
                database.execute("COMMIT")
            finally:
                database.rollback()


@contextmanager
def _write_ahead(database: sqlite3.Connection) -> Iterator[None]:
    """Collect the changes in a write-ahead log, then return the file to the mode it had.

    With SQLite's default journal a kill leaves the file half written until some program opens it for writing,
    and QGIS and GDAL, which open it for reading, take it for broken.
    """
    if _journal(database, "PRAGMA journal_mode") == "wal":
        yield
        return
    # An exclusive log needs no shared memory, so it works on a network drive too.
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    # Going through OFF makes each change of mode a single write, with no journal that a kill could leave behind.
    _journal(database, "PRAGMA journal_mode = OFF")
    if _journal(database, "PRAGMA journal_mode = WAL") != "wal":
        _journal(database, "PRAGMA journal_mode = DELETE")
    try:
        yield
    finally:
        # Should this fail, the file is whole all the same, and the next program to open it takes in the log.
        with suppress(sqlite3.Error):
            _journal(database, "PRAGMA journal_mode = OFF")


def _journal(database: sqlite3.Connection, pragma: str) -> str:
    return database.execute(pragma).fetchall()[0][0]


def _reserve_room(database: sqlite3.Connection, target: Path) -> None:
    """Fail before the commit, not after it, if the file cannot grow to take in its log."""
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
