"""The ground where a function is at or above a level, traced finely only near its edge.

Square cells are halved where the level may lie in them. The outline is then followed through the
finest cells until it closes. Units are those finest cells, and values are shares of the level.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import contourpy
import numpy as np
from shapely.geometry import MultiLineString, MultiPolygon, Polygon
from shapely.ops import linemerge, unary_union

from isorisk._common.arrays import Bounds, Floats, Ints, Mask
from isorisk._common.crests import Crest, Relative, places_on, steps_above
from isorisk._common.evaluation_rounds import Search
from isorisk._common.geometry import moved, multipolygon, parts
from isorisk._common.rings import polygons_through

_COARSEST_CELLS = 64
_FINEST_CELL_M = 0.25
#: A cell is refined if the level lies within its range of values, widened by this power of it.
_RANGE_MARGIN, _WIDEST_RANGE = 0.4, 30.0
_SPECK_CELLS = 3.0
_SMOOTHING_CELLS = 0.03
#: A node's key is its column times this, plus its row. A cell is named by its first corner.
_COLUMN = 1 << 15
#: Anticlockwise from the south-west. Side i runs from corner i to the next.
_CORNERS = np.array([[0], [_COLUMN], [_COLUMN + 1], [1]], dtype=np.int32)
_BEYOND_SIDES = np.array([-1, _COLUMN, 1, -_COLUMN], dtype=np.int32)


def filled(
    values: Floats, level: float, x: Floats | None = None, y: Floats | None = None
) -> list[Polygon]:
    """Polygons, with their holes, where the grid `values[row, column]` is above `level`."""
    generator = contourpy.contour_generator(x, y, values, name="serial", fill_type="OuterOffset")
    polygons = []
    for points, offsets in zip(*generator.filled(level, np.inf), strict=True):
        outer, *holes = np.split(points, offsets[1:-1])
        if len(outer) > 3:
            polygons.append(Polygon(outer, [hole for hole in holes if len(hole) > 3]))
    return polygons


def search_region(
    level: float, bounds: Bounds, crests: Sequence[Crest], cells: int, troughs: Sequence[Crest] = ()
) -> Search[MultiPolygon]:
    """Where a non-negative function reaches `level`, on a grid about `cells` across.

    Along `crests` it may be higher, and along `troughs` lower, than a coarse cell's corners show.
    """
    span = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    cell = max(2.0 ** round(math.log2(span / cells)), _FINEST_CELL_M)
    # With a margin of coarsest cells on every side, so that the outline closes within the grid.
    coarse = cell * _COARSEST_CELLS
    origin = (np.floor(np.array(bounds[:2]) / coarse) - 1) * coarse
    counts = np.ceil((bounds[2:] - origin) / coarse).astype(int) + 1
    size = counts * _COARSEST_CELLS

    def in_metres(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return origin[0] + x * cell, origin[1] + y * cell

    def relative(x: Floats, y: Floats) -> Search[Floats]:
        return (yield in_metres(x, y)) / level

    inner = 1, 1, size[0] - 1, size[1] - 1
    steps = yield from steps_above(relative, [(one - origin) / cell for one in crests], inner)
    nodes, seeds = _Nodes(relative, size), _keys(*steps[:, 0].T)
    dips = _keys(*places_on([(one - origin) / cell for one in troughs], inner).T)
    coarsest = _keys(*np.indices(counts).reshape(2, -1) * _COARSEST_CELLS)
    crossed = yield from _followed(nodes, (yield from _halved(nodes, coarsest, seeds, dips)))
    region = _outlined(*crossed).simplify(_SMOOTHING_CELLS, preserve_topology=False)
    steps = steps[_at_the_edge(steps, nodes)]
    if len(steps):  # so far, most were only taken to be above the level
        steps = steps[((yield from relative(*steps.reshape(-1, 2).T)) >= 1).reshape(-1, 2).all(1)]
    region = _with_ribbons(multipolygon(region), steps)
    return moved(_without_specks(region), in_metres)


def _keys(x: Floats | Ints, y: Floats | Ints) -> Ints:
    return x.astype(np.int32) * _COLUMN + y.astype(np.int32)


class _Nodes:
    """Asks for each value once, so that neighbouring cells agree. The grid's border is at 0."""

    def __init__(self, relative: Relative, size: Ints) -> None:
        self._relative, self._size = relative, size
        self._keys: Ints = np.array([np.iinfo(np.int32).max], dtype=np.int32)
        self._values = np.zeros(1, dtype=np.float32)

    def at(self, keys: Ints) -> Search[Floats]:
        new = _distinct(keys[self._keys.take(self._keys.searchsorted(keys)) != keys])
        if len(new):
            x, y = np.divmod(new, _COLUMN)
            inside = (x > 0) & (x < self._size[0]) & (y > 0) & (y < self._size[1])
            values = inside * (yield from self._relative(x.astype(float), y.astype(float)))
            at = self._keys.searchsorted(new)
            self._keys = np.insert(self._keys, at, new)
            self._values = np.insert(self._values, at, values)
        return self._values.take(self._keys.searchsorted(keys))

    def known_below(self, keys: Ints) -> Mask:
        at = self._keys.searchsorted(keys)
        return np.asarray((self._keys.take(at) == keys) & (self._values.take(at) < 1))


def _distinct(keys: Ints) -> Ints:
    keys = np.sort(keys, axis=None)
    return keys[np.diff(keys, prepend=-1) != 0]


def _among(keys: Ints, ordered: Ints) -> Mask:
    if not len(ordered):
        return np.zeros(keys.shape, dtype=bool)
    return np.asarray(ordered.take(ordered.searchsorted(keys), mode="clip") == keys)


def _holders(keys: Ints, stride: int) -> Ints:
    """The cells of this size in which those nodes lie."""
    return _distinct(keys & ~np.int32((stride - 1) * (_COLUMN + 1)))


def _halved(nodes: _Nodes, cells: Ints, seeds: Ints, dips: Ints) -> Search[Ints]:
    """The finest cells that the outline seems to cross."""
    stride = _COARSEST_CELLS
    while True:
        corners = yield from nodes.at(cells + stride * _CORNERS)
        low, high = corners.min(axis=0), corners.max(axis=0)
        # A crest that reaches the level may pass between a cell's corners.
        with_seed, with_dip = (_among(cells, _holders(one, stride)) for one in (seeds, dips))
        low, high = low * ~with_dip, np.maximum(high, with_seed)
        margin = (high / np.maximum(low, high / _WIDEST_RANGE + 1e-30)) ** _RANGE_MARGIN
        (near,) = ((low < margin) & (high * margin >= 1)).nonzero()
        stride //= 2
        quarters = cells[near] + stride * _CORNERS
        if stride == 1:
            own = corners[:, near]
            ahead, behind = ((own + np.roll(own, turn, axis=0)) / 2 for turn in (-1, 1))
            middle = np.broadcast_to(own.mean(axis=0), own.shape)
            likely = _is_crossed(np.array([own, ahead, behind, middle]))
            between_nodes = (own.max(axis=0) < 1) & with_seed[near]
            return _distinct(quarters[likely | between_nodes])
        cells = _distinct(quarters)


def _is_crossed(corners: Floats) -> Mask:
    return np.asarray((corners.max(axis=0) >= 1) & (corners.min(axis=0) < 1))


def _followed(nodes: _Nodes, cells: Ints) -> Search[tuple[Ints, Floats]]:
    """All cells of the outlines that cross any of these, and the values at their corners."""
    seen, reach = cells, 0
    found = [(cells[:0], np.empty((4, 0), dtype=np.float32))]
    while len(cells):
        corners = yield from nodes.at(cells + _CORNERS)
        crossed = _is_crossed(corners)
        found.append((cells[crossed], corners[:, crossed]))
        above = corners >= 1
        side, cell = np.nonzero(above != np.roll(above, -1, axis=0))
        onward = cells.take(cell) + _BEYOND_SIDES.take(side)
        onward = onward[~_among(onward, seen)]
        # An outline that strays may go far, so each round looks a little wider.
        reach, around = min(reach + 1, 8), np.arange(-reach - 1, reach + 2)
        x, y = np.divmod(onward[:, None, None], _COLUMN)
        nearby = _keys(np.maximum(x + around[:, None], 0), np.maximum(y + around, 0))
        # Along a cliff the first guess may be one cell out all the way.
        missed = _holders(cells[~crossed & (reach == 1)], 2)
        cells = _distinct(np.append(nearby, missed + _CORNERS))
        cells = cells[~_among(cells, seen)]
        seen = np.insert(seen, seen.searchsorted(cells), cells)
    return np.concatenate([one for one, _ in found]), np.hstack([one for _, one in found])


def _outlined(cells: Ints, corners: Floats) -> MultiPolygon:
    """With the region on its left, the line enters by a falling side and leaves by a rising one."""
    above = corners >= 1
    after = np.roll(above, -1, axis=0)
    side, cell = np.nonzero(above & ~after)
    rising = ~above & after
    # Where it could take either, it turns so that the cell's middle is on the right side of it.
    turn = np.where(corners.mean(axis=0) >= 1, 1, -1).take(cell)
    out = (side + turn) % 4
    for _ in range(2):
        out = (out + turn * ~rising[out, cell]) % 4
    nodes = (cells + _CORNERS).astype(np.int64)
    inside, outside = nodes[side, cell], nodes[(side + 1) % 4, cell]
    high, low = corners[side, cell], corners[(side + 1) % 4, cell]
    share = ((high - 1) / (high - low)).clip(0.001, 0.999)[:, None].astype(float)
    start, stop = (np.column_stack(np.divmod(keys, _COLUMN)) for keys in (inside, outside))
    # Since keys are linear in x and y, the sum of its ends' keys names a side. Odd sums run north.
    exits = nodes[out, cell] + nodes[(out + 1) % 4, cell]
    return polygons_through(start + share * (stop - start), inside + outside, exits, 0)


def _at_the_edge(steps: Floats, nodes: _Nodes) -> Mask:
    holders = _keys(*(steps.reshape(-1, 2) // 2 * 2).T)
    ends = nodes.known_below(holders + 2 * _CORNERS).any(axis=0)
    return np.asarray(ends.reshape(-1, 2).any(axis=1) & (steps[:, 0] != steps[:, 1]).any(axis=1))


def _with_ribbons(region: MultiPolygon, steps: Floats) -> MultiPolygon:
    """Near its tip a spike is narrower than any cell; a ribbon on the crest keeps it whole."""
    if not len(steps):
        return region
    stubs = linemerge(MultiLineString(steps.round(3).tolist())).difference(region)
    pieces = parts(linemerge(list(parts(stubs, "LineString")) or MultiLineString()), "LineString")
    ribbons = [piece.buffer(0.5, 2) for piece in pieces if piece.length > 0.5]
    return multipolygon(region.union(unary_union(ribbons))) if ribbons else region


def _without_specks(region: MultiPolygon) -> MultiPolygon:
    return MultiPolygon(
        [
            Polygon(part.exterior, [h for h in part.interiors if Polygon(h).area > _SPECK_CELLS])
            for part in region.geoms
            if part.area > _SPECK_CELLS
        ]
    )
