"""A kilometric position: an address along a line, not a distance."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from ..i18n import tr

HIGHEST_KM = 20_000  # twice the longest line on Earth
_LONGEST = 60  # characters

_WITH_METRES = re.compile(r"(-?)(\d{1,9}(?:[.,]\d{1,3})?)([+-])(\d{1,4}(?:[.,]\d{1,12})?)", re.ASCII)
_SHORT_METRES = re.compile(r"\d\s*\+\s*\d\d?(?!\d)", re.ASCII)
_PLAIN = re.compile(r"[+-]?(\d{1,12}([.,]\d{0,20})?|[.,]\d{1,20})", re.ASCII)
_SPACE_AT_SIGN = re.compile(r"\s+(?=[+-])|(?<=[+-])\s+")
_WORD = re.compile(r"^(km|pk)\.?|km$")


class Km(NamedTuple):
    """`2+1080` and `3+080` have one chainage but are two places: the first lies in the long kilometre 2."""

    chainage: float
    long_km: int | None = None

    def __str__(self) -> str:
        return self.text()

    def order(self) -> tuple[float, float]:
        """A key that sorts addresses as a train passes them: 2+1080 before 3+000."""
        return (self.chainage // 1000 if self.long_km is None else self.long_km), self.chainage

    def text(self, decimals: int = 1) -> str:
        unit = 10**decimals
        ticks = round(abs(self.chainage) * unit)
        whole = ticks // (1000 * unit) if self.long_km is None else self.long_km
        metres = (ticks - whole * 1000 * unit) / unit
        sign = "-" if self.chainage < 0 and ticks else ""
        return f"{sign}{whole}+{metres:0{4 + decimals if decimals else 3}.{decimals}f}"


def parse_km(value: object) -> Km:
    """Read `12+345.6`, `012+345`, `12.3456`, `12,345`, `-0+150`, `000-150` or `12+1040`; a plain number is km."""
    km = _read(value)
    if km is None:
        text = f"{Decimal(value):.6g}" if type(value) is int else " ".join(str(value)[:_LONGEST].split())
        raise ValueError(tr("'{text}' is not a km: write it as 12+345.6 or 12.3456", text=text))
    if _SHORT_METRES.search(str(value)) and km.chainage % 1000:
        # Roads count in stations of 100, and a spreadsheet drops the last 0 of 12+350.
        raise ValueError(tr("'{text}' needs three digits of metres, as in 12+035 or 12+350", text=str(value).strip()))
    if abs(km.chainage) > HIGHEST_KM * 1000:
        raise ValueError(tr("km {text} is beyond any line: is it in metres?", text=value))
    return km


def _read(value: object) -> Km | None:
    if isinstance(value, bool):
        return None
    if isinstance(value, int | float):
        return Km(round(value * 1000.0, 6)) if abs(value) < 1e15 else None
    text = str(value).strip()
    if len(text) > _LONGEST:
        return None
    text = _SPACE_AT_SIGN.sub("", text.lower().replace("−", "-").replace("–", "-"))
    text = _WORD.sub("", text).strip()
    if _PLAIN.fullmatch(text):
        return Km(round(float(text.replace(",", ".")) * 1000, 6))
    match = _WITH_METRES.fullmatch(text)
    if not match:
        return None
    minus, whole_text, sign, metres_text = match.groups()
    whole, metres = float(whole_text.replace(",", ".")), float(metres_text.replace(",", "."))
    if sign == "-":
        # Only the stretch before the origin is written so; 12-150 could as well be a range or a date.
        return Km(-metres) if whole == 0 and not minus else None
    chainage = round(whole * 1000 + metres, 6)
    if minus:
        return Km(-chainage)
    return Km(chainage, math.floor(whole) if metres >= 1000 else None)
