"""The streams of one spread, evaluated together in a few long NumPy calls."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from isorisk._common.arrays import Floats, Ints
from isorisk._common.cores import slices_of
from isorisk._common.packets import Packets
from isorisk._common.progress import Progress
from isorisk._risk.engine.legs import Feet, Legs
from isorisk._risk.engine.tables import Tables
from isorisk._risk.models.location import LightAircraftLocation
from isorisk._risk.streams import Stream

#: Enough for threads to gain, and few enough for the processor's cache.
PAIRS_AT_ONCE = 250_000
_EARLIEST_M = -1e8


class Family:
    """Its streams are named by their positions.

    A `slack` is an error that does not matter at each point; it may save time.
    """

    def __init__(self, streams: Sequence[Stream], progress: Progress) -> None:
        self.streams, self.spread = streams, streams[0].spread
        self.legs = Legs([stream.track for stream in streams])
        self.first_s = np.array(
            [max(one.first_s, _EARLIEST_M) for one in streams], dtype=np.float32
        )
        if not isinstance(self.spread, LightAircraftLocation):  # which is quicker than a table
            self._tables = Tables(streams, progress)
        self.widest = np.array([stream.sides.max() for stream in streams])
        # `[aircraft, stream]`. A smaller fleet is filled up with aircraft that never crash.
        shape = max(len(stream.sides) for stream in streams), len(streams)
        self._sides, self._weights = np.ones(shape), np.zeros(shape)
        for at, stream in enumerate(streams):
            self._sides[: len(stream.sides), at] = stream.sides
            self._weights[: len(stream.sides), at] = stream.weights
        #: The ground that each stream's crashes destroy in a year, times their lethality.
        self.areas = (self._weights * self._sides**2).sum(axis=0).astype(np.float32)

    def summed(
        self, stream: Ints, packet: Ints, packets: Packets, slack: Floats, scales: Floats | None
    ) -> Floats:
        """In each packet, the sum of the streams that are paired with it, each times its scale."""
        size = len(packets.points)
        total = np.zeros(packets.points.size)
        rows = np.arange(size)[:, None] * len(packets)
        for some in slices_of(len(stream), PAIRS_AT_ONCE // size):
            feet = self.legs.feet(stream[some], packet[some], packets)
            scale = np.float32(1) if scales is None else scales.take(feet.track)
            risk = self.highest(feet, slack.take(feet.packet, axis=1) / scale) * scale
            total += np.bincount((rows + feet.packet).ravel(), risk.ravel(), len(total))
        return total.reshape(size, -1)

    def everywhere(self, streams: Ints, packets: Packets, slack: Floats) -> Floats:
        """The sum of these streams in every packet."""
        return self.summed(*all_pairs(streams, packets), packets, slack, None)

    def each(self, streams: Ints, packets: Packets, slack: Floats) -> tuple[Floats, ...]:
        """The risk, and the s and t of the foot that gives it, as `[stream, point]`."""
        feet = self.legs.feet(*all_pairs(streams, packets), packets)
        risk = self.highest(feet, slack.take(feet.packet, axis=1))
        at = feet.by_point(streams, packets)
        return risk.take(at), feet.s.take(at), feet.t.take(at)

    def highest(self, feet: Feet, slack: Floats | None = None) -> Floats:
        """The highest risk among each point's feet. `feet.s` and `feet.t` move to that foot."""
        risk = self.at_feet(feet.track, feet.s, feet.t, slack)
        job, s, t = feet.passes
        if len(job):
            own_slack = None if slack is None else slack.take(job, axis=1)
            other = self.at_feet(feet.track.take(job), s, t, own_slack)
            higher = np.flatnonzero(other > risk.take(job, axis=1))
            higher = higher[np.argsort(other.take(higher))]  # of several, the last one stays
            at = higher // len(job), job.take(higher % len(job))
            for dense, values in ((risk, other), (feet.s, s), (feet.t, t)):
                dense[at] = values.take(higher)
        return risk

    def at_feet(self, stream: Ints, s: Floats, t: Floats, slack: Floats | None = None) -> Floats:
        """`stream` has an entry for each place along the last axis of s and t."""
        ahead = s > self.first_s.take(stream)
        if isinstance(self.spread, LightAircraftLocation):
            return self.spread.density(s, t) * self.areas.take(stream) * ahead
        risk, rough, doubt = self._tables.look_up(stream, s, t, ahead)
        if slack is not None:
            rough = rough[doubt > slack.take(rough)]
        if len(rough):
            streams = stream.take(rough % len(stream))
            risk.put(rough, self._closed_form(streams, s.take(rough), t.take(rough)))
        return risk

    def _closed_form(self, stream: Ints, s: Floats, t: Floats) -> Floats:
        risk = np.empty(len(s), dtype=np.float32)
        for some in slices_of(len(s), PAIRS_AT_ONCE // 4 // len(self._sides)):
            sides, weights = (
                one.take(stream[some], axis=1) for one in (self._sides, self._weights)
            )
            with np.errstate(over="ignore"):  # an exponent of −∞ rightly gives 0
                chances = self.spread.covering(s[some].astype(float), t[some].astype("f4"), sides)
            risk[some] = (chances * weights).sum(axis=0)
        return risk


@dataclass(frozen=True)
class Lookup:
    """Where one stream is found."""

    family: Family
    number: int

    @property
    def stream(self) -> Stream:
        return self.family.streams[self.number]

    def at_feet(self, s: Floats, t: Floats, slack: Floats | None = None) -> Floats:
        return self.family.at_feet(np.array([self.number]), s, t, slack)


def lookups_for(streams: Sequence[Stream], progress: Progress) -> list[Lookup]:
    """One lookup a stream, in order."""
    groups: dict[object, list[Stream]] = defaultdict(list)
    for stream in streams:
        groups[stream.spread].append(stream)
    lookups: dict[Stream, Lookup] = {}
    for done, group in enumerate(groups.values()):
        family = Family(group, progress.part(done / len(groups), (done + 1) / len(groups)))
        lookups |= {stream: Lookup(family, at) for at, stream in enumerate(group)}
    return [lookups[stream] for stream in streams]


def by_family(lookups: Sequence[Lookup]) -> Iterator[tuple[Family, Ints, Ints]]:
    """Each family with its lookups' positions in the list, and their numbers in the family."""
    positions = defaultdict(list)
    for at, lookup in enumerate(lookups):
        positions[lookup.family].append(at)
    for family, own in positions.items():
        yield family, np.array(own), np.array([lookups[at].number for at in own])


def all_pairs(streams: Ints, packets: Packets) -> tuple[Ints, Ints]:
    return streams.repeat(len(packets)), np.tile(np.arange(len(packets)), len(streams))
