"""SciPy's `gammainc` and `gammaincc`, ten times quicker near 0, where most of the work is."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import scipy  # loads `special`, which is slow, only when it is used

from isorisk._common.arrays import Floats

_SERIES_BELOW, _LAST_TERM = 4.0, 1e-14
_WORTH_IT = 100


def lower_gamma(order: float, x: Floats) -> Floats:
    return _by_series(order, x, scipy.special.gammainc, lambda lower: lower)


def upper_gamma(order: float, x: Floats) -> Floats:
    return _by_series(order, x, scipy.special.gammaincc, lambda lower: 1 - lower)


def _by_series(
    order: float,
    x: Floats,
    plain: Callable[[float, Floats], Floats],
    from_lower: Callable[[Floats], Floats],
) -> Floats:
    if np.ndim(order) or np.size(x) < _WORTH_IT:
        return plain(order, x)
    large = ~(x < _SERIES_BELOW)
    small = np.where(large, 0.0, x).astype(float, copy=False)
    factors, most = [1.0], float(small.max())
    while factors[-1] * most ** (len(factors) - 1) > _LAST_TERM:
        factors.append(factors[-1] / (order + len(factors)))
    series = np.zeros_like(small)
    for factor in reversed(factors):
        series *= small
        series += factor
    with np.errstate(divide="ignore"):
        series *= np.exp(order * np.log(small) - small - math.lgamma(order + 1))
    result = from_lower(series)
    result[large] = plain(order, x[large])
    return result
