"""Each runway end laid flat, at a scale at which a single mast can be seen."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely.geometry import Point, box
from shapely.geometry.base import BaseGeometry

from isorisk._airport.runways import Direction
from isorisk._common.geometry import moved
from isorisk._excursions.models.stopping import EMAS
from isorisk._excursions.pictures import obstacle_tags
from isorisk._excursions.result import MEANING, ExcursionResult
from isorisk._excursions.tables import ALL
from isorisk._sheets.airside_drawing import call_outs, draw_shapes, fill
from isorisk._sheets.figure import literal, titled_figure
from isorisk._sheets.palette import GREY, INK, RED, SURFACE_COLOURS, likelihood_colour
from isorisk._sheets.plain_names import odds
from isorisk._sheets.ticks import number_ticks

_ENDS_A_SHEET = 4
_OBSTACLE = "Obstacle, with its rank"
#: In metres from the runway's end, outwards and to the left.
_VIEW = box(-250, -240, 650, 240)
_LOOKS: dict[str, dict[str, Any]] = {
    "Runway": {"fc": GREY, "ec": "none"},
    "Arrestor bed (EMAS)": {"fc": SURFACE_COLOURS[EMAS], "ec": "none"},
    "Safety area": {"fc": "none", "ec": INK, "lw": 0.8},
    "Protection zone": {"fc": "none", "ec": INK, "lw": 0.6, "ls": "--"},
}


def close_ups(result: ExcursionResult) -> Iterator[Figure]:
    directions = result._assessment.operating.study.directions
    note = "Blues are the yearly chance that an aircraft stops on a hectare. Axes are metres. "
    note += MEANING
    for start in range(0, len(directions), _ENDS_A_SHEET):
        shown = directions[start : start + _ENDS_A_SHEET]
        margins = {"left": 0.05, "top": 0.86, "bottom": 0.12, "hspace": 0.2, "wspace": 0.1}
        figure = titled_figure(result.summary, "the runway ends", note, **margins)
        grid = figure.subplots(2, len(shown) // 2, squeeze=False)
        drawn: dict[str, Any] = {}
        for axes, direction in zip(grid.T.ravel(), shown, strict=True):
            drawn |= _draw_end(axes, result, direction)
        order = [*map(odds, result._shapes.contours[ALL]), *_LOOKS, _OBSTACLE]
        keys = {name: drawn[name] for name in order if name in drawn}
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0.02, 0.945)}
        figure.legend(keys.values(), keys, ncol=6, fontsize=7.5, frameon=False, **place)
        yield figure


def _draw_end(axes: Axes, result: ExcursionResult, direction: Direction) -> dict[str, Any]:
    """The end that this direction runs towards. Gives the legend of what is in view."""
    shapes, axis, assessment = result._shapes, direction.climb_out, result._assessment
    around = moved(_VIEW.buffer(20, 1), axis.place)

    def flat(shape: BaseGeometry) -> BaseGeometry:
        return moved(shape, axis.measure) if shape.intersects(around) else Point()

    keys: dict[str, Any] = {}

    def paint(name: str, shape: BaseGeometry, **look: Any) -> None:
        if (flattened := flat(shape)).intersects(_VIEW):
            fill(axes, flattened, **look)
            keys[name] = Patch(**look)

    west, south, east, north = _VIEW.bounds
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    for level, shape in reversed(shapes.contours[ALL].items()):
        paint(odds(level), shape, fc=likelihood_colour(level), ec="none")
    layers = (
        [runway.outline for runway in assessment.operating.study.runways],
        [shapes.surfaces.get(EMAS, Point())],
        [area.whole for area in assessment.areas.values()],
        [each.zone.shape for each in shapes.zones],
    )
    for members, (name, look) in zip(layers, _LOOKS.items(), strict=True):
        for shape in members:
            paint(name, shape, **look)
    obstacles = [flat(shape) for shape in shapes.obstacles]
    draw_shapes(axes, [shape for shape in obstacles if not shape.is_empty], RED, 5, zorder=6)
    call_outs(axes, obstacle_tags(axes, result, obstacles), RED)
    far = direction.far.id
    title = f"Beyond runway end {far}: overruns of {direction.id}, undershoots of {far}"
    axes.set_title(literal(title), loc="left", y=1, size=9, weight="bold")
    number_ticks(axes, "x", 7.5)
    number_ticks(axes, "y", 7.5)
    if any(shape.intersects(_VIEW) for shape in obstacles):
        keys[_OBSTACLE] = Line2D([], [], color=RED, marker="o", ms=4)
    return keys
