"""Recording a derogation: a row in the results' own table, which each check reads and writes back."""

from typing import TYPE_CHECKING

from qgis.core import QgsFeature, QgsVectorLayer

from ...i18n import tr
from ...problems import InputError
from ...rules.finding import Finding
from ...rules.verdict import Verdict
from ..layers.origins import Origin

if TYPE_CHECKING:
    from ..open_study import OpenStudy


def why_not(finding: Finding, open_study: "OpenStudy") -> str | None:
    """Why there can be no derogation from it, if there cannot."""
    if finding.verdict is not Verdict.FAIL:
        return tr("Only a fail can have a derogation.")
    if not finding.derogable:
        return tr("The regulation allows no derogation here ({clause}).", clause=finding.clause)
    signal = open_study.layout.signals.get(finding.signal or "")
    if signal is None or signal.row is None or open_study.table is None:
        return tr("A derogation is granted to a signal, and this finding concerns none.")
    values = open_study.table.rows[signal.row].values
    if signal.id not in (values.get("id"), values.get("name")):  # a row's number can pass to another signal
        return tr("Give the signal an id of its own first, so that the derogation stays with it.")
    return None


def record(file: str, finding: Finding, reference: str) -> None:
    table = _table(file)
    row = QgsFeature(table.fields())
    row["reference"] = reference
    for name in ("signal", "rule", "other", "actual", "required"):
        row[name] = getattr(finding, name)
    _require(table.dataProvider().addFeature(row), file)


def withdraw(file: str, finding: Finding, open_study: "OpenStudy") -> None:
    given = open_study.study.survey.layer("derogations")
    if given and any(row.values.get("reference") == finding.derogation for row in given.rows):
        raise InputError(tr("That derogation comes from the layer {layer}: delete it there first.", layer=given.name))
    table, key = _table(file), (finding.signal, finding.rule, finding.derogation)
    rows = [row for row in table.getFeatures() if (row["signal"], row["rule"], row["reference"]) == key]
    ids = [row.id() for row in rows if not row["other"] or row["other"] == finding.other]
    _require(table.dataProvider().deleteFeatures(ids), file)


def _table(file: str) -> QgsVectorLayer:
    table = QgsVectorLayer(str(Origin(file, "derogations")), "derogations", "ogr")
    _require(table.isValid(), file)
    return table


def _require(succeeded: bool, file: str) -> None:
    if not succeeded:
        raise InputError(tr("The derogations in {file} cannot be changed: check again, then retry.", file=file))
