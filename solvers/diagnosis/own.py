"""Bring your own solver: as a table of its iterates, or as a generator.

Its points come without multipliers, so they are judged by those of our certified optimum.
"""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from solvers.algorithms.table import add_method
from solvers.arrays import Array, as_floats
from solvers.certificates import Certifier
from solvers.constraints import Dual
from solvers.diagnosis.recording import ITERATE
from solvers.diagnosis.reference import reference
from solvers.driver import checked_tol, solve
from solvers.errors import ProblemError
from solvers.method import Method, Option, Phase, Settings, Steps
from solvers.problems import KINDS, Problem, checked_problem
from solvers.progress import Progress
from solvers.result import Result, Status
from solvers.step import Step
from solvers.verdicts import describe

Function = TypeVar("Function", bound=Callable[..., Iterable[Any]])

REPLAYED = "your iterates"
"""Stands for the method in the result of `replay`."""
LISTING = (
    Phase(
        ITERATE,
        "x ← the solver's next point",
        lambda step: f"Point {step.iteration} has objective {step.objective:.8g}.",
    ),
)


def replay(problem: Problem, iterates: Any, tol: float = 1e-8) -> Result:
    """Someone's iterates, one in a row from the start on, as a recorded run of the problem."""
    points, tol = _as_iterates(iterates, checked_problem(problem).n), checked_tol(tol)
    status, reason = Status.ITERATION_LIMIT, "The iterates end short of the optimum."
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        if row == 0:
            raise ProblemError("The first iterate is not finite.")
        status, reason = Status.STALLED, f"The point is not finite in iteration {row}."
        points = points[:row]
    progress, dual = Progress(Certifier(problem, tol)), _proof_of_optimum(problem) or Dual()
    with np.errstate(all="ignore"):
        bare = [Step(iteration, ITERATE, x, dual=dual) for iteration, x in enumerate(points)]
        steps = [progress.completed(step, progress.check(step), math.nan) for step in bare]
        proof = progress.conclusion(bare[-1], points[0])
    return Result(
        status=Status.OPTIMAL if proof.holds else status,
        x=proof.x + 0.0,
        objective=proof.objective,
        gap=proof.gap,
        iterations=len(points) - 1,
        message=describe(proof, reason),
        method=REPLAYED,
        certificate=proof,
        steps=tuple(steps),
        problem=problem,
        options={},
        tol=tol,
        seconds=math.nan,
    )


def register(name: str, kinds: str | Iterable[str] = KINDS) -> Callable[[Function], Function]:
    """A decorator that makes a method of a generator `function(problem, x, option=number, ...)`.

    It is given the start (x0, or else 0) and yields each next point. It need not stop: the driver
    ends the run, as for any method.
    """
    if not isinstance(name, str) or not name.strip() or name == REPLAYED:
        raise ProblemError('register needs a name for the method: @register("my-method").')
    accepted = (kinds,) if isinstance(kinds, str) else tuple(kinds)
    for kind in accepted:
        if kind not in KINDS:
            raise ProblemError(f"Unknown kind {kind!r}. The kinds are {', '.join(KINDS)}.")

    def decorate(function: Function) -> Function:
        add_method(_method_of(function, name, accepted))
        return function

    return decorate


def _method_of(function: Callable[..., Iterable[Any]], name: str, kinds: tuple[str, ...]) -> Method:
    defaults = _defaults(function, name)

    def run(problem: Problem, settings: Settings, **options: float) -> Steps:
        dual = _proof_of_optimum(problem)
        start = np.zeros(problem.n) if settings.x0 is None else settings.x0
        yield Step(0, ITERATE, start, dual=dual)
        # The driver hands over floats, which would not do for a count.
        whole = {k: int(v) for k, v in options.items() if type(defaults[k]) is int and v % 1 == 0}
        points = function(problem, start.copy(), **(options | whole))
        if isinstance(points, np.ndarray) or not isinstance(points, Iterable):
            raise ProblemError(f"Method {name} must yield its points, not return a result.")
        for iteration, point in enumerate(points, 1):
            x = as_floats(f"What {name} yields", point).reshape(-1)
            if len(x) != problem.n:
                raise ProblemError(
                    f"Method {name} yields {len(x)} numbers in iteration {iteration}, but there "
                    f"are {problem.n} variables."
                )
            yield Step(iteration, ITERATE, x, dual=dual)
        return f"{name} yields no more points."

    return Method(
        name=name,
        summary=(inspect.getdoc(function) or "Your own method.").splitlines()[0],
        source="",
        kinds=kinds,
        run=run,
        phases=LISTING,
        options=tuple(Option(option, value, "") for option, value in defaults.items()),
        takes_start=True,
        max_iter=10_000,
        patience=100,
    )


def _defaults(function: Callable[..., Any], name: str) -> dict[str, float]:
    """The function's parameters that have a number for a default."""
    try:
        signature = inspect.signature(function)
        signature.bind("problem", "x")
    except (TypeError, ValueError):
        raise ProblemError(
            f"Method {name} must be a function of (problem, x), with a default for any other "
            "parameter."
        ) from None
    extras = list(signature.parameters.values())[2:]
    defaults = {extra.name: extra.default for extra in extras}
    defaults = {k: v for k, v in defaults.items() if isinstance(v, float) or type(v) is int}
    for taken in defaults.keys() & inspect.signature(solve).parameters.keys():
        raise ProblemError(f"Method {name} cannot have an option {taken!r}: solve uses that name.")
    return defaults


def _proof_of_optimum(problem: Problem) -> Dual | None:
    optimum = reference(problem).optimum
    if optimum is None:
        return None
    is_tangent = problem.kind == "qp" and optimum.dual.point is None
    return replace(optimum.dual, point=optimum.x) if is_tangent else optimum.dual


def _as_iterates(iterates: Any, n: int) -> Array:
    points = as_floats("iterates", iterates)
    if points.ndim == 1 and n == 1:
        points = points[:, None]
    if points.ndim != 2 or points.shape[1] != n or not len(points):
        raise ProblemError(
            f"iterates must have a row for each point and a column for each of the {n} "
            f"variables, but its shape is {points.shape}."
        )
    return points
