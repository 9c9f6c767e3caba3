"""A kill, a cancel, a full disk or a lock leaves the file whole."""

import itertools
import os
import random
import shutil
import signal
import sqlite3
import time
from contextlib import closing

import geopandas as gpd
import pytest

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import Cancelled, Progress
from signal_siting.plugin.reading.formats.vectors import layer_names
from signal_siting.plugin.writing.geopackage import transaction, write_layers

from .samples import add_users_layer, content, result, sql

resource = pytest.importorskip("resource", reason="needs POSIX processes")

# A forked child starts in no time, and needs none of the threads that QGIS has started.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork")

MANY = 4000  # rows: more than SQLite's cache holds, so that they reach the disk before the commit
OLD, NEW = ("old", 3), ("new", MANY)


@pytest.fixture(scope="module")
def layers():
    return result(*NEW)


@pytest.fixture(params=["delete", "wal"])
def path(request, tmp_path):
    path = tmp_path / "line.gpkg"
    add_users_layer(path, "mine")
    write_layers(path, result(*OLD))
    sql(path, f"PRAGMA journal_mode = {request.param}")
    return path


def export_in_child(path, layers, kill_after=None):
    """Returns how long the child lived."""
    start = time.monotonic()
    child = os.fork()
    if not child:
        try:
            write_layers(path, layers)
        finally:
            os._exit(0)
    if kill_after is not None:
        time.sleep(kill_after)
        os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    return time.monotonic() - start


def test_a_kill_leaves_the_old_content_or_the_new(path, layers):
    duration = export_in_child(shutil.copy(path, path.with_name("whole.gpkg")), layers)
    assert content(path.with_name("whole.gpkg")) == NEW
    moments = random.Random(5)
    for attempt in range(15):
        copy = shutil.copy(path, path.with_name(f"{attempt}.gpkg"))
        export_in_child(copy, layers, kill_after=moments.uniform(0.2, 1.1) * duration)
        assert "mine" in layer_names(copy)
        assert content(copy) in (OLD, NEW)
        assert list(gpd.read_file(copy, layer="mine").note) == ["mine"]
        write_layers(copy, result("next"))
        assert content(copy) == ("next", 3)


def test_a_kill_before_the_commit_leaves_nothing_to_repair(path):
    if not (child := os.fork()):
        try:
            with transaction.all_or_nothing(path) as database:
                database.execute("DELETE FROM signals")
                database.execute("CREATE TABLE photographs AS SELECT zeroblob(10000000)")
                os.kill(os.getpid(), signal.SIGKILL)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    assert content(path) == OLD


@pytest.mark.parametrize("is_written", [False, True], ids=["read", "written"])
def test_a_file_killed_in_the_commit_is_repaired_when_it_is_next_used(tmp_path, is_written):
    path, killed = tmp_path / "line.gpkg", tmp_path / "killed.gpkg"
    write_layers(path, result(*OLD))
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        # With no cache, changed pages reach the file at once, as they do in a commit.
        database.executescript("PRAGMA cache_size = 1; BEGIN; DELETE FROM signals;")
        database.execute("CREATE TABLE photographs AS SELECT zeroblob(1000000)")
        for suffix in ("", "-journal"):
            shutil.copy(f"{path}{suffix}", f"{killed}{suffix}")
    with pytest.raises(sqlite3.OperationalError, match="readonly"):
        content(killed)
    if is_written:
        write_layers(killed, result("new"))
    else:
        assert "signals" in layer_names(killed)
    assert content(killed) == (("new", 3) if is_written else OLD)


def test_a_kill_leaves_a_new_file_whole_or_absent(tmp_path, layers):
    duration = export_in_child(tmp_path / "whole.gpkg", layers)
    assert content(tmp_path / "whole.gpkg") == NEW
    moments = random.Random(5)
    for attempt in range(8):
        path = tmp_path / f"{attempt}.gpkg"
        export_in_child(path, layers, kill_after=moments.uniform(0.2, 1.1) * duration)
        assert not path.exists() or content(path) == NEW


def cancel_at(look):
    looks = itertools.count()
    return Progress(is_cancelled=lambda: next(looks) >= look)


def test_a_cancel_at_any_step_changes_nothing(path):
    mode = sql(path, "PRAGMA journal_mode")
    for look in itertools.count():
        try:
            write_layers(path, result("new"), progress=cancel_at(look))
            break
        except Cancelled:
            assert content(path) == OLD
    assert look > 10
    assert content(path) == ("new", 3)
    assert sql(path, "PRAGMA journal_mode") == mode
    assert list(path.parent.iterdir()) == [path]


def test_a_cancel_leaves_no_new_file(tmp_path):
    with pytest.raises(Cancelled):
        write_layers(tmp_path / "new.gpkg", result("new"), progress=cancel_at(8))
    assert list(tmp_path.iterdir()) == []


def write_on_full_disk(path, layers, largest_file):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, limits[1]))
    try:
        with pytest.raises(InputError, match="disk is full"):
            write_layers(path, layers)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("room", [1_000_000, 12_000_000], ids=["for nothing", "for the log but not the file"])
def test_a_full_disk_changes_nothing(path, layers, room):
    if room > 1_000_000:
        sql(path, "CREATE TABLE photographs AS SELECT zeroblob(10000000)")
    write_on_full_disk(path, layers, room)
    assert list(path.parent.iterdir()) == [path]
    assert content(path) == OLD


def test_a_full_disk_leaves_no_new_file(tmp_path, layers):
    write_on_full_disk(tmp_path / "new.gpkg", layers, 1_000_000)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("lock", ["IMMEDIATE", "EXCLUSIVE"])
def test_a_locked_file_is_refused(path, lock, monkeypatch):
    monkeypatch.setattr(transaction, "LOCK_WAIT", 0.05)
    with closing(sqlite3.connect(path)) as other:
        other.execute(f"BEGIN {lock}")
        with pytest.raises(InputError, match="locked"):
            write_layers(path, result("new"))
    assert content(path) == OLD


def test_the_log_of_a_deleted_file_is_not_replayed_into_the_new_one(path):
    log = path.with_name(path.name + "-wal")
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.executescript("PRAGMA journal_mode = WAL; DROP TABLE findings")
        left_behind = log.read_bytes()
    path.unlink()
    log.write_bytes(left_behind)
    write_layers(path, result("new"))
    assert content(path) == ("new", 3)
