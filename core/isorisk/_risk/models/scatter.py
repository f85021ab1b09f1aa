"""The form that is fitted to accident records: every crash has a place, also beside the runway.

s runs outwards from the landing threshold or the runway's end, and is negative beside the runway.
The density is continuous there, and the offsets have a width above zero.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import ArrayLike

from isorisk._common.arrays import Floats
from isorisk._risk.models.incomplete_gamma import upper_gamma
from isorisk._risk.models.spread import REFERENCE_M, around, in_precision_of, on_either_side

WEIBULL, LOG_LOGISTIC = "weibull", "log-logistic"
#: The figures of a part, as its fields and as a model file name them.
FIGURES = (
    *("share", "scale", "shape", "beside"),
    *("width", "widening", "k", "lateral_shape"),
)
#: Back along the runway, the density is followed for this many of its scales: to 1e-8.
_SCALES_BESIDE = 18.4
#: Past the reach of the records, the density also falls by e in this share of that reach.
_FADE_SHARE = 0.25
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(120)


@dataclass(frozen=True)
class Part:
    """One kind of scatter. While it is being fitted, its figures are arrays that broadcast.

    Along the track the density falls as exp(−(s / scale)^shape) outwards, and as exp(s / beside)
    back along the runway. |t| has the scale width + widening × (s / 1000 m)^k.

    No record tells how many crashes lie past the `reach` of the search. There the density fades,
    and the whole is scaled up to `share` again, which errs towards caution near the airport.
    """

    share: float
    scale: float
    shape: float
    beside: float
    width: float
    widening: float
    k: float
    lateral_shape: float
    lateral: str
    reach: float
    follows_route: bool = False

    @property
    def _length_beyond(self) -> float:
        return self.scale * scipy.special.gamma(1 + 1 / self.shape)

    @property
    def p(self) -> float:
        """The share of this part that lies beyond the runway. Continuity leaves it no freedom."""
        return self._length_beyond / (self._length_beyond + self.beside)

    def along(self, s: Floats) -> Floats:
        """The density of s."""
        decay = (np.maximum(s, 0) / self.scale) ** self.shape - np.minimum(s, 0) / self.beside
        return np.exp(-decay) / (self._length_beyond + self.beside)

    def between(self, near: Floats, far: Floats) -> Floats:
        def outer(s: Floats) -> Floats:
            return upper_gamma(1 / self.shape, (np.maximum(s, 0) / self.scale) ** self.shape)

        def inner(s: Floats) -> Floats:
            return np.exp(np.minimum(s, 0) / self.beside)

        chance = self.p * (outer(near) - outer(far)) + (1 - self.p) * (inner(far) - inner(near))
        return np.maximum(chance, 0)

    def lateral_scale(self, s: ArrayLike) -> Floats:
        return self.width + self.widening * (np.maximum(s, 0) / REFERENCE_M) ** self.k

    def across(self, t1: Floats, t2: Floats, s: Floats) -> Floats:
        factor = in_precision_of(t1, self.lateral_scale(s) ** -self.lateral_shape)

        def beyond(offset: Floats) -> Floats:
            power = offset**self.lateral_shape * factor
            return np.exp(-power) if self.lateral == WEIBULL else 1 / (1 + power)

        return on_either_side(beyond, t1, t2)

    def covering(self, s: Floats, t: Floats, side: ArrayLike) -> Floats:
        half = np.asarray(side) / 2
        across = self.across(t - in_precision_of(t, half), t + in_precision_of(t, half), s)
        along = self.share / self.unfaded * around(self.between, s, half, t)
        return in_precision_of(across, along) * across * self.fade(in_precision_of(across, s), t)

    def fade(self, s: Floats, t: Floats) -> Floats:
        past = np.maximum(np.sqrt(s * s + t * t) - self.reach, 0)
        return np.exp(past * (-1 / (_FADE_SHARE * self.reach)))

    @cached_property
    def unfaded(self) -> float:
        """The share of the curves' crashes that the fading leaves."""
        quantiles = (_NODES + 1) / 2
        kept = self.fade(*self.places(quantiles[:, None], quantiles))
        return float(_WEIGHTS @ kept @ _WEIGHTS / 4)

    def places(self, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        """s and |t| that these shares of the curves' crashes exceed, and stay within."""
        outer = scipy.special.gammainccinv(1 / self.shape, np.minimum(along / self.p, 1)) ** (
            1 / self.shape
        )
        inner = np.log(np.minimum((1 - along) / (1 - self.p), 1))
        s = self.scale * outer + self.beside * inner
        power = -np.log1p(-across) if self.lateral == WEIBULL else across / (1 - across)
        return s, self.lateral_scale(s) * power ** (1 / self.lateral_shape)


@dataclass(frozen=True)
class Scatter:
    """The places of one kind of accident, as a mixture of parts."""

    parts: tuple[Part, ...]
    #: The same parts fitted to resampled records, and the name under which that file has them.
    resamples: tuple[Path, str] | None = field(default=None, compare=False)

    @property
    def share(self) -> float:
        return sum(part.share for part in self.parts)

    def covering(self, s: Floats, t: Floats, side: ArrayLike) -> Floats:
        first, *others = (part.covering(s, t, side) for part in self.parts)
        return sum(others, first)

    def first_s(self, side: float) -> float:
        return -side / 2 - _SCALES_BESIDE * max(part.beside for part in self.parts)

    def following(self, route: bool) -> Scatter:
        """The parts that follow a route, or else those that keep to the runway's line."""
        return replace(self, parts=tuple(p for p in self.parts if p.follows_route == route))

    def places(self, along: Floats, across: Floats) -> tuple[Floats, Floats, Floats]:
        """s, |t| and weights at evenly spread quantiles; each part takes a stretch of `along`."""
        s, t, weights = np.zeros((3, len(along)))
        start = 0.0
        for part in self.parts:
            own = (along - start) * self.share / part.share
            mine = (own > 0) & (own < 1)
            s[mine], t[mine] = part.places(own[mine], across[mine])
            weights[mine] = self.share * part.fade(s[mine], t[mine]) / part.unfaded
            start += part.share / self.share
        return s, t, weights
