"""Finding how far the contours reach, so that none is cut."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from isorisk._common.arrays import Bounds, Floats, Ints
from isorisk._common.errors import IsoriskError
from isorisk._common.evaluation_rounds import Search
from isorisk._common.wording import level_text
from isorisk._risk.engine.families import Lookup, by_family
from isorisk._risk.track import Track

FARTHEST_M = 150_000.0
#: The risk on the border stays below this share of the level.
_BORDER_SHARE = 0.8
_BORDER_POINTS, _FIRST_LOOK = 120, 16
#: Arc lengths 8% apart. One counts as inside the contour from this share of the level.
_STATIONS, _STATION_SHARE = np.concatenate([[0], np.geomspace(20, FARTHEST_M, 120)]), 0.7
_LEADERS, _COMPARED_AT = 24, np.geomspace(1000, 16_000, 9)


@dataclass(frozen=True)
class Ridges:
    """The tracks, along which the risk peaks, and each stream's height at their stations."""

    tracks: Sequence[Track]
    heights: Floats
    #: The stream of each track.
    owners: Ints

    @classmethod
    def of(cls, lookups: Sequence[Lookup], crowds: Sequence[Sequence[int]] = ()) -> Ridges:
        """A crowd has a few of its tracks, each with the height of all those that are like it."""
        both_ways = np.empty((2, len(lookups), len(_STATIONS)))
        for family, own, streams in by_family(lookups):
            s = np.tile(np.append(_STATIONS, -_STATIONS)[:, None], len(own))
            found = family.at_feet(streams, s, np.zeros_like(s), np.full_like(s, np.inf))
            both_ways[:, own] = found.reshape(2, -1, len(own)).transpose(0, 2, 1)
        groups = {at: [at] for at in range(len(lookups))}
        for members in crowds:
            leaders = _leaders([lookups[at].stream.track for at in members])
            for at, leader in zip(members, leaders, strict=True):
                if members[leader] != at:
                    groups[members[leader]] += groups.pop(at)
        ridges = [
            (track, both_ways[way][group].sum(axis=0), at)
            for at, group in groups.items()
            for way, track in enumerate((lookups[at].stream.track, lookups[at].stream.behind))
            if track is not None
        ]
        tracks, heights, owners = zip(*ridges, strict=True)
        return cls(tracks, np.array(heights), np.array(owners))

    def scaled(self, scales: Floats | float) -> Ridges:
        own = np.take(scales, self.owners) if np.ndim(scales) else scales
        return replace(self, heights=self.heights * np.reshape(own, (-1, 1)))

    def lines(self, level: float) -> list[Floats]:
        return [track.up_to(reach) for track, reach in self._reaches(level)]

    def bounds(
        self, level: float, margin_m: float, holding: Floats | None = None
    ) -> Search[Bounds | None]:
        """A box around the contour and the points `holding`; None if there is neither."""
        none = np.empty((0, 2))
        places = [
            track.place(_STATIONS[reach >= _STATIONS]) for track, reach in self._reaches(level)
        ]
        stations = np.unique(np.vstack([none, *places]).round(1), axis=0)
        inside = (yield from _outermost(stations, _STATION_SHARE * level)) if places else none
        inside = inside if holding is None else np.vstack([inside, holding])
        if not len(inside):
            return None
        # With room for the contour between the last station inside it and the next.
        margin_m += 0.03 * float(np.hypot(*inside.T).max())
        box = np.concatenate([inside.min(axis=0) - margin_m, inside.max(axis=0) + margin_m])
        return (yield from _grown(box, level))

    def _reaches(self, level: float) -> list[tuple[Track, float]]:
        """Each track that can matter to this level, with the arc length up to which it does."""
        matters = self.heights >= _BORDER_SHARE * level / len(self.tracks)
        reaches = [
            (track, float(_STATIONS[: np.flatnonzero(stations)[-1] + 2][-1]))
            for track, stations in zip(self.tracks, matters, strict=True)
            if stations.any()
        ]
        # Many streams share a track; the one that reaches farthest stands for them.
        reaches.sort(key=lambda pair: pair[1])
        return list({pair[0].points.tobytes(): pair for pair in reaches}.values())


def _outermost(points: Floats, level: float) -> Search[Floats]:
    """Points at or above the level, among them those that lie farthest out in each way."""
    is_first = np.arange(len(points)) % _FIRST_LOOK == 0
    first, rest = points[is_first], points[~is_first]
    found = first[(yield first[:, 0], first[:, 1]) >= level]
    if len(found):
        beyond = ((rest < found.min(axis=0)) | (rest > found.max(axis=0))).any(axis=1)
        rest = rest[beyond | (np.hypot(*rest.T) > np.hypot(*found.T).max())]
    return np.vstack([found, rest[(yield rest[:, 0], rest[:, 1]) >= level]]) if len(rest) else found


def _leaders(tracks: Sequence[Track]) -> Ints:
    """For each track, the position of the most alike among a few that differ most."""
    shapes = np.array([(one.place(_COMPARED_AT) / _COMPARED_AT[:, None]).ravel() for one in tracks])
    leaders, gaps = np.zeros(len(tracks), dtype=np.intp), np.full(len(tracks), np.inf)
    chosen = np.argmin(np.linalg.norm(shapes - np.median(shapes, axis=0), axis=1))
    for _ in range(_LEADERS):
        gap = np.linalg.norm(shapes - shapes[chosen], axis=1)
        leaders[gap < gaps] = chosen
        gaps = np.minimum(gap, gaps)
        chosen = np.argmax(gaps)
    return leaders


def _grown(box: Floats, level: float) -> Search[Bounds]:
    """The box, with each side pushed out until the risk along it is under the level."""
    along = np.linspace(0, 1, _BORDER_POINTS)
    low, high = np.zeros_like(along), np.ones_like(along)
    across, up = (
        np.concatenate([low, along, high, along]),
        np.concatenate([along, low, along, high]),
    )
    while np.abs(box).max() < FARTHEST_M:
        west, south, east, north = box.tolist()
        border = yield west + across * (east - west), south + up * (north - south)
        cut = border.reshape(4, -1).max(axis=1) >= _BORDER_SHARE * level
        if not cut.any():
            return west, south, east, north
        box = box + cut * 0.1 * np.array([west - east, south - north, east - west, north - south])
    raise IsoriskError(
        f"The {level_text(level)} contour reaches beyond the limit of {FARTHEST_M / 1000:g} km.",
        "Check that movements are per year and the models' units, or choose higher levels.",
    )
