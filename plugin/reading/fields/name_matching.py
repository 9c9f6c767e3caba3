"""Which of a user's columns hold our fields, and which layers our inputs. It imports no library."""

from collections.abc import Iterable, Mapping

from .column_synonyms import LAST_RESORTS, LAYER_SYNONYMS, SYNONYMS, split_header
from .input_fields import ROLES
from .value_synonyms import fold

_SHAPEFILE_NAME = 10  # characters, or bytes
_SHORTEST_STUMP = 7  # letters that are left of such a name without its underscores


def match_columns(role: str, column_names: Iterable[str]) -> dict[str, str]:
    """Our field name: the user's column. A field that two columns claim equally is left out."""
    return {name: rivals[0] for name, rivals in claims(role, column_names).items() if len(rivals) == 1}


def claims(role: str, column_names: Iterable[str], chosen: Mapping[str, str] | None = None) -> dict[str, list[str]]:
    """For each field, the columns with the best claim to it. `chosen` settles some beforehand."""
    chosen = chosen or {}
    names = [field.name for field in ROLES[role].fields]
    free = [column for column in column_names if column not in chosen.values()]
    found = best_claims(names, free) | {name: [column] for name, column in chosen.items()}
    for column, meanings in cut_names(role, free).items():
        if len(meanings) == 1:
            # `velocita_m` is not `velocita` in metres, nor `altezza_li` a height.
            found = {name: rest for name, rivals in found.items() if (rest := [c for c in rivals if c != column])}
            found.setdefault(meanings[0], [column])
    if "km_from" in names and "km_from" not in found and ("km_to" in found or "km" not in names):
        starts = found.pop("km", None) or best_claims(["km"], free).get("km")
        if starts:
            found["km_from"] = starts
    if role == "gradients" and "gradient" not in found:
        # Steigung, rampe and pente mean one way only when they stand beside their opposite.
        if "up" in found and "down" not in found:
            found["gradient"] = found.pop("up")
        elif "up" not in found and "down" in found and split_header(found["down"][0])[0] == "pente":
            found["gradient"] = found.pop("down")
    return found


def cut_names(role: str, column_names: Iterable[str]) -> dict[str, list[str]]:
    """The columns that seem to be longer names cut short by a Shapefile, each with the fields that it may mean."""
    names = [field.name for field in ROLES[role].fields]
    found = {}
    for column in column_names:
        if _SHAPEFILE_NAME not in (len(column), len(column.encode(errors="replace"))):
            continue
        key = fold(column)
        if len(key) >= _SHORTEST_STUMP and not any(_rank(column, key, name, fold(name)) is not None for name in names):
            meanings = [name for name in names if any(word.startswith(key) for word in (fold(name), *SYNONYMS[name]))]
            found[column] = meanings
    return {column: meanings for column, meanings in found.items() if meanings}


def best_claims(names: Iterable[str], columns: Iterable[str]) -> dict[str, list[str]]:
    """Our own name beats the same with another case or a unit, which beats a synonym."""
    plain = {name: fold(name) for name in names}
    ranked: dict[str, list[tuple[int, str]]] = {}
    for column in columns:
        # The whole header first: `Da km` is not `Da` in km, nor `Speed (B)` a speed in B.
        for key in (fold(column), split_header(column)[0]):
            ranks = [(rank, name) for name in plain if (rank := _rank(column, key, name, plain[name])) is not None]
            if ranks:
                rank, name = min(ranks)
                ranked.setdefault(name, []).append((rank, column))
                break
    return {name: [column for rank, column in rivals if rank == min(rivals)[0]] for name, rivals in ranked.items()}


def _rank(column: str, key: str, name: str, plain_name: str) -> int | None:
    tests = (column == name, key == plain_name, key in SYNONYMS[name], key in LAST_RESORTS.get(name, ()))
    return tests.index(True) if any(tests) else None


def match_layers(role: str, layer_names: Iterable[str]) -> list[str]:
    """The layers that are named as the role, else those named by a synonym."""
    folded = {name: fold(name) for name in layer_names}
    exact = [name for name, key in folded.items() if key == fold(role)]
    return exact or [name for name, key in folded.items() if key in LAYER_SYNONYMS[role]]
