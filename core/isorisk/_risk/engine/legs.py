"""`Track.feet` for many tracks at once.

A job is one track and one packet of points. Few of a track's legs can hold a foot of any point in
a packet, mostly one. They are picked at the packet's centre, and only they are measured from.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isorisk._common.arrays import Floats, Ints, Mask
from isorisk._common.packets import Packets, ranges
from isorisk._risk.track import SEPARATE_PASS_RATIO, Track

_NOWHERE = np.float32(-1e9)


@dataclass(frozen=True)
class Feet:
    """Each point's nearest place on the track, as `[place in the packet, job]`."""

    track: Ints
    packet: Ints
    s: Floats
    t: Floats
    #: Legs that are a separate pass of the track: the job of each, then s and t as above. For a
    #: point that has no such foot on the leg, s lies far before the track's start.
    passes: tuple[Ints, Floats, Floats]

    def by_point(self, tracks: Ints, packets: Packets) -> Ints:
        """Flat positions as `[track, point]`, where each track was paired with every packet."""
        order = np.argsort(tracks)
        job = np.empty((len(tracks), len(packets)), dtype=np.intp)
        job[order[tracks[order].searchsorted(self.track)], self.packet] = np.arange(job.size)
        place, packet = packets.whereabouts
        return job.take(packet, axis=1) + place * job.size


@dataclass(frozen=True)
class _Picks:
    """Legs picked for jobs, with the packet's centre along and across each leg."""

    job: Ints
    leg: Ints
    along: Floats
    across: Floats

    def __getitem__(self, some: Ints) -> _Picks:
        return _Picks(self.job[some], self.leg[some], self.along[some], self.across[some])


class Legs:
    def __init__(self, tracks: Sequence[Track]) -> None:
        legs = [track.legs for track in tracks]
        self._counts = np.array([one.shape[1] for one in legs])
        self._firsts = self._counts.cumsum() - self._counts
        self._x, self._y, self._east, self._north, *reach = np.hstack(legs)
        self._start, self._low, self._high = np.array(reach, dtype=np.float32)
        # The way of the leg before, along and across this one.
        before = np.roll(self._east + 1j * self._north, 1) * (self._east - 1j * self._north)
        self._before = np.array([before.real, before.imag], dtype=np.float32)

    def feet(self, track: Ints, packet: Ints, packets: Packets) -> Feet:
        """The jobs come back in another order."""
        picks = self._holding_a_foot(track, packet, packets)
        radius = packets.radius.take(packet)
        if len(picks.job) == len(track):
            nearest, passing = picks, picks[np.empty(0, dtype=np.intp)]
        else:
            nearest, passing = (picks[np.flatnonzero(one)] for one in self._roles(picks, radius))
        # Jobs with the most legs go first, so that those with a second or third leg are a slice.
        counts = np.bincount(nearest.job, minlength=len(track))
        order = np.argsort(-counts.astype(np.int16), kind="stable")
        firsts, packet = (counts.cumsum() - counts).take(order), packet.take(order)
        dx, dy = (one.take(packet, axis=1, mode="wrap") for one in (packets.dx, packets.dy))
        s, t = self._measured(nearest[firsts], dx, dy)
        for rank, count in enumerate(len(track) - np.bincount(counts).cumsum()[1:-1], 1):
            some = np.s_[:, :count]
            other_s, other_t = self._measured(nearest[firsts[:count] + rank], dx[some], dy[some])
            s[some] += (other_t < t[some]) * (other_s - s[some])
            np.minimum(t[some], other_t, out=t[some])
        moved = np.empty_like(order)
        moved[order] = np.arange(len(order))
        passes = self._passes(passing, moved.take(passing.job), dx, dy, s, t)
        return Feet(track.take(order), packet, s, t, passes)

    def _holding_a_foot(self, track: Ints, packet: Ints, packets: Packets) -> _Picks:
        """A leg holds a foot of a point that is abeam it, or in the wedge outside its start."""
        counts = self._counts.take(track)
        job, leg = np.arange(len(track)).repeat(counts), ranges(self._firsts.take(track), counts)
        at = packet.take(job)
        dx, dy = packets.x.take(at) - self._x.take(leg), packets.y.take(at) - self._y.take(leg)
        east, north, radius = self._east.take(leg), self._north.take(leg), packets.radius.take(at)
        along = (dx * east + dy * north).astype(np.float32)
        picks = _Picks(job, leg, along, (dy * east - dx * north).astype(np.float32))
        past = along - self._high.take(leg)
        holds = along + radius >= self._low.take(leg)
        holds[1:] |= (past > -radius)[:-1]
        return picks[np.flatnonzero(holds & (past <= radius))]

    def _roles(self, picks: _Picks, radius: Floats) -> tuple[Mask, Mask]:
        """Which legs may be nearest to a point of their packet, and which a separate pass."""
        job, radius = picks.job, radius.take(picks.job)
        counts = np.bincount(job)
        firsts = counts.cumsum() - counts
        s, t = self._on_legs(picks.leg, picks.along, picks.across)
        least = np.minimum.reduceat(t, firsts).take(job)
        nearest = t <= least + 2 * radius
        nearest_s = np.where(nearest, s, np.float32(np.nan))
        first, last = (end.reduceat(nearest_s, firsts).take(job) for end in (np.fmin, np.fmax))
        longest = np.maximum(s - first, last - s) + 2 * radius
        shortest = np.maximum(t - radius, 0) + np.maximum(least - radius, 0)
        return nearest, (longest > SEPARATE_PASS_RATIO * shortest) & (counts > 1).take(job)

    def _passes(
        self, picks: _Picks, job: Ints, dx: Floats, dy: Floats, s: Floats, t: Floats
    ) -> tuple[Ints, Floats, Floats]:
        if not len(job):
            return job, s[:, :0], t[:, :0]
        along, across = self._turned(picks, dx.take(job, axis=1), dy.take(job, axis=1))
        own_s, own_t = self._on_legs(picks.leg, along, across)
        on, beside = self._before.take(picks.leg, axis=1)
        holds = (along >= self._low.take(picks.leg)) | (along * on + across * beside > 0)
        holds &= along <= self._high.take(picks.leg)
        way_through = own_t + t.take(job, axis=1)
        holds &= np.abs(own_s - s.take(job, axis=1)) > SEPARATE_PASS_RATIO * way_through
        return job, own_s + ~holds * _NOWHERE, own_t

    def _measured(self, picks: _Picks, dx: Floats, dy: Floats) -> tuple[Floats, Floats]:
        return self._on_legs(picks.leg, *self._turned(picks, dx, dy))

    def _turned(self, picks: _Picks, dx: Floats, dy: Floats) -> tuple[Floats, Floats]:
        east, north = (way.take(picks.leg).astype(np.float32) for way in (self._east, self._north))
        return dx * east + dy * north + picks.along, dy * east - dx * north + picks.across

    def _on_legs(self, leg: Ints, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        foot = np.minimum(np.maximum(along, self._low.take(leg)), self._high.take(leg))
        over = along - foot
        return foot + self._start.take(leg), np.sqrt(over * over + across * across)
