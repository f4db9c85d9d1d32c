"""Linear constraints, named as in SciPy's linprog, and their multipliers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Array, Indices, Mask, Matrix, as_flag, as_floats, dense, frozen
from solvers.errors import ProblemError


@dataclass(frozen=True, eq=False)
class Dual:
    """What a method offers as proof of a lower bound. A part left as None counts as zero.

    The signs make ∇f + A_ub'·ub + A_eq'·eq + bounds = 0 at the optimum, where f is what is
    minimised (−c'x for a maximum). For a norm objective any common positive factor may be left
    in, so the multipliers of ½‖·‖² or of the p-th power serve as they are.
    """

    ub: Array | None = None
    """One for each row of A_ub, ≥ 0."""
    eq: Array | None = None
    bounds: Array | None = None
    """One for each variable: > 0 at its upper bound, < 0 at its lower. The certificate derives
    these itself, except for a least norm problem with bounds other than 0."""
    residual: Array | None = None
    """For a fit or inequalities: the dual vector, pointing along `problem.residual(x)`."""
    point: Array | None = None
    """For a QP: the point at which ∇f is taken, if that is not the step's own x."""
    least_norm: "Dual | None" = None
    """For inequalities with least_norm: the multipliers of `problem.solution_set(x)`."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """A_ub x ≤ b_ub, A_eq x = b_eq and lower ≤ x ≤ upper. An absent block has no rows."""

    A_ub: Matrix
    b_ub: Array
    A_eq: Matrix
    b_eq: Array
    lower: Array
    upper: Array
    ub_names: tuple[str, ...] | None = None
    eq_names: tuple[str, ...] | None = None

    @property
    def n(self) -> int:
        return len(self.lower)

    @property
    def has_rows(self) -> bool:
        return bool(len(self.b_ub) or len(self.b_eq))

    @property
    def is_free(self) -> bool:
        """True when nothing at all restricts x."""
        return not (self.has_rows or len(self.with_lower) or len(self.with_upper))

    @property
    def is_sparse(self) -> bool:
        return bool(sp.issparse(self.A_ub) or sp.issparse(self.A_eq))

    @cached_property
    def with_lower(self) -> Indices:
        return np.flatnonzero(np.isfinite(self.lower))

    @cached_property
    def with_upper(self) -> Indices:
        return np.flatnonzero(np.isfinite(self.upper))

    def inequalities(self) -> tuple[Array, Array]:
        """Dense (G, h) with G x ≤ h: the rows of A_ub, then the lower bounds, then the upper."""
        low, up = self.with_lower, self.with_upper
        box = np.zeros((len(low) + len(up), self.n))
        box[np.arange(len(low)), low] = -1
        box[len(low) + np.arange(len(up)), up] = 1
        h = np.concatenate([self.b_ub, 0.0 - self.lower[low], self.upper[up]])
        return np.vstack([dense(self.A_ub), box]), h

    def dual(self, of_inequalities: Array, eq: Array | None = None) -> Dual:
        """The Dual for multipliers that are listed in the order of `inequalities()`."""
        m = len(self.b_ub)
        ub, low, up = np.split(of_inequalities, [m, m + len(self.with_lower)])
        bounds = np.zeros(self.n)
        bounds[self.with_lower] -= low
        bounds[self.with_upper] += up
        return Dual(ub=ub, eq=eq, bounds=bounds)


def as_nonneg(value: Any, n: int) -> Mask:
    """Which variables are ≥ 0, from one flag or from a flag for each."""
    if not isinstance(value, list | tuple | np.ndarray):
        return np.full(n, as_flag("nonneg", value))
    flags = value.reshape(-1).tolist() if isinstance(value, np.ndarray) else value
    if len(flags) != n:
        raise ProblemError(f"nonneg has {len(flags)} entries but there are {n} variables.")
    return np.array([as_flag("nonneg", flag) for flag in flags])


def as_bounds(bounds: Any, nonneg: Any, n: int) -> tuple[Array, Array]:
    """Lower and upper bounds from one (low, high) pair or one for each variable; None is open."""
    lower, upper = np.full(n, -np.inf), np.full(n, np.inf)
    if bounds is not None:
        pairs = np.asarray(bounds, dtype=None if isinstance(bounds, np.ndarray) else object)
        if pairs.shape not in ((2,), (1, 2), (n, 2)):
            raise ProblemError(
                f"bounds must be one (low, high) pair, or one for each of the {n} variables, "
                f"but its shape is {pairs.shape}."
            )
        if pairs.dtype == object:
            is_open = np.frompyfunc(lambda bound: bound is None, 1, 1)(pairs).astype(bool)
            pairs = np.where(is_open, [-np.inf, np.inf], pairs)
        lower[:], upper[:] = as_floats("bounds", pairs).reshape(-1, 2).T
        for j in np.flatnonzero(~((lower < np.inf) & (upper > -np.inf)))[:1]:
            raise ProblemError(
                f"bounds of variable {j + 1} are ({lower[j]}, {upper[j]}); "
                "each must be a number, or None for no bound."
            )
    signed = as_nonneg(nonneg, n)
    lower[signed] = np.maximum(lower[signed], 0.0)
    return frozen(lower), frozen(upper)


def with_crossed_bounds_as_rows(constraints: Constraints) -> Constraints:
    """Turn each upper bound that lies below its lower bound into a row.

    Such a problem is infeasible, not malformed. As a row the conflict has a multiplier of its
    own, so that every method can prove it and none has to expect an empty box.
    """
    c = constraints
    crossed = np.flatnonzero(c.lower > c.upper)
    if not len(crossed):
        return c
    rows = sp.eye_array(c.n, format="csr")[crossed]
    if c.is_sparse:
        A_ub = sp.vstack([sp.csr_array(c.A_ub), rows], format="csr")
    else:
        A_ub = frozen(np.vstack([c.A_ub, rows.toarray()]))
    b_ub = frozen(np.concatenate([c.b_ub, c.upper[crossed]]))
    upper = frozen(np.where(c.lower > c.upper, np.inf, c.upper))
    names = c.ub_names and c.ub_names + tuple(f"upper bound {j + 1}" for j in crossed)
    return Constraints(A_ub, b_ub, c.A_eq, c.b_eq, c.lower, upper, names or None, c.eq_names)
