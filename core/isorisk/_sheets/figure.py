"""Figures. pyplot is never used: it is global, and not safe in a QGIS task."""

from __future__ import annotations

import itertools
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import NullFormatter

from isorisk._common.cores import at_once
from isorisk._sheets.canvas import Canvas
from isorisk._sheets.plain_names import basis_lines
from isorisk._sheets.png import write_png

A4_INCHES = 11.69, 8.27
DPI = 170
#: Matplotlib's own font has no Chinese, Japanese or Korean letters; each system has one of these.
_CJK_FONTS = (
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "Arial Unicode MS",
    "Noto Sans CJK JP",
)


def new_figure(size: tuple[float, float] = A4_INCHES, **options: Any) -> Figure:
    figure = Figure(figsize=size, dpi=DPI, facecolor="white", **options)
    Canvas(figure)
    return figure


def file_stem(name: str, taken: set[str]) -> str:
    """A user's name as part of a file's, on any system. It joins `taken`, and is not yet in it."""
    plain = re.sub(r"[\W_]+", "-", name)[:40].strip("-") or "unnamed"
    stems = (f"{plain}-{n}" if n > 1 else plain for n in itertools.count(1))
    stem = next(one for one in stems if one.casefold() not in taken)
    taken.add(stem.casefold())
    return stem


def literal(text: str, width: int = 0) -> str:
    """Users' text, wrapped if asked, with $ kept from starting a formula."""
    return (textwrap.fill(text, width) if width else text).replace("$", r"\$")


def basis_text(summary: dict[str, Any], width: int) -> str:
    """The models with their statuses, and the disclaimer, for the margin of any picture."""
    lines = basis_lines(summary)
    lines += ["", summary["disclaimer"], f"{summary['product']} {summary['version']}"]
    return "\n".join(literal(line, width) for line in lines)


def save_png(figure: Figure, path: Path, start: Callable[..., None] = at_once) -> None:
    """`start` may come from `on_the_side`."""
    canvas = cast(Canvas, figure.canvas)
    with _any_script(figure):
        canvas.draw()
    start(write_png, path, np.asarray(canvas.buffer_rgba()), figure.dpi)


def save_pdf(figure: Figure, path: Path, title: str) -> None:
    with _any_script(figure):
        figure.savefig(path, format="pdf", metadata={"Title": title, "Creator": "isorisk"})


@contextmanager
def _any_script(figure: Figure) -> Iterator[None]:
    texts = [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]
    foreign = [text for text in texts if max(text.get_text(), default="") >= "\u2e80"]
    installed = {font.name for font in fontManager.ttflist} if foreign else set()
    for text in foreign:
        text.set_fontfamily([*text.get_fontfamily(), *(f for f in _CJK_FONTS if f in installed)])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as a box in the picture
        yield


def titled_figure(summary: dict[str, Any], subject: str, note: str, **margins: float) -> Figure:
    """An A4 sheet of charts, with the statuses at its foot."""
    figure = new_figure()
    # Fixed margins: an automatic layout draws everything twice more.
    figure.subplots_adjust(**{"left": 0.07, "right": 0.975, "bottom": 0.135, "top": 0.9} | margins)
    name = f"{summary['study'][:60]}: " if "study" in summary else ""
    figure.text(0.02, 0.975, literal(name + subject), size=13, weight="bold", va="top")
    foot = f"{note} {' '.join(basis_lines(summary))} {summary['disclaimer']}"
    figure.text(0.02, 0.015, literal(foot, 200), size=7.5, va="bottom")
    return figure


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=7.5)
    axes.xaxis.set_minor_formatter(NullFormatter())
