"""One runway's strip, in its own frame: stations along it, offsets to its left."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from shapely.geometry import MultiPolygon, Polygon, box
from shapely.geometry.base import BaseGeometry

from isorisk._airport.runways import Axis, Runway
from isorisk._common.arrays import Floats
from isorisk._common.geometry import moved, multipolygon
from isorisk._veer_off.model import VeerOffModel
from isorisk._veer_off.usage import Usage

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_HALVINGS = 30


@dataclass(frozen=True)
class Strip:
    runway: Runway
    model: VeerOffModel
    instrument: bool
    half_width_m: float
    beyond_end_m: float
    usage: Usage
    #: Left and right of the runway's first direction.
    side_factors: tuple[float, float]

    @property
    def axis(self) -> Axis:
        return self.runway.directions[0].axis

    @property
    def sides(self) -> tuple[str, str]:
        """The compass points of the left and the right side."""
        left = round((self.runway.directions[0].bearing_deg - 90) / 45)
        return _COMPASS[left % 8], _COMPASS[(left + 4) % 8]

    def outline(self, margin_m: float = 0.0) -> Polygon:
        beyond, half = self.beyond_end_m, self.half_width_m + margin_m
        return box(-beyond, -half, self.runway.length_m + beyond, half)

    def to_local(self, shape: BaseGeometry) -> BaseGeometry:
        return moved(shape, self.axis.place)

    def from_local(self, shape: BaseGeometry) -> BaseGeometry:
        return moved(shape, self.axis.measure)

    def frequency(self, stations: ArrayLike, offsets: ArrayLike) -> Floats:
        """Veer-offs beyond each place, per movement that passes its station."""
        share = self.usage.takeoff_share[self.usage.stretch_at(stations)]
        side = np.where(np.asarray(offsets) >= 0, *self.side_factors)
        # A veer-off leaves over the edge, so ground in line with the runway has the edge's figure.
        # Past the model's data the last figure is held, which is an upper bound.
        distances = np.clip(np.abs(offsets), self.runway.width_m / 2, self.model.farthest_m)
        return side * self.model.frequency(share, distances, self.instrument)

    def more_often_than(self, frequency: float) -> MultiPolygon:
        """The part of the strip where veer-offs are more frequent than this, exactly."""
        if frequency not in self._traced:
            self._traced[frequency] = self._trace(frequency)
        return self._traced[frequency]

    @cached_property
    def _traced(self) -> dict[float, MultiPolygon]:
        return {}

    def _trace(self, frequency: float) -> MultiPolygon:
        edges = self.usage.edges
        middles = (edges[:-1] + edges[1:]) / 2
        signs = np.array([[1.0], [-1.0]])
        reach, step = np.zeros((2, len(middles))), self.half_width_m
        for _ in range(_HALVINGS):
            trial = np.minimum(reach + step, self.half_width_m)
            reach = np.where(self.frequency(middles, signs * trial) > frequency, trial, reach)
            step /= 2
        # Stretches that reach alike are one step.
        first = np.flatnonzero(np.append(True, np.diff(reach).any(axis=0)))
        ends = edges[np.append(first[1:], -1)]
        steps = np.column_stack([edges[first], ends]).ravel()
        left, right = (np.column_stack([steps, one[first].repeat(2)]) for one in signs * reach)
        held = reach[:, first].sum(axis=0) > 1e-3
        runs = 2 * np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2)
        outlines = [Polygon(np.vstack([right[a:b], left[a:b][::-1]])) for a, b in runs]
        return multipolygon(multipolygon(MultiPolygon(outlines)).simplify(0))
