"""The numbers that a lesson can ask of a run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ldlab.player.story import VERDICTS
from ldlab.wording import number_text
from solvers import ProblemError, Result, Status, Step
from solvers.arrays import Array
from solvers.certificates import Optimality
from solvers.norms import norm
from solvers.problems import NormProblem
from solvers.step import shown_values

# Below this share of its kind's size, a number is what the tolerance left of a 0.
_NOISE = 1e-7
_MOST_ENTRIES = 12


@dataclass(frozen=True, eq=False)
class Point:
    """A step of a run, or with None its answer."""

    result: Result
    index: int | None

    @property
    def step(self) -> Step:
        result, steps = self.result, self.result.steps
        if self.index is not None and steps:
            return steps[min(self.index, len(steps) - 1)]
        proof = result.certificate
        last = steps[-1] if steps else Step(0, "", result.x)
        has_answer = result.status not in (Status.INFEASIBLE, Status.UNBOUNDED)
        return Step(
            result.iterations,
            last.phase,
            result.x if has_answer else np.full(result.problem.n, math.nan),
            last.details,
            image=last.image,
            objective=result.objective,
            lower_bound=proof.lower_bound if isinstance(proof, Optimality) else math.nan,
            gap=result.gap,
        )

    def cleared(self, of: Callable[[Step], Any]) -> Any:
        """A quantity without its noise, judged by its size here and at the start."""
        value = np.asarray(of(self.step), float)
        sizes = np.abs(np.append(value, [of(step) for step in self.result.steps[:1]]))
        return _without_noise(value, sizes[np.isfinite(sizes)].max(initial=0))


def _without_noise(value: Array, size: float) -> Array:
    return np.where(np.abs(value) < _NOISE * size, 0.0, value)


def _norm_problem(point: Point) -> NormProblem:
    if not isinstance(point.result.problem, NormProblem):
        raise ProblemError("A linear or quadratic program has no p and no residual.")
    return point.result.problem


def _distance(point: Point) -> float:
    if point.step.image is None or point.result.problem.kind != "qp":
        raise ProblemError("distance needs a QP, and a method that transforms it.")
    return norm(point.step.image) if np.isfinite(point.step.x).all() else math.nan


def _multipliers(point: Point) -> Array:
    proof, count = point.result.certificate, len(point.result.problem.constraints.b_ub)
    if not (isinstance(proof, Optimality) and proof.holds):
        return np.full(count, math.nan)
    rates = np.zeros(count) if proof.dual.ub is None else proof.dual.ub
    return _without_noise(rates, rates.max(initial=0))


QUANTITIES: dict[str, Callable[[Point], Any]] = {
    "objective": lambda point: point.cleared(lambda step: step.objective),
    "bound": lambda point: point.cleared(lambda step: step.lower_bound),
    "gap": lambda point: point.step.gap,
    "x": lambda point: point.cleared(lambda step: step.x),
    "length": lambda point: point.cleared(lambda step: np.linalg.norm(step.x)),
    "distance": _distance,
    "residual": lambda point: point.cleared(lambda step: _norm_problem(point).residual(step.x)),
    "multiplier": _multipliers,
    "p": lambda point: _norm_problem(point).p,
    "iterations": lambda point: point.step.iteration,
    "status": lambda point: VERDICTS[point.result.status].lower(),
    "shown": lambda point: shown_values(point.step.details),
}
WITH_ENTRIES = ("x", "residual", "multiplier", "shown")


def quantity(point: Point, name: str, entry: str | None) -> Any:
    """`entry` is what stands in brackets: a number from 1, a variable's name, or a label."""
    value = QUANTITIES[name](point)
    if isinstance(value, dict):
        return list(value.values())[_place(name, entry or "", list(value), 0)]
    if entry is None:
        return value
    return value[_place(name, entry, point.result.problem.names if name == "x" else (), len(value))]


def _place(name: str, entry: str, labels: Sequence[str], count: int) -> int:
    if entry in labels:
        return labels.index(entry)
    if entry in map(str, range(1, count + 1)):
        return int(entry) - 1
    known = ", ".join(labels) or (f"1 to {count}" if count else "none")
    raise ProblemError(f"{name} has no entry {entry!r} here. It has {known}.")


def quantity_text(value: Any, digits: int) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if np.ndim(value) == 0:
        # Whole digits are never rounded away: 1023 pivots are not 1.02e3.
        whole = len(f"{abs(float(value)):.0f}")
        return number_text(float(value), max(digits, whole) if whole < 16 else digits)
    texts = [quantity_text(entry, digits) for entry in np.ravel(value)[:_MOST_ENTRIES]]
    if set(texts) <= {"–"}:
        return "–"
    texts += ["…"] if np.size(value) > _MOST_ENTRIES else []
    # A pair broken over two lines would not read as a point.
    return "(" + (",\u00a0" if len(texts) <= 3 else ", ").join(texts) + ")"
