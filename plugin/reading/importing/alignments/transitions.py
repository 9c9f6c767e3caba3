"""The shapes of transition curves. Points are complex numbers."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

# The share of the change of curvature that is made at t, from 0 to 1 along the curve.
Ramp: TypeAlias = Callable[[np.ndarray], np.ndarray]


def _helmert(t: np.ndarray) -> np.ndarray:
    return np.where(t < 0.5, 2 * t**2, 1 - 2 * (1 - t) ** 2)


def _cosine(t: np.ndarray) -> np.ndarray:
    return (1 - np.cos(np.pi * t)) / 2


def viennese(t: np.ndarray) -> np.ndarray:
    return t**4 * (35 - 84 * t + 70 * t**2 - 20 * t**3)


def viennese_swing(t: np.ndarray) -> np.ndarray:
    """The ramp's second derivative. The track swings out by it, so that the train's centre of gravity does not."""
    return 420 * t**2 * (1 - t) ** 2 * (1 - 2 * t)


# Curves whose curvature follows the ramp along the curve itself.
SPIRALS: dict[str, Ramp] = {
    "clothoid": lambda t: t,
    "cubic": lambda t: t,
    "bloss": lambda t: 3 * t**2 - 2 * t**3,
    "biquadratic": _helmert,
    "biquadraticparabola": _helmert,
    "cosine": _cosine,
    "sinusoid": lambda t: t - np.sin(2 * np.pi * t) / (2 * np.pi),
}
# Curves set out as offsets from the straight, whose y'' follows the ramp. A name in both lists means either.
OFFSETS: dict[str, Ramp] = {
    "cubic": lambda t: t,
    "cubicparabola": lambda t: t,
    "japanesecubic": lambda t: t,
    "biquadratic": _helmert,
    "biquadraticparabola": _helmert,
    "sinehalfwave": _cosine,
}


class TransitionFit(NamedTuple):
    """A transition curve as drawn, and how well it meets the points that the file gives."""

    points: np.ndarray
    miss: float  # m by which the curve disagrees with the points that it was given


def integrated(curvature: Callable[[np.ndarray], np.ndarray], length: float, chords: int) -> np.ndarray:
    """The curve that starts at 0 along the x axis. Its curvature at each t is positive to the left."""
    t, fine = _middles(chords)
    heading = length * _integral(curvature(t))
    return length * np.concatenate([[0], np.cumsum(np.exp(1j * heading))])[::fine] / len(t)


def spiral(
    ramp: Ramp, start: complex, pi: complex | None, end: complex, length: float, turns: tuple[float, float], chords: int
) -> TransitionFit:
    """`turns` are the curvatures at the two ends, positive to the left."""
    shape = integrated(lambda t: turns[0] + (turns[1] - turns[0]) * ramp(t), length, chords)
    miss = abs(abs(shape[-1]) - abs(end - start))
    if pi is not None and pi != start:
        miss = max(miss, abs(start + shape[-1] * cmath.rect(1, cmath.phase(pi - start)) - end))
    # Set on its chord, which is longer than the tangent and so less upset by rounding.
    return TransitionFit(start + shape * (end - start) / shape[-1], miss)


def offsets(ramp: Ramp, straight: complex, pi: complex, curved: complex, chords: int) -> TransitionFit:
    """From the straight end. Railways differ on the constant in y = kx³, so it is taken from where the curve ends."""
    t, fine = _middles(chords)
    y = np.concatenate([[0], np.cumsum(_integral(ramp(t)))])[::fine] / len(t)
    heading = cmath.rect(1, cmath.phase(pi - straight))
    end = (curved - straight) / heading
    # Each shape has its tangents meet at its own share of x: two thirds for the cubic.
    short = y[-1] / ramp(t).mean()
    slope = abs(end.imag) / max(short * end.real, 1e-3)
    miss = abs(abs(pi - straight) - (1 - short) * end.real) * slope
    return TransitionFit(straight + heading * (end.real * np.linspace(0, 1, len(y)) + 1j * end.imag * y / y[-1]), miss)


def _middles(chords: int) -> tuple[np.ndarray, int]:
    """The middles of the steps of integration, and how many steps make a chord."""
    fine = max(2, math.ceil(1024 / chords))
    return (np.arange(chords * fine) + 0.5) / (chords * fine), fine


def _integral(values: np.ndarray) -> np.ndarray:
    return (np.cumsum(values) - values / 2) / len(values)
