"""The search asks at few places, and must find what asking at every metre finds."""

import math
import random
from itertools import groupby, pairwise

import numpy as np
import pytest

from signal_siting.plugin.placing.fixes import with_fixes
from signal_siting.plugin.placing.mast_clearance import MastClearance
from signal_siting.plugin.placing.moves import MoveJudge, is_mended, successor
from signal_siting.plugin.placing.sliding import free_slide, shifted
from signal_siting.plugin.placing.trials import Trials
from signal_siting.plugin.placing.windows import window_judge, windows_of
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.sight.obstacles import Obstacle, circle, edges_of
from signal_siting.plugin.track.spans import NamedSpan

from ..lines import Railway, arc, track
from ..rules.bench import Bench, line
from .test_random_stations import disturbed

REACH = 120


def trials_of(bench, no_go=()):
    masts = MastClearance(bench.layout, bench.signalling.infrastructure, no_go)
    return Trials(bench.signalling, bench.checker.scene, bench.checker.rulebook, [], masts)


def shifts(trials, signal, reach):
    back, ahead = (free_slide(trials.signalling, signal, back, reach).path.length for back in (True, False))
    return range(-math.floor(back), math.floor(ahead) + 1)


def moved(signal, shift):
    return shifted(signal, shift) if shift else signal


def plain_windows(trials, signal):
    judge, found = window_judge(trials, signal), []
    tried = shifts(trials, signal, trials.settings.move_search)
    for is_open, run in groupby(tried, lambda shift: not judge(moved(signal, shift)).objection):
        if is_open:
            run = list(run)
            found.append((run[0], run[-1]))
    return found


def plain_fix(trials, signal, fails):
    """The size of the smallest move."""
    reach = max(0 if one.views else abs(one.margin) for one in fails) + trials.settings.move_search
    for shift in sorted(shifts(trials, signal, reach), key=abs)[1:]:
        with trials.placed(there := moved(signal, shift)):
            after = trials.checker.check(there, {one.rule for one in fails})
        is_met = all((now := successor(one, after)) and is_mended(now) for one in fails)
        if is_met and not MoveJudge(trials, signal)(there).objection:
            return abs(shift)
    return None


def agree(trials, signal):
    assert [window.shifts for window in windows_of(trials, signal, UNWATCHED)] == plain_windows(trials, signal)
    findings = with_fixes(trials, trials.kept.all(UNWATCHED), UNWATCHED)
    if fails := [one for one in findings if one.signal == signal.id and one.verdict == "fail" and one.margin]:
        own = abs(fails[0].fix_shift) if fails[0].fix_signal == signal.id else None
        assert own == plain_fix(trials, signal, fails)


def hilly_line(rng):
    """Gradients about the 10 per mille at which distances change, short changes of speed, and sidings close by."""
    knots = np.unique([0, 6000, *(rng.uniform(1500, 3500) for _ in range(25))])
    z = np.append(0, np.cumsum(np.diff(knots) * [rng.uniform(4, 16) / 1000 for _ in knots[1:]]))
    cuts = [0, *sorted(rng.uniform(1700, 2200) for _ in range(3)), 6000]
    tracks = []
    for start, end in pairwise(cuts):
        xs = [start, *knots[(knots > start) & (knots < end)], end]
        speed = rng.choice((80, 100, 140)) if end < 6000 else 100
        tracks.append(track([(x, 0, 500 + np.interp(x, knots, z)) for x in xs], speed=speed))
    x = rng.uniform(1850, 2000)
    siding = [(x + along, rng.uniform(4.4, 5.0)) for along in range(0, 120, 15)]
    return Railway(*tracks, track(siding, "Y", service="yard"))


@pytest.mark.parametrize("seed", range(6))
def test_at_a_station(seed):
    designer = disturbed(seed)
    failing = {one.signal for one in designer.findings() if one.verdict == "fail" and one.signal}
    signals = sorted(designer.layout.signals.values(), key=lambda one: one.id not in failing)
    for signal in (signals[0], random.Random(seed).choice(signals)):
        agree(designer.trials, signal)


@pytest.mark.parametrize("seed", range(12))
def test_where_gradients_speeds_sidings_and_no_go_stretches_change_within_metres(seed):
    rng = random.Random(seed)
    railway = hilly_line(rng)
    distant = railway.signal("D", "distant", 2000, side="left")
    main = railway.signal("A", "main", 2000 + rng.choice((800, 1000)) + rng.uniform(-60, 30), side="left")
    bench = Bench(railway, distant, main, move_search=REACH)
    edges = sorted(rng.uniform(1880, 2120) for _ in range(2))
    spans = [(edges[0] - 20, edges[0]), (edges[0] + rng.uniform(1, 4), edges[0] + 12), (edges[1], edges[1] + 2)]
    no_go = [NamedSpan("N", distant.position.track, *sorted(railway.at(x).s for x in span)) for span in spans]
    agree(trials_of(bench, no_go), rng.choice((distant, distant, main)))


@pytest.mark.parametrize("seed", range(8))
def test_among_trees_on_a_curve(seed):
    rng, radius = random.Random(seed), 900
    points = arc(radius, 1200, step=10)
    railway = Railway(track(np.column_stack((points, np.full(len(points), 500.0))), speed=100))
    trees = []
    for number in range(rng.randrange(2, 7)):
        angle, inside = rng.uniform(350, 750) / radius, radius - rng.uniform(4.5, 7.5)
        centre = np.array((inside * math.sin(angle), radius - inside * math.cos(angle)))
        outline = edges_of([circle(centre, rng.uniform(0.2, 1.5))])
        trees.append(Obstacle(f"tree {number}", outline, True, rng.uniform(3, 9)))
    signal = railway.signal("S", "main", *points[65], side="left")
    bench = Bench(railway, signal, obstacles=trees, move_search=REACH, formation=12)
    agree(trials_of(bench), signal)


def test_a_distance_is_met_with_a_handful_of_trials():
    railway = line(speed=140)
    bench = Bench(railway, railway.signal("D", "distant", 0, side="left"), railway.signal("A", "main", 750))
    trials = trials_of(bench)
    findings, places = trials.kept.all(UNWATCHED), set()
    bench.layout.listeners.append(lambda old, new: places.add(new.position.s))
    assert {one.fix_shift for one in with_fixes(trials, findings, UNWATCHED)} == {None, -450}
    assert len(places) <= 8


def test_a_window_ends_where_its_signal_would_hide_another():
    """Both lamps are 2.5 m out and as high as the eye. From 200 m, a head within 28 m of S hides it."""
    railway, lamp = line(), {"offset": 2.5, "height": 2.5}
    bench = Bench(railway, railway.signal("R", "repeater", -150, **lamp), railway.signal("S", "main", 0, **lamp))
    trials = trials_of(bench)
    trials.kept.all(UNWATCHED)
    first, *_ = windows_of(trials, bench.layout.signals["R"], UNWATCHED)
    assert (first.closed_by, first.shifts[1]) == ("sighting", pytest.approx(150 - 28, abs=2))
