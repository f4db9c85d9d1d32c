"""A certificate in plain words."""

import math

import numpy as np

from solvers.certificates import Optimality
from solvers.step import Farkas, Ray


def describe(proof: Optimality | Farkas | Ray, reason: str) -> str:
    """The result's message. `reason` is why the run ended, if it ended without a verdict."""
    if isinstance(proof, Ray):
        return "Unbounded: from a feasible point, the objective improves without end along a ray."
    if isinstance(proof, Farkas):
        parts = (proof.ub, proof.eq, proof.bounds)
        count = sum(np.count_nonzero(part) for part in parts if part is not None)
        if count == 1:
            return "Infeasible: one of the constraints can never hold."
        return f"Infeasible: a weighted sum of {count} of the constraints reads 0 ≤ −1."
    if proof.holds:
        return (
            f"Optimal: the objective is {proof.objective:.10g}, and no feasible point does better "
            f"than {proof.lower_bound:.10g} (relative gap {proof.gap:.2g})."
        )
    if not proof.feasible:
        return (
            f"{reason} No feasible point was met: the nearest misses a constraint by "
            f"{proof.infeasibility:.2g} of its size."
        )
    found = f"{reason} The best point has objective {proof.objective:.10g}"
    if math.isfinite(proof.gap):
        return f"{found} and a proved relative gap of {proof.gap:.2g}."
    return f"{found}; no bound on the optimum was proved."
