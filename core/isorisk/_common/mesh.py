"""Several fields sampled once on one mesh, so that any weighted sum is contoured in a moment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, KDTree
from shapely.geometry import MultiPolygon

from isorisk._common.arrays import Floats, Ints, Mask
from isorisk._common.progress import Progress
from isorisk._common.rings import polygons_through

#: Gives `[point, field]`, scaled so that values well under 1 do not matter.
Fields = Callable[[Floats, Floats], Floats]

#: Cells lie on whole units. The coarsest reach 164 km each way.
_UNIT_M, _COARSEST, _ROOT_CELLS = 0.5, 1 << 14, 20
#: A cell is halved while the logarithm at its middles is this far from a straight line. Small
#: contours lie near a source, so less is allowed there: by the distance, in metres.
_BEND = {300: 0.04, 3000: 0.3}
#: Nor is a cell halved below this size, or this share of its distance from the nearest source.
_FINEST_M, _SIZE_OF_DISTANCE = 4.0, 1 / 50
#: Fewer fields than this can afford to be up to four times as fine.
_MANY_FIELDS = 20
#: Added before a logarithm is taken, so that nothing is refined for values that do not matter.
_FLOOR = 0.5
_OFFSET, _SPAN = 1 << 19, 1 << 20
_NINE = np.array([(east, north) for north in range(3) for east in range(3)])
#: Each middle of a cell, with two corners that it lies between.
_MIDDLE, _ONE, _OTHER = np.array(
    [(1, 0, 2), (3, 0, 6), (5, 2, 8), (7, 6, 8), (4, 0, 8), (4, 2, 6)]
).T
_SPECK_M2 = 2.0
#: Qhull is slow where four points lie on a circle, as the corners of every square do.
_SHEAR = np.array([[1, 0.013], [0.007, 1]])


@dataclass(frozen=True)
class Mesh:
    points: Floats
    #: `[corner, triangle]`, anticlockwise.
    triangles: Ints
    #: `[field, point]`
    values: Floats
    border: Ints

    def total(self, weights: Floats) -> Floats:
        return weights.astype(np.float32) @ self.values

    def region(self, total: Floats, level: float) -> MultiPolygon:
        """Where `total` reaches the level, which it must not do on the border."""
        corners = (total >= level).take(self.triangles)
        crossed = np.flatnonzero(corners.any(axis=0) & ~corners.all(axis=0))
        nodes, above = self.triangles[:, crossed].T, corners[:, crossed].T
        after, above_after = np.roll(nodes, -1, axis=1), np.roll(above, -1, axis=1)
        # With the region on its left, the line enters by a falling edge and leaves by a rising one.
        falling, rising = above & ~above_after, ~above & above_after
        inside, outside = nodes[falling], after[falling]
        entries = inside.astype(np.int64) * len(total) + outside
        exits = after[rising].astype(np.int64) * len(total) + nodes[rising]
        high, low = (np.log(total[at] / level + 0.02) for at in (inside, outside))
        share = ((high - np.log(1.02)) / np.maximum(high - low, 1e-9)).clip(0.001, 0.999)[:, None]
        places = self.points[inside] * (1 - share) + self.points[outside] * share
        return polygons_through(places, entries, exits, _SPECK_M2)


def sample_mesh(fields: Fields, crests: Floats, sources: Floats, progress: Progress) -> Mesh:
    """`crests` are points on ridges that could slip between samples; fields peak at `sources`."""
    on_crests, nearest = fields(*crests.T), KDTree(sources)
    coarseness = min(max(on_crests.shape[1] / _MANY_FIELDS, 0.25), 1)
    keys, values = np.empty(0, dtype=np.int64), np.empty((0, on_crests.shape[1]), np.float32)
    axis = np.arange(-_ROOT_CELLS, _ROOT_CELLS) * _COARSEST
    cells = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    sizes = [_COARSEST >> halvings for halvings in range(_COARSEST.bit_length() - 1)]
    for size in progress.part(0, 0.7).each(sizes, "Sampling each runway's risk"):
        wanted = _key(cells[:, None] + _NINE * (size // 2))
        if len(new := np.setdiff1d(wanted, keys)):
            keys = np.concatenate([keys, new])
            order = np.argsort(keys, kind="stable")
            keys, values = keys[order], np.vstack([values, fields(*_places(new).T)])[order]
        logs = np.log(values[np.searchsorted(keys, wanted)] + _FLOOR)
        bend = np.abs(logs[:, _MIDDLE] - (logs[:, _ONE] + logs[:, _OTHER]) / 2)
        distance = nearest.query((cells + size / 2) * _UNIT_M)[0]
        allowed = coarseness * np.interp(distance, list(_BEND), list(_BEND.values()))
        rough = bend.max(axis=(1, 2)) > allowed
        rough |= _hides_a_crest(cells, size, logs.max(axis=1) + allowed[:, None], crests, on_crests)
        rough &= size * _UNIT_M > coarseness * np.maximum(_SIZE_OF_DISTANCE * distance, _FINEST_M)
        cells = (cells[rough, None] + _NINE[[0, 1, 3, 4]] * (size // 2)).reshape(-1, 2)
    progress.report(0.7, "Joining the samples")
    points = _places(keys)
    border = np.flatnonzero(np.abs(points).max(axis=1) == points.max())
    triangles = np.ascontiguousarray(Delaunay(points @ _SHEAR).simplices.T, dtype=np.intp)
    return Mesh(points, triangles, np.ascontiguousarray(values.T, dtype=np.float32), border)


def _key(places: Ints | Floats) -> Ints:
    return np.asarray((places.astype(np.int64) + _OFFSET) @ np.array([_SPAN, 1]))


def _places(keys: Ints) -> Floats:
    return (np.column_stack(np.divmod(keys, _SPAN)) - _OFFSET) * _UNIT_M


def _hides_a_crest(
    cells: Ints, size: int, highest: Floats, crests: Floats, heights: Floats
) -> Mask:
    hides = np.zeros(len(cells), dtype=bool)
    if len(cells):
        own, holders = _key(cells), _key(crests / _UNIT_M // size * size)
        order = np.argsort(own)
        cell = order[np.searchsorted(own, holders, sorter=order).clip(max=len(own) - 1)]
        higher = (np.log(heights + _FLOOR) > highest[cell]).any(axis=1)
        hides[cell[higher & (own[cell] == holders)]] = True
    return hides
