"""The rows and columns of a table of (s, t)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from isorisk._common.arrays import Floats
from isorisk._risk.models.scatter import Scatter
from isorisk._risk.models.spread import Spread

_ROWS, _COLUMNS = 300, 200
_S_KNEE_M, _T_KNEE_M, _FARTHEST_M = 15.0, 20.0, 2e5
#: The share of its peak below which a stream's risk is zero.
FLOOR = 1e-10
#: A risk that runs both ways has no cliff at its origin, but needs rows for its other side.
_BOTH_WAYS_KNEE, _BOTH_WAYS_ROWS = 4.0, 1.4


@dataclass(frozen=True)
class Nodes:
    """Places whose spacing grows geometrically from `start`, where the risk is steepest."""

    start: float
    stop: float
    knee: float
    count: int

    @property
    def step(self) -> float:
        return math.log1p((self.stop - self.start) / self.knee) / (self.count - 1)

    @property
    def places(self) -> Floats:
        return self.start + self.knee * np.expm1(self.step * np.arange(self.count))

    def locate(self, distance: Floats) -> tuple[Floats, Floats]:
        """The node before each distance, and the share of the way to the next."""
        scaled = np.multiply(distance, 1 / self.knee, dtype=np.float32)
        scaled += 1 - self.start / self.knee
        last = math.exp(self.step * (self.count - 1.001))
        position = np.log(np.clip(scaled, 1, last, out=scaled), out=scaled)
        position *= 1 / self.step
        node = np.floor(position)
        return node, np.subtract(position, node, out=position)


@dataclass(frozen=True)
class NodesBothWays(Nodes):
    """Places whose spacing grows both ways from 0, for a risk that also runs back."""

    @property
    def _first(self) -> float:
        return math.asinh(self.start / self.knee)

    @property
    def step(self) -> float:
        return (math.asinh(self.stop / self.knee) - self._first) / (self.count - 1)

    @property
    def places(self) -> Floats:
        return self.knee * np.sinh(self._first + self.step * np.arange(self.count))

    def locate(self, distance: Floats) -> tuple[Floats, Floats]:
        scaled = np.multiply(distance, 1 / self.knee, dtype=np.float32)
        # The inverse of sinh, which NumPy's own takes five times as long for on most processors.
        position = np.copysign(np.log(np.abs(scaled) + np.sqrt(scaled * scaled + 1)), scaled)
        position -= self._first
        position *= 1 / self.step
        np.clip(position, 0, self.count - 1.001, out=position)
        node = np.floor(position)
        return node, np.subtract(position, node, out=position)


def nodes_along(spread: Spread, start: float, stop: float, knee: float, count: int) -> Nodes:
    if isinstance(spread, Scatter):
        return NodesBothWays(start, stop, _BOTH_WAYS_KNEE * knee, round(_BOTH_WAYS_ROWS * count))
    return Nodes(start, stop, knee, count)


def nodes_for(spread: Spread, side: float) -> tuple[Nodes, Nodes]:
    """Rows of s and columns of t, out to where the risk of a square this large has died away."""
    start = float(spread.first_s(side)) - 2
    s = nodes_along(spread, start, _FARTHEST_M, _S_KNEE_M, 80).places
    t = Nodes(0, _FARTHEST_M, _T_KNEE_M, 60).places
    chance = spread.covering(s[:, None], t, side)
    rows, columns = np.nonzero(chance >= FLOOR * chance.max())
    last_s, last_t = float(s[: rows.max() + 2][-1]), float(t[: columns.max() + 2][-1])
    return (
        nodes_along(spread, start, last_s, _S_KNEE_M, _ROWS),
        Nodes(0, last_t, _T_KNEE_M, _COLUMNS),
    )
