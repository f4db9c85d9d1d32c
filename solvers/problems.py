"""The five kinds of problem. Each holds checked, read-only copies of its data."""

import copy
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import scipy.sparse as sp

from solvers.arrays import (
    Array,
    Mask,
    Matrix,
    as_flag,
    as_floats,
    as_matrix,
    as_names,
    as_number,
    as_rows,
    as_vector,
    frozen,
    stack,
)
from solvers.constraints import Constraints, as_bounds, with_crossed_bounds_as_rows
from solvers.definite import is_semidefinite
from solvers.errors import ProblemError
from solvers.norms import as_p, norm


class Problem(ABC):
    """What all kinds share: n variables with names, constraints, and an objective."""

    kind: ClassVar[str]
    maximize = False

    def __init__(
        self,
        n: int,
        *,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = None,
        nonneg: Any = False,
        names: Any = None,
        ub_names: Any = None,
        eq_names: Any = None,
        **unknown: Any,
    ) -> None:
        for field in unknown:
            raise ProblemError(f"A problem of kind {self.kind} has no field {field!r}.")
        if n == 0:
            raise ProblemError("The system is empty: it has no variables.")
        A_ub, b_ub = as_rows(("A_ub", "b_ub"), A_ub, b_ub, n)
        A_eq, b_eq = as_rows(("A_eq", "b_eq"), A_eq, b_eq, n)
        ub_names = as_names("ub_names", ub_names, len(b_ub))
        eq_names = as_names("eq_names", eq_names, len(b_eq))
        self.n = n
        self.constraints = with_crossed_bounds_as_rows(
            Constraints(A_ub, b_ub, A_eq, b_eq, *as_bounds(bounds, nonneg, n), ub_names, eq_names)
        )
        self._names = as_names("names", names, n)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The variables' names; x1, x2, ... unless given."""
        return self._names or tuple(f"x{j + 1}" for j in range(self.n))

    @property
    def sign(self) -> float:
        """What is minimised is the objective times this."""
        return -1.0 if self.maximize else 1.0

    @abstractmethod
    def objective(self, x: Array) -> float:
        """The objective at x, as the user stated it."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__} in {self.n} variables>"


class NormProblem(Problem):
    """A problem whose objective is the p-norm of `residual(x)`."""

    p = 2.0

    @abstractmethod
    def residual(self, x: Array) -> Array: ...

    def objective(self, x: Array) -> float:
        return norm(self.residual(x), self.p)


class _AnyP(NormProblem):
    def with_p(self, p: float | str) -> Self:
        """The same data under another norm."""
        other = copy.copy(self)
        other.p = as_p(p)
        return other


class Fit(_AnyP):
    """Minimise ‖Ax − b‖_p. `nonneg` is one flag for x ≥ 0, or a flag for each variable."""

    kind = "fit"

    def __init__(
        self,
        A: Any,
        b: Any,
        p: float | str = 2,
        nonneg: Any = False,
        *,
        names: Any = None,
        row_names: Any = None,
        response: str | None = None,
    ) -> None:
        self.A: Matrix = as_matrix("A", A)
        m, n = self.A.shape
        if m == 0:
            raise ProblemError("The system is empty: A has no rows.")
        self.b = as_vector("b", b, m, f"A has {m} rows")
        self.p = as_p(p)
        self.row_names = as_names("row_names", row_names, m)
        self.response = None if response is None else str(response)
        super().__init__(n, nonneg=nonneg, names=names)
        self.signed: Mask = frozen(self.constraints.lower == 0)
        self.nonneg = bool(self.signed.all())

    def residual(self, x: Array) -> Array:
        return self.A @ x - self.b


class MinNorm(_AnyP):
    """Minimise ‖x‖_p under A_ub, b_ub, A_eq, b_eq, bounds and nonneg."""

    kind = "min_norm"

    def __init__(self, p: float | str = 2, **constraints: Any) -> None:
        self.p = as_p(p)
        super().__init__(_count_variables(constraints), **constraints)

    def residual(self, x: Array) -> Array:
        return x


class Inequalities(NormProblem):
    """Minimise the 2-norm of (Ax − b)₊ and Bx − c together, under hard constraints.

    With `least_norm`, the answer is the shortest of the minimisers.
    """

    kind = "inequalities"

    def __init__(
        self,
        A: Any,
        b: Any,
        B: Any = None,
        c: Any = None,
        *,
        least_norm: bool = False,
        row_names: Any = None,
        **constraints: Any,
    ) -> None:
        n = _width("A", A) or _width("B", B)
        self.A, self.b = as_rows(("A", "b"), A, b, n)
        self.B, self.c = as_rows(("B", "c"), B, c, n)
        if not len(self.b) + len(self.c):
            raise ProblemError("The system is empty: A has no rows.")
        self.least_norm = as_flag("least_norm", least_norm)
        self.row_names = as_names("row_names", row_names, len(self.b) + len(self.c))
        super().__init__(n, **constraints)

    def residual(self, x: Array) -> Array:
        """The violations of the rows of A, then the residuals of the rows of B."""
        return np.concatenate([np.maximum(self.A @ x - self.b, 0.0), self.B @ x - self.c])

    def solution_set(self, x: Array) -> MinNorm:
        """The least norm problem over the points that violate no row more than x does.

        When x is a minimiser these are all the minimisers, because the residual is unique. The
        rows of A come before the hard inequalities, and those of B before the hard equations.
        """
        hard = self.constraints
        return MinNorm(
            A_ub=stack([self.A, hard.A_ub]),
            b_ub=np.concatenate([np.maximum(self.A @ x, self.b), hard.b_ub]),
            A_eq=stack([self.B, hard.A_eq]),
            b_eq=np.concatenate([self.B @ x, hard.b_eq]),
            bounds=np.column_stack([hard.lower, hard.upper]),
            names=self._names,
        )


class QuadraticProgram(Problem):
    """Minimise, or with `maximize` maximise, ½x'Px + q'x + constant under constraints.

    P must be positive semidefinite for a minimum, and negative semidefinite for a maximum.
    """

    kind = "qp"

    def __init__(
        self, P: Any, q: Any, *, constant: float = 0.0, maximize: bool = False, **constraints: Any
    ) -> None:
        P = as_matrix("P", P)
        n = P.shape[0]
        if P.shape[1] != n:
            raise ProblemError(f"P must be square, but its shape is {P.shape}.")
        self.q = as_vector("q", q, n, f"P has {n} rows")
        self.constant = as_number("constant", constant)
        self.maximize = as_flag("maximize", maximize)
        super().__init__(n, **constraints)
        # x'Px sees only the symmetric part of P.
        P = P / 2 + P.T / 2
        self.P: Matrix = sp.csr_array(P) if sp.issparse(P) else frozen(P)
        self.curvature: Matrix = -self.P if self.maximize else self.P
        self.cost: Array = frozen(0.0 - self.q) if self.maximize else self.q
        """With `curvature`, the q and P of what is minimised."""
        if is_semidefinite(self.curvature):
            return
        if self.maximize:
            raise ProblemError(
                "The objective is not concave: P has a positive eigenvalue, and for a maximum it "
                "must be negative semidefinite."
            )
        raise ProblemError(
            "The objective is not convex: P has a negative eigenvalue, and it must be "
            "positive semidefinite."
        )

    def objective(self, x: Array) -> float:
        return float(x @ (0.5 * (self.P @ x) + self.q)) + self.constant


class LinearProgram(Problem):
    """Minimise, or with `maximize` maximise, c'x + constant under constraints."""

    kind = "lp"

    def __init__(
        self, c: Any, *, constant: float = 0.0, maximize: bool = False, **constraints: Any
    ) -> None:
        self.c = as_vector("c", c)
        self.constant = as_number("constant", constant)
        self.maximize = as_flag("maximize", maximize)
        self.cost: Array = frozen(0.0 - self.c) if self.maximize else self.c
        """The vector whose product with x is minimised."""
        super().__init__(len(self.c), **constraints)

    def objective(self, x: Array) -> float:
        return float(self.c @ x) + self.constant


KINDS: dict[str, type[Problem]] = {
    kind.kind: kind for kind in (Fit, MinNorm, Inequalities, QuadraticProgram, LinearProgram)
}


def checked_problem(problem: Any) -> Problem:
    if not isinstance(problem, Problem):
        raise ProblemError(
            f"Expected a problem, not {type(problem).__name__}; "
            "make one with parse, load, from_dict or a class such as Fit."
        )
    return problem


def _width(name: str, matrix: Any) -> int:
    if matrix is None:
        return 0
    shape = matrix.shape if hasattr(matrix, "shape") else as_floats(name, matrix).shape
    return shape[1] if len(shape) == 2 else as_matrix(name, matrix).shape[1]


def _count_variables(fields: dict[str, Any]) -> int:
    """The number of variables, from whichever field shows it."""
    if width := _width("A_ub", fields.get("A_ub")) or _width("A_eq", fields.get("A_eq")):
        return width
    if isinstance(fields.get("names"), list | tuple):
        return len(fields["names"])
    shape = np.asarray(fields.get("bounds"), dtype=object).shape
    return shape[0] if len(shape) == 2 else 0
