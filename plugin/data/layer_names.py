"""The names under which our layers and fields are stored when the user's own have theirs."""

from collections.abc import Container

from .result_fields import LAYERS

# A layer of the user's with one of these names refuses the run. Any other name is newer than some users' files.
_OF_THE_FIRST_RELEASE = frozenset(
    {
        *("signals", "findings", "sight_lines", "obstructions", "approaches", "keep_clear", "switches", "aspects"),
        *("boards", "windows", "braking", "located", "measured", "centrelines", "derogations", "input_problems", "run"),
    }
)
_SUFFIX = "_result"


def gives_way(layer: str) -> bool:
    return layer in LAYERS and layer not in _OF_THE_FIRST_RELEASE


def second_name(name: str) -> str:
    return name + _SUFFIX


def stored_name(name: str, present: Container[str]) -> str:
    """Which of a file's layers, or of a layer's columns, is ours."""
    return second_name(name) if second_name(name) in present else name


def usual_name(stored: str) -> str:
    name = stored.removesuffix(_SUFFIX)
    return name if gives_way(name) else stored
