"""One cell to one value. Each reader gives a value, or a ValueError whose message quotes the cell and says why."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

from ...i18n import tr
from ...track.km import HIGHEST_KM, Km, parse_km
from ..formats.raw_layer import shown
from . import value_synonyms
from .column_synonyms import unit_named
from .input_fields import InputField

# Our unit: what one of another unit is worth in it.
FACTORS = {
    "m": {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
    "mm": {"mm": 1.0, "cm": 10.0, "m": 1000.0},
    "km/h": {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6},
    "‰": {"‰": 1.0, "%": 10.0, "m/m": 1000.0},
}
ONE_IN = "1:n"

_BLANKS = {"", "-", "--", "–", "—", "null", "\\n"}
_NOT_KNOWN = {"n/a", "na", "n.a.", "nan", "nd", "n.d.", "n/d", "k.a."}
_NUMBER = re.compile(r"([+-]?) ?([\d.,]+(?:[' ]\d{3}(?!\d)[\d.,]*)*)(e[+-]?\d{1,3})? ?(.*)", re.ASCII | re.DOTALL)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1.234 is one and a bit, or over a thousand
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_RATIO = re.compile(r"([+-]?) ?1 ?(?::|/|in|su) ?(.+)")
_WHOLE = re.compile(r"(-?\d+)[.,]0+", re.ASCII)
_SPACED = re.compile(r"[1-9]\d{0,2}([ '’\u202f]\d{3})+", re.ASCII)
_DATE = re.compile(r"\d{1,4}([./-])\d{1,2}\1(\d\d|\d{4})( .*)?|\d\d?[-. ]+[a-zäéû]{3,4}\.?|pt\d+h.*|\d+:\d\d:\d\d.*")
_SIGNS = str.maketrans("−–’‘´", "--'''", "\u200b\u200e\u200f\u00ad\ufeff")
_LONGEST_NUMBER = 60
_CHAINAGE = InputField("chainage", "number", "", "m", (-HIGHEST_KM * 1000, HIGHEST_KM * 1000))


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in _BLANKS)


def _tidy(cell: object) -> str:
    # Excel keeps a text from turning into a number as ="007" or '007.
    text = str(cell)
    text = " ".join((text if text.isascii() else text.translate(_SIGNS)).lower().split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _is_number(cell: object) -> bool:
    return not isinstance(cell, str | bool) and isinstance(cell, Real | Decimal)


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that these cells use, going by those that can only be read one way. Empty if they use both."""
    marks = set()
    for cell in {cell for cell in cells if isinstance(cell, str)}:
        if ("," in cell or "." in cell) and (match := _NUMBER.fullmatch(_tidy(cell.rpartition("+")[2]))):
            digits = match[2]
            mark = "," if digits.rfind(",") > digits.rfind(".") else "."
            if digits.count(mark) == 1 and ("+" in cell[1:] or not _EITHER.fullmatch(digits)):
                marks.add(mark)
    return "" if len(marks) > 1 else next(iter(marks), None)


def read_cell(cell: object, field: InputField, unit: str | None, mark: str | None) -> Any:
    """The value of a cell, or None if it is empty. `unit` is the header's; `mark` the decimal mark, if known."""
    if field.name == "up_down" and isinstance(cell, str) and _tidy(cell) in ("+", "-"):
        return "up" if "+" in cell else "down"
    if is_blank(cell):
        return None
    if field.type == "text":
        return _text(cell)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise _date_error(cell)
    if field.type == "identifier":
        text = _text(cell)
        if whole := _WHOLE.fullmatch(text):
            return text if _EITHER.fullmatch(text) else whole[1]
        return re.sub(r"\D", "", text) if _SPACED.fullmatch(text) else text
    if isinstance(cell, str) and cell.strip().lower() in _NOT_KNOWN:
        return None
    if field.words:
        return _word(cell, field, field.words)
    if field.type == "km":
        return read_km(cell, unit, mark)
    return read_number(cell, field, unit, mark)


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = unicodedata.normalize("NFC", str(cell)).replace("\u200b", "").replace("\xa0", " ").strip()
    if text[:2] in ("'=", "'+", "'-", "'@"):  # as our CSV export keeps a spreadsheet from taking it for a formula
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _date_error(cell: object) -> ValueError:
    return ValueError(
        tr("'{text}' is a date or a time; format the column as text and type the value again", text=shown(cell))
    )


def _word(cell: object, field: InputField, vocabulary: value_synonyms.Vocabulary) -> str | bool | None:
    text = _text(cell)
    word = vocabulary.find(_WHOLE.sub(r"\1", text)) if not re.search(r"\?|\d[.,]\d*[1-9]", text) else None
    if field.type == "bool":
        if word is None:
            raise ValueError(tr("'{text}' is neither yes nor no", text=shown(cell)))
        return word == "yes"
    if word is not None:
        return None if field.name == "service" and word == "main" else word
    if field.is_open and re.match(r"\w", text) and "?" not in text:  # not #REF!, nor a cell that its author doubted
        return text.lower()
    if field.name == "direction" and value_synonyms.fold(text) in value_synonyms.spellings(
        "pari, dispari, pair, impair, up, down"
    ):
        raise ValueError(
            tr("'{text}' runs a different way on each line; write increasing or decreasing", text=shown(cell))
        )
    raise ValueError(tr("'{text}' is not one of {choices}", text=shown(cell), choices=", ".join(vocabulary.ours)))


def read_km(cell: object, unit: str | None, mark: str | None) -> Km:
    if isinstance(cell, str) and cell.find("+") > 0 and "e+" not in cell.lower():
        cell, metres = _tidy(cell), False
    elif _is_number(cell):
        metres = unit == "m"
    else:
        cell = _tidy(cell)
        match = _NUMBER.fullmatch(cell)
        metres = bool(match and (unit_named(match[4]) if match[4] else unit) == "m")
        if match and match[3] and not match[4] and _PLAIN.fullmatch(match[2]):  # 2.5e+00, as programs write
            cell = float(cell.replace(",", ".").replace(" ", ""))
    if metres:
        return Km(read_number(cell, _CHAINAGE, "m", mark))
    try:
        return parse_km(cell)
    except ValueError:
        if _DATE.fullmatch(str(cell)):
            raise _date_error(cell) from None
        raise


def bare_number(cell: Any) -> float | None:
    """The size of a number written with no unit, taking a doubtful mark for a decimal one; else None."""
    if _is_number(cell):
        return abs(float(cell)) if abs(cell) < 1e15 else None
    match = _NUMBER.fullmatch(_tidy(cell)) if isinstance(cell, str) else None
    readings = _readings(match[2]) if match and not match[4] else []
    return readings[0] * float(f"1{match[3] or ''}") if match and readings else None


def _readings(digits: str) -> list[float]:
    """The number; or, for the likes of 1.234, first with a decimal mark and then with a thousands separator."""
    readings = [float(digits.replace(",", "."))] if _PLAIN.fullmatch(digits) else []
    if grouped := _GROUPED.fullmatch(digits):
        readings.append(float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"))
    return readings


def read_number(cell: Any, field: InputField, unit: str | None, mark: str | None) -> float:
    if _is_number(cell):
        readings, digits = [float(cell)], ""
    else:
        readings, digits, unit = _written(cell, field, unit)
    if unit == ONE_IN:
        readings = [1000 / number if number else 0.0 for number in readings]
    elif unit and field.unit:
        readings = [round(number * FACTORS[field.unit][unit], 9) for number in readings]

    low, high = field.limits
    # 4.500 cannot be a lamp's height in any other way; where it could, the table's other numbers decide.
    if len(readings) == 2 and low <= readings[1] <= high:
        if not mark:
            raise ValueError(
                tr(
                    "'{text}' could have decimals or a thousands separator; write it without a separator, "
                    "or with another number of decimals",
                    text=shown(cell),
                )
            )
        if mark not in digits:
            return readings[1]
    if not low <= readings[0] <= high:
        highest = f"{high:.10g} {field.unit}".strip()
        raise ValueError(
            tr("'{text}' is not between {low} and {high}", text=shown(cell), low=f"{low:.10g}", high=highest)
        )
    return readings[0]


def _written(cell: object, field: InputField, unit: str | None) -> tuple[list[float], str, str | None]:
    """The ways to read a number written as text, its digits, and its unit: its own, else the header's."""
    text = _tidy(cell)
    if field.unit == "‰":
        if len(text) > 1 and (value_synonyms.UP_DOWN.find(text) == "level" and not any(map(str.isdigit, text))):
            return [0.0], "", None
        if text in ("∞", "1:∞") or (unit == ONE_IN and text == "inf"):
            return [0.0], "", None
        if (ratio := _RATIO.fullmatch(text)) and bare_number(ratio[2]):
            text, unit = ratio[1] + ratio[2], ONE_IN
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
    if match and (readings := _readings(match[2])):
        sign, digits, exponent, suffix = match.groups()
        own = unit_named(suffix)
        if not suffix or own in FACTORS.get(field.unit, ()) or (own and not field.unit):
            numbers = [float(f"{sign}1{exponent or ''}") * number for number in readings]
            return numbers[:1] if exponent else numbers, digits, own or unit
    if _DATE.fullmatch(text):
        raise _date_error(cell)
    if field.unit == "m" and text.isalpha() and value_synonyms.YES_NO.find(text):
        raise ValueError(tr("'{text}' is a yes or a no, but a length in metres is needed", text=shown(cell)))
    raise ValueError(tr("'{text}' is not a number", text=shown(cell)))
