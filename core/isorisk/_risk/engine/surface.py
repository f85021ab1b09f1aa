"""The total risk as a function that is quick to evaluate anywhere.

Most places are far from most tracks, and there a stream's risk is smooth. In a block of the
lattice, the smooth streams are added up into one bicubic patch, and only the others are evaluated
point by point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isorisk._common.arrays import Floats, Ints, Mask
from isorisk._common.cores import chunks_of, on_all_cores
from isorisk._common.cubic import bicubic
from isorisk._common.packets import Packets
from isorisk._common.progress import SILENT, Progress
from isorisk._risk.engine.crowds import Crowd
from isorisk._risk.engine.families import Family, Lookup, by_family
from isorisk._risk.engine.lattice import Lattice, blocks_touching, least_around

#: A stream is smooth where its roughness is under this share of the total risk.
_TOTAL_SHARE = 0.0015
#: Below this share of the peak, the total no longer tightens the tolerance.
_NEGLIGIBLE = 1e-7
#: A table's value stands unchecked where its whole cell spans less than this share of the total.
_SLACK_SHARE = 0.008
#: The errors of streams add up, so more than this many share those tolerances.
_USUAL_PARTS = 200
_POINTS_AT_ONCE, _POINTS_WORTH_SHARING = 100_000, 8000


@dataclass(frozen=True)
class _Terms:
    """A family's streams that are evaluated point by point."""

    family: Family
    streams: Ints
    #: `[block, term]`. The last block is all ground off the lattice.
    wanted: Mask
    #: By stream of the family.
    scales: Floats


class Surface:
    """The sum of the streams, each times its entry in `scales`, at points in local metres.

    `looseness` multiplies the tolerances, for a preview.
    """

    def __init__(
        self, lookups: Sequence[Lookup], lattice: Lattice, scales: Floats, looseness: float = 1.0
    ) -> None:
        looseness *= min(_USUAL_PARTS / len(lattice.parts), 1)
        self._slack_share = looseness * _SLACK_SHARE
        self.lookups, self.lattice, self.scales = lookups, lattice, scales
        scales = scales[lattice.owners]
        total = np.einsum("k,kij->ij", scales, lattice.risk, dtype=float)
        allowance = looseness * _TOTAL_SHARE * (least_around(total) + _NEGLIGIBLE * total.max())
        roughness = lattice.roughness * scales.astype(np.float32)[:, None, None]
        rough = blocks_touching(roughness > allowance.astype(np.float32))
        self._shape = rough.shape[1:]
        terms: list[tuple[Lookup | Crowd, float, Mask]] = []
        taken = np.zeros_like(rough)
        for stretch in lattice.shared:
            members = list(stretch.members)
            if np.ptp(scales[members]) == 0:
                several = rough[members].sum(axis=0, dtype=np.int16) > 1
                blocks = stretch.blocks & several & ~taken[members[0]]
                taken[members] |= blocks
                rough[members] &= ~blocks
                terms.append((stretch.lookup, scales[members[0]], np.append(blocks, False)))
        terms += zip(lattice.parts, scales, (np.append(one, True) for one in rough), strict=True)
        terms = [term for term in terms if term[1] and term[2].any()]
        self._crowds = [(one, s, b) for one, s, b in terms if isinstance(one, Crowd)]
        self._terms = _by_family([(one, s, b) for one, s, b in terms if isinstance(one, Lookup)])
        self._patches = _patches(total, lattice.risk, scales, rough | taken)

    def at(
        self, x: Floats, y: Floats, progress: Progress = SILENT, floor: Floats | float = 0.0
    ) -> Floats:
        """Risks far below `floor` may be less precise."""
        flat_x, flat_y = np.ravel(x), np.ravel(y)
        floors = np.broadcast_to(floor, flat_x.shape)
        found = on_all_cores(
            lambda chunk: self._at(flat_x[chunk], flat_y[chunk], floors[chunk]),
            chunks_of(len(flat_x), _POINTS_AT_ONCE, _POINTS_WORTH_SHARING),
            progress,
            "Computing the risk",
        )
        return np.concatenate([*found]).reshape(np.shape(x))

    def _at(self, x: Floats, y: Floats, floors: Floats) -> Floats:
        lattice, (rows, columns) = self.lattice, self._shape
        u, v = (y - lattice.y[1]) / lattice.step, (x - lattice.x[1]) / lattice.step
        row, column = np.floor(u), np.floor(v)
        on_lattice = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        block = np.where(on_lattice, row * columns + column, rows * columns).astype(np.intp)
        packets = Packets.in_groups(x, y, block)
        own, floor = block.take(packets.points[0]), packets.packed(floors)
        within = (packets.packed(one.astype(np.float32)) for one in (u - row, v - column))
        risk = np.maximum(bicubic(self._patches.take(own, axis=2), *within), 0, dtype=float)
        for terms in self._terms:
            pairs = np.flatnonzero(terms.wanted.take(own, axis=0))
            if len(pairs):
                packet, term = np.divmod(pairs, len(terms.streams))
                slack = ((risk + floor) * self._slack_share).astype(np.float32)
                stream = terms.streams.take(term)
                risk += terms.family.summed(stream, packet, packets, slack, terms.scales)
        risk = packets.unpacked(risk)
        for crowd, scale, blocks in self._crowds:
            at = np.flatnonzero(blocks.take(block))
            slack = (risk[at] + floors[at]) * (self._slack_share / scale)
            risk[at] += scale * crowd.at(x[at], y[at], slack, bool(floors.all()))
        return risk


def _by_family(terms: Sequence[tuple[Lookup, float, Mask]]) -> list[_Terms]:
    """Heavy families go first, to give the others slack."""
    found = []
    for family, own, streams in by_family([lookup for lookup, _, _ in terms]):
        scales = np.zeros(len(family.streams), dtype=np.float32)
        scales[streams] = [terms[at][1] for at in own]
        wanted = np.ascontiguousarray(np.array([terms[at][2] for at in own]).T)
        found.append(_Terms(family, streams, wanted, scales))
    return sorted(found, key=lambda one: -max(s.weights.sum() for s in one.family.streams))


def _patches(total: Floats, risk: Floats, scales: Floats, left_out: Mask) -> Floats:
    """The 4 by 4 nodes of each block, of the total without the parts that are left out there."""
    _, rows, columns = left_out.shape
    part, block = np.divmod(np.flatnonzero(left_out), rows * columns)
    first = part * total.size + block + block // columns * 3
    patches = np.zeros((4, 4, rows * columns + 1), dtype=np.float32)
    for i, j in np.ndindex(4, 4):
        own = scales.take(part) * risk.take(first + (i * total.shape[1] + j))
        whole = total[i : i + rows, j : j + columns].ravel()
        rest = whole - np.bincount(block, own, rows * columns)
        patches[i, j, :-1] = rest * (rest > 1e-12 * whole)  # what rounding leaves is no risk
    return patches
