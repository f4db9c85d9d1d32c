"""A strictly convex quadratic program is a least distance problem in other coordinates.

Shariq, "Quadratic Minimization and Least Distance Programming" (1974), chapter 2. With the
Cholesky factor T'T = P/2 and the unconstrained minimum x_u = −P⁻¹q, put y = T(x − x_u). Then

    ½x'Px + q'x + constant = ‖y‖² + f(x_u),
    Gx ≤ h  becomes  By ≤ c,  with B = GT⁻¹ and c = h − G·x_u,

and equations change in the same way. Bounds turn into rows, in the order of
`Constraints.inequalities()`. A maximum is the minimum of the objective's negative.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.linalg import cho_solve, lapack, solve_triangular

from solvers.arrays import Array, dense
from solvers.constraints import Constraints, Dual
from solvers.method import Method, Phase, Settings, Steps
from solvers.norms import norm
from solvers.problems import MinNorm, Problem, QuadraticProgram
from solvers.step import Farkas, Step, shown

# T and B are dense whatever P and G are.
_MOST_ENTRIES = 25_000_000
# Under this reciprocal condition number, P with a unit diagonal is singular to rounding.
_SINGULAR = 1e-14
_CANCELLED = 2e-15


@dataclass(frozen=True)
class Unconstrained:
    """The details of the step that transforms."""

    x_u: Array = shown("unconstrained minimum")
    minimum: float = shown("objective there")


@dataclass(frozen=True)
class Summit:
    """The same for a maximum."""

    x_u: Array = shown("unconstrained maximum")
    maximum: float = shown("objective there")


class Transformation:
    """The change of variables y = T(x − x_u), and the problem in y."""

    def __init__(self, problem: QuadraticProgram, T: Array) -> None:
        self.T, self.sign = T, problem.sign
        self.x_u: Array = cho_solve((T, False), -problem.cost / 2) + 0.0
        self.extreme = float(problem.q @ self.x_u) / 2 + problem.constant
        """The objective at x_u."""
        self._constraints: Constraints = problem.constraints
        B, c = self._rows(*problem.constraints.inequalities())
        E, e = self._rows(dense(problem.constraints.A_eq), problem.constraints.b_eq)
        names = [f"y{j + 1}" for j in range(problem.n)]
        self.reduced = MinNorm(A_ub=B, b_ub=c, A_eq=E, b_eq=e, names=names)

    @cached_property
    def T_inverse(self) -> Array:
        return solve_triangular(self.T, np.eye(len(self.T)))

    def to_y(self, x: Array) -> Array:
        """The image of a point, or of each row of an array of points."""
        return (x - self.x_u) @ self.T.T

    def to_x(self, y: Array) -> Array:
        """The point with this image, or one for each row of an array of images."""
        return self.x_u + solve_triangular(self.T, y.T, check_finite=False).T

    def objective_at(self, radius: float) -> float:
        """The objective where ‖y‖ is the radius."""
        return self.extreme + self.sign * radius * radius

    def step_in_x(self, step: Step) -> Step:
        """A step on the reduced problem as a step on the quadratic program."""
        evidence = step.evidence
        if isinstance(evidence, Farkas) and evidence.ub is not None:
            evidence = Farkas(evidence.ub[: len(self._constraints.b_ub)], evidence.eq)
        return replace(
            step,
            x=self.to_x(step.x),
            image=step.x,
            dual=step.dual and self._dual_in_x(step.dual),
            evidence=evidence,
            objective=math.nan,
            lower_bound=self.objective_at(float(np.maximum(step.lower_bound, 0.0))),
            gap=math.nan,
            infeasibility=math.nan,
        )

    def step_in_y(self, step: Step) -> Step:
        """A recorded step with the point, objective and bound that the reduced problem saw."""
        assert step.image is not None
        bound = math.sqrt(np.maximum(self.sign * (step.lower_bound - self.extreme), 0.0))
        return replace(step, x=step.image, objective=norm(step.image), lower_bound=bound)

    def _rows(self, G: Array, h: Array) -> tuple[Array, Array]:
        c = h - G @ self.x_u
        # A boundary through x_u must pass through the origin, not miss it by rounding.
        c[np.abs(c) <= _CANCELLED * (np.abs(G) @ np.abs(self.x_u))] = 0.0
        return solve_triangular(self.T, G.T, trans="T").T, c

    def _dual_in_x(self, dual: Dual) -> Dual:
        """Multipliers of ‖y‖ come with any factor: give them the one that proves most of ‖y‖².

        They add the rows up to one half-space. The bound is taken at its point nearest to 0.
        """
        rows = self.reduced.constraints
        ub = np.zeros(len(rows.b_ub)) if dual.ub is None else np.maximum(dual.ub, 0.0)
        eq = np.zeros(len(rows.b_eq)) if dual.eq is None else dual.eq
        normal = -(ub @ rows.A_ub + eq @ rows.A_eq)
        length, level = norm(normal), -float(ub @ rows.b_ub + eq @ rows.b_eq)
        factor = level / length / length if length > 0 and level > 0 else 0.0
        scaled = self._constraints.dual(2 * factor * ub, 2 * factor * eq)
        return replace(scaled, point=self.to_x(factor * normal))


# The method table asks every method about the same problem, and the scenes ask again.
_known: WeakKeyDictionary[QuadraticProgram, Transformation | None] = WeakKeyDictionary()


def transformation(problem: QuadraticProgram) -> Transformation | None:
    """The transformation of the problem, or None when P is singular."""
    if problem not in _known:
        T = _cholesky(dense(problem.curvature) / 2)
        _known[problem] = None if T is None else Transformation(problem, T)
    return _known[problem]


def _cholesky(A: Array) -> Array | None:
    """Factorised with a unit diagonal, so that the variables' units do not decide the test."""
    scale = np.sqrt(A.diagonal())
    if not scale.all():
        return None
    unit = A / scale / scale[:, None]
    T, failed = lapack.dpotrf(unit)
    if failed or lapack.dpocon(T, np.abs(unit).sum(axis=0).max())[0] < _SINGULAR:
        return None
    return T * scale


def with_quadratic_programs(method: Method) -> Method:
    """A method for `min_norm` at p = 2, extended to `qp` through the transformation.

    Its run, objection, listing, sentences and limit all see the reduced problem.
    """

    def objection(problem: Problem) -> str | None:
        if isinstance(problem, QuadraticProgram) and (reason := _obstacle(problem)):
            return reason
        return method.objection(_reduced(problem))

    def run(problem: Problem, settings: Settings, **options: Any) -> Steps:
        if change := _change(problem):
            return _run_reduced(method, change, settings, options)
        return method.run(problem, settings, **options)

    def phases(problem: Problem) -> tuple[Phase, ...]:
        listing = method.listing(_reduced(problem))
        if change := _change(problem):
            first = _TO_MAXIMUM if problem.maximize else _TO_MINIMUM
            return (first, *(_said_of_y(phase, change) for phase in listing))
        return listing

    def max_iter(problem: Problem) -> int:
        return method.max_iter(_reduced(problem)) if callable(method.max_iter) else method.max_iter

    kinds = (*method.kinds, "qp")
    return replace(
        method, kinds=kinds, run=run, objection=objection, phases=phases, max_iter=max_iter
    )


def _obstacle(problem: QuadraticProgram) -> str | None:
    c = problem.constraints
    rows = len(c.b_ub) + len(c.b_eq) + len(c.with_lower) + len(c.with_upper)
    if problem.n * (problem.n + rows) > _MOST_ENTRIES:
        return "would need dense matrices that are too large for this problem"
    if transformation(problem):
        return None
    side = "negative" if problem.maximize else "positive"
    return f"needs P to be {side} definite, and P is singular"


def _change(problem: Problem) -> Transformation | None:
    return transformation(problem) if isinstance(problem, QuadraticProgram) else None


def _reduced(problem: Problem) -> Problem:
    change = _change(problem)
    return change.reduced if change else problem


def _run_reduced(
    method: Method, change: Transformation, settings: Settings, options: dict[str, Any]
) -> Steps:
    y0 = None if settings.x0 is None else change.to_y(settings.x0)
    source = method.run(change.reduced, replace(settings, x0=y0), **options)
    details = (Unconstrained if change.sign > 0 else Summit)(change.x_u, change.extreme)
    try:
        step = change.step_in_x(next(source))
        # The transformation moves nothing, so it is shown at the method's own first point.
        yield Step(0, "transform", step.x, details, check=False, image=step.image)
        while True:
            yield step
            step = change.step_in_x(next(source))
    except StopIteration as stop:
        return stop.value


def _said_of_y(phase: Phase, change: Transformation) -> Phase:
    return replace(phase, sentence=lambda step: phase.describe(change.step_in_y(step)))


_RECENTRE = "Make x_{u} the origin and the ellipses circles: now find the nearest point."
_TO_MINIMUM = Phase(
    "transform",
    "T'T = P/2,  y = T(x − x_{u}):  minimise ‖y‖",
    lambda step: (
        f"Without constraints the least value is {step.details.minimum:.6g}, at x_{{u}}. "
        + _RECENTRE
    ),
)
_TO_MAXIMUM = Phase(
    "transform",
    "T'T = −P/2,  y = T(x − x_{u}):  minimise ‖y‖",
    lambda step: (
        f"Without constraints the top value is {step.details.maximum:.6g}, at x_{{u}}. " + _RECENTRE
    ),
)
