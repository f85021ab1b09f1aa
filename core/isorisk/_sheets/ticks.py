"""Ticks as plain marks and texts. Matplotlib's own take half the time of a sheet of charts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation

from isorisk._sheets.figure import literal
from isorisk._sheets.lettering import text_width

Way = Literal["x", "y"]
#: In points.
_MARK, _TO_TEXT = 3.5, 7.0


def number_ticks(
    axes: Axes, way: Way, size: float, text: Callable[[float], str] = "{:,.10g}".format
) -> None:
    """At round numbers. The axis must have its last limits."""
    axis = getattr(axes, f"{way}axis")
    axis.set_tick_params(labelsize=size)
    low, high = sorted(axis.get_view_interval())
    leeway = 1e-9 * (high - low)
    places = [at + 0.0 for at in axis.get_majorticklocs() if low - leeway <= at <= high + leeway]
    texts = [text(at).replace("-", "\N{MINUS SIGN}") for at in places]
    named_ticks(axes, way, size, places, texts)


def named_ticks(
    axes: Axes, way: Way, size: float, places: Sequence[float], texts: Sequence[str]
) -> None:
    axis, along_x = getattr(axes, f"{way}axis"), way == "x"
    axis.set_major_locator(NullLocator())
    widest = max((text_width(text, size) for text in texts), default=0)
    axis.labelpad += _TO_TEXT + (size if along_x else widest)
    on_edge = getattr(axes, f"get_{way}axis_transform")()
    order = slice(None, None, 1 if along_x else -1)
    look: dict[str, Any] = {"ls": "", "color": "black", "ms": _MARK, "mew": 0.8, "clip_on": False}
    marks = np.array([places, np.zeros(len(places))])[order]
    look["marker"] = TICKDOWN if along_x else TICKLEFT
    axes.add_artist(Line2D(marks[0], marks[1], transform=on_edge, **look))
    across, up = [0, -_TO_TEXT / 72][order]
    beside = on_edge + ScaledTranslation(across, up, axes.figure.dpi_scale_trans)
    ha, va = ("center", "top") if along_x else ("right", "center_baseline")
    for (x, y), text in zip(marks.T, texts, strict=True):
        axes.text(x, y, literal(text), size=size, ha=ha, va=va, transform=beside)
