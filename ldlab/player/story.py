"""The words and numbers that the player shows beside the picture."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ldlab.wording import number_text, value_text
from solvers.algorithms.table import method_named
from solvers.arrays import Array
from solvers.diagnosis.own import LISTING, REPLAYED
from solvers.formats.reading import counted
from solvers.method import Phase
from solvers.result import Result, Status
from solvers.step import Step, shown_values

MOST_MOMENTS = 200
"""Longer runs are thinned to about this many steps, so that they load at once."""

_HYPHEN_AS_MINUS = re.compile(r"(?:(?<!\w)|(?<=\de))-(?=\d)")

VERDICTS = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.ITERATION_LIMIT: "Out of iterations",
    Status.TIME_LIMIT: "Out of time",
    Status.STALLED: "Stalled",
}


@dataclass(frozen=True)
class Moment:
    """One stop of the player."""

    index: int
    """What the panels' `frame` is called with."""
    iteration: int
    phase: str
    sentence: str
    numbers: Sequence[tuple[str, str]]
    position: float
    """Its place on the convergence plot's first axis."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A line of the convergence plot, which has a log scale."""

    name: str
    positions: Array
    values: Array
    series: int = 0


@dataclass(frozen=True)
class Story:
    title: str
    status: str
    verdict: str
    message: str
    listing: Sequence[tuple[str, str]]
    """(phase, line) pairs."""
    moments: Sequence[Moment]
    total: int
    """How many steps there were before thinning."""
    curves: Sequence[Curve]


def story_of(result: Result, around: int | None = None, most: int = MOST_MOMENTS) -> Story:
    """A recorded run's story. If it is thinned, every step near index `around` is kept."""
    method = None if result.method == REPLAYED else method_named(result.method)
    listing = method.listing(result.problem) if method else LISTING
    phases = {phase.name: phase for phase in listing}
    steps = result.steps
    positions = _positions(steps)
    moments = [
        _moment(result, index, phases.get(steps[index].phase), positions[index])
        for index in thinned([step.iteration for step in steps], most, around)
    ]
    verdict = f"{VERDICTS[result.status]} after {counted(result.iterations, 'iteration')}"
    if result.status == Status.OPTIMAL:
        verdict += f": {number_text(result.objective, 9)}"
    return Story(
        title=f"{method.name} · {method.source}" if method and method.source else result.method,
        status=result.status.value,
        verdict=verdict,
        message=result.message,
        listing=[(phase.name, phase.line) for phase in listing],
        moments=moments,
        total=len(steps),
        curves=_curves(result, positions),
    )


def thinned(iterations: Sequence[int], most: int, around: int | None = None) -> list[int]:
    """About `most` indices: the opening in full, then the ends of ever sparser iterations."""
    count = len(iterations)
    if count <= most:
        return list(range(count))
    ends = np.flatnonzero(np.diff(iterations, append=math.inf))
    opening = most // 2 if around is None else most // 4
    spread = np.geomspace(max(opening, 1), count - 1, max(most // 2 - most // 20, 1))
    kept = {*range(opening), *ends[np.searchsorted(ends, spread - 0.5)].tolist()}
    kept.update(range(count - 1 - most // 20, count))
    if around is not None:
        kept.update(range(max(around - most // 20, 0), min(around + most // 4 + 1, count)))
    return sorted(kept)


def _positions(steps: Sequence[Step]) -> Array:
    """Iteration k's phases spread over (k − 1, k], and those of the start over (−1, 0]."""
    iterations = np.array([step.iteration for step in steps], dtype=float)
    first = np.searchsorted(iterations, iterations, side="left")
    after = np.searchsorted(iterations, iterations, side="right")
    return iterations - (after - 1 - np.arange(len(steps))) / np.maximum(after - first, 1)


def _moment(result: Result, index: int, phase: Phase | None, position: float) -> Moment:
    step, problem = result.steps[index], result.problem
    numbers = [("x", value_text(step.x)), ("objective", number_text(step.objective, 9))]
    side = "upper" if problem.maximize else "lower"
    numbers.append((f"{side} bound", number_text(step.lower_bound, 9)))
    if step.infeasibility > max(result.tol, 1e-9):
        numbers.append(("infeasibility", number_text(step.infeasibility, 2)))
    else:
        numbers.append(("gap", number_text(step.gap, 2)))
    numbers += [(label, value_text(value)) for label, value in shown_values(step.details).items()]
    sentence = _HYPHEN_AS_MINUS.sub("−", phase.describe(step)) if phase else ""
    return Moment(index, step.iteration, step.phase, sentence, numbers, float(position))


def _curves(result: Result, positions: Array) -> list[Curve]:
    steps = result.steps
    gap = np.array([step.gap for step in steps])
    infeasibility = np.array([step.infeasibility for step in steps])
    outside = infeasibility > max(result.tol, 1e-9)
    # The gap of a point outside the constraints may be 0 and still mean nothing.
    gap[outside & (gap < infeasibility)] = math.nan
    curves = [Curve("gap", positions, gap, 0)] if np.isfinite(gap).any() else []
    if outside.any():
        curves.append(Curve("infeasibility", positions, infeasibility, 1))
    if np.isfinite(gap).sum() < len(steps) / 2 and math.isfinite(result.objective):
        errors = np.abs([step.objective - result.objective for step in steps])
        # A best value that is 0 but for rounding is no yardstick.
        scale = abs(result.objective)
        scale = scale if scale > 1e-9 * errors.max() else errors.max() or 1.0
        curves.append(Curve("objective − best", positions, errors / scale, 2))
    elif result.status == Status.UNBOUNDED and steps:
        # There is no best value to fall towards, so the plot shows how far the run has come.
        gains = np.abs([step.objective - steps[0].objective for step in steps])
        curves.append(Curve("change in objective", positions, np.where(gains, gains, math.nan), 2))
    return curves
