import subprocess
import sys

import pytest

from signal_siting.plugin.reading.fields.column_synonyms import SYNONYMS
from signal_siting.plugin.reading.fields.input_fields import ROLES
from signal_siting.plugin.reading.fields.name_matching import match_columns, match_layers
from signal_siting.plugin.reading.fields.value_synonyms import fold


@pytest.mark.parametrize(
    "headers",
    [
        ["LINE", "Km From", "KM-TO", "Gradient [%]", "Elevation (m)"],
        ["Linea", "Da km", "A km", "Pendenza ‰", "Quota (m s.l.m.)"],
        ["Linea", "Progressiva iniziale", "Progressiva finale", "Livelletta", "Quota P.F."],
        ["Linie", "von km", "bis km", "Steigung in ‰", "Hoehe"],
        ["Code ligne", "PK début", "PK fin", "Pente", "Altitude"],
        ["line", "km", "km_to", "gradient_pct", "z"],
    ],
)
def test_finds_gradient_columns_in_four_languages(headers):
    ours = ["line", "km_from", "km_to", "gradient", "elevation"]
    assert match_columns("gradients", headers) == dict(zip(ours, headers, strict=True))


def test_our_name_beats_a_synonym_and_a_tie_is_left_open():
    assert match_columns("signals", ["Tipo", "Kind", "Senso", "Verso"]) == {"kind": "Kind"}


def test_a_rank_in_brackets_is_not_a_unit():
    assert match_columns("tracks", ["Speed (A)", "Speed (B)"]) == {"speed": "Speed (A)", "speed_b": "Speed (B)"}


def test_names_cut_short_by_a_shapefile():
    assert match_columns("tracks", ["CAB_SIGNAL", "electrifie"]).keys() == {"cab_signalling", "electrified"}


def test_what_a_check_adds_to_a_schedule_is_not_taken_for_a_field():
    added = ["chainage", "x", "y", "z", "speed", "verdict", "bearing", "sight_required", "sight_actual", "blocked_by"]
    assert match_columns("signals", ["km", *added]) == {"km": "km"}


@pytest.mark.parametrize("role", ROLES)
def test_no_header_means_two_fields_of_one_role(role):
    spellings = [each for field in ROLES[role].fields for each in SYNONYMS[field.name] | {fold(field.name)}]
    assert len(spellings) == len(set(spellings))


def test_a_layer_of_our_name_beats_a_synonym():
    assert match_layers("signals", ["Segnali", "Signals"]) == ["Signals"]
    assert match_layers("km_posts", ["Binari", "Cippi km"]) == ["Cippi km"]


def test_imports_without_the_heavy_libraries(tmp_path):
    code = (
        "import sys, signal_siting.plugin.reading.fields.input_fields;"
        "print({'numpy', 'pandas', 'shapely', 'pyproj'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == "set()"
