"""The map of the strips, and each runway's plan and table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from isorisk._common.geometry import parts
from isorisk._common.wording import hectares, level_text
from isorisk._planning.backdrop import study_backdrop
from isorisk._sheets.airside_drawing import fill
from isorisk._sheets.canvas import Outline, outline_of
from isorisk._sheets.figure import A4_INCHES, basis_text, literal, new_figure
from isorisk._sheets.map_sheet import MapSheet, bounds_of
from isorisk._sheets.palette import BLUE, CATEGORIES, INK, STRIP_COLOURS, need_colour
from isorisk._sheets.plain_names import in_plain_words, odds, strip_class_name
from isorisk._sheets.ticks import number_ticks
from isorisk._veer_off import regions
from isorisk._veer_off.layers import class_label, need_label
from isorisk._veer_off.result import VeerOffResult
from isorisk._veer_off.settings import VEER_OFF
from isorisk._veer_off.strip import Strip
from isorisk._veer_off.tables import PAVED, by_offset

_PAVEMENT = "#bdbdbd"
UNTESTED: dict[str, Any] = {"fc": "none", "ec": "#00000055", "hatch": "//", "lw": 0}
_MOST_TABLE_ROWS = 90
#: Of a digit, in font sizes.
_HALF_HEIGHT = 0.36
#: A stated height spares measuring the axes.
_TITLE: dict[str, Any] = {"size": 10, "loc": "left", "y": 1}
LEGEND: dict[str, Any] = {
    "loc": "upper left",
    "bbox_to_anchor": (1.01, 1),
    "frameon": False,
    "fontsize": 8,
}


def veer_off_map(result: VeerOffResult) -> Figure:
    assessment, found = result._assessment, result._regions
    outlines = [strip.to_local(strip.outline()) for strip in assessment.strips]
    runways = [runway.outline for runway in assessment.study.runways]
    study, bounds = assessment.study, bounds_of(outlines + runways)
    sheet = MapSheet(study, "Veer-off risk in the strip", bounds, study_backdrop(study))
    for rank, colour in enumerate(STRIP_COLOURS):
        shapes = [patch.shape for patch in found.classes if patch.rank == rank]
        area = hectares(sum(shape.area for shape in shapes)).replace(" ", "\N{NO-BREAK SPACE}")
        label = f"{strip_class_name(class_label(assessment.model, rank))}: {area}"
        sheet.areas(shapes, label, facecolor=colour, edgecolor="none", zorder=2)
    sheet.areas([assessment.paved], "Pavement", facecolor=_PAVEMENT, edgecolor="none", zorder=3)
    sheet.areas(outlines, "Strip", facecolor="none", edgecolor=INK, linewidth=0.5, zorder=4)
    notes = in_plain_words(" ".join(assessment.assumptions))
    return sheet.finish(result.summary, "Risk per movement", _shortened(notes, 800))


def strip_plan(result: VeerOffResult, strip: Strip) -> Figure:
    """The strip laid flat and widened, since a map shows it only as a ribbon."""
    model, found, figure = strip.model, result._regions, new_figure()
    write_title(figure, result, strip, "veer-off risk", 0.975)
    risk, works, alone, use = (
        figure.add_axes((0.07, bottom, 0.7, height))
        for bottom, height in ((0.7, 0.205), (0.48, 0.155), (0.26, 0.155), (0.13, 0.065))
    )
    classes = draw_plan(risk, result, strip, found.classes, STRIP_COLOURS.__getitem__)
    keys: list[Any] = [
        (symbol, literal(f"{strip_class_name(class_label(model, rank))}: {area}", 34))
        for rank, symbol, area in classes
    ]
    for level, lines in found.iso_lines.items():
        chosen = level == result._assessment.target
        style: dict[str, Any] = {"color": INK, "lw": 1.1 if chosen else 0.3}
        flat = [np.array(line.coords) for line in parts(strip.from_local(lines), "LineString")]
        risk.add_collection(LineCollection(flat, **style), autolim=False)
        if chosen:
            keys.append((Line2D([], [], **style), f"Target: {odds(level)}"))
    untested = strip.from_local(found.unknown_soil)
    if VEER_OFF.of(result._assessment.study).soil and untested.intersects(strip.outline()):
        for axes in (risk, works, alone):
            fill(axes, untested, zorder=1.5, **UNTESTED)
        keys.append((Patch(**UNTESTED), "No soil data"))
    risk.legend(*zip(*keys, strict=True), **LEGEND)
    risk.set_title("Risk per movement", **_TITLE)
    count = len(model.grades)
    target = odds(result._assessment.target)
    for axes, patches, title in (
        (works, found.strengthen, f"Ground to strengthen, to meet {target} movements"),
        (alone, found.strengthen_for_landings, "The same for the landings alone"),
    ):
        needs = draw_plan(axes, result, strip, patches, lambda r: need_colour(r, count))
        keys = [(symbol, f"{need_label(model, rank)}\n{area}") for rank, symbol, area in needs]
        axes.legend(*zip(*keys or [(Patch(fc="none"), "None")], strict=True), **LEGEND)
        axes.set_title(title, **_TITLE)
    _draw_usage(use, strip)
    notes = _shortened(" ".join(result._assessment.assumptions), 800)
    figure.text(0.07, 0.015, literal(notes, 155), size=7, va="bottom")
    figure.text(0.785, 0.015, basis_text(result.summary, 48), size=7, va="bottom")
    return figure


def write_title(
    figure: Figure, result: VeerOffResult, strip: Strip, subject: str, top: float
) -> None:
    text = f"{result.summary['study'][:40]}, runway {strip.runway.name}: {subject}"
    figure.text(0.07, top, literal(text), size=12, weight="bold", va="top")


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}… (see veer-off.json)"


def draw_plan(
    axes: Axes,
    result: VeerOffResult,
    strip: Strip,
    patches: Sequence[regions.Patch],
    colour: Callable[[int], str],
) -> list[tuple[int, Patch, str]]:
    """Where strips cross, the other runway's ground is drawn too, but not counted."""
    shown = strip.to_local(strip.outline())
    in_view = [patch for patch in patches if patch.shape.intersects(shown)]
    for patch in in_view:
        fill(axes, strip.from_local(patch.shape), fc=colour(patch.rank), ec="none")
    fill(axes, strip.from_local(result._assessment.paved), fc=_PAVEMENT, ec="none")
    start, right, end, left = strip.outline().bounds
    axes.set(xlim=(start, end), ylim=(right, left))
    axes.set_ylabel(f"{strip.sides[1]}    offset, m    {strip.sides[0]}", size=8)
    number_ticks(axes, "x", 8)
    number_ticks(axes, "y", 8, lambda offset: f"{abs(offset):g}")
    for at, end_, align in zip(
        (10, end + start - 10), strip.runway.ends, ("left", "right"), strict=True
    ):
        axes.text(at, 0, literal(end_.id), size=9, weight="bold", ha=align, va="center")
    areas = {patch.rank: "counted with another runway" for patch in in_view}
    own = [patch for patch in patches if patch.strip.runway is strip.runway]
    areas |= {p.rank: hectares(sum(q.shape.area for q in own if q.rank == p.rank)) for p in own}
    return [(rank, Patch(fc=colour(rank), ec=INK, lw=0.3), areas[rank]) for rank in sorted(areas)]


def _draw_usage(axes: Axes, strip: Strip) -> None:
    usage = strip.usage
    axes.stairs(usage.landings, usage.edges, color=BLUE, lw=1.3, label="Landings")
    axes.stairs(usage.takeoffs, usage.edges, color=CATEGORIES[1], lw=1.3, label="Take-offs")
    axes.set(xlim=strip.outline().bounds[::2], ylim=(0, None))
    axes.set_title("Movements a year that pass each station", **_TITLE)
    axes.set_xlabel(literal(f"Station, m from end {strip.runway.ends[0].id}"), size=8)
    number_ticks(axes, "x", 8)
    number_ticks(axes, "y", 8)
    axes.legend(ncol=2, **LEGEND | {"bbox_to_anchor": (1.01, 1.25)})


def station_sheet(result: VeerOffResult, strip: Strip) -> Figure:
    """The station-by-offset table in the colours of its classes."""
    tables = [by_offset(result.stations, strip.runway.name, k) for k in ("risk", "class", "cbr")]
    every = -(-len(tables[0]) // _MOST_TABLE_ROWS)
    risks, classes, cbr = (table[::-every][::-1] for table in tables)
    values = risks.to_numpy()[:, 1:]
    untested = np.isnan(cbr.to_numpy()[:, 1:]) & ~np.isnan(values)
    untested &= VEER_OFF.of(result._assessment.study).soil is not None
    names = [*regions.CLASSES, PAVED]
    ranks = np.vectorize(names.index)(classes.to_numpy()[:, 1:])
    figure = new_figure((A4_INCHES[1], A4_INCHES[0]))
    write_title(figure, result, strip, "risk per movement", 0.98)
    height = min(0.76, 0.02 * len(risks))
    axes = figure.add_axes((0.1, 0.925 - height, 0.85, height))
    colours = ListedColormap([*STRIP_COLOURS, _PAVEMENT])
    axes.pcolormesh(ranks, cmap=colours, vmin=-0.5, vmax=len(names) - 0.5, ec="white", lw=0.3)
    size = min(7.5, 500 / len(risks), 75 / ranks.shape[1])
    texts = [
        PAVED if np.isnan(risk) else f"{risk:.2e}{'*' if star else ''}"
        for risk, star in zip(values.ravel(), untested.ravel(), strict=True)
    ]
    rows, columns = np.indices(ranks.shape) + 0.5
    inks = to_rgba_array([INK, "white"])[(ranks == 0).ravel().astype(int)]
    _write(axes, texts, columns.ravel(), rows.ravel(), size, inks)
    row_points, column_points = np.divide(axes.bbox.size[::-1], ranks.shape) * 72 / figure.dpi
    offsets, _, bounds = zip(*(name.partition(", ") for name in risks.columns[1:]), strict=True)
    _write(axes, offsets, columns[0], -size / row_points, size)
    if bounded := [at for at, words in enumerate(bounds) if words]:
        _write(axes, filter(None, bounds), columns[0, bounded], -2.2 * size / row_points, size)
    stations = [f"{s:6,.0f}" for s in risks["station_m"]]
    _write(axes, stations, -2.4 * size / column_points, rows[:, 0], size)
    axes.axvline(ranks.shape[1] / 2, color=INK, lw=2.5)
    axes.set(xticks=[], yticks=[])
    station = literal(f"Station, m from end {strip.runway.ends[0].id}")
    axes.set_ylabel(station, size=8, labelpad=5 * size)
    axes.invert_yaxis()
    figure.legend(
        [Patch(fc=colour, ec=INK, lw=0.3) for colour in STRIP_COLOURS],
        [class_label(strip.model, rank) for rank in range(len(STRIP_COLOURS))],
        loc="lower left",
        bbox_to_anchor=(0.09, 0.03),
        frameon=False,
        fontsize=8,
    )
    peak = level_text(result.summary["runways"][strip.runway.name]["peak_risk"])
    key = ["* No soil data here."] if untested.any() else []
    notes = " ".join([*key, f"The strip's peak risk is {peak}.", *result._assessment.assumptions])
    figure.text(0.1, 0.915 - height, literal(_shortened(notes, 560), 140), size=7, va="top")
    figure.text(0.55, 0.025, basis_text(result.summary, 70), size=7, va="bottom")
    return figure


def _write(axes: Axes, texts: Any, x: Any, y: Any, size: float, inks: Any = INK) -> None:
    """Centred, in one collection: hundreds of text artists or ticks would take seconds."""
    font = findfont(FontProperties(family="DejaVu Sans Mono"))
    lines = [cast(Outline, outline_of(text, font)) for text in texts]
    written = PathCollection(
        [Path(one.points - (one.width / 2, _HALF_HEIGHT), one.codes) for one in lines],
        sizes=[size**2],
        offsets=np.column_stack(np.broadcast_arrays(x, y)),
        offset_transform=axes.transData,
        facecolors=inks,
        linewidths=0,
        clip_on=False,
    )
    written.set_transform(IdentityTransform())
    axes.add_collection(written, autolim=False)
