"""The ground's CBR at any place, and the parts of a strip in each grade."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from isorisk._common.arrays import Floats, Mask
from isorisk._common.errors import IsoriskError, listing
from isorisk._common.geometry import multipolygon
from isorisk._common.isolines import filled
from isorisk._common.progress import Progress
from isorisk._common.shapes import covers_points
from isorisk._veer_off.soil_reader import SoilData, SoilPoints, SoilPolygons, SoilRaster
from isorisk._veer_off.strip import Strip

#: The CBR at local x and y; NaN where it is not known.
Strength = Callable[[Floats, Floats], Floats]

_TRACING_M = 1.0
_STATIONS_AT_ONCE = 400
#: A test this close outside the strip was meant for its edge.
_EDGE_M = 15.0
#: A polygon holds its own edge, on which stations lie when it was cut to the strip.
_ON_EDGE_M = 0.02
_CRS_REMEDY = "Check the CRS, and that the coordinates are not swapped."


@dataclass(frozen=True)
class Soil:
    cbr_at: Strength
    #: Where the data are polygons, these give exact edges.
    polygons: SoilPolygons | None = None


NO_SOIL = Soil(lambda x, y: np.full(np.shape(x), np.nan))


@dataclass(frozen=True)
class Grading:
    """In the strip's own frame. `up_to[rank]` is the ground of that grade or a weaker one."""

    up_to: list[MultiPolygon]
    unknown: MultiPolygon


def inside(shape: BaseGeometry, x: Floats, y: Floats) -> Mask:
    return covers_points(shape, np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)


def soil_of(data: SoilData, strips: Sequence[Strip], reach_m: float, notes: list[str]) -> Soil:
    if isinstance(data, SoilRaster):
        return Soil(lambda x, y: _cell_values(data, x, y))
    if isinstance(data, SoilPolygons):
        return _polygon_soil(data, strips, notes)
    return Soil(_interpolated(_near_the_strips(data, strips, reach_m, notes), reach_m, notes))


def _cell_values(data: SoilRaster, x: Floats, y: Floats) -> Floats:
    grid, (east, north) = data.raster.grid, data.projection.from_local(x, y)
    column, row = (east - grid.west) / grid.cell_x, (grid.north - north) / grid.cell_y
    held = (column >= 0) & (column < grid.columns) & (row >= 0) & (row < grid.rows)
    cbr = np.full(np.shape(x), np.nan)
    cbr[held] = data.raster.values[row[held].astype(int), column[held].astype(int)]
    return cbr


def _polygon_soil(data: SoilPolygons, strips: Sequence[Strip], notes: list[str]) -> Soil:
    ground = unary_union([strip.to_local(strip.outline(_EDGE_M)) for strip in strips])
    near = np.array([shape.intersects(ground) for shape in data.shapes])
    if not near.any():
        raise IsoriskError("No soil polygon touches a runway strip.", _CRS_REMEDY, file=data.path)
    if not near.all():
        notes.append(
            f"{data.path.name}: {(~near).sum():,} polygon(s) miss the strip and were not used "
            f"(row {listing(data.rows[~near], 5)})."
        )
    order = [at for at in np.argsort(-data.cbr, kind="stable") if near[at]]
    kept = SoilPolygons(
        data.path, data.cbr[order], [data.shapes[at] for at in order], data.rows[order]
    )
    if sum(shape.area for shape in kept.shapes) > 1.001 * unary_union(kept.shapes).area:
        notes.append(f"{data.path.name}: where polygons overlap, the weakest counts.")
    with_edges = [shape.buffer(_ON_EDGE_M, join_style=2) for shape in kept.shapes]

    def cbr_at(x: Floats, y: Floats) -> Floats:
        by_x = np.argsort(x, axis=None)
        east, north, cbr = x.ravel()[by_x], y.ravel()[by_x], np.full(x.size, np.nan)
        for shape, value in zip(with_edges, kept.cbr, strict=True):  # the weakest comes last
            span = slice(*np.searchsorted(east, shape.bounds[::2]))
            cbr[by_x[span][inside(shape, east[span], north[span])]] = value
        return cbr.reshape(x.shape)

    return Soil(cbr_at, kept)


def _near_the_strips(
    data: SoilPoints, strips: Sequence[Strip], reach_m: float, notes: list[str]
) -> SoilPoints:
    gaps = np.min([_outside_m(strip, data.places) for strip in strips], axis=0)
    missing, useless = gaps > _EDGE_M, gaps > max(reach_m, _EDGE_M)
    if missing.all():
        away = f"{gaps.min():,.0f} m from it" if gaps.min() < 1e5 else "over 100 km away"
        raise IsoriskError(
            f"The soil points miss the strip: the nearest of the {len(gaps):,} is {away}.",
            _CRS_REMEDY,
            file=data.path,
        )
    for which, fate in (
        (missing & ~useless, "lie outside the strip, but near enough to bear on it"),
        (useless, f"miss the strip by more than {reach_m:g} m and were not used"),
    ):
        if which.any():
            rows = listing(data.rows[which], 5)
            notes.append(f"{data.path.name}: {which.sum():,} soil point(s) {fate} (row {rows}).")
    return SoilPoints(data.path, data.cbr[~useless], data.places[~useless], data.rows[~useless])


def _outside_m(strip: Strip, places: Floats) -> Floats:
    start, right, end, left = strip.outline().bounds
    s, t = strip.axis.measure(*np.nan_to_num(places, nan=1e9, posinf=1e9, neginf=1e9).T)
    return np.hypot(s - np.clip(s, start, end), t - np.clip(t, right, left))


def _interpolated(data: SoilPoints, reach_m: float, notes: list[str]) -> Strength:
    """Linear between the points, the nearest one's outside them, and unknown out of reach."""
    order = np.argsort(data.cbr, kind="stable")
    _, firsts = np.unique(data.places[order].round(1), axis=0, return_index=True)
    places, cbr = data.places[order][firsts], data.cbr[order][firsts]
    if len(cbr) < len(order):
        rows = listing(np.sort(np.delete(data.rows[order], firsts)), 5)
        notes.append(f"{data.path.name}: of tests at one place the weakest counts, not row {rows}.")
    from scipy.interpolate import LinearNDInterpolator  # slow to import, and often not needed
    from scipy.spatial import QhullError, cKDTree

    tree = cKDTree(places)
    try:
        linear = LinearNDInterpolator(places, cbr)
    except (QhullError, ValueError):  # fewer than three points, or all in a line
        linear = None

    def cbr_at(x: Floats, y: Floats) -> Floats:
        _, nearest = tree.query(np.stack([x, y], axis=-1), distance_upper_bound=reach_m)
        values = np.append(cbr, np.nan)[nearest]
        if linear is None:
            return values
        between = linear(x, y)
        return np.where(np.isnan(between) | np.isnan(values), values, between)

    return cbr_at


def grading_of(soil: Soil, strip: Strip, progress: Progress) -> Grading:
    outline, model = multipolygon(strip.outline()), strip.model
    ranks = range(len(model.grades))
    if soil is NO_SOIL:
        return Grading(
            [outline if r >= model.assumed_rank else MultiPolygon() for r in ranks], outline
        )
    if soil.polygons is None:
        return _traced(soil, strip, progress)
    shapes, graded = soil.polygons.shapes, model.ranks(soil.polygons.cbr)
    known: BaseGeometry = MultiPolygon()
    up_to = []
    for rank in progress.each(ranks, "Grading the ground"):
        known = unary_union([known, *(shapes[at] for at in np.flatnonzero(graded == rank))])
        up_to.append(multipolygon(multipolygon(strip.from_local(known)).intersection(outline)))
    unknown = multipolygon(outline.difference(up_to[-1]))
    for rank in ranks[model.assumed_rank :]:
        up_to[rank] = multipolygon(up_to[rank].union(unknown))
    return Grading(up_to, unknown)


def _traced(soil: Soil, strip: Strip, progress: Progress) -> Grading:
    outline = strip.outline()
    start, right, end, left = outline.bounds
    s = np.arange(start - _TRACING_M / 2, end + _TRACING_M, _TRACING_M)
    t = np.arange(right - _TRACING_M / 2, left + _TRACING_M, _TRACING_M)
    batches = np.array_split(s, len(s) // _STATIONS_AT_ONCE + 1)
    cbr = np.hstack(
        [
            soil.cbr_at(*strip.axis.place(*np.meshgrid(batch, t)))
            for batch in progress.part(0, 0.8).each(batches, "Grading the ground")
        ]
    )
    ranks = strip.model.ranks(cbr)

    def region(mask: np.ndarray) -> MultiPolygon:
        progress.report(0.8, "Grading the ground")
        traced = multipolygon(MultiPolygon(filled(mask.astype(float), 0.5, s, t)))
        return multipolygon(traced.simplify(0.6 * _TRACING_M).intersection(outline))

    grades = range(len(strip.model.grades))
    return Grading([region(ranks <= rank) for rank in grades], region(np.isnan(cbr)))
