"""A checked schedule, as it is read back from its GeoPackage to be handed over."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from shapely.geometry.base import BaseGeometry

from ..i18n import tr
from ..inputs import ABOUT

Row = Mapping[str, Any]  # by field, with None for NULL


class ScheduleTable(NamedTuple):
    """One layer of a checked schedule, as plain rows."""

    columns: list[str]
    rows: list[dict[str, Any]]
    shapes: list[BaseGeometry | None]


@dataclass(frozen=True)
class Schedule:
    """The layers and the facts of one check, as its GeoPackage holds them."""

    tables: dict[str, ScheduleTable]
    facts: dict[str, str | None]  # of the run
    crs: Any

    def drawn(self, name: str) -> list[tuple[dict[str, Any], BaseGeometry]]:
        """The rows that have a geometry."""
        _, rows, shapes = self.tables.get(name, ([], [], []))
        return [(row, shape) for row, shape in zip(rows, shapes, strict=True) if shape is not None]

    def input_files(self) -> list[str]:
        return [file for role in ABOUT for file in (self.facts.get(role) or "").split("; ") if file]

    @cached_property
    def own_titles(self) -> dict[str, str]:
        """By id, of the rules that a user's rulebook has named."""
        try:
            return {rule: str(title) for rule, title in json.loads(self.facts.get("rule_titles") or "{}").items()}
        except (ValueError, AttributeError):  # it was edited by hand
            return {}

    def headline(self) -> str:
        counts = Counter(row["verdict"] for row in self.tables["signals"].rows)
        return tr(
            "Signals under {rulebook}: {all}. Fail {fail}, not assessed {unknown}, warning {warning}, pass {ok}, "
            "not checked {unchecked}.",
            rulebook=self.facts.get("rulebook"),
            all=counts.total(),
            fail=counts["fail"],
            unknown=counts["not_assessed"],
            warning=counts["warning"],
            ok=counts["pass"],
            unchecked=counts[None],
        )
