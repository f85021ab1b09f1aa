"""The risk field of a study: its extent, its value anywhere, and its contours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import MultiPolygon

from isorisk._airport.study import Study
from isorisk._common.arrays import Bounds, Floats
from isorisk._common.evaluation_rounds import Function, run_alone
from isorisk._common.packets import Packets
from isorisk._common.progress import SILENT, Progress
from isorisk._risk.engine.bundles import bundles_of
from isorisk._risk.engine.contours import trace_contours
from isorisk._risk.engine.crowds import Crowd, crowds_of
from isorisk._risk.engine.extent import Ridges
from isorisk._risk.engine.families import by_family, lookups_for
from isorisk._risk.engine.lattice import sample_lattice
from isorisk._risk.engine.surface import Surface
from isorisk._risk.streams import Stream

_MARGIN_M = 500.0
#: Points in a square of this side share packets.
_SQUARE_M = 1000.0


@dataclass(frozen=True)
class RiskField:
    surface: Surface
    #: Of the unscaled streams.
    ridges: Ridges
    #: Local metres; holds the runways and the lowest level's contour.
    bounds: Bounds

    @property
    def streams(self) -> list[Stream]:
        return [lookup.stream for lookup in self.surface.lookups]

    def at(self, x: Floats, y: Floats, progress: Progress = SILENT) -> Floats:
        """Individual risk a year at any points in local metres, within `bounds` or not."""
        return self.surface.at(x, y, progress)

    def scaled(self, scales: Floats, looseness: float = 1.0) -> RiskField:
        """The field with each stream's traffic multiplied; far quicker than a new one.

        The streams of one runway and operation must be scaled alike.
        """
        surface = Surface(self.surface.lookups, self.surface.lattice, scales, looseness)
        return replace(self, surface=surface)

    def over(self, bounds: Bounds, progress: Progress) -> RiskField:
        """The same field, sampled anew so that it is quick over other ground."""
        surface = self.surface
        bundles = {stretch.members: stretch.lookup for stretch in surface.lattice.shared}
        crowds = [part for part in surface.lattice.parts if isinstance(part, Crowd)]
        lattice = sample_lattice(surface.lookups, bundles, crowds, bounds, progress)
        return RiskField(Surface(surface.lookups, lattice, surface.scales), self.ridges, bounds)

    def contours(
        self, levels: Sequence[float], progress: Progress = SILENT, cells: int = 3000
    ) -> dict[float, MultiPolygon]:
        ridges = self.ridges.scaled(self.surface.scales)
        return trace_contours(self.surface.at, ridges, levels, progress, cells)


def risk_field(
    streams: Sequence[Stream], study: Study, lowest_level: float, progress: Progress
) -> RiskField:
    sets = crowds_of(streams)
    alone = sorted(set(range(len(streams))).difference(*sets))
    bundles = bundles_of([streams[at] for at in alone])
    tabulated = 0.1 if sets else 0.45
    lookups = lookups_for([*streams, *(one.stream for one in bundles)], progress.part(0, tabulated))
    shared = dict(zip((one.members for one in bundles), lookups[len(streams) :], strict=True))
    lookups = lookups[: len(streams)]
    shares = np.linspace(tabulated, 0.45, len(sets) + 1)
    crowds = [
        Crowd(members, lookups, lowest_level, progress.part(*shares[at : at + 2]))
        for at, members in enumerate(sets)
    ]
    families = list(by_family([lookups[at] for at in alone]))
    ridges, searching = Ridges.of(lookups, sets), progress.held(0.45, "Finding the extent")

    def roughly(x: Floats, y: Floats) -> Floats:
        packets, risk = Packets.in_squares(x, y, _SQUARE_M), np.zeros(len(x))
        slack = np.full(len(x), lowest_level)
        for family, _, own in searching.each(families, ""):
            risk += packets.unpacked(family.everywhere(own, packets, packets.packed(slack)))
        return sum((crowd.at(x, y, slack) for crowd in searching.each(crowds, "")), risk)

    bounds = map_extent(roughly, ridges, lowest_level, study)
    lattice = sample_lattice(lookups, shared, crowds, bounds, progress.part(0.6, 1))
    return RiskField(Surface(lookups, lattice, np.ones(len(lookups))), ridges, bounds)


def map_extent(risk: Function, ridges: Ridges, level: float, study: Study) -> Bounds:
    """A box that holds the runways and the level's contour, with a margin."""
    ends = [(end.x, end.y) for runway in study.runways for end in runway.ends]
    ends += [(pad.x, pad.y) for pad in study.helipads]
    bounds = run_alone(ridges.bounds(level, _MARGIN_M, holding=np.array(ends)), risk)
    assert bounds is not None
    return bounds
