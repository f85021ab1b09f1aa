"""The map and the charts of an excursion run."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from shapely.geometry import box
from shapely.geometry.base import BaseGeometry

from isorisk._common.wording import about, about_hectares
from isorisk._excursions.models.stopping import EMAS
from isorisk._excursions.result import MEANING, ExcursionResult, too_short_lines
from isorisk._excursions.tables import ALL
from isorisk._planning.backdrop import study_backdrop
from isorisk._risk.models.accident_types import ACCIDENT_NAMES
from isorisk._sheets.airside_drawing import draw_shapes
from isorisk._sheets.figure import tidy, titled_figure
from isorisk._sheets.map_sheet import MapSheet, bounds_of
from isorisk._sheets.palette import BLUE, GREY, INK, RED, SURFACE_COLOURS, likelihood_colour
from isorisk._sheets.plain_names import level_name
from isorisk._sheets.ticks import named_ticks, number_ticks

_OBSTACLES_NAMED = 8
_FACTORS_SHOWN = 6
_HALO = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}


def likelihood_map(result: ExcursionResult) -> Figure:
    study, shapes = result._assessment.operating.study, result._shapes
    contours, zones = shapes.contours[ALL], [each.zone.shape for each in shapes.zones]
    bounds = bounds_of([*contours.values(), *shapes.surfaces.values(), *zones])
    sheet = MapSheet(study, "Likelihood of runway excursions", bounds, study_backdrop(study))
    for rank, (level, shape) in enumerate(contours.items()):
        style: dict[str, Any] = {
            "facecolor": to_rgba(likelihood_colour(level), 0.85),
            "edgecolor": "none",
        }
        label = f"{level_name(level)} or more: {about_hectares(shape.area)}"
        sheet.areas([shape], label, zorder=3 - rank / len(contours), **style)
    areas = [area.whole for area in result._assessment.areas.values()]
    sheet.areas(areas, "Safety area", facecolor="none", edgecolor=INK, linewidth=0.7, zorder=4)
    if EMAS in shapes.surfaces:
        sheet.areas(
            [shapes.surfaces[EMAS]], "Arrestor bed (EMAS)", color=SURFACE_COLOURS[EMAS], zorder=5
        )
    outline: dict[str, Any] = {
        "facecolor": "none",
        "edgecolor": INK,
        "linewidth": 0.6,
        "linestyle": "--",
    }
    sheet.areas(zones, "Runway protection zone", zorder=4, **outline)
    if any(map(sheet.shows, shapes.obstacles)):
        draw_shapes(sheet.axes, shapes.obstacles, RED, 3, zorder=8.5)
        symbol = Line2D([], [], color=RED, marker="o", markersize=3)
        sheet.add_to_legend(symbol, "Obstacle, with its rank")
    for text, place in obstacle_tags(sheet.axes, result, shapes.obstacles):
        sheet.tag(text, place, RED)
    return sheet.finish(result.summary, "Chance that an aircraft stops on a hectare", MEANING)


def obstacle_tags(
    axes: Axes, result: ExcursionResult, shapes: Sequence[BaseGeometry]
) -> list[tuple[str, Sequence[float]]]:
    """The first few of those in view. `shapes` are in the order of their rank."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    view = box(west, south, east, north)
    seen = (
        (f"{record['rank']} {record['name'][:28]}", part.representative_point().coords[0])
        for record, shape in zip(result.summary["obstacles"], shapes, strict=True)
        if not (part := shape.intersection(view)).is_empty
    )
    return list(islice(seen, _OBSTACLES_NAMED))


def frequency_charts(summary: dict[str, Any]) -> Figure:
    note = f"{MEANING} Factors overlap, so their shares do not add up."
    note = " ".join([*too_short_lines(summary), note])
    figure = titled_figure(
        summary,
        "how often excursions happen, and what drives them",
        note,
        bottom=0.125,
        hspace=0.5,
        wspace=0.45,
    )
    events = list(summary["airport"])
    grid = figure.subplots(len(events), 2, squeeze=False, gridspec_kw={"width_ratios": (3, 2)})
    for event, (left, right) in zip(events, grid, strict=True):
        _draw_frequencies(left, summary, event)
        _draw_factors(right, [each for each in summary["factors"] if each["event"] == event])
    for axes, columns in zip(grid[0], (3, 2), strict=True):
        place = {"loc": "lower right", "bbox_to_anchor": (1, 0.98), "borderaxespad": 0}
        axes.legend(ncol=columns, fontsize=7.5, frameon=False, **place)
    return figure


def _draw_frequencies(axes: Axes, summary: dict[str, Any], event: str) -> None:
    means = {name: of[event] * 1e6 for name, of in summary["frequency"].items() if event in of}
    bars = axes.bar(range(len(means)), list(means.values()), 0.6, color=BLUE, label="mean")
    axes.bar_label(bars, [about(mean) for mean in means.values()], size=7, bbox=_HALO)
    axes.axhline(summary["target_level"] * 1e6, color=RED, linewidth=0.9, label="target")
    if historical := summary["airport"][event]["historical_frequency"]:
        axes.axhline(historical * 1e6, color=INK, linewidth=0.8, linestyle=":", label="US record")
    axes.set_title(ACCIDENT_NAMES[event].capitalize(), loc="left", y=1, size=9, weight="bold")
    axes.set_ylabel("per million", size=8)
    axes.set_xlim(-0.7, max(len(means), 4) - 0.3)
    axes.margins(y=0.2)
    named_ticks(axes, "x", 7.5, range(len(means)), list(means))
    number_ticks(axes, "y", 7.5)
    tidy(axes)


def _draw_factors(axes: Axes, factors: list[dict[str, Any]]) -> None:
    shown = [each for each in factors if (each["attributable_share"] or 0) > 0][:_FACTORS_SHOWN]
    places = -np.arange(len(shown))
    for shift, key, colour in ((0.2, "share_of_events", RED), (-0.2, "share_of_operations", GREY)):
        shares = [each[key] for each in shown]
        axes.barh(places + shift, shares, 0.4, color=colour, label=key.replace("_", " "))
    named_ticks(axes, "y", 7.5, places.tolist(), [each["factor"] for each in shown])
    axes.set_xlim(0, 1)
    number_ticks(axes, "x", 7.5, "{:.0%}".format)
    tidy(axes)
