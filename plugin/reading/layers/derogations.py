"""Derogations: those given, and those that an earlier check left in the output or beside the signals."""

import os

from ...data.input_layer import report
from ...data.survey import LineSurvey
from ...i18n import tr
from ...inputs import Inputs
from ...rules.derogations import Derogation
from ..input_reader import has_layer, read_layer


def read_derogations(inputs: Inputs, line: LineSurvey) -> list[Derogation]:
    """One that is met twice keeps the measure that it was first authorised for, or it could never lapse."""
    paths = [os.fspath(one) for one in (inputs.earlier, inputs.signals) if isinstance(one, str | os.PathLike)]
    files = [file for file in dict.fromkeys(path.partition("|")[0] for path in paths) if has_layer(file, "derogations")]
    earlier = [read_layer(file, "derogations", line.problems) for file in files]
    found: dict[tuple, Derogation] = {}
    for layer in (*line.layers.get("derogations", ()), *earlier):
        for row in layer.rows:
            values = row.values
            if row.unreadable:
                continue
            if "reference" not in values:
                report(line.problems, layer, row, tr("It gives no reference to its authorisation, and is not applied."))
                continue
            key = values["signal"], values["rule"], values.get("other"), values["reference"]
            if key not in found or found[key].actual is None:
                found[key] = Derogation(*key, values.get("actual"), values.get("required"))
    return list(found.values())
