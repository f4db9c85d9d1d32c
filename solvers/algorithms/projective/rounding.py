"""From an iterate that is near a face to an exact point on it.

Interior iterates never reach the boundary, but they show which entries are tending to 0. Each
function here sets those to 0, projects the rest back onto the equations, and keeps the result
only if all its signs are right. All work is in the standard form's own units.
"""

import numpy as np

from solvers.arrays import Array, Mask
from solvers.linalg.least_squares import column_scales, shortest_solution
from solvers.reductions.standard_form import StandardForm

# In a matrix with entries up to 1, a singular value or a share of a vector under this is 0.
_ZERO = 1e-10
# An entry that the projection shrinks below this share of its estimate is tending to 0.
_KEPT = 0.1


def vanishing_sum(form: StandardForm, estimate: Array) -> tuple[Array, Mask] | None:
    """A y with (A'y, −b'y) ≥ 0 near the estimate, and which of those entries are positive.

    If the last is, nothing is feasible. If not, the marked slacks are 0 wherever Az = b, z ≥ 0.
    """
    rows, scales = _balanced(np.column_stack([form.A * form.units, -form.b]))
    found = _nonnegative_null_vector(_null_space(rows).T, estimate * np.append(form.units, 1.0))
    if found is None:
        return None
    return shortest_solution(rows.T, found) / scales, found > 0


def endless_direction(form: StandardForm, z: Array, *, level: bool) -> Array | None:
    """A d ≥ 0 with Ad = 0 that z has run along: with c'd = 0 if `level`, else with c'd < 0."""
    rows, _ = _balanced((np.vstack([form.A, form.c]) if level else form.A) * form.units)
    found = _nonnegative_null_vector(rows, z / form.units)
    if found is None:
        return None
    cost = form.c * form.units
    falls = cost @ found < -_ZERO * np.abs(cost).max() * found.max()
    return found * form.units if level or falls else None


def optimal_pair(form: StandardForm, z: Array, y: Array, free: Mask) -> tuple[Array, Array] | None:
    """The solutions nearest z and y in which only the `free` entries of z are not 0, if optimal."""
    rows, scales = _balanced(form.A * form.units)
    b, c, z, y = form.b / scales, form.c * form.units, z / form.units, y * scales
    face = rows[:, free]
    U, strengths, Vt = np.linalg.svd(face, full_matrices=False)
    rank = np.count_nonzero(strengths > _ZERO)
    inverse = Vt[:rank].T / strengths[:rank] @ U[:, :rank].T
    point = np.where(free, z, 0.0)
    for _ in range(2):
        point[free] += inverse @ (b - rows @ point)
        y = y + (c - y @ rows)[free] @ inverse
    reduced = c - y @ rows
    primal = np.concatenate([np.abs(rows @ point - b), -point]).max(initial=0.0)
    dual = np.where(free, np.abs(reduced), -reduced).max(initial=0.0)
    if primal > _ZERO * z.max(initial=0.0) or dual > _ZERO * np.abs(c).max(initial=0.0):
        return None
    return np.maximum(point, 0.0) * form.units, y / scales


def likely_face(form: StandardForm, z: Array, y: Array) -> Mask:
    """The entries of z that outweigh their reduced costs, and so should stay positive."""
    reduced = (form.c - y @ form.A) * form.units
    return z / form.units * reduced.max() > reduced


def nearest_solution(form: StandardForm, z: Array) -> Array:
    """The nearest point to z with Az = b."""
    rows, scales = _balanced(form.A * form.units)
    return z + form.units * shortest_solution(rows, (form.b - form.A @ z) / scales)


def _balanced(matrix: Array) -> tuple[Array, Array]:
    scales = column_scales(matrix.T)
    return matrix / scales[:, None], scales


def _null_space(matrix: Array) -> Array:
    _, strengths, Vt = np.linalg.svd(matrix)
    return Vt[np.count_nonzero(strengths > _ZERO) :].T


def _nonnegative_null_vector(matrix: Array, estimate: Array) -> Array | None:
    """A vector ≥ 0, not 0, that the matrix takes to 0: the estimate with some entries dropped."""
    kept = estimate > _ZERO * estimate.max(initial=0.0)
    while kept.any():
        basis, target = _null_space(matrix[:, kept]), estimate[kept]
        fitted = basis @ shortest_solution(basis / target[:, None], np.ones(len(target)))
        stays = fitted > np.maximum(_KEPT * target, _ZERO * fitted.max())
        if stays.all():
            vector = np.zeros(len(estimate))
            vector[kept] = fitted
            return vector
        kept[kept] = stays
    return None
