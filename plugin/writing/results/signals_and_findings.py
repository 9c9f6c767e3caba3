"""The schedule, and the findings behind it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import attrgetter

import pandas as pd

from ...data.input_layer import InputLayer
from ...data.layer_names import second_name
from ...data.result_fields import LAYERS
from ...data.survey import Survey
from ...progress import Progress
from ...rules.aspects import Aspect
from ...rules.checker import Checker
from ...rules.finding import Finding, sighting_among
from ...rules.verdict import worst
from ...track.layout import Layout
from ...track.network import Network
from ...track.trackside import Signal
from ..output_layer import Columns, PackedLayer, drawn_of, table_of
from .row_geometry import address, drawn, rounded, stretches_drawn

_AS_THEY_ARE = (
    *("id", "name", "kind", "function", "function_inferred", "side", "offset", "height", "overlap", "coded_length"),
    *("semaphore", "standing_start", "imperative", "dwarf", "screen", "signal_system", "reason"),
)
_FINDING_FIELDS = tuple(field.name for field in LAYERS["findings"].fields)
_MARKS_OF_A_SCHEDULE = {"chainage", "sight_required", "sight_actual", "verdict"}


def signals_layer(
    survey: Survey, findings: Iterable[Finding], stations: Mapping[str, str], progress: Progress
) -> PackedLayer:
    by_signal = defaultdict(list)
    for finding in findings:
        by_signal[finding.signal].append(finding)
    signals = sorted(survey.layout.signals.values(), key=_along_the_line)
    rows = [
        _signal_row(signal, by_signal[signal.id], survey) | {"station": stations.get(signal.id)}
        for signal in progress.part(0, 0.6).each(signals)
    ]
    layer = survey.layer("signals")
    own = _own_columns(layer, [signal.row for signal in signals]) if layer else None
    return drawn("signals", rows, survey.network.plane, own, progress.part(0.6, 1))


def findings_layer(
    findings: list[Finding], stations: Mapping[str, str], network: Network, progress: Progress
) -> PackedLayer:
    names = progress.part(0, 0.2).each(_FINDING_FIELDS)
    columns: Columns = {name: list(map(attrgetter(name), findings)) for name in names}
    columns["rests_on"] = [", ".join(one.rests_on) or None for one in findings]
    columns["station"] = [one.station or stations.get(one.signal or "") for one in findings]
    columns["geometry"] = stretches_drawn([finding.stretch for finding in findings], network, progress.part(0.2, 1))
    return drawn_of("findings", columns, len(findings), network.plane.crs, progress=progress)


def aspects_layer(checker: Checker, layout: Layout, progress: Progress) -> pd.DataFrame:
    aspects = [aspect for signal in progress.each(layout.signals.values()) for aspect in checker.aspects(signal)]
    columns = {name: list(map(attrgetter(name), aspects)) for name in Aspect._fields}
    return table_of("aspects", columns, len(aspects), progress=progress)


def _along_the_line(signal: Signal) -> tuple:
    at = signal.position
    return at.line is None, at.line or "", km.order() if (km := at.km) else (0, 0), signal.id


def _signal_row(signal: Signal, findings: list[Finding], survey: Survey) -> dict[str, object]:
    at = signal.position
    row = {name: getattr(signal, name) for name in _AS_THEY_ARE} | address(at)
    row |= {
        "direction": at.direction,
        # With no side it stays on the centreline, or the next check would read the assumed side as a fact.
        "geometry": signal.mast(survey.scene.settings) if signal.side else at.point(),
        "heading": at.heading(),
        "z": round(float(at.track.profile.elevation(at.s)), 2),
        "speed": at.traits.speed,
        "verdict": worst(finding.verdict for finding in findings) if findings else None,
    }
    if sighting := sighting_among(findings):
        view = sighting.views[0]
        row |= {
            "sight_required": sighting.required,
            "sight_actual": rounded(view.seen),
            "sight_glimpse": rounded(view.glimpse),
            "sight_seconds": rounded(view.seconds),
            "blocked_by": view.blocked_by,
        }
    return row


def _own_columns(layer: InputLayer, rows: list[int | None]) -> pd.DataFrame:
    """The user's columns, less those that ours restate. One with a cell that we could not read is kept as it was."""
    unreadable = set().union(*(layer.rows[row].unreadable for row in rows if row is not None))
    ours = {field.name for field in LAYERS["signals"].fields} - unreadable
    if any(row.values.get("out_of_service") and row.values.get("kind") != "out_of_use" for row in layer.rows):
        ours.discard("kind")  # ours no longer says what they were
    restated = {column for name, column in layer.matched.items() if name in ours}
    if set(layer.table.columns) >= _MARKS_OF_A_SCHEDULE:  # an earlier check's results
        restated |= _of_an_earlier_check(list(layer.table.columns)) - set(layer.matched.values())
    table = layer.table.drop(columns=list(restated), errors="ignore").reset_index(drop=True)
    if None not in rows:
        return table.iloc[rows]
    return table.convert_dtypes(convert_floating=False).reindex([-1 if row is None else row for row in rows])


def _of_an_earlier_check(columns: list[str]) -> set[str]:
    """Its own columns. One that gives way is the user's if it comes after the verdict, as all of theirs do."""
    before = set(columns[: columns.index("verdict")])
    fields = LAYERS["signals"].fields
    yielding = {name for field in fields if field.gives_way for name in (field.name, second_name(field.name))}
    return {field.name for field in fields if not field.gives_way} | (yielding & before)
