"""The checks behind `infeasible` and `unbounded`.

Both proofs are homogeneous: some sums must vanish and one must be strictly negative. Each sum
is measured against its own terms, so no choice of units can make a false proof pass.
"""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import EPS, Array
from solvers.certificates.feasibility import ROUNDING, Rows
from solvers.certificates.objectives import Polynomial
from solvers.certificates.optimality import Certifier
from solvers.constraints import Dual
from solvers.step import Farkas, Ray

# A sum that must vanish may keep this share of its terms.
_VANISHES = 1e-12
# The sum that must be negative has to exceed this share of its terms,
_MARGIN = 1e-12
# and this multiple of the share that the others kept.
_CLEARANCE = 1e3


def checked_farkas(rows: Rows, claim: Farkas) -> Farkas | None:
    """The claim completed and scaled, or None if it does not prove infeasibility."""
    c = rows.constraints
    for weights in _cleaned(rows.multipliers(Dual(claim.ub, claim.eq)), rows.typical):
        combined = rows.At @ weights
        terms = rows.magnitude_t @ np.abs(weights)
        bound = np.where(combined > 0, c.lower, c.upper)
        negligible = (
            (np.abs(combined) <= _MARGIN * terms)
            & (np.sign(combined) != np.sign(bound))
            & (bound != 0)
        )
        takes = np.isfinite(bound) & ~negligible
        pull, bound = np.where(takes, -combined, 0.0), np.where(takes, bound, 0.0)
        total = weights @ rows.b + pull @ bound
        size = np.abs(weights) @ np.abs(rows.b) + terms @ np.abs(bound)
        # Right sides that should be 0 and are rounding contradict each other, but prove nothing.
        noise = ROUNDING * float(np.abs(weights) @ np.where(rows.b != 0, rows.typical, 0.0))
        if _proves(total + noise, size, _share(np.abs(combined + pull), terms)):
            ub, eq = np.split(weights / -total, [rows.inequalities])
            return Farkas(ub, eq, pull / -total)
    return None


def checked_ray(certifier: Certifier, claim: Ray) -> Ray | None:
    """The claim with a direction of length 1, or None if it does not prove unboundedness."""
    position = certifier.locate(claim.point)
    if not position.infeasibility <= certifier.feasibility_tol:
        return None
    direction = checked_direction(certifier, claim.direction)
    return None if direction is None else Ray(position.x, direction)


def checked_direction(certifier: Certifier, direction: Array) -> Array | None:
    """The direction with length 1, if nothing blocks it and the objective falls along it."""
    rows, objective = certifier.rows, certifier.objective
    if not isinstance(objective, Polynomial):
        return None
    c = rows.constraints
    blocked = np.isfinite(np.where(direction > 0, c.upper, c.lower))
    for d in _cleaned(np.where(blocked, 0.0, direction), 1 / rows.units):
        drift = rows.A @ d
        drift[: rows.inequalities] = np.maximum(drift[: rows.inequalities], 0.0)
        kept = _share(np.abs(drift), rows.magnitude @ np.abs(d))
        if objective.P is not None:
            bend, terms = objective.P @ d, objective.curvature_terms(d)
            # Any curvature above rounding ends the descent somewhere.
            if d @ bend > 4 * EPS * (np.abs(d) @ terms):
                continue
            kept = max(kept, _share(np.abs(bend), terms))
        if _proves(float(objective.q @ d), float(np.abs(objective.q) @ np.abs(d)), kept):
            return d / np.linalg.norm(d)
    return None


def _cleaned(vector: Array, weight: Array) -> Iterator[Array]:
    """The vector with ever more of its small entries set to 0, as an iteration never quite does."""
    size = np.abs(vector) * weight
    if not np.isfinite(size).all() or not vector.any():
        return
    vector = vector / np.abs(vector).max()
    count = -1
    for share in (0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4):
        keep = size >= share * size.max()
        if keep.sum() != count:
            count = keep.sum()
            yield np.where(keep, vector, 0.0)


def _share(error: Array, terms: Array) -> float:
    return float((error[error > 0] / terms[error > 0]).max(initial=0.0))


def _proves(total: float, size: float, kept: float) -> bool:
    return bool(kept <= _VANISHES and total < -max(_MARGIN, _CLEARANCE * kept) * size)
