"""Each stream's risk at coarse nodes, and how far it is from smooth there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isorisk._common.arrays import Bounds, Floats, Ints, Mask
from isorisk._common.cores import on_all_cores
from isorisk._common.packets import Packets
from isorisk._common.progress import Progress
from isorisk._risk.engine.crowds import Crowd
from isorisk._risk.engine.families import PAIRS_AT_ONCE, Family, Lookup, all_pairs, by_family
from isorisk._risk.engine.legs import Feet
from isorisk._risk.models.helicopter import Wedge

_NODES, _BORDER_NODES, _PACKET_SIDE = 14_000, 4, 4
#: A fourth difference within this share of a stream's own risk is smooth. Cubic interpolation
#: errs by at most a third of that difference, at a jump.
_OWN_SHARE = 0.008
_ORIGIN_EDGE_M = 2000.0
_SAME_PLACE_M = 0.1


@dataclass(frozen=True)
class SharedStretch:
    """A bundle's lookup, and the blocks in which it can stand in for all its members."""

    #: Positions in the lattice.
    members: tuple[int, ...]
    lookup: Lookup
    blocks: Mask


@dataclass(frozen=True)
class Lattice:
    """Each part's risk at the nodes, as `[part, row, column]`; rows run northwards.

    Block (i, j) lies between nodes i + 1 and i + 2, and is interpolated from nodes i to i + 3.
    """

    x: Floats
    y: Floats
    step: float
    risk: Floats
    #: The fourth difference beyond what is smooth, or a crest that could slip between the nodes.
    roughness: Floats
    shared: list[SharedStretch]
    #: The streams that are in no crowd, then the crowds.
    parts: Sequence[Lookup | Crowd]
    #: The position of each part's stream. A crowd is scaled as its first member is.
    owners: Ints


def sample_lattice(
    lookups: Sequence[Lookup],
    bundles: dict[tuple[int, ...], Lookup],
    crowds: Sequence[Crowd],
    bounds: Bounds,
    progress: Progress,
) -> Lattice:
    """`bundles` names its members by their positions among the streams that are in no crowd."""
    crowded = {at for crowd in crowds for at in crowd.members}
    owners = [at for at in range(len(lookups)) if at not in crowded]
    lookups = [lookups[at] for at in owners]
    owners += [crowd.members[0] for crowd in crowds]
    nodes = _Nodes(bounds)
    risk, roughness, s, t = (np.zeros((len(owners), *nodes.shape), np.float32) for _ in range(4))

    def sample(piece: tuple[Family, Ints, Ints]) -> None:
        family, at, streams = piece
        risk[at], crest, s[at], t[at] = nodes.sampled(family, streams)
        roughness[at] = _roughness(risk[at], crest)

    size = max(PAIRS_AT_ONCE // nodes.packets.points.size, 1)
    pieces = [
        (family, at[start : start + size], streams[start : start + size])
        for family, at, streams in by_family(lookups)
        for start in range(0, len(at), size)
    ]
    list(on_all_cores(sample, pieces, progress, "Sampling the routes"))
    for at, crowd in enumerate(crowds, len(lookups)):
        risk[at], crest = nodes.of_crowd(crowd)
        roughness[at] = _roughness(risk[at], crest)
    shared = []
    for members, lookup in bundles.items():
        gap = np.ptp(s[list(members)], axis=0) + np.ptp(t[list(members)], axis=0)
        shared.append(SharedStretch(members, lookup, ~blocks_touching(gap > _SAME_PLACE_M)))
    parts: list[Lookup | Crowd] = [*lookups, *crowds]
    return Lattice(nodes.x, nodes.y, nodes.step, risk, roughness, shared, parts, np.array(owners))


class _Nodes:
    def __init__(self, bounds: Bounds) -> None:
        west, south, east, north = bounds
        self.step = step = math.sqrt((east - west) * (north - south) / _NODES)
        # The extra border holds a raster whose north is turned against the local one.
        border = _BORDER_NODES * step + 0.01 * max(east - west, north - south)
        self.x = np.arange(west - border, east + border + step, step)
        self.y = np.arange(south - border, north + border + step, step)
        self.shape = len(self.y), len(self.x)
        self._x, self._y = (axis.ravel() for axis in np.meshgrid(self.x, self.y))
        row, column = np.indices(self.shape).reshape(2, -1) // _PACKET_SIDE
        square = row * (column.max() + 1) + column
        self.packets = Packets.in_groups(self._x, self._y, square, _PACKET_SIDE**2)

    def sampled(self, family: Family, streams: Ints) -> list[Floats]:
        """The risk, the crest, and the foot that gives the risk, as `[stream, row, column]`."""
        feet = family.legs.feet(*all_pairs(streams, self.packets), self.packets)
        crest = self._crest(family, feet)
        risk = family.highest(feet)
        at = feet.by_point(streams, self.packets)
        risk, crest, s, t = (
            values.take(at).reshape(-1, *self.shape) for values in (risk, crest, feet.s, feet.t)
        )
        if isinstance(family.spread, Wedge):
            # Its edges are cliffs at any angle to the lattice, so it joins no patch.
            crest = np.maximum(crest, [-least_around(-one) for one in risk])
        return [risk, crest, s * (risk > 0), t * (risk > 0)]

    def _crest(self, family: Family, feet: Feet) -> Floats:
        """At nodes by a track or its origin, the height of the crest that lies within a step."""
        crest: Floats = np.zeros(feet.s.shape, dtype=np.float32)
        for job, s, t in ((np.arange(len(feet.track)), feet.s, feet.t), feet.passes):
            stream = feet.track.take(job)
            near = (self.step + family.widest.take(stream) / 2).astype(np.float32)
            close = (t < near) | ((np.abs(s) < near) & (t < _ORIGIN_EDGE_M))
            at = np.flatnonzero(close & (s > family.first_s.take(stream)))
            place, own = np.divmod(at, max(len(job), 1))
            s, t = np.maximum(s.take(at), near[own] / 4), np.maximum(t.take(at) - near[own], 0)
            heights = family.at_feet(stream[own], s, t, np.full(len(at), np.inf))
            np.maximum.at(crest.reshape(-1), place * crest.shape[1] + job[own], heights)
        return crest

    def of_crowd(self, crowd: Crowd) -> tuple[Floats, Floats]:
        x, y = crowd.crest
        column, row = (np.rint(d / self.step).astype(int) for d in (x - self.x[0], y - self.y[0]))
        on = (column >= 0) & (column < len(self.x)) & (row >= 0) & (row < len(self.y))
        crest = np.zeros(self.shape)
        heights = crowd.at(x[on], y[on], np.full(on.sum(), np.inf))
        np.maximum.at(crest, (row[on], column[on]), heights)
        return crowd.at(self._x, self._y).reshape(self.shape), crest


def _roughness(risk: Floats, crest: Floats) -> Floats:
    """Unknown, and so as high as can be, along the edges."""
    bend = np.full(risk.shape, 1e15, dtype=np.float32)
    bend[..., 2:-2, 2:-2] = np.maximum(
        np.abs(np.diff(risk[..., 2:-2], 4, axis=-2)), np.abs(np.diff(risk[..., 2:-2, :], 4))
    )
    return np.maximum(bend - _OWN_SHARE * risk, crest)


def least_around(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, 1, mode="edge")
    rows = np.minimum(np.minimum(padded[:-2], padded[1:-1]), padded[2:])
    return np.minimum(np.minimum(rows[:, :-2], rows[:, 1:-1]), rows[:, 2:])


def blocks_touching(nodes: Mask) -> Mask:
    rows = nodes[..., 1:-2, :] | nodes[..., 2:-1, :]
    return rows[..., 1:-2] | rows[..., 2:-1]
