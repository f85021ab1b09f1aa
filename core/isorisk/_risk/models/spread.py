"""What every form of location model offers the engine."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from isorisk._common.arrays import Floats

#: The distance at which a lateral scale is stated.
REFERENCE_M = 1000.0
_MANY_SIDES = 6
#: Mean densities over the shortest and the longest stretch that differ by less show a gentle curve.
_GENTLE = 0.03


class Spread(Protocol):
    """The places of one kind of accident around its track. Arguments broadcast."""

    def covering(self, s: Floats, t: Floats, side: ArrayLike) -> Floats:
        """The chance that a destroyed square of this side covers the point (s, t ≥ 0)."""

    def first_s(self, side: float) -> float:
        """Before this s no such square covers anything."""


def in_precision_of(offsets: Floats, values: Floats) -> Floats:
    """Offsets in single precision keep the costly lateral part in it, which is much quicker."""
    if np.asarray(offsets).dtype != np.float32:
        return values
    with np.errstate(over="ignore"):
        return np.asarray(values, dtype=np.float32).clip(-1e30, 1e30)


def on_either_side(beyond: Callable[[Floats], Floats], t1: Floats, t2: Floats) -> Floats:
    """The chance of an offset between t1 and t2, which have signs; both sides are alike."""
    # Signed tails, not a difference of CDFs near 1, keep small chances precise.
    sign1, sign2 = (in_precision_of(t, np.array(0.5)) - (t < 0) for t in (t1, t2))
    return sign1 * beyond(np.abs(t1)) - sign2 * beyond(np.abs(t2)) + (sign2 - sign1)


def around(
    between: Callable[[Floats, Floats], Floats], s: Floats, half: Floats, t: Floats
) -> Floats:
    """The chance of an s within `half` of this one.

    Where the offsets t ask for no more than single precision, a whole fleet at each point,
    `half[aircraft, point]`, costs little more than two aircraft: away from the origin the mean
    density over a stretch is close to linear in the square of its length.
    """
    is_fleet = half.ndim == 2 and len(half) >= _MANY_SIDES and np.shape(s) == half.shape[1:]
    if not is_fleet or np.asarray(t).dtype != np.float32:
        return between(s - half, s + half)
    ends = np.array([half.min(axis=0), half.max(axis=0)])
    short, long = between(s - ends, s + ends) / ends
    slope = (long - short) / np.maximum(ends[1] ** 2 - ends[0] ** 2, 1e-9)
    chances = half * (short + slope * (half * half - ends[0] ** 2))
    (steep,) = ((np.abs(s) < 2 * ends[1]) | (np.abs(long - short) > _GENTLE * short)).nonzero()
    chances[:, steep] = between(s[steep] - half[:, steep], s[steep] + half[:, steep])
    return chances
