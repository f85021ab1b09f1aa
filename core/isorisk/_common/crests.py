"""Ridges of a function that may be narrower than any cell. Units are cells; the level is 1."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from isorisk._common.arrays import Bounds, Floats, Ints, Mask
from isorisk._common.evaluation_rounds import Search
from isorisk._common.geometry import arc_lengths
from isorisk._common.packets import ranges

#: A polyline.
Crest = Floats
#: Asks for the function as a share of the level, at points in cells.
Relative = Callable[[Floats, Floats], Search[Floats]]

_STEP_CELLS, _FIRST_LOOK = 2.0, 16


def steps_above(relative: Relative, crests: Sequence[Crest], bounds: Bounds) -> Search[Floats]:
    """The short steps along the crests on which the function is at least 1: `[step, end, axis]`.

    A step with only one such end has no length.
    """
    points, leg, near_origin = _along(crests, bounds)
    if not len(points):
        return np.empty((0, 2, 2))
    # A first look at a few points settles the long stretches far from the level.
    same_leg = leg[1:] == leg[:-1]
    # By a crest's origin a peak may be short, so there it looks at all.
    is_seen = (np.arange(len(points)) % _FIRST_LOOK == 0) | near_origin
    is_seen[1:] |= ~same_leg
    is_seen[:-1] |= ~same_leg
    is_seen[-1] = True
    seen = yield from relative(*points[is_seen].T)
    before = np.cumsum(is_seen) - 1
    after = before + ~is_seen
    low, high = np.minimum(seen[before], seen[after]), np.maximum(seen[before], seen[after])
    above, doubtful = low >= 1, (high > 0.75) & (low < 1.2) & ~is_seen
    if doubtful.any():
        above[doubtful] = (yield from relative(*points[doubtful].T)) >= 1
    (starts,) = above.nonzero()
    ends = starts + np.append(above[1:] & same_leg, False)[starts]
    return np.stack([points[starts], points[ends]], axis=1)


def places_on(lines: Sequence[Crest], bounds: Bounds) -> Floats:
    return _along(lines, bounds)[0]


def _along(crests: Sequence[Crest], bounds: Bounds) -> tuple[Floats, Ints, Mask]:
    """Close-set points within the bounds; the leg of each; and whether it is near an origin."""
    legs = [np.column_stack([one[:-1], one[1:], arc_lengths(one)[:-1]]) for one in crests]
    distinct = np.unique(np.vstack([np.empty((0, 5)), *legs]).round(2), axis=0)
    start, stop, before = distinct[:, :2], distinct[:, 2:4], distinct[:, 4]
    way = stop - start
    with np.errstate(divide="ignore", invalid="ignore"):
        edges = (np.reshape(bounds, (2, 1, 2)) - start) / way
    first = np.fmax.reduce(edges.min(axis=0), axis=1, initial=0)
    last = np.fmin.reduce(edges.max(axis=0), axis=1, initial=1)
    lengths = np.hypot(*way.T) * np.where(last > first, last - first, 0)
    counts = np.ceil(lengths / _STEP_CELLS).astype(int) + (lengths > 0)
    leg = np.arange(len(counts)).repeat(counts)
    share = first[leg] + (last - first)[leg] * ranges(0 * counts, counts) / (counts[leg] - 1)
    near_origin = before[leg] + share * np.hypot(*way.T)[leg] < 2 * _FIRST_LOOK * _STEP_CELLS
    return start[leg] + way[leg] * share[:, None], leg, near_origin
