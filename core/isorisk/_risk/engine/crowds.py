"""Many routes of one runway and operation, such as flown tracks, as one function of place.

Near a bundle of hundreds of tracks every stream is rough, yet their sum is smooth. So the sum is
sampled on square cells that are halved where its logarithm bends, and interpolated from then on.
Where it stays rough but is too low to move a contour, it is summed at the points that ask for it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isorisk._common.arrays import Floats, Ints, Mask
from isorisk._common.cores import chunks_of, on_all_cores
from isorisk._common.cubic import bicubic
from isorisk._common.packets import Packets
from isorisk._common.progress import SILENT, Progress
from isorisk._risk.engine.families import PAIRS_AT_ONCE, Lookup
from isorisk._risk.streams import Stream

#: Up to `MANY_ROUTES` are quicker one by one, but each stream then takes half a megabyte. So in a
#: study of over `_MANY_STREAMS`, all but the sets of `FEW_ROUTES` are crowds.
FEW_ROUTES, MANY_ROUTES, _MANY_STREAMS = 48, 200, 800
_COARSEST_M, _FINEST_M = 8192.0, 2.0
#: Cells each way from the origin, which hold the farthest contour.
_REACH = 21
#: The fourth difference of the logarithm above which a cell is halved. Cubic interpolation errs
#: by a fortieth of it where the sum is smooth, by a tenth at a kink, and by a third at a jump.
_ROUGH, _ERROR_OF_BEND = 0.025, 0.2
#: An error under this share of the lowest level moves no contour.
_HARMLESS_SHARE = 0.004
#: A crest could slip between nodes this far apart, which matters from this share of the sum.
_CREST_M, _HIDDEN_SHARE = 64.0, 0.007
#: Below this share of the lowest level, errors count against it and not against the risk itself.
_FLOOR_SHARE = 0.01
#: Of the mean stream's risk: a table's cell that spans less is not checked.
_SLACK_SHARE = 0.02
_STATIONS = np.arange(-5000, 60_000, _CREST_M / 2)
_POINTS_AT_ONCE, _SQUARE_M = 4000, 250.0
#: A node's key is its column times this, plus its row.
_COLUMN = 1 << 24
_CUBIC = np.array([i * _COLUMN + j for i in range(-1, 3) for j in range(-1, 3)])
#: Through each side of a cell, the six nodes that show how the sum bends at both its corners.
_LINES = np.array(
    [[i * _COLUMN + j for i in range(-2, 4)] for j in (0, 1)]
    + [[i * _COLUMN + j for j in range(-2, 4)] for i in (0, 1)]
)
_STENCIL = np.union1d(_CUBIC, _LINES)
_QUARTERS = np.array([0, 1, _COLUMN, _COLUMN + 1])


def crowds_of(streams: Sequence[Stream]) -> list[tuple[int, ...]]:
    """The positions of each large set of streams that differ only in route and fleet."""
    kinds = defaultdict(list)
    for at, stream in enumerate(streams):
        kinds[stream.runway, stream.operation, stream.accident, stream.spread].append(at)
    most = FEW_ROUTES if len(streams) > _MANY_STREAMS else MANY_ROUTES
    return [tuple(members) for members in kinds.values() if len(members) > most]


@dataclass(frozen=True)
class _Level:
    step: float
    #: The cells that are not halved, in order, and the logarithm at the 16 nodes around each.
    cells: Ints
    logs: Floats
    #: How far interpolation may err in each, or 0 if it is smooth.
    doubts: Floats


class Crowd:
    """The sum of some streams' risks. Places are held along and across their common axis."""

    def __init__(
        self,
        members: tuple[int, ...],
        lookups: Sequence[Lookup],
        lowest_level: float,
        progress: Progress,
    ) -> None:
        self.members = members
        self._lookups = [lookups[at] for at in members]
        self._axis = self._lookups[0].stream.track.axis
        self._floor = _FLOOR_SHARE * lowest_level
        self._crest, peaks = self._crests()
        self._levels: list[_Level] = []
        side = np.arange(-_REACH, _REACH) + _COLUMN // 2
        cells, step = (side[:, None] * _COLUMN + side).ravel(), _COARSEST_M
        known: Ints = np.empty(0, dtype=np.int64)
        known_logs = np.empty(0, dtype=np.float32)
        while len(cells):
            done = np.log(_COARSEST_M / step) / np.log(2 * _COARSEST_M / _FINEST_M)
            nodes = np.unique(cells[:, None] + _STENCIL)
            logs = np.empty(len(nodes), dtype=np.float32)
            at, is_known = _find(known, nodes)
            logs[is_known] = known_logs[at[is_known]]
            held = progress.held(float(done), "Summing over the routes")
            logs[~is_known] = self._sampled(nodes[~is_known], step, held)
            lines = logs[np.searchsorted(nodes, cells[:, None, None] + _LINES)]
            bends = np.abs(np.diff(lines, 4)).max(axis=(1, 2))
            highest = self._floor * np.exp(lines[:, :, 2:4].max(axis=(1, 2)), dtype=float)
            doubts = np.where(bends > _ROUGH, _ERROR_OF_BEND * bends * highest, 0)
            if step >= _CREST_M:
                at, is_crossed = _find(cells, _cells_at(*self._crest, step)[0])
                hidden = np.zeros(len(cells))
                np.maximum.at(hidden, at[is_crossed], peaks[is_crossed])
                lowest = self._floor * np.exp(lines[:, :, 2:4].min(axis=(1, 2)), dtype=float)
                doubts = np.maximum(doubts, hidden * (hidden > _HIDDEN_SHARE * lowest))
            if step > _CREST_M:
                # Across a bundle of tracks the sum ripples, which coarse nodes partly miss.
                rough = (doubts > 0) | ((hidden > 0) & (bends > _ROUGH / 3))
            else:
                rough = (doubts > _HARMLESS_SHARE * lowest_level) & (step > _FINEST_M)
            kept = cells[~rough]
            around = logs[np.searchsorted(nodes, kept[:, None] + _CUBIC)].T.reshape(4, 4, -1)
            self._levels.append(_Level(step, kept, around.copy(), doubts[~rough]))
            cells = np.sort((_halved(cells[rough])[:, None] + _QUARTERS).ravel())
            known, known_logs, step = _halved(nodes), logs, step / 2

    @property
    def crest(self) -> tuple[Floats, Floats]:
        """Places along the tracks, in local metres, as far as the risk matters."""
        return self._axis.place(*self._crest)

    def at(
        self, x: Floats, y: Floats, slack: Floats | None = None, for_lines: bool = False
    ) -> Floats:
        """`slack` is an error that does not matter at each point; it may save time.

        `for_lines` trusts the finest cells, in which no contour can stray far.
        """
        s, t = self._axis.measure(x, y)
        risk, doubts = np.zeros(len(s)), np.full(len(s), np.inf)
        pending = np.flatnonzero(np.maximum(np.abs(s), np.abs(t)) < _REACH * _COARSEST_M)
        for level in self._levels:
            if not len(pending):
                break
            cells, u, v = _cells_at(s[pending], t[pending], level.step)
            at, is_found = _find(level.cells, cells)
            at = at[is_found]
            logs = bicubic(level.logs.take(at, axis=2), u[is_found], v[is_found])
            risk[pending[is_found]] = self._floor * np.maximum(np.expm1(logs, dtype=float), 0)
            doubts[pending[is_found]] = level.doubts[at] * (level.step > _FINEST_M or not for_lines)
            pending = pending[~is_found]
        unsure = np.flatnonzero(doubts > (0 if slack is None else slack))
        if len(unsure):
            risk[unsure] = self._summed(x[unsure], y[unsure], _SQUARE_M, SILENT)
        return risk

    def _sampled(self, nodes: Ints, step: float, progress: Progress) -> Floats:
        s, t = ((index - _COLUMN // 2) * step for index in np.divmod(nodes, _COLUMN))
        risk = self._summed(*self._axis.place(s, t), max(8 * step, _SQUARE_M), progress)
        return np.log1p(risk / self._floor)

    def _summed(self, x: Floats, y: Floats, square_m: float, progress: Progress) -> Floats:
        """Points in a square of that side share packets."""
        family, streams = self._lookups[0].family, np.array([one.number for one in self._lookups])

        def chunk(at: slice) -> Floats:
            packets = Packets.in_squares(x[at], y[at], square_m)
            risk = np.zeros(packets.points.shape)
            size = max(PAIRS_AT_ONCE // max(risk.size, 1), 1)
            for done in range(0, len(streams), size):
                slack = _SLACK_SHARE * (risk / (done + 1) + self._floor / len(streams))
                risk += family.everywhere(streams[done : done + size], packets, slack.astype("f4"))
            return packets.unpacked(risk)

        chunks = chunks_of(len(x), _POINTS_AT_ONCE, 4 * PAIRS_AT_ONCE // len(streams))
        return np.concatenate([*on_all_cores(chunk, chunks, progress)])

    def _crests(self) -> tuple[tuple[Floats, Floats], Floats]:
        """The centre of each small cell with a crest that matters, and how far it stands out.

        That is the most for one track, since the crests of tracks that coincide show as a bend.
        """
        cells, heights, peaks = [], [], []
        zero, any_error = np.zeros_like(_STATIONS), np.full_like(_STATIONS, np.inf)
        for lookup in self._lookups:
            s, t = self._axis.measure(*lookup.stream.track.place(np.maximum(_STATIONS, 0)).T)
            cells.append(_cells_at(s + np.minimum(_STATIONS, 0), t, _CREST_M)[0])
            on, beside = (lookup.at_feet(_STATIONS, zero + t, any_error) for t in (0, _CREST_M))
            heights.append(on)
            peaks.append(on - beside)
        distinct, cell = np.unique(np.concatenate(cells), return_inverse=True)
        most = np.zeros(len(distinct))
        np.maximum.at(most, cell, np.concatenate(peaks))
        matters = np.bincount(cell, np.concatenate(heights)) > self._floor
        matters |= most > _HIDDEN_SHARE * self._floor
        indices = np.divmod(distinct[matters], _COLUMN)
        s, t = ((index - _COLUMN // 2 + 0.5) * _CREST_M for index in indices)
        return (s, t), most[matters]


def _cells_at(s: Floats, t: Floats, step: float) -> tuple[Ints, Floats, Floats]:
    """The key of each place's cell, and the shares of the way across it."""
    column, row = np.floor(s / step), np.floor(t / step)
    keys = (column.astype(np.int64) + _COLUMN // 2) * _COLUMN + row.astype(np.int64) + _COLUMN // 2
    return keys, s / step - column, t / step - row


def _halved(keys: Ints) -> Ints:
    """The keys of the same nodes on the next finer level."""
    return 2 * keys - (_COLUMN // 2) * (_COLUMN + 1)


def _find(ordered: Ints, keys: Ints) -> tuple[Ints, Mask]:
    if not len(ordered):
        return np.zeros(len(keys), dtype=np.intp), np.zeros(len(keys), dtype=bool)
    at = np.minimum(np.searchsorted(ordered, keys), len(ordered) - 1)
    return at, ordered[at] == keys
