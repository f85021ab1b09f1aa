"""Polygons from the pieces of an outline."""

from __future__ import annotations

import numpy as np
from shapely.geometry import MultiPolygon, Point, Polygon

from isorisk._common.arrays import Floats, Ints


def polygons_through(places: Floats, entries: Ints, exits: Ints, speck: float) -> MultiPolygon:
    """Each piece starts at its place, and the piece whose entry is its exit follows it.

    The ground on the left is inside. Islands and holes of no more area than `speck` are left out.
    """
    order = np.argsort(entries)
    following = order[np.searchsorted(entries, exits, sorter=order)]
    rings = [places[ring] for ring in _cycles(following.tolist())]
    areas = [
        float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 for x, y in map(np.transpose, rings)
    ]
    # Anticlockwise rings are shells; each other is a hole in the smallest shell around it.
    shells = [Polygon(rings[at]) for at in np.argsort(areas) if areas[at] > speck]
    holes: list[list[Floats]] = [[] for _ in shells]
    for ring in (ring for ring, area in zip(rings, areas, strict=True) if area < -speck):
        corner = Point(ring[0])
        around = (own for shell, own in zip(shells, holes, strict=True) if shell.contains(corner))
        next(around, []).append(ring)
    return MultiPolygon(
        [
            Polygon(shell.exterior, own) if own else shell
            for shell, own in zip(shells, holes, strict=True)
        ]
    )


def _cycles(following: list[int]) -> list[list[int]]:
    cycles = []
    for start in range(len(following)):
        if following[start] < 0:
            continue
        cycle, at = [], start
        while following[at] >= 0:
            cycle.append(at)
            following[at], at = -1, following[at]
        if len(cycle) > 2:
            cycles.append(cycle)
    return cycles
