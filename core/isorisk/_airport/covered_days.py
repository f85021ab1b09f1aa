"""The days that a record of flights really covers, by which it is scaled to a year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isorisk._common.arrays import Ints, Mask
from isorisk._common.errors import listing
from isorisk._files.times import DAY_S, Instants, seconds_of

YEAR_DAYS = 365.25
#: A lull is a hole in the record, and no quiet spell, if this many flights would have been due.
TELLING_FLIGHTS = 12
#: What is due follows from these days on its quieter side, so that a quiet season is no hole.
_NEARBY_DAYS = 14
_WEEKLY_AFTER_DAYS = 21
#: A day with less than this share of the usual flights holds only strays.
_STRAY_SHARE = 0.1
#: A day is thin with this share of the usual flights, and this share of such days matters.
_THIN_SHARE, _THIN_DAYS_SHARE = 0.2, 0.03
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
#: The weekday of 1 January 1970.
_THURSDAY = 3


@dataclass(frozen=True)
class CoveredDays:
    days: int
    #: The first and last date of each run of empty days that is not counted.
    holes: tuple[tuple[np.datetime64, np.datetime64], ...] = ()
    #: Weekdays that never have a flight. They are counted, as days on which the airport is shut.
    shut_on: tuple[str, ...] = ()
    #: Days with far fewer flights than usual, where they matter. They are counted.
    thin: tuple[str, ...] = ()

    @property
    def to_year(self) -> float:
        """What each flight stands for in a year."""
        return YEAR_DAYS / self.days

    def notes(self, name: str, remedy: str = "") -> list[str]:
        """What the user must be told about the record called `name`."""
        notes = []
        if self.holes:
            empty = sum(int((last - first).astype(int)) + 1 for first, last in self.holes)
            runs = (str(a) if a == b else f"{a} to {b}" for a, b in self.holes)
            notes.append(
                f"{name} has no flights on {empty:,} day(s): {listing(runs, 8)}. They were taken "
                f"as missing from the record, so a year is scaled from the other {self.days:,} "
                f"day(s). If the airport was really idle then, that is too high. {remedy}".strip()
            )
        if self.shut_on:
            notes.append(
                f"{name} has no flights on any {listing(self.shut_on)}. The airport was taken to "
                f"be shut then; if those days are missing, the year is too low. {remedy}".strip()
            )
        if self.thin:
            notes.append(
                f"{name} has under a fifth of its usual flights on {len(self.thin):,} day(s): "
                f"{listing(self.thin, 5)}. They count as quiet days; if flights are missing, the "
                f"yearly figures are about {len(self.thin) / self.days:.0%} too low. "
                f"{remedy}".strip()
            )
        return notes


def covered_days(times: Instants, longitude: float = 0.0) -> CoveredDays:
    """Of one or more times in UTC, in any order. Dates follow the sun at `longitude`."""
    seconds = np.sort(seconds_of(times[~np.isnat(times)])) + round(longitude / 15) * 3600
    dates = seconds // DAY_S
    shut = _shut_weekdays(dates)
    holes = _holes(seconds, shut)
    # A stretch counts by its length, since a day's record need not start at midnight.
    starts, ends = np.append(0, holes + 1), np.append(holes, len(seconds) - 1)
    days, flights = (seconds[ends] - seconds[starts]) // DAY_S + 1, ends - starts + 1
    strays = (days == 1) & (flights < _STRAY_SHARE * len(seconds) / days.sum())
    runs = []
    for at in holes:
        first, last = dates[at] + 1, dates[at + 1] - 1
        if first > last:
            first = last = (seconds[at] + seconds[at + 1]) // 2 // DAY_S
        runs.append((np.datetime64(int(first), "D"), np.datetime64(int(last), "D")))
    names = tuple(_WEEKDAYS[day] for day in np.flatnonzero(shut))
    counted = int(days[~strays].sum())
    return CoveredDays(counted, tuple(runs), names, _thin_days(dates, runs, counted))


def _thin_days(
    dates: Ints, holes: Sequence[tuple[np.datetime64, np.datetime64]], counted: int
) -> tuple[str, ...]:
    """A logger that caught a few flights a day leaves no hole, yet lowers the year as one does."""
    days, counts = np.unique(dates.astype("datetime64[D]"), return_counts=True)
    usual = float(np.median(np.repeat(counts, counts)))
    thin = counts < _THIN_SHARE * usual
    thin[[0, -1]] = False  # a record need not start or end at midnight
    for first, last in holes:
        thin &= (days < first) | (days > last)
    matters = usual >= 2 * TELLING_FLIGHTS and thin.sum() >= _THIN_DAYS_SHARE * counted
    return tuple(map(str, days[thin])) if matters else ()


def _shut_weekdays(dates: Ints) -> Mask:
    """By weekday. Flights on one weekday alone are more likely a sample than a timetable."""
    counts = np.bincount((dates + _THURSDAY) % 7, minlength=7)
    weeks = len(np.unique(dates // 7))
    regular = 7 * weeks > _WEEKLY_AFTER_DAYS and len(dates) >= 7 * TELLING_FLIGHTS
    return (counts == 0) & (regular and (counts > _STRAY_SHARE * counts.max()).sum() > 1)


def _holes(seconds: Ints, shut: Mask) -> Ints:
    """The positions of the flights after which the record breaks off."""
    steps, dates = np.diff(seconds), seconds // DAY_S - seconds[0] // DAY_S
    of_day = np.flatnonzero(np.bincount(seconds % DAY_S))
    night_s = np.diff(of_day, append=of_day[0] + DAY_S).max()
    lulls = np.flatnonzero((steps >= DAY_S) & (steps - night_s >= DAY_S / 2))
    flights = np.bincount(dates)
    is_open = ~shut[(np.arange(len(flights)) + seconds[0] // DAY_S + _THURSDAY) % 7]
    counted, holes = is_open.copy(), set[int]()
    # Each hole that is found raises the rate around it, which may reveal the next.
    while True:
        before = len(holes)
        for at in set(lulls.tolist()) - holes:
            first, after = dates[at] + 1, dates[at + 1]
            sides = slice(max(first - _NEARBY_DAYS, 0), first), slice(after, after + _NEARBY_DAYS)
            rate = min(flights[side].sum() / counted[side].sum() for side in sides)
            if rate * (is_open[first:after].sum() if after > first else 1) >= TELLING_FLIGHTS:
                holes.add(at)
                counted[first:after] = False
        if len(holes) == before:
            return np.array(sorted(holes), dtype=int)
