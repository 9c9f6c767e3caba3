"""The top and the underside that an obstacle's cells give, less those that cannot be true."""

import math
from typing import NamedTuple

import numpy as np

from ...data.input_layer import InputRow
from ...i18n import tr
from .obstacles_ground import ABSURD, GroundUnder

_HIGHEST_BANK = 10.0  # without a terrain, a top this far below a rail that is on no bridge is under the ground


class CellExtent(NamedTuple):
    """What a row's cells say. The top is None if they give none, and either level is NaN if it is unknown."""

    top: float | None
    bottom: float
    top_is_elevation: bool
    bottom_is_elevation: bool
    maybe_higher: float = 0.0


def has_an_elevation(row: InputRow) -> bool:
    return bool(row.values.get("top") or row.values.get("bottom"))


def extent_of_cells(row: InputRow, ground: GroundUnder | None) -> tuple[CellExtent, str | None]:
    """And what is wrong with them. A 0 counts as an empty cell, since that is how a shapefile saves one."""
    top, height, bottom, clearance = (row.values.get(name) or None for name in ("top", "height", "bottom", "clearance"))
    no_top = math.nan if row.unreadable & {"top", "height"} else None
    no_underside = math.nan if row.unreadable & {"bottom", "clearance"} else -math.inf
    extent = CellExtent(top or height or no_top, bottom or clearance or no_underside, bool(top), bool(bottom))
    low, high, deepest = _range_of(ground) if ground else (math.nan,) * 3

    bad_top = top and (top < deepest or top >= high + ABSURD)
    bad_underside = (bottom <= low - ABSURD or bottom >= high + ABSURD) if bottom else extent.bottom >= ABSURD
    if bad_top or bad_underside:
        extent = extent._replace(top=math.nan, top_is_elevation=False) if bad_top else extent
        extent = extent._replace(bottom=math.nan, bottom_is_elevation=False) if bad_underside else extent
        return extent, tr(
            "Its top or underside is far from where the ground allows, so it counts as unknown: is it NoData, in "
            "another unit, or in the wrong column?"
        )
    # Where only one of the two counts from the ground, the ground that suits them best is taken.
    lift = 0.0 if bool(top) == bool(bottom) else -low if top else high
    if extent.top is not None and extent.top + lift <= extent.bottom:
        unknown = CellExtent(math.nan, math.nan, False, False)
        return unknown, tr("Its top is not above its underside, so both count as unknown.")
    if top and height and ground:
        foot = bottom or float(np.fmin.reduce(ground.level))
        if foot + height - top > ground.tolerance:
            message = tr("Its height reaches above its top, so what lies between the two counts as unknown.")
            return extent._replace(maybe_higher=foot + height - top), message
    return extent, None


def _range_of(ground: GroundUnder) -> tuple[float, float, float]:
    """The lowest and the highest that it may stand on, and the lowest that its top can be.

    The rail counts beside a terrain too, which may show a deck or the hill over a tunnel.
    """
    levels = np.concatenate((ground.terrain, ground.rail))
    low, high = float(np.fmin.reduce(levels)), float(np.fmax.reduce(levels))
    if not ground.is_by_the_rail:
        return low, high, low - ground.tolerance
    return low, high, low - (ABSURD if ground.bridge.any() else _HIGHEST_BANK)
