"""Of two runs that create the same file, neither loses its result in silence."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import Progress
from signal_siting.plugin.writing import drafts
from signal_siting.plugin.writing.geopackage import write_layers
from signal_siting.plugin.writing.output_layer import layer_of

from .samples import content, result, sql


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.gpkg"


def overtaken_by(path, layers):
    """The progress of a run during whose writing another creates the file."""

    def other_run():
        if not path.exists():
            write_layers(path, layers)
        return False

    return Progress(is_cancelled=other_run)


@pytest.mark.parametrize("overwrite", [False, True])
def test_the_slower_run_is_refused(path, overwrite):
    with pytest.raises(InputError, match="Another run created"):
        write_layers(path, result("slow"), overwrite_inputs=overwrite, progress=overtaken_by(path, result("quick")))
    assert content(path) == ("quick", 3)
    assert list(path.parent.iterdir()) == [path]


def test_runs_with_different_layers_share_the_file(path):
    located = {"located": layer_of("located", [{"line": "L"}], 32632), "run": result("quick")["run"]}
    write_layers(path, result("slow"), progress=overtaken_by(path, located))
    assert content(path) == ("slow", 3)
    assert sql(path, "SELECT line FROM located") == [("L",)]


def test_of_several_runs_at_once_one_succeeds(path):
    start = threading.Barrier(4)

    def run(name):
        layers = result(name)
        start.wait()
        try:
            write_layers(path, layers, was_absent=True)
        except InputError as error:
            assert "Another run created" in str(error)
            return None
        return name

    with ThreadPoolExecutor(4) as pool:
        for _ in range(5):
            (winner,) = filter(None, pool.map(run, "abcd"))
            assert content(path) == (winner, 3)
            path.unlink()


def test_a_lock_that_a_killed_run_left_is_taken_over(path, monkeypatch):
    monkeypatch.setattr(drafts, "ABANDONED_AFTER", 0.05)
    with drafts._locked(path):
        (lock,) = path.parent.iterdir()
    lock.touch()
    write_layers(path, result("new"))
    assert content(path) == ("new", 3)
    assert list(path.parent.iterdir()) == [path]
