"""A direction along the cut that leads into the feasible set (section 5.3).

With M the projector on the cut and B_k the rows that y is on, put A = −B_k·M. Any e with Ae > 0
(5.52) gives such a direction, Me. If there is none, y is optimal (Theorem 5.1).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.algorithms.cutting_plane.region import Region
from solvers.arrays import Array, Mask
from solvers.linalg.least_squares import shortest_solution
from solvers.norms import norm

# An angle under this is rounding.
_GRAZING = 1e-12
# Ho and Kashyap's test for inconsistency is met only in the limit, so it needs both of these.
_INCONSISTENT = 1e-9
_MOST_CORRECTIONS = 2000


@dataclass(frozen=True, eq=False)
class Heading:
    e: Array
    along: Array
    """Me."""
    rule: Literal["normal", "axis", "ho-kashyap"]


def heading(region: Region, active: Mask, normal: Array, eta: float) -> Heading | None:
    """The e-method, then Ho and Kashyap's if that fails. `eta` is the length of e."""
    across = region.tangent(normal)
    across = across / norm(across)

    def on_cut(vectors: Array) -> Array:
        # Twice, because near the optimum the first pass cancels nearly all of a normal.
        for _ in range(2):
            vectors = region.tangent(vectors)
            vectors = vectors - np.multiply.outer(vectors @ across, across)
        return vectors

    A = -on_cut(region.B[active])
    for found in _candidates(region.B[active], A, eta):
        e, rule = found
        along = on_cut(e)
        if norm(along) > _GRAZING * norm(e) and (A @ along > _GRAZING * norm(along)).all():
            return Heading(region.tangent(e), along, rule)
    return None


def _candidates(
    normals: Array, A: Array, eta: float
) -> Iterator[tuple[Array, Literal["normal", "axis", "ho-kashyap"]]]:
    if len(normals) == 1:
        yield -eta * normals[0], "normal"  # (5.55)
        return
    for axis in np.eye(A.shape[1]):
        yield eta * axis, "axis"  # (5.57)
        yield -eta * axis, "axis"
    e = ho_kashyap(A)
    if e is not None:
        yield eta * e / norm(e), "ho-kashyap"


def ho_kashyap(A: Array) -> Array | None:
    """An e with Ae > 0, or None if there seems to be none: (5.63) to (5.68).

    It fits Ae to a target f > 0, and raises f wherever Ae has passed it.
    """
    lengths = np.linalg.norm(A, axis=1)
    if not len(A) or lengths.min() <= _GRAZING:
        return None
    A = A / lengths[:, None]
    f = np.ones(len(A))
    e = shortest_solution(A, f)
    largest = np.linalg.norm(A, 2) ** 2
    S = (2 * largest * np.eye(A.shape[1]) - A.T @ A) / largest**2
    for _ in range(_MOST_CORRECTIONS):
        if (A @ e > _GRAZING * norm(e)).all():
            return e
        g = A @ e - f
        pull = A.T @ np.abs(g)
        if norm(pull) <= _INCONSISTENT * norm(g):
            return None  # the weights |g| cancel the rows
        move = S @ pull
        e = e + (pull @ move) / norm(A @ move) ** 2 * move
        f = f + g + np.abs(g)
    return None
