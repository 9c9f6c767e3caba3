import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from signal_siting.plugin.track.km import HIGHEST_KM, Km, parse_km


@pytest.mark.parametrize(
    ("written", "km"),
    [
        ("12+345.6", Km(12345.6)),
        ("012+345", Km(12345)),
        ("12 + 345,6", Km(12345.6)),
        ("12.3456", Km(12345.6)),
        ("12,345", Km(12345)),
        ("km 12+345", Km(12345)),
        ("PK\xa012,5", Km(12500)),
        ("26.0+100", Km(26100)),
        ("-0+150", Km(-150)),
        ("−0.6", Km(-600)),
        ("000-150", Km(-150)),
        ("12+1040", Km(13040, 12)),
        (7, Km(7000)),
        (1.001, Km(1001)),
        (np.int64(7), Km(7000)),
        (np.float32(12.345), Km(12345)),
    ],
)
def test_reads_each_way_to_write_a_km(written, km):
    assert parse_km(written) == km


@pytest.mark.parametrize(
    "written",
    [
        *("", "3+2o0", "12-150", "12.03.2024", "22.215;2.544", "1.234,5", "1e3", "12+", "mi:3.2", "١٢"),
        *("12+35", "12+35.00", "0+5"),
        *(None, True, math.nan, math.inf, 45363),
        pytest.param(10**5000, id="huge"),
        pytest.param("1" + " " * 500_000 + "x", id="long"),
    ],
)
def test_refuses_what_is_not_a_km(written):
    with pytest.raises(ValueError, match=r"is not a km|is beyond any line|needs three digits") as refusal:
        parse_km(written)
    assert len(str(refusal.value)) < 150


@pytest.mark.parametrize(
    ("km", "text"),
    [(Km(12345.64), "12+345.6"), (Km(999.96), "1+000.0"), (Km(-150), "-0+150.0"), (Km(13040, 12), "12+1040.0")],
)
def test_writes_km_plus_metres(km, text):
    assert str(km) == text


@settings(max_examples=500)
@given(st.text("0123456789+-.,  kmp−e", max_size=14) | st.text() | st.floats() | st.integers())
def test_gives_a_km_that_reads_back_or_a_clear_error(written):
    try:
        km = parse_km(written)
    except ValueError as error:
        assert "km" in str(error)
    else:
        assert abs(km.chainage) <= HIGHEST_KM * 1000
        again = parse_km(km.text(6))
        assert again.chainage == pytest.approx(km.chainage, abs=1e-5)
        assert again.long_km == km.long_km


@given(st.integers(0, 2000), st.integers(0, 19_999))
def test_km_and_metres_add_up(whole, decimetres):
    km = parse_km(f"{whole}+{decimetres / 10:05.1f}")
    assert km.chainage == pytest.approx(whole * 1000 + decimetres / 10)
    assert km.long_km == (whole if decimetres >= 10_000 else None)
