"""What must hold at any station: checked on seeded random ones."""

import random
from dataclasses import replace

import pytest

from signal_siting.plugin.placing.fixes import with_fixes
from signal_siting.plugin.placing.mast_clearance import MastClearance
from signal_siting.plugin.placing.proposal import propose
from signal_siting.plugin.placing.sliding import shifted
from signal_siting.plugin.placing.trials import Trials
from signal_siting.plugin.placing.windows import windows_of
from signal_siting.plugin.problems import Problems
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.plugin.rules.verdict import RANK
from signal_siting.plugin.track.paths import straight_on
from signal_siting.plugin.track.walking import walk

from ..random_stations import random_station
from ..rules.bench import BRAKES, RFI, Bench

SEEDS = range(12)


class Designer(Bench):
    def __init__(self, station, *signals, book=RFI, **settings):
        super().__init__(station.railway, *signals, book=book, marks=station.marks, max_axles=60, **settings)
        self.station = station
        masts = MastClearance(self.layout, self.signalling.infrastructure)
        self.trials = Trials(self.signalling, self.checker.scene, self.checker.rulebook, [], masts)

    def place(self):
        return propose(self.trials, Problems(), UNWATCHED)

    def findings(self):
        return self.checker.check_all(None, UNWATCHED) + self.checker.check_layout()

    def protectors(self):
        """For each switch and crossing on each track, the last main signals before it, by a plain search."""
        found = {}
        for mark in self.layout.marks:
            for at in mark.approaches:
                paths = (path.reversed() for path in walk(at.reversed(), 5000))
                passed = (
                    [one.id for _, one in self.layout.signals_on(path) if one.kind != "distant"] for path in paths
                )
                found[mark.id, at] = {names[-1] for names in passed if names}
        return found


def disturbed(seed):
    """A good layout in which some signals have been pushed out of place."""
    rng, designer = random.Random(seed), Designer(random_station(seed), move_search=200)
    proposed = designer.place()
    homes = [signal for signal in proposed if signal.function == "home"]
    designer.layout.put(shifted(home := rng.choice(homes), designer.signalling.standing(home).to_switch - 60))
    for signal in rng.sample([one for one in proposed if one is not home], len(proposed) // 3):
        designer.layout.put(shifted(signal, rng.choice((-1, 1, 1)) * rng.uniform(5, 130)))
    return designer


@pytest.mark.parametrize("seed", SEEDS)
def test_every_entry_is_protected_or_has_a_finding(seed):
    rng, station = random.Random(seed), random_station(seed)
    unsignalled = Designer(station)
    ends = [entry.link.end for one in unsignalled.signalling.stations.all for entry in one.entries]
    assert sorted((*(round(one) for one in end.point()), end.heading()[0] > 0) for end in ends) == station.entries
    assert [one.verdict for one in unsignalled.checker.check_layout(["home_signal"])] == ["fail"] * len(ends)

    # A distant on each approach shows that trains come that way, on a double line too.
    approaches = [straight_on(end.reversed(), 3000) for end in ends]
    signals = [
        replace(
            station.scattered_signals(rng, 1)[0], id=f"D{n}", kind="distant", position=back.position(2900).reversed()
        )
        for n, back in enumerate(approaches)
    ]
    distances = [rng.choice((-20, 150, 600, 2500)) for _ in ends]
    for number, (distant, distance) in enumerate(zip(list(signals), distances, strict=True)):
        signals.append(replace(shifted(distant, 2900 - distance), id=f"H{number}", kind="main"))
    verdicts = [one.verdict for one in Designer(station, *signals).checker.check_layout(["home_signal"])]
    assert verdicts == ["pass" if distance in (150, 600) else "fail" for distance in distances]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("function", ["home", None])
def test_a_home_signal_fails_at_every_step_from_too_near_its_entry_to_beyond_it(seed, function):
    designer = Designer(random_station(seed))
    home = random.Random(seed).choice([signal for signal in designer.place() if signal.function == "home"])
    to_entry = designer.signalling.standing(home).to_switch
    for past in (*range(-99, 60, 4), *range(60, 400, 45)):
        moved = replace(shifted(home, to_entry + past), function=function)
        designer.layout.put(moved)
        designer.signalling.infer_functions([moved])
        findings = designer.checker.check(designer.layout.signals[home.id], ["protection", "fouling"])
        findings += designer.checker.check_layout(["home_signal"]) if function is None else []
        assert "fail" in {one.verdict for one in findings}, past


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fix_keeps_what_each_signal_protects_and_makes_nothing_worse(seed):
    designer = disturbed(seed)
    before, protectors = with_fixes(designer.trials, designer.findings(), UNWATCHED), designer.protectors()
    fixes = {(one.fix_signal, one.fix_shift) for one in before if one.fix_signal}
    assert len(fixes) == len(dict(fixes)) > 0
    for name, shift in fixes:
        with designer.trials.placed(shifted(designer.layout.signals[name], shift)):
            assert designer.protectors() == protectors
            after = {(one.signal, one.rule, one.other): one for one in designer.findings() if one.signal}
        for old in before:
            if new := after.get((old.signal, old.rule, old.other)):
                assert RANK[new.verdict] >= RANK[old.verdict]
                assert new.verdict != "fail" or (new.margin or 0) >= (old.margin or 0) - 0.1
                assert old.fix_signal != name or new.verdict in ("pass", "warning")


@pytest.mark.parametrize("seed", range(3))
def test_a_window_keeps_what_each_signal_protects(seed):
    designer = disturbed(seed)
    protectors, count = designer.protectors(), 0
    for signal in [one for one in designer.layout.signals.values() if one.kind != "distant"]:
        for shift in (end for window in windows_of(designer.trials, signal, UNWATCHED) for end in window.shifts):
            with designer.trials.placed(shifted(signal, shift) if shift else signal):
                assert designer.protectors() == protectors
                count += 1
    assert count >= 4


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("book", BUILT_IN)
def test_a_proposal_passes_its_own_check(seed, book):
    station = random_station(seed)
    designer = Designer(station, book=book, sighting_time=6, **BRAKES)
    proposed = designer.place()
    assert [one.message for one in designer.findings() if one.verdict == "fail"] == []
    assert sum(signal.function == "home" for signal in proposed) == len(station.entries)
    assert sum(signal.function == "departure" for signal in proposed) >= 4
    assert all(signal.position.traits.service != "yard" for signal in proposed)
