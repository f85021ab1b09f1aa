"""What the dock's what-if page needs of a computed result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from shapely.geometry import MultiPoint, MultiPolygon

from isorisk._airport.traffic import Flow
from isorisk._common.geometry import moved
from isorisk._common.progress import Progress
from isorisk._planning.what_if import effects_of
from isorisk._risk.what_if import WhatIf, flows_of, scaled_assessment
from isorisk._run.result import RiskResult

_MOST_MARKS = 2000
_TOLERANCE_SHARE, _MOST_TOLERANCE_M = 5e-4, 2.0


def result_flows(result: RiskResult) -> tuple[list[list[str]], dict[Flow, float]]:
    """The ids that can take each other's traffic, and the yearly movements of each flow with any.

    The runway directions are one such group, and the helipads another.
    """
    study = result._study
    groups = [one.id for one in study.directions], [one.id for one in study.helipads]
    return [group for group in groups if group], flows_of(study)


@dataclass(frozen=True)
class Changes:
    #: Inside each level's contour, in the run and now; empty without a population.
    people: dict[float, tuple[float, float]]
    #: In the run and now, then how many are new and how many have gone; None without land use.
    conflicts: tuple[int, int, int, int] | None
    #: A point on each new conflict, as WKB in WGS 84.
    marks: bytes


class Previews:
    """A result under other traffic. `prepare` may run in one thread while another asks."""

    def __init__(self, result: RiskResult) -> None:
        self._plan, self._run = result._plan, result._assessment
        self._what_if = WhatIf(self._run)
        self.prepare = self._what_if.prepare
        self.has_changes = bool(self._plan and (self._plan.people or self._plan.land_use))

    def contours(
        self, factors: Mapping[Flow, float], progress: Progress
    ) -> dict[float, tuple[bytes, float, float]]:
        """By level: the new outline as WKB in WGS 84, and the areas in m² before and after."""
        return {
            level: (self._drawn(shape), self._run.contours[level].area, shape.area)
            for level, shape in self._what_if.contours(factors, progress).items()
        }

    def _drawn(self, shape: MultiPolygon) -> bytes:
        """Fewer vertices are far quicker to project and to draw."""
        tolerance = min(_TOLERANCE_SHARE * shape.area**0.5, _MOST_TOLERANCE_M)
        plain = shape.simplify(tolerance, preserve_topology=False)
        return bytes(moved(plain, self._run.study.frame.to_lonlat).wkb)

    def changes(self, factors: Mapping[Flow, float], progress: Progress) -> Changes:
        """People and conflicts turn on metres, so these come from a run's own contours."""
        if self._plan is None:
            return Changes({}, None, b"")
        found = effects_of(self._plan, scaled_assessment(self._run, factors, progress), progress)
        if found.conflicts is None or self._plan.land_use is None:
            return Changes(found.people, None, b"")
        before, after = found.conflicts
        new = self._plan.land_use.parcels.ground.shapes[after & ~before]
        places = [shape.representative_point().coords[0] for shape in new.iloc[:_MOST_MARKS]]
        marks = MultiPoint([self._run.study.frame.to_lonlat(*place) for place in places])
        counts = int(before.sum()), int(after.sum()), len(new), int((before & ~after).sum())
        return Changes(found.people, counts, marks.wkb if places else b"")
