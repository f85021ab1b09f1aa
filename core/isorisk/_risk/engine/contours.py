"""Nested contours of a risk that peaks along the streams' tracks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

import numpy as np
from shapely.geometry import MultiPolygon

from isorisk._common.arrays import Floats
from isorisk._common.evaluation_rounds import Search, run_together
from isorisk._common.geometry import multipolygon
from isorisk._common.isolines import search_region
from isorisk._common.progress import Progress
from isorisk._risk.engine.extent import Ridges

#: Called with x, y, a progress and each point's level, far below which it may be imprecise.
LevelledRisk = Callable[[Floats, Floats, Progress, Floats], Floats]

_MARGIN_M = 50.0


def trace_contours(
    risk: LevelledRisk, ridges: Ridges, levels: Sequence[float], progress: Progress, cells: int
) -> dict[float, MultiPolygon]:
    """All ground at or above each level, highest first; empty where it is not reached.

    Each is traced on its own grid, of about `cells` cells a side.
    """
    falling, held = sorted(levels, reverse=True), progress.held(0.3, "Tracing the contours")
    found = run_together(
        [_region(ridges, level, cells) for level in falling],
        lambda x, y, asker: risk(x, y, held, np.take(falling, asker)),
    )
    return dict(zip(falling, nested(found), strict=True))


def nested(falling: Sequence[MultiPolygon]) -> Iterator[MultiPolygon]:
    return accumulate(falling, lambda inner, one: holding(one, inner))


def holding(outer: MultiPolygon, inner: MultiPolygon) -> MultiPolygon:
    """Two grids can disagree by a fraction of a cell where the risk falls off a cliff."""
    if inner.is_empty or outer.contains(inner):
        return outer
    return multipolygon(outer.union(inner.buffer(0.01, 1)))


def _region(ridges: Ridges, level: float, cells: int) -> Search[MultiPolygon]:
    bounds = yield from ridges.bounds(level, _MARGIN_M)
    if bounds is None:
        return MultiPolygon()
    return (yield from search_region(level, bounds, ridges.lines(level), cells))
