"""The derogations, written back with what became of each."""

from ...problems import Problems
from ...rules.derogations import Derogation, review
from ...rules.finding import Finding
from ..output_layer import Output, layer_of

_FIELDS = ("signal", "rule", "other", "reference", "actual", "required")


def derogations_layer(derogations: list[Derogation], findings: list[Finding], problems: Problems) -> Output:
    rows = []
    for derogation, state, problem in review(derogations, findings) if derogations else ():
        rows.append({name: getattr(derogation, name) for name in _FIELDS} | {"state": state})
        if problem:
            problems.add("derogations", derogation.signal, problem)
    return layer_of("derogations", rows, None)
