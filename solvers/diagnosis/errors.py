"""The error of a run, iteration by iteration: the sequence whose rate is judged."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.algorithms.table import is_built_in
from solvers.arrays import Array
from solvers.diagnosis.history import History

ROUNDING = 1e-16


@dataclass(frozen=True, eq=False)
class Errors:
    name: str
    """What is measured, to follow "the"."""
    iterations: Array
    values: Array
    """The least so far, since the best point is what a run returns. Positive and finite."""

    def between(self, first: float, last: float) -> "Errors":
        kept = (self.iterations >= first) & (self.iterations <= last)
        return Errors(self.name, self.iterations[kept], self.values[kept])

    @property
    def falls(self) -> Array:
        """How far the logarithm falls in an iteration, from each entry to the next."""
        return -np.diff(np.log(self.values)) / np.diff(self.iterations)

    @property
    def span(self) -> tuple[int, int]:
        return int(self.iterations[0]), int(self.iterations[-1])


def errors_of(history: History) -> Errors:
    """A built-in method stops on its gap, so that is its error. Others are held to the optimum."""
    proved = proved_error(history)
    known = proved[np.isfinite(proved)]
    # A gap of 1 is what a norm has without any proof.
    informative = (known != 1).sum() >= len(history) / 2
    if history.optimum is None if not is_built_in(history.result.method) else informative:
        outside = history.infeasibility[-1] > np.nan_to_num(history.gap[-1])
        return _cleaned("infeasibility" if outside else "gap", history, proved)
    true = true_error(history)
    if history.optimum is not None and _heads_for_optimum(history.distance, true):
        reached = np.flatnonzero(true <= history.result.tol)
        last = history.iterations[reached[0] if len(reached) else -1]
        distance = history.distance / (history.distance.max() or 1.0)
        return _cleaned("distance to the optimum", history, distance).between(0, last)
    return true_errors(history)


def true_errors(history: History) -> Errors:
    """Up to where they reach the level of rounding."""
    errors = _cleaned("error", history, true_error(history))
    lost = errors.iterations[errors.values <= 10 * ROUNDING]
    return errors.between(0, lost[0]) if len(lost) else errors


def proved_error(history: History) -> Array:
    """The larger of the gap and the infeasibility; NaN for a feasible point without a bound."""
    known = history.outside | np.isfinite(history.gap)
    return np.where(known, np.fmax(history.gap, history.infeasibility), math.nan)


def true_error(history: History) -> Array:
    """The same against the certified optimum, if there is one."""
    if history.optimum is None:
        return proved_error(history)
    return np.fmax(history.excess, history.infeasibility)


def _heads_for_optimum(distance: Array, error: Array) -> bool:
    """False if the points are closing in on another of several optima."""
    fall = max(error[-1], ROUNDING) / max(error.max(), ROUNDING)
    return bool(distance[-1] <= 10 * math.sqrt(fall) * distance.max())


def _cleaned(name: str, history: History, values: Array) -> Errors:
    kept = np.isfinite(values)
    best = np.minimum.accumulate(np.maximum(values[kept], ROUNDING))
    return Errors(name, history.iterations[kept].astype(float), best)
