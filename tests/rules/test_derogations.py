import pytest

from signal_siting.plugin.rules.derogations import Derogation, review

from .bench import FS54, line, pair


def judged(derogation, distance, first="combined", railway=None, **more):
    bench = pair(railway or line(), first, "main", distance, derogations=[derogation], **more)
    findings = bench.checker.check(bench.layout.signals["A"], skip=["sighting"])
    (reviewed,) = review([derogation], findings)
    return next((one for one in findings if one.rule == derogation.rule), None), reviewed


SPACING = Derogation("A", "main_spacing", "B", "DT 12/3")


@pytest.mark.parametrize("other", ["B", None])
def test_it_turns_a_fail_into_a_warning_and_records_the_measure(other):
    finding, (stamped, state, problem) = judged(SPACING._replace(other=other), 500)
    assert (finding.verdict, finding.derogation, state, problem) == ("warning", "DT 12/3", "applied", None)
    assert (stamped.actual, stamped.required) == (500, 1000)


def test_it_lapses_when_the_measure_gets_worse():
    stamped = judged(SPACING, 500)[1].derogation
    for distance, verdict, state in [
        (499.8, "fail", "lapsed"),
        (500, "warning", "applied"),
        (550, "warning", "applied"),
    ]:
        finding, reviewed = judged(stamped, distance)
        assert (finding.verdict, reviewed.state, reviewed.derogation) == (verdict, state, stamped)
        assert bool(reviewed.problem) == (state == "lapsed")


def test_it_lapses_when_the_requirement_grows():
    finding, reviewed = judged(judged(SPACING, 500)[1].derogation, 500, railway=line(speed=160))
    assert (finding.verdict, reviewed.state) == ("fail", "lapsed")


def test_against_a_greatest_distance_further_is_worse():
    derogation = Derogation("A", "coupling", "B", "x", 2200)
    states = [judged(derogation, distance, book=FS54)[1].state for distance in (2100, 2200, 2200.2)]
    assert states == ["applied", "applied", "lapsed"]


def test_it_is_refused_where_the_regulation_allows_none():
    distant = Derogation("A", "distant_distance", None, "x")
    for finding, reviewed in (
        judged(SPACING, 349),
        judged(distant, 900, "distant"),
        judged(distant, 600, "distant", book=FS54),
    ):
        assert (finding.verdict, finding.derogation, reviewed.state) == ("fail", None, "refused")
        assert reviewed.derogation.actual is None
        assert "refused" in finding.message


def test_it_does_not_touch_what_does_not_fail():
    for distance, railway, verdict in [(1200, line(), "pass"), (700, line(cab_signalling=None), "not_assessed")]:
        finding, reviewed = judged(SPACING, distance, railway=railway)
        assert (finding.verdict, finding.derogation, reviewed.state) == (verdict, None, "not_needed")


@pytest.mark.parametrize("change", [{"signal": "Z"}, {"other": "Z"}])
def test_one_that_matches_nothing_is_reported(change):
    finding, reviewed = judged(SPACING._replace(**change), 500)
    assert (finding.verdict, reviewed.state) == ("fail", "unmatched")
    assert "DT 12/3" in reviewed.problem
