import re
import subprocess
import sys
from pathlib import Path

import pytest

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.plugin.rules.rulebook import load_rulebook
from signal_siting.plugin.rules.rulebook_text import describe

from .bench import Bench, line, pair

ROOT = Path(__file__).parents[2]


@pytest.fixture
def own(tmp_path):
    def write(text, name="mine.toml", extends="rfi-2005"):
        (tmp_path / name).write_text(f'extends = "{extends}"\n' * bool(extends) + text, encoding="utf-8")
        return tmp_path / name

    return write


def test_one_changed_figure_is_enough(own):
    path = own("groups.rows.group_2.a = 1100")
    assert pair(line(), "distant", "main", 1050, book=path).one("A", "distant_distance").required == 1100
    assert pair(line(speed=160), "distant", "main", 1050, book=path).one("A", "distant_distance").required == 1200
    assert load_rulebook(path).id == "mine.toml"
    assert load_rulebook("rfi-2005").groups.rows["group_2"].a == 1000


def test_an_added_row_comes_first(own):
    path = own("rules.sighting.rows.very_fast = { speed_from = 160, distance = 300 }")
    required = [
        pair(line(speed=speed), "main", "main", 99, book=path).one("A", "sighting").required for speed in (159, 160)
    ]
    assert required == [200, 300]


def test_a_rule_can_be_dropped_and_a_default_changed_through_two_files(own):
    own("rules.coupling.enabled = false\nsettings.max_axles = 80", "base.toml")
    rulebook = load_rulebook(own("settings.eye_height = 3", extends="base.toml"))
    assert "coupling" not in rulebook.rules
    assert rulebook.settings == {"max_axles": 80, "eye_height": 3}


def test_a_rulebook_from_nothing(own):
    path = own('[rules.left]\ncheck = "side"\nclause = "1"\nkinds = ["main"]\nside = "right"', extends=None)
    railway = line()
    bench = Bench(railway, railway.signal("A", "main", 0), book=path)
    assert bench.one("A", "left").verdict == "fail"
    assert not bench.checker.checks(railway.signal("B", "distant", 0))


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("format = 2", "format"),
        ("titel = 'x'", "titel"),
        ("id = 'rfi-2005'", "id"),
        ("rules = 3", "rules"),
        ("rules.sigthing.clause = '1'", "rules.sigthing.check"),
        ("rules.sighting.check = 'os.system'", "rules.sighting.check"),
        ("rules.sighting.check = ['sighting']", "rules.sighting.check"),
        ("rules.sighting.enabled = 'no'", "rules.sighting.enabled"),
        ("rules.sighting.kinds = 'main'", "rules.sighting.kinds"),
        ("rules.sighting.kinds = ['mian']", "rules.sighting.kinds"),
        ("rules.sighting.kinds = []", "rules.sighting.kinds"),
        ("rules.sighting.miss = 'pass'", "rules.sighting.miss"),
        ("rules.sighting.rows.fast.distanse = 1", "rules.sighting.rows.fast.distanse"),
        ("rules.sighting.rows.fats.speed_from = 1", "rules.sighting.rows.fats.distance"),
        ("rules.sighting.rows.fats.distance = 1", "rules.sighting.rows.fats"),
        ("rules.distant_distance.basis = 'rows'", "rules.distant_distance.rows"),
        ("rules.distant_distance.rows.any.distance = 5", "rules.distant_distance.rows"),
        *(
            (f"rules.protection.distance = {bad}", "rules.protection.distance")
            for bad in ("-1", "nan", "inf", "'9'", "true")
        ),
        ("rules.main_spacing.least = 'e'", "rules.main_spacing.least"),
        ("rules.main_spacing.least = 'd'", "groups.rows.group_1.d"),
        ("settings.eye_hieght = 2", "settings.eye_hieght"),
        ("settings.eye_height = 200", "settings.eye_height"),
        ("aspects.complete.routes.60.from_c = ['V']", "aspects.complete.routes.60"),
        ("aspects.complete.routes.60.from_c = ['V', 'V', 'V', 'V', 'R']", "aspects.complete.routes.60"),
        ("aspects.complete.routes.60.c = []", "aspects.complete.routes.60.c"),
        ("aspects.complete.routes.80.from_a = []", "aspects.complete.routes.80.from_0"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(own, text, key):
    with pytest.raises(InputError, match=rf"mine\.toml.*'{re.escape(key)}'"):
        load_rulebook(own(text))


def test_a_mistake_is_laid_at_the_right_files_door(own):
    own("rules.protection.distance = -1", "base.toml")
    with pytest.raises(InputError, match=r"base\.toml"):
        load_rulebook(own("", extends="base.toml"))


@pytest.mark.parametrize("base", ["rfi-2006", "mine.toml"])
def test_what_it_extends_must_be_another_rulebook(own, base):
    with pytest.raises(InputError, match=r"mine\.toml.*'extends'"):
        load_rulebook(own("", extends=base))


@pytest.mark.parametrize("content", [b"", b"a = = 1", b"\xff\xfe\x00", b"a = " + b"[" * 5000])
def test_a_file_that_is_no_rulebook(tmp_path, content):
    (tmp_path / "odd.toml").write_bytes(content)
    with pytest.raises(InputError, match=r"odd\.toml"):
        load_rulebook(tmp_path / "odd.toml")


def test_an_unknown_name_lists_the_known():
    with pytest.raises(InputError, match="fs-1954"):
        load_rulebook("fs-1955")


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_rule_is_described_with_its_clause(name):
    rulebook = load_rulebook(name)
    assert rulebook.id == name
    assert all(f"## {rule.id} ({rule.clause})" in describe(rulebook) for rule in rulebook.rules.values())


def test_the_manuals_tables_are_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/generate-docs", tmp_path], check=True, cwd=tmp_path)
    for page in ("rulebooks.md", "settings.md"):
        assert (tmp_path / page).read_bytes() == (ROOT / "docs" / page).read_bytes(), "run scripts/generate-docs"


def test_rulebooks_load_without_the_geometry_libraries(tmp_path):
    module = "signal_siting.plugin.rules.rulebook_text"
    code = f"import sys, {module}; sys.exit(bool({{'shapely', 'geopandas'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0
