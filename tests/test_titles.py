from dataclasses import fields

import pytest

from signal_siting.plugin.data.result_fields import LAYERS
from signal_siting.plugin.i18n import set_language
from signal_siting.plugin.inputs import ABOUT
from signal_siting.plugin.reading.fields.input_fields import ROLES
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.plugin.rules.derogations import DerogationState
from signal_siting.plugin.rules.rulebook import load_rulebook
from signal_siting.plugin.settings import Settings
from signal_siting.plugin.titles import (
    in_words,
    layer_title,
    rule_title,
    rule_titles,
    setting_title,
    value_title,
    value_titles,
)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_rule_has_a_name_of_its_own_even_without_its_rulebook(name):
    titles = rule_titles(load_rulebook(name))
    assert [rule_id for rule_id in titles if rule_id in (titles[rule_id], rule_title(rule_id))] == []
    assert len(set(titles.values())) == len(titles)
    assert titles.keys() <= rule_titles().keys()


def test_every_setting_and_layer_has_a_name():
    assert [one.name for one in fields(Settings) if setting_title(one.name) == one.name] == []
    assert [name for name in (*LAYERS, *ABOUT) if layer_title(name) == name] == []


def test_every_code_has_a_name():
    codes = {("derogations", "state"): set(DerogationState)}
    codes |= {("", one.name): set(one.metadata.get("choices", ())) for one in fields(Settings)}
    for role in ("tracks", "signals", "points"):
        chosen = [field for field in ROLES[role].fields if field.type == "choice"]
        codes |= {(role, field.name): set(field.words.ours) for field in chosen}
    letters = {"A", "B"}  # the categories
    lacking = {key: each - letters - value_titles(key[1], key[0]).keys() for key, each in codes.items()}
    assert {key: each for key, each in lacking.items() if each} == {}


def test_a_rulebook_names_its_own_rules(tmp_path):
    (file := tmp_path / "own.toml").write_text(
        'extends = "rfi-2005"\n[rules.sighting]\ntitle = "Reading time"\n'
        '[rules.slow]\ncheck = "speed_limit"\nclause = "1"\nkinds = ["main"]\nspeed = 60\ninclusive = true\n'
    )
    titles = rule_titles(load_rulebook(file))
    assert (titles["sighting"], titles["side"], titles["slow"]) == ("Reading time", "Side", "slow")


def test_names_follow_the_language_and_a_users_own_words_stay():
    set_language("it")
    try:
        assert (rule_title("side"), layer_title("tracks")) == ("Lato", "Binari")
        assert value_title("kind", "buffer_stop", "points") == "Paraurti"
        assert value_title("blocked_by", "Level crossing") == "Level crossing"  # an obstacle's id
    finally:
        set_language("en")


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Set block_length.", "Set “Longest block section”."),
        ("The setting 'eye_height' is a number.", "The setting “Eye height” is a number."),
        ("See the layer input_problems.", "See the layer “Input problems”."),
        ("a/no_go and no_go.csv have no 'km_from'.", "a/no_go and no_go.csv have no 'km_from'."),
    ],
)
def test_ids_in_a_message_become_names_but_files_and_columns_stay(message, expected):
    assert in_words(message) == expected
