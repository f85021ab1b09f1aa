"""A stream: the accidents of one type along one track."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from isorisk._airport.runways import Axis, Direction
from isorisk._airport.traffic import ARRIVAL
from isorisk._common.arrays import Floats
from isorisk._risk.models.helicopter import Wedge
from isorisk._risk.models.scatter import Scatter
from isorisk._risk.models.spread import Spread
from isorisk._risk.track import Track


@dataclass(frozen=True, eq=False)
class Stream:
    runway: str
    operation: str
    accident: str
    route: str
    track: Track
    spread: Spread
    #: The rest have one entry for each aircraft type and mass.
    aircraft: tuple[str, ...]
    crashes_a_year: Floats
    sides: Floats
    lethality: Floats

    @cached_property
    def weights(self) -> Floats:
        return self.crashes_a_year * self.lethality

    @cached_property
    def first_s(self) -> float:
        return self.spread.first_s(float(self.sides.max()))

    @property
    def figures(self) -> tuple[object, ...]:
        """Equal for two streams only if they are alike in everything."""
        names = self.runway, self.operation, self.accident, self.route, self.aircraft
        arrays = self.track.points, self.crashes_a_year, self.sides, self.lethality
        return *names, self.track.axis, self.spread, *(one.tobytes() for one in arrays)

    @property
    def behind(self) -> Track | None:
        """The crest back along the runway, for a spread that has one."""
        return Track(self.track.axis.reversed()) if isinstance(self.spread, Scatter) else None

    @property
    def crests(self) -> list[Track]:
        """The lines along which the risk peaks, or falls off a cliff."""
        crests = [self.track, *filter(None, [self.behind])]
        if isinstance(self.spread, Wedge):
            axis, angle = self.track.axis, self.spread.half_angle
            crests += [Track(axis.turned(angle)), Track(axis.turned(-angle))]
        return crests

    def risk_by_aircraft(self, x: Floats, y: Floats) -> Floats:
        """The closed form at a few points: a row for each point, a column for each aircraft."""
        feet = self.track.feet(x, y, self.first_s)
        s, t = (axis.astype(float)[:, None] for axis in (feet.s, feet.t))
        chance = self.spread.covering(s, t, self.sides)
        return feet.highest(chance * self.weights, len(x))


def origin_of(direction: Direction, operation: str, accident: str, overruns_from_end: bool) -> Axis:
    if operation != ARRIVAL:
        return direction.climb_out
    if accident != "LDOR":
        return direction.approach
    return direction.climb_out if overruns_from_end else direction.landing
