"""Each stream's sum over aircraft as a table of (s, t), which knows where it cannot be trusted."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from isorisk._common.arrays import Floats, Ints, Mask
from isorisk._common.cores import on_all_cores, slices_of
from isorisk._common.progress import Progress
from isorisk._risk.engine.nodes import FLOOR, nodes_for
from isorisk._risk.models.spread import Spread
from isorisk._risk.streams import Stream

#: The second difference of log risk above which a cell is rough. Interpolation errs by an eighth
#: of it where the risk is smooth, and by half of it at a cusp.
_ROUGH, _ROUGH_IN_TAIL = 0.012, 0.035
#: Shares of the stream's peak: where its tail starts, and where it stops mattering.
_TAIL, _NEGLIGIBLE = 1e-3, 1e-8
#: Bends are held in a byte.
_BEND_UNIT, _SHARPEST = 0.002, 255
_VALUES_AT_ONCE = 250_000
_MANY_SIDES, _BENT = 8, 0.05
#: Chances are held above this, so that single precision meets no slow subnormal numbers.
_LEAST = 1e-25


class Tables:
    """For streams of one spread. The logarithm is interpolated bilinearly, to about 0.3%."""

    def __init__(self, streams: Sequence[Stream], progress: Progress) -> None:
        spread = streams[0].spread
        sides = np.unique(np.concatenate([stream.sides for stream in streams]))
        self._s, self._t = nodes_for(spread, sides[-1])
        weights = np.array(
            [np.bincount(sides.searchsorted(one.sides), one.weights, len(sides)) for one in streams]
        )
        scales = weights.max(axis=1)
        shares = (weights / np.maximum(scales, 1e-300)[:, None]).astype(np.float32)
        # Streams with the same mix of aircraft share a table.
        shares, mixes = np.unique(shares, axis=0, return_inverse=True)
        s, t = self._s.places[:, None], self._t.places.astype(np.float32)
        logs = np.empty((len(shares), len(s), len(t)), dtype=np.float32)
        bends, tops = np.empty(logs.shape, dtype=np.uint8), np.empty(len(shares))

        def sum_up(rows: slice) -> None:
            logs[:, rows] = _summed(spread, s[rows], t, sides, shares)

        def finish(mixes: slice) -> None:
            own = logs[mixes]  # in place, since there may be thousands of tables
            tops[mixes] = top = own.max(axis=(1, 2))
            own /= np.where(top > 0, top, 1)[:, None, None]
            np.log(np.maximum(own, FLOOR / 2, out=own), out=own)
            bends[mixes] = _bends(own)

        in_a_row = len(t) * max(len(sides) // 2, len(shares) // 8, 1)
        bands = slices_of(len(s), _VALUES_AT_ONCE // in_a_row)
        list(on_all_cores(sum_up, bands, progress.part(0, 0.8), "Summing over aircraft"))
        some = slices_of(len(shares), _VALUES_AT_ONCE // logs[0].size)
        list(on_all_cores(finish, some, progress.part(0.8, 1), "Summing over aircraft"))
        self._logs, self._bends = logs.ravel(), bends.ravel()
        self._first_cells = mixes.ravel() * logs[0].size
        self._peaks = (tops[mixes.ravel()] * scales).astype(np.float32)
        self._corners = np.array([[0], [1], [len(t)], [len(t) + 1]])

    def look_up(
        self, stream: Ints, s: Floats, t: Floats, wanted: Mask
    ) -> tuple[Floats, Ints, Floats]:
        """The risk; the flat positions that lie in rough cells; and twice what each may err.

        `stream` has an entry for each place along the last axis of s and t.
        """
        (row, u), (column, v) = self._s.locate(s), self._t.locate(t)
        cell = (row * self._t.count + column).astype(np.intp)
        cell += self._first_cells.take(stream)
        logs, below = self._logs, self._logs[self._t.count :]
        near, far = logs.take(cell, mode="wrap"), below.take(cell, mode="wrap")
        near += v * (logs[1:].take(cell, mode="wrap") - near)
        far += v * (below[1:].take(cell, mode="wrap") - far)
        risk, peak = np.exp(near + u * (far - near)), self._peaks.take(stream)
        risk *= (risk > FLOOR) & wanted
        risk *= peak
        rough = np.flatnonzero((self._bends.take(cell, mode="wrap") > 0) & wanted)
        cell = cell.take(rough)
        corners = np.exp(logs.take(cell + self._corners))
        low, high, bend = corners.min(axis=0), corners.max(axis=0), self._bends.take(cell)
        doubt = np.minimum(high - low, np.where(bend < _SHARPEST, bend * _BEND_UNIT, 1) * high)
        return risk, rough, doubt * peak.take(rough % len(peak))


def _summed(spread: Spread, s: Floats, t: Floats, sides: Floats, shares: Floats) -> Floats:
    """`[mix, row, column]`. Well off the track and its origin, three sides stand for them all."""

    def chances(t: Floats, sides: Floats) -> Floats:
        with np.errstate(over="ignore"):  # an exponent of −∞ rightly gives 0
            found = spread.covering(s, t, sides[:, None, None])
        return np.maximum(found, _LEAST).astype(np.float32, copy=False)

    if len(sides) < _MANY_SIDES or np.abs(s).min() < sides[-1]:
        return np.tensordot(shares, chances(t, sides), 1)
    # There the chance for each square metre of crash area is close to linear in that area.
    areas = sides**2
    three = np.linspace(areas[0], areas[-1], 3)
    small, middle, large = few = chances(t, np.sqrt(three)) / three[:, None, None].astype("f4")
    bent = np.abs(small + large - 2 * middle) > _BENT * small + _LEAST
    near = np.flatnonzero(bent.any(axis=0) | (t < sides[-1])).max(initial=0) + 1
    u = (areas - three[1]) / (three[2] - three[1])
    parabola = np.column_stack([u * (u - 1) / 2, 1 - u * u, u * (u + 1) / 2]) * areas[:, None]
    far = np.tensordot(shares @ parabola.astype(np.float32), few[..., near:], 1)
    return np.concatenate([np.tensordot(shares, chances(t[:near], sides), 1), far], axis=2)


def _bends(logs: Floats) -> Ints:
    """For each cell, named by its first node, the sharpest bend at a corner; 0 if it is smooth."""
    bend = np.zeros_like(logs)
    bend[:, 1:-1] = np.abs(np.diff(logs, 2, axis=1))
    np.maximum(bend[..., 1:-1], np.abs(np.diff(logs, 2, axis=2)), out=bend[..., 1:-1])
    bend[:, -1] = bend[..., -1] = np.inf
    rough = (bend > _ROUGH) & (logs > math.log(_TAIL))
    rough |= (bend > _ROUGH_IN_TAIL) & (logs > math.log(_NEGLIGIBLE))
    units = np.minimum(bend / _BEND_UNIT + 1, _SHARPEST).astype(np.uint8) * rough
    units[:, :-1] = np.maximum(units[:, :-1], units[:, 1:])
    units[..., :-1] = np.maximum(units[..., :-1], units[..., 1:])
    return units
