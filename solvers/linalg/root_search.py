"""The step length of Bahi's algorithms: the root α > 0 of

    F(α) = 1 + αμ − ‖y + αr‖_q,    where ‖y‖_q = 1.

F is concave, with F(0) = 0 and F′(0) > 0, so it has at most one other root. The search brackets
it and then repeats: the root of the quadratic through both ends with F's slope at the left one
(or of the chord, if that falls outside), Newton's steps while they help, and one bisection.

Bahi, "Least Distance Algorithms for Linear Systems", 1993, Subalgorithm 4.1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from solvers.arrays import EPS, Array
from solvers.norms import dual_vector, norm

TrialKind: TypeAlias = Literal["bracket", "quadratic", "chord", "newton", "bisection"]

# |F| is measured against αF′(0), so that the root at 0 is never taken for the one that is sought.
_TOLERANCE = 1e-6
_MOST_TRIALS = 200
# Under this relative change in the q-th powers, subtracting 1 from the norm costs too many digits.
_SMALL_CHANGE = 1e-3


class Trial(NamedTuple):
    kind: TrialKind
    alpha: float
    value: float


@dataclass(frozen=True, eq=False)
class Margin:
    """The function F."""

    y: Array
    r: Array
    q: float
    mu: float

    def __call__(self, alpha: float) -> float:
        return alpha * self.mu - self._growth(alpha)

    def slope(self, alpha: float) -> float:
        return self.mu - float(dual_vector(self.y + alpha * self.r, self.q) @ self.r)

    @cached_property
    def reach(self) -> float:
        """‖r‖_q."""
        return norm(self.r, self.q)

    def _growth(self, alpha: float) -> float:
        """‖y + αr‖_q − 1, to full relative accuracy in αr: near the end F is of order ‖αr‖²."""
        y, change, q = self.y, alpha * self.r, self.q
        if q * alpha * self.reach > _SMALL_CHANGE:
            return norm(y + change, q) - 1
        powers = np.abs(y) ** q
        near = np.abs(change) < np.abs(y) / 2
        ratio = np.divide(change, y, out=np.zeros(len(y)), where=near)
        direct = np.abs(y + change) ** q - powers
        gain = np.where(near, powers * np.expm1(q * np.log1p(ratio)), direct).sum()
        return math.expm1(math.log1p(gain) / q)


@dataclass(frozen=True, eq=False)
class RootSearch:
    F: Margin
    trials: tuple[Trial, ...]
    root: float


def find_root(F: Margin, guess: float) -> RootSearch:
    """The positive root of F, or failing that the last point at which F was positive."""
    tolerance = _TOLERANCE * F.slope(0.0) + 8 * EPS * F.reach
    trials: list[Trial] = []
    for trial in islice(_trials(F, guess), _MOST_TRIALS):
        trials.append(trial)
        if abs(trial.value) <= tolerance * trial.alpha:
            return RootSearch(F, tuple(trials), trial.alpha)
    safe = max((trial.alpha for trial in trials if trial.value > 0), default=0.0)
    return RootSearch(F, tuple(trials), safe)


class _Bracket:
    """An interval with F ≥ 0 at its left end and F < 0 at its right. Each trial narrows it."""

    def __init__(self, F: Margin) -> None:
        self.F = F
        self.low, self.high = Trial("bracket", 0.0, 0.0), Trial("bracket", math.inf, -math.inf)

    def holds(self, alpha: float) -> bool:
        return self.low.alpha < alpha < self.high.alpha

    def probe(self, kind: TrialKind, alpha: float) -> Trial:
        trial = Trial(kind, alpha, self.F(alpha))
        if trial.value > 0:
            self.low = trial
        else:
            self.high = trial
        return trial

    def interpolation(self) -> tuple[TrialKind, float]:
        (_, left, F1), (_, right, F2) = self.low, self.high
        # In units of the interval's width, so that no power of α can overflow.
        width = right - left
        slope = self.F.slope(left) * width
        bend = F2 - F1 - slope
        if bend < 0:
            alpha = left - width * (slope + math.sqrt(slope**2 - 4 * bend * F1)) / (2 * bend)
            if self.holds(alpha):
                return "quadratic", alpha
        return "chord", left + width * F1 / (F1 - F2)


def _trials(F: Margin, guess: float) -> Iterator[Trial]:
    bracket = _Bracket(F)
    while bracket.high.alpha == math.inf and math.isfinite(guess):
        yield bracket.probe("bracket", guess)
        guess *= 2
    while bracket.holds((bracket.low.alpha + bracket.high.alpha) / 2):
        kind, alpha = bracket.interpolation()
        if bracket.holds(alpha):
            trial = bracket.probe(kind, alpha)
            yield trial
            yield from _newton(bracket, trial)
        yield bracket.probe("bisection", (bracket.low.alpha + bracket.high.alpha) / 2)


def _newton(bracket: _Bracket, trial: Trial) -> Iterator[Trial]:
    """Newton's steps, while they stay in the bracket and bring F nearer to 0."""
    while slope := bracket.F.slope(trial.alpha):
        alpha = trial.alpha - trial.value / slope
        if not bracket.holds(alpha):
            return
        before, trial = trial, bracket.probe("newton", alpha)
        yield trial
        if abs(trial.value) >= abs(before.value):
            return
