"""Bicubic interpolation between the middle four of 4 by 4 nodes."""

from __future__ import annotations

import numpy as np

from isorisk._common.arrays import Floats


def bicubic(nodes: Floats, u: Floats, v: Floats) -> Floats:
    """`nodes[i, j]` broadcasts with u and v, which are the shares of the way along i and j."""
    across = _weights(v)
    first, *others = (
        weight * (a * across[0] + b * across[1] + c * across[2] + d * across[3])
        for weight, (a, b, c, d) in zip(_weights(u), nodes, strict=True)
    )
    return np.asarray(sum(others, first))


def _weights(share: Floats) -> tuple[Floats, ...]:
    """Lagrange weights of the nodes at −1, 0, 1 and 2."""
    f = share.astype(np.float32, copy=False)
    inner, outer = f * (f - 1) / 6, (f + 1) * (f - 2) / 2
    return inner * (2 - f), outer * (f - 1), outer * -f, inner * (f + 1)
