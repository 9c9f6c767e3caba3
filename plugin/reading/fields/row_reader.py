"""From a user's columns to rows in our names and units, with each bad cell reported."""

from collections.abc import Mapping
from typing import Any

from ...data.input_layer import InputRow
from ...i18n import tr
from ...problems import Problems
from ...progress import Progress
from ..formats.raw_layer import RawLayer, shown
from . import value_synonyms
from .cell_parser import decimal_mark, read_cell
from .geometry_reader import RowShapes
from .input_fields import ROLES, InputField


class RowReader:
    """Turns the cells of a raw layer into rows in our names and units, and reports each bad cell."""

    def __init__(self, raw: RawLayer, role: str, matched: Mapping[str, str], problems: Problems) -> None:
        self.raw, self.role, self.matched, self.problems = raw, role, matched, problems
        self.cells = {name: raw.cells(column) for name, column in matched.items()}

    def rows(
        self, units: Mapping[str, str], required: tuple[str, ...], shapes: RowShapes, progress: Progress
    ) -> list[InputRow]:
        role = ROLES[self.role]
        fields = [role.field(name) for name in self.matched]
        marks = {field.name: decimal_mark(self.cells[field.name]) for field in fields if field.type in ("km", "number")}
        seen = {mark for mark in marks.values() if mark is not None}
        usual = seen.pop() if len(seen) == 1 else None
        if not seen and not usual and not any("," in str(cell) for name in marks for cell in self.cells[name]):
            usual = self.raw.decimal_mark
        columns = []
        for field in progress.part(0, 0.6).each(fields):
            mark = marks.get(field.name)
            columns.append((field.name, self._column(field, units.get(field.name), usual if mark is None else mark)))

        rows = []
        for at in progress.part(0.6, 1).each(range(len(self.raw.table))):
            values = {name: value for name, column in columns if (value := column[at]) is not None}
            label = values.get("id")
            row = InputRow(at, label if isinstance(label, str) else str(self.raw.numbers[at]), values)
            rows.append(row)
            if at in self.raw.broken:
                row.values = {"id": label} if isinstance(label, str) else {}
                row.unreadable = frozenset({*self.matched, *required, "geometry"} - set(row.values))
                self._report(row, None, self.raw.broken[at])
                continue
            row.geometry, row.measures = shapes.geometries[at], shapes.measures.get(at)
            for name in [name for name, value in values.items() if isinstance(value, ValueError)]:
                self._reject(row, name, str(values[name]))
            if self.role == "gradients":
                self._sign_gradient(row)
            elif self.role == "signals":
                self._function_from_kind(row)
            for name in required:
                self._require(row, name)
            if at in shapes.faults:
                self._reject(row, "geometry", shapes.faults[at])
            elif role.geometry and row.geometry is None:
                self._require_place(row, role.by_km)
        return rows

    def _column(self, field: InputField, unit: str | None, mark: str | None) -> list[Any]:
        """Each cell's value, None, or ValueError. Most columns repeat a few texts, so each is read once."""
        both_ways_is_blank = field.name == "direction" and "direction" not in ROLES[self.role].required

        def read(cell: object) -> Any:
            if both_ways_is_blank and value_synonyms.fold(str(cell)) in value_synonyms.BOTH:
                return None
            try:
                return read_cell(cell, field, unit, mark)
            except ValueError as error:
                return ValueError(str(error))  # without its traceback, which is heavy

        cells = self.cells[field.name]
        known = {text: read(text) for text in {cell for cell in cells if isinstance(cell, str)}}
        return [None if cell is None else known[cell] if isinstance(cell, str) else read(cell) for cell in cells]

    def _require(self, row: InputRow, name: str) -> None:
        if name not in row.values and name not in row.unreadable:
            self._reject(row, name, tr("it has no value, and {field} is required", field=name))

    def _require_place(self, row: InputRow, by_km: tuple[str, ...]) -> None:
        if by_km and all(name in self.matched for name in by_km):
            for name in by_km:
                self._require(row, name)
        else:
            self._reject(row, "geometry", tr("it has no geometry"))

    def _function_from_kind(self, row: InputRow) -> None:
        """`Protezione` as a kind is a main signal, and gives its function too."""
        if row.values.get("kind") == "main" and "function" not in row.values and "function" not in row.unreadable:
            kind = self.cells["kind"][row.index]
            if kind != "main" and (function := value_synonyms.FUNCTION.find(str(kind))):
                row.values["function"] = function

    def _sign_gradient(self, row: InputRow) -> None:
        """Leave one signed gradient in place of the up and down columns."""
        values = row.values
        up, down, sense = values.pop("up", None), values.pop("down", None), values.pop("up_down", None)
        gradient = values.get("gradient")
        if row.unreadable & {"up", "down", "up_down"}:
            values.pop("gradient", None)
            row.unreadable = row.unreadable - {"up", "down", "up_down"} | {"gradient"}
        elif "down" in self.matched:
            if up and down:
                self._reject(row, "gradient", tr("it both rises {up:g}‰ and falls {down:g}‰", up=up, down=down))
            elif up is None and down is None:
                self._require(row, "gradient")
            elif up and up < 0:
                self._reject(row, "gradient", tr("its rise of {up:g}‰ is negative", up=up))
            else:
                values["gradient"] = -abs(down) if down else up or 0.0
        elif "up_down" in self.matched and gradient:
            if sense == "down" or (sense is None and gradient < 0):
                values["gradient"] = -abs(gradient)
            elif sense != "up" or gradient < 0:
                cause = tr(
                    "column '{column}' does not confirm whether '{text}' rises or falls",
                    column=self.matched["up_down"],
                    text=shown(self.cells["gradient"][row.index]),
                )
                self._reject(row, "gradient", cause)
        elif sense == "level" and "gradient" not in row.unreadable:
            values["gradient"] = 0.0

    def _reject(self, row: InputRow, name: str, cause: str) -> None:
        row.values.pop(name, None)
        row.unreadable |= {name}
        self._report(row, self.matched.get(name), cause)

    def _report(self, row: InputRow, column: str | None, cause: str) -> None:
        where = {"file": self.raw.name, "row": self.raw.numbers[row.index], "cause": cause}
        if column is None:
            message = tr("{file}, row {row}: {cause}.", **where)
        else:
            message = tr("{file}, row {row}, column '{column}': {cause}.", column=column, **where)
        self.problems.add(self.role, row.label, message)
