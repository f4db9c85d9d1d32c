"""An interior point to start from, which the paper takes as given.

By < c has a solution when By − cτ < 0, −τ < 0 has one. By Gordan's theorem, either it has, or
weights w ≥ 0, not all 0, cancel its rows. One non-negative least squares fit tells which: it finds
the point of the rows' convex hull that is nearest to 0.

    If that point is not 0, minus it is the solution with the widest margin.
    If it is 0 and w uses the row −τ < 0, the constraints conflict.
    If it is 0 otherwise, the rows in w can only hold as equations: join them to the flat, repeat.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.algorithms.cutting_plane.region import Region
from solvers.arrays import Array
from solvers.certificates.feasibility import typical_size
from solvers.linalg.least_squares import least_squares, shortest_solution
from solvers.linalg.nearest_point import HalfSpaces, lifted
from solvers.norms import norm

# A weight under this share of the largest may be rounding. A true one shows in a later round.
_NEGLIGIBLE = 1e-7
# A margin under this, between rows of length 1, is no room.
_THINNEST = 1e-12
# A start that is moved inside goes this share of the way from the boundary to the found point.
_INSET = 0.25


@dataclass(frozen=True, eq=False)
class Search:
    """One round of the search. The last has an interior point, or has found a conflict."""

    region: Region
    interior: Array | None = None
    conflict: bool = False


def searches(rows: HalfSpaces, equations: int) -> Iterator[Search]:
    """Each round but the last fixes more rows. The equations are the last pairs of rows."""
    fixed = np.arange(len(rows.h)) >= len(rows.h) - 2 * equations
    while True:
        region = Region(rows, fixed)
        if region.seems_empty:
            yield Search(region, conflict=True)
            return
        interior, weights = _widest(region)
        used = weights > _NEGLIGIBLE * weights.max()
        if interior is not None or used[-1] or not used.any():
            yield Search(region, interior, conflict=interior is None)
            return
        yield Search(region)
        fixed = fixed.copy()
        fixed[region.index[used[:-1]]] = True


def moved_inside(region: Region, y: Array, interior: Array) -> Array:
    """y's projection on the flat if that is interior, or else an interior point on its side."""
    y = region.projected(y)
    if not region.active(y).any():
        return y
    boundary = region.towards(interior, y)
    return boundary + _INSET * (interior - boundary)


def _widest(region: Region) -> tuple[Array | None, Array]:
    """An interior point if there is one, and the weights of the rows of B and of −τ < 0."""
    slack = region.slack(region.foot)
    unit = max(-slack.min(initial=0.0), typical_size(slack), norm(region.foot)) or 1.0
    cone = np.column_stack([region.B @ region.along, -slack / unit])
    cone /= np.hypot(1.0, slack / unit)[:, None]
    cone = np.vstack([cone, -np.eye(1, cone.shape[1], cone.shape[1] - 1)])
    ones = np.ones(len(cone))
    weights = least_squares(*lifted(cone, -ones), ones > 0)
    # Solving the rows that hold the margin keeps twice the digits that their weighted sum does.
    holding = weights > 0
    solution = shortest_solution(cone[holding], -ones[holding])
    if not (cone @ solution < -_THINNEST * norm(solution)).all():
        return None, weights
    y = region.foot + region.along @ solution[:-1] * (unit / solution[-1])
    return (None if region.active(y).any() else y), weights
