"""A damaged LandXML file is read soundly or refused, never half of each."""

import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.track.km import parse_km

from .samples import METRIC, UTM, alignment, element, landxml, line, load, profile

SOUND = landxml(
    alignment(
        line(-900, 0)
        + element("Spiral", {"Start": 0, "PI": 66.702, "End": 99.9 + 3.331j}, rot="ccw", length=100, radiusEnd=500)
        + element("Curve", {"Start": 99.9 + 3.331j, "End": 197.743 + 23.165j}, rot="ccw", radius=500, length=100),
        '<StaEquation staInternal="300" staBack="300" staAhead="300" desc="1"/>'
        '<StaEquation staInternal="700" staAhead="700" desc="2"/>'
        + profile(
            '<PVI>-50 10</PVI><ParaCurve length="80">20 11</ParaCurve><CircCurve radius="5000">300 9</CircCurve>'
            '<UnsymParaCurve lengthIn="40" lengthOut="60">700 12</UnsymParaCurve><PVI>1200 12</PVI>'
        ),
    ),
    head=METRIC + UTM,
)
TOKENS = re.findall(r"[\w.-]+|.", SOUND)
NUMBERS = [index for index, token in enumerate(TOKENS) if re.fullmatch(r"-?[\d.]+", token)]
WORDS = [index for index, token in enumerate(TOKENS) if token.isalpha() and TOKENS[index - 1] not in "</"]
ODD = [
    "",
    "0",
    "-0",
    "NaN",
    "INF",
    "-INF",
    "1e308",
    "1e-308",
    "1e11",
    "-1e11",
    "1,5",
    "1 2",
    "٣",
    "x",
    "300.001",
    "700",
]
SWAPS = ["cw", "INF", "length", "radius", "radiusStart", "staBack", "staAhead", "staInternal", "mile", "x"]
EDITS = st.one_of(
    st.tuples(st.sampled_from(NUMBERS), st.sampled_from(ODD) | st.floats(-2000, 2000).map(repr)),
    st.tuples(st.sampled_from(WORDS), st.sampled_from(SWAPS)),
)
KINDS = st.sampled_from(["clothoid", "cubicParabola", "biquadratic"])
FUZZ = settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])


def assert_sound_or_refused(folder, content):
    try:
        layers, _ = load(folder, content)
    except InputError as error:
        assert "sample" in str(error)
        return
    assert layers["tracks"].is_valid.all()
    assert np.isfinite(layers["km_posts"].total_bounds).all()
    assert np.isfinite(layers["gradients"][["gradient", "elevation"]].to_numpy()).all()
    assert (layers["gradients"]["radius"].dropna() > 0).all()
    for km in (*layers["km_posts"]["km"], *layers["km_posts"]["km_back"].dropna(), *layers["gradients"]["km_to"]):
        parse_km(km)


def test_the_file_to_fuzz_is_sound(tmp_path):
    layers, problems = load(tmp_path, SOUND)
    assert layers["tracks"].length[0] == pytest.approx(1100, abs=0.01)
    assert not problems


@FUZZ
@given(st.lists(EDITS, min_size=1, max_size=4), KINDS, st.booleans())
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_fuzzed_values(tmp_path, edits, kind, is_inframodel):
    changed = dict(edits)
    text = "".join(changed.get(index, token) for index, token in enumerate(TOKENS))
    text = text.replace("<Spiral ", f'<Spiral spiType="{kind}" ')
    assert_sound_or_refused(tmp_path, text.replace("landxml.org", "inframodel.fi") if is_inframodel else text)


@FUZZ
@given(st.integers(0, len(SOUND)), st.integers(0, 80), st.binary(max_size=4))
def test_fuzzed_bytes(tmp_path, at, cut, put):
    assert_sound_or_refused(tmp_path, SOUND.encode()[:at] + put + SOUND.encode()[at + cut :])


@FUZZ
@given(st.sampled_from(list(re.finditer(r"<(\w+)[^>]*/>|<(\w+)[^>]*>[^<]*</\2>", SOUND))), st.integers(0, 2))
def test_fuzzed_elements(tmp_path, found, times):
    assert_sound_or_refused(tmp_path, SOUND[: found.start()] + found[0] * times + SOUND[found.end() :])
