"""Which column holds which field, and in what unit."""

import statistics
from collections.abc import Iterator, Mapping, Sequence

from ...i18n import tr
from ...problems import InputError
from ...track.km import HIGHEST_KM
from ..formats.raw_layer import RawLayer, listed
from . import value_synonyms
from .cell_parser import FACTORS, ONE_IN, bare_number, is_blank
from .column_synonyms import SYNONYMS, split_header, unit_named
from .geometry_reader import two_columns
from .input_fields import ROLES, InputField
from .name_matching import claims, cut_names

_LONG_GRADIENT = 50  # km; no line is made of such stretches
_LONG_LINE = 300  # km
_SLIGHT_GRADIENT = 0.06  # ‰; as a ratio it is 60‰


def match_fields(raw: RawLayer, role: str, chosen: Mapping[str, str]) -> dict[str, str]:
    titles = list(raw.table.columns)
    names = [field.name for field in ROLES[role].fields]
    settled = {}
    for name, column in chosen.items():
        if name not in names:
            raise InputError(
                tr("{role} has no field '{field}'; it has: {names}.", role=role, field=name, names=listed(names))
            )
        alike = (
            [column]
            if column in titles
            else [title for title in titles if value_synonyms.fold(title) == value_synonyms.fold(column)]
        )
        if len(alike) != 1:
            raise no_column(raw, column)
        settled[name] = alike[0]

    found = claims(role, titles, settled)
    if role == "gradients":
        found = _one_form_of_profile(raw, found, settled)
    for name, rivals in found.items():
        if len(rivals) > 1:
            raise two_columns(raw.name, name, rivals)
    return {name: found[name][0] for name in names if name in found}


def column_doubts(raw: RawLayer, role: str, matched: Mapping[str, str], chosen: Mapping[str, str]) -> Iterator[str]:
    """Remarks on the columns that were taken without the file plainly showing them as such."""
    for column, meanings in cut_names(role, raw.table.columns).items():
        where = {"file": raw.name, "column": column}
        if column not in matched.values():
            if lacking := [name for name in meanings if name not in matched]:
                yield tr(
                    "{file}, column '{column}' is not used: its name seems cut short, and could mean {fields}.",
                    fields=listed(meanings if len(meanings) > 1 else lacking),
                    **where,
                )
        elif matched.get(meanings[0]) == column and meanings[0] not in chosen:
            yield tr(
                "{file}, column '{column}' is read as {field}: its name seems cut short.", field=meanings[0], **where
            )
    for column in raw.hidden_columns:
        if column in matched.values():
            yield tr("{file}, column '{column}' is hidden, but it is used.", file=raw.name, column=column)


def no_column(raw: RawLayer, name: str) -> InputError:
    found = listed(list(raw.table.columns)) or tr("none")
    return InputError(
        tr("{file} has no column for '{field}'; its columns are: {found}.", file=raw.name, field=name, found=found)
    )


def required_fields(role: str, matched: Mapping[str, str]) -> tuple[str, ...]:
    if role == "gradients" and {"km", "elevation"} <= set(matched):
        return "km", "elevation"
    if "up" in matched and "down" in matched:
        return "km_from", "km_to"
    return ROLES[role].required


def _one_form_of_profile(raw: RawLayer, found: dict[str, list[str]], chosen: Mapping[str, str]) -> dict[str, list[str]]:
    """Keep the columns of a table of gradients, or those of a table of levels."""
    if "km_from" not in found and {"km", "elevation"} <= set(found):
        return {name: found[name] for name in ("line", "track", "km", "elevation", "radius") if name in found}
    spare = {"km"} | ({"up", "down"} if "gradient" in chosen else {"gradient"} if "down" in chosen else set())
    found = {name: rivals for name, rivals in found.items() if name not in spare}
    if "gradient" not in found:
        found.pop("up_down", None)
    elif "up" in found or "down" in found:
        raise two_columns(raw.name, "gradient", found["gradient"] + found.get("up", []) + found.get("down", []))
    elif "up_down" not in found and "gradient" not in chosen:
        taken = {column for rivals in found.values() for column in rivals}
        if senses := _up_down_columns(raw, found["gradient"][0], taken):
            found["up_down"] = senses
    return found


def _up_down_columns(raw: RawLayer, gradient: str, taken: set[str]) -> list[str]:
    """Beside gradients without a sign, to miss such a column would turn every fall into a rise."""
    if any(str(cell).strip().startswith(("-", "−", "–")) and not is_blank(cell) for cell in raw.cells(gradient)):
        return []
    found = []
    for title in [title for title in raw.table.columns if title not in taken]:
        texts = {str(cell).strip() for cell in raw.cells(title) if cell is not None} - {""}
        senses = {text: {"+": "up", "-": "down"}.get(text) or value_synonyms.UP_DOWN.find(text) for text in texts}
        if any(sense == "down" and len(text) > 2 for text, sense in senses.items()):
            found.append(title)
        elif {"up", "down"} <= set(senses.values()) and None not in senses.values():
            # S and D may be salita and discesa, or a curve's sinistra and destra.
            raise InputError(
                tr(
                    "{file}, column '{column}' may say which gradients fall: name it 'up_down' if so, else remove it.",
                    file=raw.name,
                    column=title,
                )
            )
    return found


def column_units(raw: RawLayer, role: str, matched: Mapping[str, str], chosen: Mapping[str, str]) -> dict[str, str]:
    """The unit of each column that states or implies one. Refuses a column that is plainly in another than we take."""
    fields = [ROLES[role].field(name) for name in matched]
    cut = cut_names(role, matched.values())
    units = {
        field.name: unit
        for field in fields
        if matched[field.name] not in cut
        and (unit := _stated_unit(raw.name, matched[field.name], field, field.name in chosen))
    }
    kms = [field.name for field in fields if field.type == "km"]
    if stated := {units[name] for name in kms if name in units}:
        if len(stated) == 1:  # `da`, `a (m)`
            units |= dict.fromkeys(kms, stated.pop())
    elif kms and _holds_metres(raw, role, [matched[name] for name in kms]):
        units |= dict.fromkeys(kms, "m")
    slopes = [field.name for field in fields if field.unit == "‰"]
    if stated := {units[name] for name in slopes if name in units}:
        units = dict.fromkeys(slopes, stated.pop()) | units
    elif slopes:
        _check_not_ratios(raw, [matched[name] for name in slopes])
    if "cant" in matched and "cant" not in units:
        _check_millimetres(raw, matched["cant"])
    return units


def _stated_unit(file: str, column: str, field: InputField, is_chosen: bool) -> str | None:
    unit = split_header(column)[1]
    if unit is None or not (field.unit or field.type == "km"):
        return None
    allowed = ["km", "m"] if field.type == "km" else [*FACTORS[field.unit], *[ONE_IN] * (field.unit == "‰")]
    is_part_of_name = value_synonyms.fold(column) in SYNONYMS[field.name] and value_synonyms.fold(unit) != ""
    if unit in allowed:
        # `Da km` is a name, which says nothing of metres; `Da (km)` states the unit.
        return None if is_part_of_name and unit == "km" and column.rstrip()[-1] not in ")]" else unit
    if is_part_of_name or (is_chosen and unit_named(unit) is None):
        return None
    raise InputError(
        tr(
            "{file}, column '{column}': '{unit}' is not a unit for {field}; use one of {units}.",
            file=file,
            column=column,
            unit=unit,
            field=field.name,
            units=", ".join(allowed),
        )
    )


def _holds_metres(raw: RawLayer, role: str, columns: Sequence[str]) -> bool:
    """A plain number is km, but a `chainage` is metres. Refuses the columns if their numbers say otherwise."""
    cells = [raw.cells(column) for column in columns]
    numbers = [[bare_number(cell) for cell in column] for column in cells]
    sizes = [size for column in numbers for size in column if size is not None]
    if not any(sizes):
        return False
    if all("chainage" in value_synonyms.fold(column) for column in columns):
        if max(sizes) < 100 or (max(sizes) < 1000 and not all(size.is_integer() for size in sizes)):
            raise InputError(
                tr(
                    "{file}, column '{column}' could hold km or metres: add (km) or (m) to its header.",
                    file=raw.name,
                    column=columns[0],
                )
            )
        return True

    filled = sum(not is_blank(cell) for column in cells for cell in column) - sizes.count(0)
    large = [size for size in sizes if size >= 1000]
    # One large number among good ones is a bad row, not a column in metres.
    is_metres = 2 * len(large) >= filled + (len(large) == 1 and filled > 1) and (
        max(large) > HIGHEST_KM or max(sizes) - min(sizes) > _LONG_LINE
    )
    if role == "gradients" and len(columns) == 2:
        lengths = [abs(a - b) for a, b in zip(*numbers, strict=True) if a is not None and b is not None]
        is_metres |= len(lengths) > 1 and statistics.median(lengths) > _LONG_GRADIENT and max(sizes) > _LONG_LINE
    if is_metres:
        raise InputError(
            tr(
                "{file}, column '{column}' seems to hold metres, up to {largest:.10g}: "
                "add (m) to its header, or (km) if it does hold km.",
                file=raw.name,
                column=columns[0],
                largest=max(sizes),
            )
        )
    return False


def _check_not_ratios(raw: RawLayer, columns: Sequence[str]) -> None:
    sizes = [size for column in columns for cell in raw.cells(column) if (size := bare_number(cell))]
    if sizes and max(sizes) < _SLIGHT_GRADIENT:
        raise InputError(
            tr(
                "{file}, column '{column}' seems to hold ratios, up to {largest:g}: "
                "add (m/m) to its header, or (‰) if it does hold per mille.",
                file=raw.name,
                column=columns[0],
                largest=max(sizes),
            )
        )


def _check_millimetres(raw: RawLayer, column: str) -> None:
    largest = max((size for cell in raw.cells(column) if (size := bare_number(cell))), default=0)
    if 0 < largest < 1:
        raise InputError(
            tr(
                "{file}, column '{column}' seems to hold metres, up to {largest:g}: "
                "add (m) to its header, or (mm) if it does hold millimetres.",
                file=raw.name,
                column=column,
                largest=largest,
            )
        )
