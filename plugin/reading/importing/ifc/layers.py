"""The layers of an IFC file: its alignments, on the map, and its signals."""

from functools import partial
from pathlib import Path

import pandas as pd
from pyproj import CRS

from ....i18n import tr
from ....problems import InputError, Problems
from ....progress import Progress
from ....track.km import parse_km
from ..alignments.cant import CantKnot
from ..alignments.flaws import Report, UnusableAlignment
from ..alignments.layers import Alignment, alignment_layers, usable_alignments
from ..alignments.profile import ProfileVertex, report_uncovered
from ..typed_tables import layer
from .heights import check_cant_is_on_curves, distance_shift, read_cant, read_profiles
from .model import NAME, PLACEMENT, IfcModel
from .placement import PlanFrame, local_frame, map_frame
from .plan import PlanSegment, draw_plan, plan_segments
from .positions import curves_of, distance_expression, read_stations
from .signals import FIELDS, SignalHost, signal_rows
from .step import StepEntity

_LAYOUTS = ("ALIGNMENTHORIZONTAL", "ALIGNMENTVERTICAL", "ALIGNMENTCANT")


def ifc_layers(file: Path, crs: CRS | None, problems: Problems, progress: Progress) -> dict[str, pd.DataFrame]:
    try:
        model = IfcModel(file, progress.part(0, 0.6, tr("Reading {file}", file=file.name)))
        reader = _AlignmentReader(model, problems)
        alignments = usable_alignments(file, reader.named(), reader.read, problems, progress.part(0.6, 0.9))
        grid, frame = map_frame(model, crs, alignments[0].plan.at(0), partial(problems.add, "tracks", None))
    except UnusableAlignment as flaw:  # in the units or the map conversion, which everything needs
        raise InputError(tr("{file} cannot be used. {cause}", file=file.name, cause=flaw)) from None
    if not model.states_its_unit:
        problems.add("tracks", None, tr("The file states no unit of length, so metres are assumed."))
    layers = alignment_layers([_moved(alignment, frame) for alignment in alignments], grid, problems)
    if signals := signal_rows(model, reader.hosts, grid, frame, problems, progress.part(0.9, 1)):
        layers["signals"] = layer(signals, FIELDS, grid.crs)
    progress.reach(1)
    return layers


def _moved(alignment: Alignment, frame: PlanFrame) -> Alignment:
    """Distances along it stay the model's, as its stations do."""
    plan = alignment.plan._replace(points=frame.origin + frame.turn * alignment.plan.points)
    return alignment._replace(plan=plan, profiles=_raised(alignment.profiles, frame.rise))


def _raised(profiles: list[list[ProfileVertex]], rise: float) -> list[list[ProfileVertex]]:
    return [[vertex._replace(elevation=vertex.elevation + rise) for vertex in profile] for profile in profiles]


class _AlignmentReader:
    def __init__(self, model: IfcModel, problems: Problems) -> None:
        self.model, self.problems = model, problems
        self.hosts: list[SignalHost] = []

    def named(self) -> list[tuple[StepEntity, str]]:
        """The schema has had a dozen names, so it is the entities that show whether this is IFC 4.3."""
        file = self.model.file
        if not file.all("ALIGNMENTHORIZONTAL") and not file.schema.upper().startswith("IFC4X3"):
            message = tr(
                "{file} is in the schema '{schema}', and has no alignment of IFC 4.3: export it as IFC 4.3.",
                file=file.path.name,
                schema=file.schema,
            )
            raise InputError(message)
        alignments = file.all("ALIGNMENT")
        variants = {variant for each in alignments for variant in self._variants(each)}
        return [(each, each.text(NAME)) for each in alignments if each not in variants]

    def _variants(self, alignment: StepEntity) -> list[StepEntity]:
        """Child alignments that use its plan, each with another profile."""
        if not self.model.parts(alignment, "ALIGNMENTHORIZONTAL"):
            return []
        children = self.model.parts(alignment, "ALIGNMENT")
        return [child for child in children if not self.model.parts(child, "ALIGNMENTHORIZONTAL")]

    def read(self, entity: StepEntity, name: str) -> Alignment:
        """In the model's coordinates."""
        model, family = self.model, [entity, *self._variants(entity)]
        reports = [partial(self.problems.add, role, name) for role in ("tracks", "gradients", "cant")]
        layouts = [self._layout(family, kind, report) for kind, report in zip(_LAYOUTS, reports, strict=True)]
        horizontal, vertical, canting = layouts
        if horizontal is None:
            raise UnusableAlignment(tr("It has no IfcAlignmentHorizontal: export it with its design parameters."))
        family += filter(None, layouts)
        segments, frame = plan_segments(model, horizontal), local_frame(model, entity.entity(PLACEMENT))
        # A Viennese bend's shape depends on the cant. What is wrong with that is reported once the km are known.
        cant = self._cant(canting, segments, 0.0, lambda _: None)
        plan = draw_plan(segments, model.radians, cant, reports[0])
        plan = plan._replace(points=frame.origin + frame.turn * plan.points)
        curves = curves_of(family)
        stations = read_stations(
            model, self._referents(family, curves), plan, partial(self.problems.add, "km_posts", name)
        )
        first_station, profiles = parse_km(stations.ahead(0)).chainage, []
        try:
            if vertical:
                shift = distance_shift(model, vertical, first_station, plan.length, reports[1])
                profiles = _raised(read_profiles(model, vertical, shift), frame.rise)
        except UnusableAlignment as flaw:
            reports[1](tr("{element} is left out. {cause}", element=vertical, cause=flaw))
        report_uncovered(profiles, stations, reports[1])
        alignment = Alignment(name, plan, stations, profiles, self._cant(canting, segments, first_station, reports[2]))
        signals = {signal.id for whole in family for signal in model.parts(whole, "SIGNAL")}
        self.hosts.append(SignalHost(alignment, signals, curves))
        return alignment

    def _layout(self, family: list[StepEntity], kind: str, report: Report) -> StepEntity | None:
        found = [layout for alignment in family for layout in self.model.parts(alignment, kind)]
        for other in found[1:]:
            message = tr(
                "{element} is left out, and {other} used for the same stretch: check that it is the rail's.",
                element=other,
                other=found[0],
            )
            report(message)
        return next(iter(found), None)

    def _referents(self, family: list[StepEntity], curves: set[int]) -> list[StepEntity]:
        """Those that it holds; failing them, those that are placed along its curves."""
        held = dict.fromkeys(referent for whole in family for referent in self.model.parts(whole, "REFERENT"))
        if held:
            return list(held)
        every = self.model.file.all("REFERENT")
        return [each for each in every if (at := distance_expression(each)) and curves.intersection(at.references(4))]

    def _cant(
        self, layout: StepEntity | None, segments: list[PlanSegment], first_station: float, report: Report
    ) -> list[CantKnot]:
        if layout is None:
            return []
        try:
            length = sum(segment.length for segment in segments)
            knots = read_cant(
                self.model, layout, distance_shift(self.model, layout, first_station, length, report), report
            )
            check_cant_is_on_curves(knots, segments)
        except UnusableAlignment as flaw:
            report(tr("The cant is left out. {cause}", cause=flaw))
            return []
        return knots
