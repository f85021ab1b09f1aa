"""Each stream's sum over aircraft as a table of (s, t), which knows where it cannot be trusted."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from isorisk._common.arrays import Floats, Ints, Mask
from isorisk._common.cores import on_all_cores
from isorisk._common.progress import Progress
from isorisk._risk.engine.nodes import FLOOR, nodes_for
from isorisk._risk.streams import Stream

#: The second difference of log risk above which a cell is rough. Interpolation errs by an eighth
#: of it where the risk is smooth, and by half of it at a cusp.
_ROUGH, _ROUGH_IN_TAIL = 0.012, 0.035
#: Shares of the stream's peak: where its tail starts, and where it stops mattering.
_TAIL, _NEGLIGIBLE = 1e-3, 1e-8
#: Bends are held in a byte.
_BEND_UNIT, _SHARPEST = 0.002, 255
_VALUES_AT_ONCE = 250_000


class Tables:
    """For streams of one spread. The logarithm is interpolated bilinearly, to about 0.3%."""

    def __init__(self, streams: Sequence[Stream], progress: Progress) -> None:
        spread = streams[0].spread
        sides = np.unique(np.concatenate([stream.sides for stream in streams]))
        self._s, self._t = nodes_for(spread, sides[-1])
        weights = np.array(
            [np.bincount(sides.searchsorted(one.sides), one.weights, len(sides)) for one in streams]
        )
        # Scaled to order 1 and floored, so that single precision meets no slow subnormal numbers.
        scales = weights.max(axis=1)
        shares = (weights / np.maximum(scales, 1e-300)[:, None]).astype(np.float32)
        # Streams with the same mix of aircraft share a table.
        shares, mixes = np.unique(shares, axis=0, return_inverse=True)
        s, t = self._s.places[:, None], self._t.places.astype(np.float32)
        logs = np.empty((len(shares), len(s), len(t)), dtype=np.float32)
        bends, tops = np.empty(logs.shape, dtype=np.uint8), np.empty(len(shares))

        def sum_up(rows: slice) -> None:
            with np.errstate(over="ignore"):  # an exponent of −∞ rightly gives 0
                chances = spread.covering(s[rows], t, sides[:, None, None])
            chances = np.maximum(chances, 1e-25).astype(np.float32, copy=False)
            sums = shares @ chances.reshape(len(sides), -1)
            logs[:, rows] = sums.reshape(len(shares), -1, len(t))

        def finish(mixes: slice) -> None:
            own = logs[mixes]  # in place, since there may be thousands of tables
            tops[mixes] = top = own.max(axis=(1, 2))
            own /= np.where(top > 0, top, 1)[:, None, None]
            np.log(np.maximum(own, FLOOR / 2, out=own), out=own)
            bends[mixes] = _bends(own)

        bands = _slices(len(s), len(t) * max(len(sides), len(shares) // 8))
        list(on_all_cores(sum_up, bands, progress.part(0, 0.8), "Summing over aircraft"))
        some = _slices(len(shares), logs[0].size)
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


def _slices(count: int, values_in_each: int) -> list[slice]:
    size = max(_VALUES_AT_ONCE // values_in_each, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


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
