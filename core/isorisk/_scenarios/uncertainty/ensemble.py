"""The risk at points under every draw at once.

Where a point lies along each track does not change between draws, so it is found once. Each
accident type and kind of fleet has a table of (s, t) with a column a draw. A stream's own risk
sets its weight on that table, so without any spread each draw equals the ordinary result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from isorisk._common.arrays import Floats, Ints
from isorisk._common.cores import chunks_of, on_all_cores
from isorisk._common.packets import Packets
from isorisk._common.progress import Progress
from isorisk._risk.engine.extent import FARTHEST_M
from isorisk._risk.engine.families import Lookup, by_family
from isorisk._risk.engine.nodes import Nodes, nodes_along
from isorisk._risk.models.scatter import Scatter
from isorisk._risk.models.spread import Spread
from isorisk._risk.streams import Stream
from isorisk._scenarios.uncertainty.draws import Draws

_ROWS, _COLUMNS = 130, 110
#: Sides within this logarithm are one class; fleets are alike if their shares round the same.
_CLASS_WIDTH, _LIKE_FLEETS = 0.3, 0.15
_MOST_TABLES = 2400
_KNEE_M, _SQUARE_M = 20.0, 500.0
#: A stream whose highest draw is below this share of the total keeps its ordinary spread.
_SLIGHT = 5e-4
#: How much more than the average fleet a stream may weigh on the table. What its larger aircraft
#: add beyond that, at the edge of the risk, keeps its ordinary spread.
_HEAVIEST = 3.0
_POINTS_AT_ONCE, _DRAWS_AT_ONCE, _VALUES_AT_ONCE = 12_000, 16, 128_000
_STREAMS_AT_ONCE = 8
#: The error in a stream's ordinary risk that does not matter, as a share of the total.
_SLACK_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class _Table:
    s: Nodes
    t: Nodes
    #: Per unit of weight × area, by node: the ordinary chance, and the highest of any draw.
    usual: Floats
    highest: Floats
    #: Where its nodes start among the rows of all tables' draws.
    first_row: int

    def corners(self, s: Floats, t: Floats) -> tuple[Ints, Floats]:
        """The four nodes around each place, and their bilinear weights."""
        (row, u), (column, v) = self.s.locate(s), self.t.locate(t)
        cell = (row * self.t.count + column).astype(np.intp)
        offsets = np.array([[0], [1], [self.t.count], [self.t.count + 1]])
        return cell + offsets, np.array([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])


def _size_classes(streams: Sequence[Stream]) -> tuple[Floats, Floats]:
    """A few typical sides, and each stream's share of destroyed area in each."""
    logs = np.log(np.concatenate([stream.sides for stream in streams]))
    areas = np.concatenate([stream.weights * stream.sides**2 for stream in streams]) + 1e-300
    owner = np.repeat(np.arange(len(streams)), [len(stream.sides) for stream in streams])
    _, size = np.unique(((logs - logs.min()) / _CLASS_WIDTH).astype(int), return_inverse=True)
    shares = np.zeros((len(streams), size.max() + 1))
    np.add.at(shares, (owner, size), areas)
    return np.exp(np.bincount(size, areas * logs) / shares.sum(axis=0)), shares


class _Fleets:
    """Streams of one spread. Those with like fleets share a table."""

    def __init__(self, streams: Sequence[Stream], draws: Draws) -> None:
        self._streams, self._draws = streams, draws
        self._sides, areas = _size_classes(streams)
        step = _LIKE_FLEETS
        while True:
            rounded = np.round(areas / areas.sum(axis=1, keepdims=True) / step)
            self._fleet = fleet = np.unique(rounded, axis=0, return_inverse=True)[1].ravel()
            if (fleet.max() + 1) * len(draws.area) <= _MOST_TABLES:
                break
            step *= 1.5
        weights = np.array([areas[fleet == n].sum(axis=0) for n in range(fleet.max() + 1)])
        self._weights = weights / (weights.sum(axis=1, keepdims=True) * self._sides**2)
        widest = max(float(one.sides.max()) for one in streams)
        widest *= float(draws.area.max(initial=1)) ** 0.5
        own = streams[0].spread
        self._s = nodes_along(own, own.first_s(widest) - 2, 2 * FARTHEST_M, _KNEE_M, _ROWS)
        self._t = Nodes(0, FARTHEST_M, _KNEE_M, _COLUMNS)
        self.rows = len(weights) * self._s.count * self._t.count

    def tabulate(self, drawn: Floats, first_row: int, progress: Progress) -> dict[Stream, _Table]:
        """Fills its rows of `drawn[node, draw]`."""
        stream, draws = self._streams[0], self._draws
        own = drawn[first_row : first_row + self.rows]

        def fill(start: int) -> None:
            some = range(start, min(start + _DRAWS_AT_ONCE, len(draws.area)))
            spreads = (_like(stream.spread, draws.locations[at][stream.accident]) for at in some)
            chances = list(map(self._chances, spreads, draws.area[some]))
            own[:, start : some.stop] = np.reshape(chances, (len(some), -1)).T

        starts = range(0, len(draws.area), _DRAWS_AT_ONCE)
        list(on_all_cores(fill, starts, progress, "Drawing the models"))
        usual = self._chances(stream.spread, 1.0)
        highest = own.max(axis=1).reshape(usual.shape)
        tables = [
            _Table(self._s, self._t, usual[n], highest[n], first_row + n * usual.shape[1])
            for n in range(len(usual))
        ]
        return {one: tables[n] for one, n in zip(self._streams, self._fleet, strict=True)}

    def _chances(self, spread: Spread, area: float) -> Floats:
        places = self._s.places[None, :, None], self._t.places[None, None, :]
        with np.errstate(all="ignore"):  # a wild draw overflows far out, where nothing falls
            chances = np.nan_to_num(
                spread.covering(*places, area**0.5 * self._sides[:, None, None])
            )
        mixed = self._weights @ chances.reshape(len(self._sides), -1)
        return np.maximum(mixed, 1e-30).astype(np.float32)


def _like(own: Spread, drawn: Spread) -> Spread:
    """A stream may hold only the parts on the route, or only the others."""
    if (
        isinstance(own, Scatter)
        and isinstance(drawn, Scatter)
        and len(own.parts) < len(drawn.parts)
    ):
        return drawn.following(own.parts[0].follows_route)
    return drawn


class Ensemble:
    def __init__(self, lookups: Sequence[Lookup], draws: Draws, progress: Progress) -> None:
        self._draws = draws
        tables: dict[Stream, _Table] = {}
        alike: dict[tuple[str, Spread], list[Stream]] = {}
        for stream in (lookup.stream for lookup in lookups):
            if stream.accident in draws.locations[0]:
                alike.setdefault((stream.accident, stream.spread), []).append(stream)
        fleets = [_Fleets(streams, draws) for streams in alike.values()]
        rows = np.cumsum([0, *(one.rows for one in fleets)]).tolist()
        self._drawn = np.empty((max(rows[-1], 1), len(draws.area)), dtype=np.float32)
        for one, first, last in zip(fleets, rows, rows[1:], strict=False):
            tables |= one.tabulate(
                self._drawn, first, progress.part(first / rows[-1], last / rows[-1])
            )
        #: Of a stream without a table, only the rate and the destroyed area vary.
        self._groups: dict[tuple[str, str, str, _Table | None], list[Lookup]] = {}
        for lookup in lookups:
            stream = lookup.stream
            key = stream.runway, stream.operation, stream.accident, tables.get(stream)
            self._groups.setdefault(key, []).append(lookup)
        self._factors = np.array(
            [draws.use[runway, way] * draws.rate[kind] for runway, way, kind, _ in self._groups],
            dtype=np.float32,
        )
        self._area_factors = self._factors * draws.area.astype(np.float32)

    def reduced(
        self,
        x: Floats,
        y: Floats,
        usual: Floats,
        reduce: Callable[[Floats], Floats],
        progress: Progress,
    ) -> Floats:
        """`reduce` of `risk[point, draw]`, a chunk at a time; `usual` is the ordinary risk."""

        def chunk(at: slice) -> Floats:
            return np.concatenate([reduce(risk) for risk in self._at(x[at], y[at], usual[at])])

        chunks = chunks_of(len(x), _POINTS_AT_ONCE, _POINTS_AT_ONCE // 5)
        return np.concatenate([*on_all_cores(chunk, chunks, progress, "Computing the draws")])

    def _at(self, x: Floats, y: Floats, usual: Floats) -> Iterator[Floats]:
        """A few points at a time, so that their draws stay in the processor's cache."""
        count = len(self._groups)
        unmoved = np.zeros((len(x), count), dtype=np.float32)
        pairs, nodes = [np.empty(0, int)], [np.empty((4, 0), int)]
        weights: list[Floats] = [np.empty((4, 0))]
        packets = Packets.in_squares(x, y, _SQUARE_M)
        slack = packets.packed(_SLACK_SHARE * usual).astype(np.float32)
        for number, ((*_, table), lookups) in enumerate(self._groups.items()):
            for family, _, streams in by_family(lookups):
                if table is None:
                    risk = family.everywhere(streams, packets, slack)
                    unmoved[:, number] += packets.unpacked(risk)
                    continue
                for some in np.array_split(streams, -(-len(streams) // _STREAMS_AT_ONCE)):
                    areas = family.areas.take(some)[:, None]
                    found = family.each(some, packets, slack)
                    point, node, weight, rest = _entries(table, areas, usual, *found)
                    unmoved[:, number] += rest
                    pairs.append(point * count + number)
                    nodes.append(node + table.first_row)
                    weights.append(weight)
        # A row for each point and group: its weights on the nodes of the group's table.
        pair, row = np.unique(np.concatenate(pairs), return_inverse=True)
        on_nodes = csr_matrix(
            (
                np.hstack(weights, dtype=np.float32).ravel(),
                (np.tile(row, 4), np.hstack(nodes).ravel()),
            ),
            (len(pair), len(self._drawn)),
        )
        first_row = np.searchsorted(pair, np.arange(len(x) + 1) * count)
        size = max(_VALUES_AT_ONCE // len(self._draws.area), 1)
        for start in range(0, max(len(x), 1), size):
            risk = unmoved[start : start + size] @ self._area_factors
            rows = first_row[start : start + size + 1]
            moved = on_nodes[rows[0] : rows[-1]] @ self._drawn
            moved *= self._factors[pair[rows[0] : rows[-1]] % count]
            summing = np.ones(len(moved), np.float32), np.arange(len(moved)), rows - rows[0]
            yield risk + csr_matrix(summing, (len(risk), len(moved))) @ moved


def _entries(
    table: _Table, areas: Floats, usual: Floats, own: Floats, s: Floats, t: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """From `[stream, point]`: points with their nodes and weights, and the rest of the risk."""
    nodes, shares = table.corners(s.ravel(), t.ravel())
    average = (table.usual.take(nodes) * shares).sum(axis=0, dtype=float).reshape(own.shape)
    weight = np.where(own > 0, np.minimum(own / average, _HEAVIEST * areas), areas)
    weight *= weight * table.highest.take(nodes).max(axis=0).reshape(own.shape) > _SLIGHT * usual
    kept = np.flatnonzero(weight)
    on_nodes = (shares.take(kept, axis=1) * weight.take(kept)).astype(np.float32)
    rest = np.maximum(own - weight * average, 0).sum(axis=0)
    return kept % len(usual), nodes.take(kept, axis=1), on_nodes, rest
