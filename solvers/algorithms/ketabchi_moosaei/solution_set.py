"""The set of all minimisers, from one of them, and the proof that a point is its shortest."""

import numpy as np

from solvers.algorithms.ketabchi_moosaei.alternative import Polyhedron
from solvers.arrays import EPS, Array, dense
from solvers.constraints import Dual
from solvers.linalg.least_squares import least_squares
from solvers.norms import norm
from solvers.problems import Inequalities

# The share of a row's terms under which its excess counts as 0.
_TIGHT = 1e-11


def solution_set(problem: Inequalities, x: Array) -> Polyhedron:
    """Q₂z = p*₂ + d₂ on the rows that x violates, Q₁z ≤ d₁ on the others, and the hard rows.

    Every right side is moved by what x misses it by, so that rounding cannot empty the set.
    """
    region = problem.solution_set(x).constraints
    G, h = region.inequalities()
    signed = region.lower == 0
    kept = np.ones(len(h), dtype=bool)
    kept[len(region.b_ub) + np.flatnonzero(signed[region.with_lower])] = False
    violated = np.zeros(len(h), dtype=bool)
    violated[: len(problem.b)] = _excess(dense(problem.A), problem.b, x) > _TIGHT
    E = dense(region.A_eq)
    return Polyhedron(
        R=np.vstack([G[kept], E]),
        r=np.r_[np.maximum(h, G @ x)[kept], E @ x],
        one_sided=np.r_[~violated[kept], np.zeros(len(E), dtype=bool)],
        signed=signed,
    )


def contains(polyhedron: Polyhedron, x: Array, unit: float) -> bool:
    """Whether x is in the set, up to the rounding of a point whose length is `unit`."""
    excess = _excess(polyhedron.R, polyhedron.r, x, unit)
    misses = np.where(polyhedron.one_sided, excess, np.abs(excess))
    return bool((misses <= _TIGHT).all() and (x[polyhedron.signed] >= -_TIGHT * unit).all())


def origin_does_as_well(problem: Inequalities, x: Array) -> bool:
    """An x that is 0 but for rounding has no length to measure that rounding against."""
    hard = problem.constraints
    allowed = (hard.inequalities()[1] >= 0).all() and not hard.b_eq.any()
    return bool(allowed and problem.objective(0 * x) <= (1 + 4 * EPS) * problem.objective(x))


def shortness_proof(problem: Inequalities, x: Array) -> Dual | None:
    """Multipliers of `problem.solution_set(x)` that cancel x, if it is the shortest point."""
    region = problem.solution_set(x).constraints
    G, h = region.inequalities()
    tight = _excess(G, h, x) >= -_TIGHT
    normals = np.vstack([G[tight], dense(region.A_eq)]).T
    signed = np.arange(normals.shape[1]) < tight.sum()
    weights = least_squares(normals, -x, signed)
    if norm(normals @ weights + x) > 1e-7 * norm(x):
        return None
    of_inequalities = np.zeros(len(h))
    of_inequalities[tight] = weights[signed]
    return region.dual(of_inequalities, weights[~signed])


def _excess(R: Array, r: Array, x: Array, unit: float = 0.0) -> Array:
    """Rx − r, relative to each row's terms."""
    terms = np.linalg.norm(R, axis=1) * max(norm(x), unit) + np.abs(r)
    return (R @ x - r) / np.where(terms > 0, terms, 1.0)
