"""Events a year that come to rest on each hectare of ordinary ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely.geometry import MultiPolygon

from isorisk._common.arrays import Bounds, Floats
from isorisk._common.cores import chunks_of, on_all_cores
from isorisk._common.evaluation_rounds import run_together
from isorisk._common.isolines import search_region
from isorisk._common.progress import SILENT, Progress
from isorisk._common.units import HECTARE_M2
from isorisk._excursions.sources import Sideways, Source
from isorisk._risk.engine.contours import nested

FARTHEST_M = 5000.0
#: A source is left out where it gives less than this share of the lowest level.
_NEGLIGIBLE = 0.003
#: However little traffic there is, the map holds all but this share of a source's peak.
_PEAK_SHARE = 1e-5
_CONTOUR_CELLS, _POINTS_AT_ONCE = 1500, 100_000
_DISTANCES = np.concatenate([[0], np.geomspace(5, FARTHEST_M, 80)])


def _merged(sources: Sequence[Source]) -> list[Source]:
    """Veer-offs from a runway's two directions mostly share their ground, and are mapped once."""
    merged: dict[tuple[object, ...], Source] = {}
    for source in filter(lambda each: each.events, sources):
        key = source.event, source.spread, *np.round([*source.axis.origin, *source.axis.unit], 4)
        before = merged[key].events_of if key in merged else 0
        merged[key] = replace(source, events_of=source.events_of + before)
    return list(merged.values())


class Likelihood:
    """The mean over a square of `side_m`, since the density is infinite on the centreline."""

    def __init__(self, sources: Sequence[Source], side_m: float, lowest_level: float) -> None:
        self._sources, self._side = _merged(sources), side_m
        self._windows = [self._window(source, lowest_level) for source in self._sources]

    @property
    def bounds(self) -> Bounds:
        corners = np.hstack(
            [
                np.reshape(source.axis.place(*np.meshgrid(window[:2], window[2:])), (2, -1))
                for source, window in zip(self._sources, self._windows, strict=True)
            ]
        )
        (west, south), (east, north) = corners.min(axis=1), corners.max(axis=1)
        return float(west), float(south), float(east), float(north)

    def is_cut(self, level: float) -> bool:
        """Whether a contour would reach beyond the limit."""
        far, centre = np.array([FARTHEST_M]), np.zeros(1)
        return any(self._density(source, far, centre)[0] >= level for source in self._sources)

    def at(self, x: Floats, y: Floats, progress: Progress = SILENT) -> Floats:
        # Single precision places a point to the millimetre, in half the time.
        shape, x, y = np.shape(x), np.ravel(x).astype(np.float32), np.ravel(y).astype(np.float32)
        found = on_all_cores(
            lambda chunk: self._at(x[chunk], y[chunk]),
            chunks_of(len(x), _POINTS_AT_ONCE, _POINTS_AT_ONCE),
            progress,
            "Mapping the likelihood",
        )
        return np.concatenate([*found]).reshape(shape)

    def _at(self, x: Floats, y: Floats) -> Floats:
        total = np.zeros(len(x))
        for source, (near, far, right, left) in zip(self._sources, self._windows, strict=True):
            s, t = source.axis.measure(x, y)
            inside = np.flatnonzero((s >= near) & (s <= far) & (t >= right) & (t <= left))
            if len(inside):
                total[inside] += self._density(source, s[inside].astype(float), t[inside])
        return total

    def contours(self, levels: Sequence[float], progress: Progress) -> dict[float, MultiPolygon]:
        """All ground at or above each level, highest first."""
        crests = [self._crest(*pair) for pair in zip(self._sources, self._windows, strict=True)]
        # No veer-off ends on its own runway.
        troughs = [
            np.column_stack(one.axis.place(-self._side, [0, one.spread.length_m]))
            for one in self._sources
            if isinstance(one.spread, Sideways)
        ]
        west, south, east, north = self.bounds
        bounds = west - self._side, south - self._side, east + self._side, north + self._side
        falling, held = sorted(levels, reverse=True), progress.held(0.3, "Tracing the contours")
        found = run_together(
            [search_region(level, bounds, crests, _CONTOUR_CELLS, troughs) for level in falling],
            lambda x, y, _: self.at(x, y, held),
        )
        return dict(zip(falling, nested(found), strict=True))

    def _density(self, source: Source, s: Floats, t: Floats) -> Floats:
        half = self._side / 2
        chance = source.spread.within(s - half, s + half, t - half, t + half)
        return np.maximum(chance, 0) * (source.events * HECTARE_M2 / self._side**2)

    def _window(self, source: Source, level: float) -> tuple[float, float, float, float]:
        """The least and greatest s and t at which the source matters."""
        length = source.spread.length_m if isinstance(source.spread, Sideways) else 0.0
        density = self._density(source, _DISTANCES[:, None], length / 2 + _DISTANCES)
        matters = density >= min(_NEGLIGIBLE * level, _PEAK_SHARE * float(density.max()))
        far, wide = (
            float(
                _DISTANCES[min(np.flatnonzero(matters.any(axis=axis))[-1] + 1, len(_DISTANCES) - 1)]
            )
            for axis in (1, 0)
        )
        if length:
            return -self._side, far, -self._side, length + self._side
        return -self._side, far, -wide, wide

    def _crest(self, source: Source, window: tuple[float, float, float, float]) -> Floats:
        if isinstance(source.spread, Sideways):
            return np.column_stack(source.axis.place(self._side / 2, [0, source.spread.length_m]))
        return np.column_stack(source.axis.place([0, window[1]]))
