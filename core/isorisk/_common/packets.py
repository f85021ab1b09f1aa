"""Points in packets of neighbours, so that what holds for a whole packet is worked out once."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from isorisk._common.arrays import Floats, Ints

_SIZES = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64])
#: A packet takes as long as this many more points.
_OVERHEAD = 8
#: Places are rounded to single precision within a packet, so its circle is drawn a little wide.
_LEEWAY_M = 0.1


def ranges(starts: Ints, counts: Ints) -> Ints:
    """`counts[i]` numbers from `starts[i]` on, for one i after the other."""
    stops = counts.cumsum()
    return np.arange(stops[-1] if len(stops) else 0) + (starts + counts - stops).repeat(counts)


class Packets:
    """A value for each point is held as `[place in the packet, packet]`."""

    def __init__(self, x: Floats, y: Floats, points: Ints) -> None:
        #: Positions among x and y. A packet that is not full repeats its last point.
        self.points = points
        self._count = len(x)
        x, y = x.take(points), y.take(points)
        self.x, self.y = x.mean(axis=0), y.mean(axis=0)
        #: From the packet's centre.
        self.dx, self.dy = (x - self.x).astype(np.float32), (y - self.y).astype(np.float32)
        self.radius = np.sqrt((self.dx * self.dx + self.dy * self.dy).max(axis=0)) + _LEEWAY_M

    @classmethod
    def in_groups(cls, x: Floats, y: Floats, group: Ints, size: int = 0) -> Packets:
        """No packet mixes groups. By default they have the size that makes for least work."""
        counts = np.bincount(group)
        order = np.argsort(group.astype(np.min_scalar_type(len(counts))), kind="stable")
        counts = counts[counts > 0]
        if not size:
            needed = np.ceil(counts / _SIZES[:, None]).sum(axis=1)
            size = int(_SIZES[np.argmin(needed * (_SIZES + _OVERHEAD))])
        stops, each = counts.cumsum(), -(-counts // size)
        firsts = (stops - counts).repeat(each) + size * ranges(np.zeros_like(each), each)
        ranks = np.minimum(firsts + np.arange(size)[:, None], stops.repeat(each) - 1)
        return cls(x, y, order.take(ranks))

    @classmethod
    def in_squares(cls, x: Floats, y: Floats, side: float, size: int = 0) -> Packets:
        squares = np.floor(x / side) + 1j * np.floor(y / side)
        return cls.in_groups(x, y, np.unique(squares, return_inverse=True)[1], size)

    def __len__(self) -> int:
        return self.points.shape[1]

    @cached_property
    def whereabouts(self) -> tuple[Ints, Ints]:
        """Each point's place in its packet, and that packet."""
        place, packet = np.divmod(np.arange(self.points.size).reshape(self.points.shape), len(self))
        return self.unpacked(place), self.unpacked(packet)

    def packed(self, values: Floats) -> Floats:
        return values.take(self.points)

    def unpacked(self, values: np.ndarray) -> np.ndarray:
        plain = np.empty(self._count, dtype=values.dtype)
        plain[self.points] = values
        return plain
