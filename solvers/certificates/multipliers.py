"""Multipliers for a point that came without any, or with ones that are not quite dual feasible.

These are only candidates: each is judged like a method's own, so a poor one proves less and
never something false.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from solvers.arrays import Array, Mask, dense
from solvers.certificates.feasibility import ROUNDING, Position, Rows
from solvers.certificates.objectives import (
    MOST_ENTRIES_TO_REPAIR,
    Length,
    Objective,
    Polynomial,
    Residual,
)
from solvers.constraints import Dual
from solvers.deadline import check_deadline
from solvers.linalg.least_squares import least_squares, shortest_solution
from solvers.norms import dual_vector, norm

# The estimates are dense solves. Full-size methods bring multipliers of their own.
_MOST_ENTRIES = 2_000_000
# Each row adds a column to a non-negative least squares problem, whose cost is cubic.
_MOST_ENTRIES_WITH_ROWS = 400_000
# Relative slacks under which a constraint is tried as active.
_NEARNESS = (1e-10, 1e-6, 1e-3, math.inf)


def estimates(
    objective: Objective, rows: Rows, position: Position, start: Dual, *, given: bool, last: bool
) -> Iterator[Dual]:
    """Candidates for x. `start` is what was last judged, and `given` says a method offered it.

    The `last` attempt of a run may cost more than a repair, which can recur at every step.
    """
    n = len(position.x)
    height = len(objective.b) if isinstance(objective, Residual) else 0
    most = _MOST_ENTRIES
    if len(rows.b):
        most = MOST_ENTRIES_TO_REPAIR if given and not last else _MOST_ENTRIES_WITH_ROWS
    if n * (n + height + len(rows.b)) > most:
        return
    for active in _active_sets(rows, position.x):
        if isinstance(objective, Residual):
            if given and start.residual is not None:
                yield _for_residual(objective, active, position.x, start.residual)
            yield _for_residual(objective, active, position.x, None)
        elif isinstance(objective, Length):
            yield _for_length(objective, active, position.x)
        elif isinstance(objective, Polynomial):
            yield from _for_polynomial(objective, active, position.x)


class _Active:
    """The equations and some of the inequalities, bounds included, as columns of normals."""

    def __init__(self, rows: Rows, G: Array, chosen: Mask) -> None:
        self.rows, self.chosen = rows, chosen
        self.normals = np.vstack([G[chosen], dense(rows.constraints.A_eq)]).T
        self.signed = np.arange(self.normals.shape[1]) < chosen.sum()

    def dual(self, weights: Array) -> Dual:
        of_inequalities = np.zeros(len(self.chosen))
        of_inequalities[self.chosen] = weights[self.signed]
        return self.rows.constraints.dual(of_inequalities, weights[~self.signed])

    def balance(self, slope: Array, scale: Array) -> Array:
        """The weights whose normals best cancel the slope, with each variable's row scaled."""
        check_deadline()
        return least_squares(self.normals * scale[:, None], -slope * scale, self.signed)


def _active_sets(rows: Rows, x: Array) -> Iterator[_Active]:
    G, h = rows.constraints.inequalities()
    size = np.abs(G) @ (np.abs(x) + rows.units) + np.abs(h)
    slack = (h - G @ x) / np.where(size > 0, size, 1.0)
    count = -1
    for nearness in _NEARNESS:
        chosen = slack <= nearness
        if chosen.sum() > count:
            count = chosen.sum()
            yield _Active(rows, G, chosen)


def _for_length(objective: Length, active: _Active, x: Array) -> Dual:
    y, freedom = _normal_and_freedom(x, objective.p)
    return active.dual(active.balance(y, 1 / freedom))


def _for_polynomial(objective: Polynomial, active: _Active, x: Array) -> Iterator[Dual]:
    P = None if objective.P is None else dense(objective.P)
    slope = objective.q if P is None else P @ x + objective.q
    weights = active.balance(slope, active.rows.units)
    yield active.dual(weights)
    if P is not None:
        # Moving the point of tangency takes up what the normals cannot.
        move = least_squares(P, -(slope + active.normals @ weights))
        yield replace(active.dual(weights), point=x + move)


def _for_residual(objective: Residual, active: _Active, x: Array, y: Array | None) -> Dual:
    """Change y, where that costs least, until the active normals can cancel A'y."""
    A = dense(objective.A)
    r = objective.clipped(A @ x - objective.b)
    normal, freedom = _normal_and_freedom(r, objective.p)
    y = normal if y is None else y
    one_sided = np.arange(len(r)) < objective.one_sided
    scale = 1 / np.where(objective.column_norms > 0, objective.column_norms, 1.0)
    weights = active.balance(A.T @ y, scale)
    # The first pass does the work; the others take away its rounding and its changes of sign.
    for _ in range(3):
        freedom = np.where(one_sided & (y <= 0), 0.0, freedom)
        used = ~active.signed | (weights > 0)
        # Only the directions that the normals in use leave open constrain y.
        normals = (active.normals[:, used] * scale[:, None]).T
        lengths = np.linalg.norm(normals, axis=1, keepdims=True)
        open_directions = null_space(normals / np.where(lengths > 0, lengths, 1.0))
        images = (A * scale * (freedom > 0)[:, None]) @ open_directions
        images, strengths, _ = np.linalg.svd(images, full_matrices=False)
        images = images[:, strengths > ROUNDING]
        change = shortest_solution(images.T * freedom, images.T @ y)
        y = objective.clipped(y - freedom * change)
        weights = active.balance(A.T @ y, scale)
        freedom = np.ones(len(r))
    return replace(active.dual(weights), residual=y)


def _normal_and_freedom(r: Array, p: float) -> tuple[Array, Array]:
    """The dual vector of r, and how cheaply each entry can change: the root of the curvature."""
    size = np.abs(r) / (norm(r, math.inf) or 1.0)
    if p == math.inf:
        top = size >= 1 - 1e-7
        return np.sign(r) * top / max(top.sum(), 1), np.where(top, 1.0, 1e-6)
    freedom = np.maximum(size, 1e-12) ** (p / 2 - 1)
    normal = dual_vector(np.where(size > 1e-12, r, 0.0), p)
    return normal, np.maximum(freedom / freedom.max(), 1e-6)
