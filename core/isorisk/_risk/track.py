"""Curvilinear coordinates: arc length s along a track, and distance t from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isorisk._airport.runways import Axis
from isorisk._common.arrays import Floats, Ints, Mask
from isorisk._common.geometry import arc_lengths

#: Two feet of one point are separate passes when the way between them along the track is this
#: many times the way through the point. A corner reaches that at 113°, a round turn near 180°.
SEPARATE_PASS_RATIO = 1.5
#: Few enough that OpenBLAS wakes no threads, which would spin and slow the rest.
_PAIRS_AT_ONCE = 80_000
_ENDLESS_M = 1e7


@dataclass(frozen=True)
class Feet:
    """Places on a track from which points are measured. A point has none, one or several."""

    point: Ints
    s: Floats
    t: Floats
    several: bool = False

    def highest(self, values: Floats, count: int) -> Floats:
        """For each of `count` points, the highest value (or row of values) among its feet."""
        result = np.zeros((count, *values.shape[1:]), dtype=values.dtype)
        result[self.point] = values
        if self.several:
            lost = np.nonzero(values > result[self.point])
            np.maximum.at(result, (self.point[lost[0]], *lost[1:]), values[lost])
        return result


class Track:
    """A line out from an origin. It follows `axis` behind it, and runs on after its last vertex."""

    def __init__(self, axis: Axis, points: ArrayLike | None = None) -> None:
        self.axis = axis
        line = np.column_stack(axis.place([0, 1])) if points is None else np.array(points, float)
        last_step = line[-1] - line[-2]
        line[-1] = line[-2] + _ENDLESS_M * last_step / np.hypot(*last_step)
        self.points = line
        self._straight = points is None
        self._arc = arc_lengths(line)
        # Legs are held in the axis's own coordinates, where single precision is enough.
        # The first is the axis behind the origin; it ends, and is measured from, there.
        vertices = np.column_stack(axis.measure(*line.T))
        lengths = np.diff(self._arc)
        east, north = np.vstack([[1, 0], np.diff(vertices, axis=0) / lengths[:, None]]).T
        x, y = np.vstack([[0, 0], vertices[:-1]]).T
        self._along = np.column_stack([east, north, -x * east - y * north]).astype(np.float32)
        self._across = np.array([-north, east, x * north - y * east], dtype=np.float32)
        self._starts = np.append(0, self._arc[:-1]).astype(np.float32)
        self._lengths = np.append(0, lengths).astype(np.float32)

    @property
    def legs(self) -> Floats:
        """A column a leg: x, y, east and north, the s at x and y, and how far it runs each way.

        The first is the axis behind the origin; it ends, and is measured from, there.
        """
        behind = [*self.axis.origin, *self.axis.unit, 0, -np.inf, np.inf if self._straight else 0]
        if self._straight:
            return np.array(behind)[:, None]
        lengths = np.diff(self._arc)
        ways = np.diff(self.points, axis=0).T / lengths
        ahead = [*self.points[:-1].T, *ways, self._arc[:-1], 0 * lengths, lengths]
        return np.column_stack([behind, ahead])

    def place(self, s: Floats) -> Floats:
        return np.array([np.interp(s, self._arc, axis) for axis in self.points.T]).T

    def up_to(self, s: float) -> Floats:
        """The vertices from the origin to arc length `s`."""
        return np.vstack([self.points[self._arc < s], self.place(np.array([s]))])

    def feet(self, x: Floats, y: Floats, first_s: float) -> Feet:
        """Each point's nearest place on the track, and its nearest on each separate pass.

        Taking the highest risk among them keeps a returning route from cutting a notch in the
        risk of its earlier part. Feet before `first_s` are left out.
        """
        s, t = self.axis.measure(x, y)
        if self._straight or not len(s):
            ahead = np.flatnonzero(s > first_s)
            return Feet(ahead, s.take(ahead), np.abs(t.take(ahead)))
        places = np.array([s, t, np.ones_like(s)], dtype=np.float32)
        size = max(_PAIRS_AT_ONCE // len(self._lengths), 16)
        found = []
        for start in range(0, len(s), size):
            point, along, across = self._local_minima(places[:, start : start + size])
            keep = np.flatnonzero(_on_distinct_passes(point, along, across) & (along > first_s))
            found.append((point.take(keep) + start, along.take(keep), across.take(keep)))
        point, s, t = (np.concatenate(column) for column in zip(*found, strict=True))
        return Feet(point, s, t, several=True)

    def _local_minima(self, places: Floats) -> tuple[Ints, Floats, Floats]:
        """Every place where a point's distance to the track has a minimum."""
        along = self._along @ places
        past = along > self._lengths[:, None]
        # A leg holds a minimum if the point is abeam it, or in the wedge outside its start.
        holds = along >= 0
        holds[0] = True
        holds[1:] |= past[:-1]
        holds &= ~past
        pairs = np.flatnonzero(holds)
        counts = np.diff(np.searchsorted(pairs, np.arange(len(along) + 1) * places.shape[1]))
        point = pairs - np.repeat(np.arange(len(along)) * places.shape[1], counts)
        offset = along.ravel().take(pairs)
        across = (self._across.T @ places).ravel().take(pairs)
        short = np.minimum(offset, 0)
        short[: counts[0]] = 0
        s = np.repeat(self._starts, counts) + (offset - short)
        return point, s, np.sqrt(across * across + short * short)


def _on_distinct_passes(point: Ints, s: Floats, t: Floats) -> Mask:
    """Which feet are their point's nearest, or lie on another pass than the nearest."""
    least = np.empty(point.max() + 1, dtype=t.dtype)
    least[point] = t
    while len(nearer := np.flatnonzero(t < least.take(point))):
        least[point[nearer]] = t[nearer]
    least = least.take(point)
    nearest = t == least
    nearest_s = np.empty(point.max() + 1, dtype=s.dtype)
    nearest_s[point[nearest]] = s[nearest]
    return nearest | (np.abs(s - nearest_s.take(point)) > SEPARATE_PASS_RATIO * (t + least))
