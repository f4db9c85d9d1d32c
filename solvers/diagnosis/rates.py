"""How fast the error falls: finite, superlinear, linear or sublinear."""

import math
from itertools import pairwise

import numpy as np

from solvers.diagnosis.errors import Errors, errors_of, true_errors
from solvers.diagnosis.finding import Finding
from solvers.diagnosis.history import History
from solvers.result import Status

# Their theory promises an exact end, whatever the error does on the way there.
FINITE_METHODS = ("block-pivoting", "closed-form", "han", "lawson-hanson", "simplex")
# A run that takes this many iterations is slow, even if it gets there.
LONG = 100
# Fewer iterations cannot tell a rate that is slowing from one that is uneven.
_ENOUGH = 16
# A fall per iteration, of the error's logarithm, that no one would call slow.
_BRISK = 0.3
# A power law steeper than this is a linear rate in all but name.
_STEEPEST = 4.5
_EXACT, _FAR = 1e-13, 1e-4


def rates(history: History) -> list[Finding]:
    """One rate, or two where a long slowing gives way to a steady rate; none if too few steps."""
    result = history.result
    if result.method in FINITE_METHODS and result.status != Status.STALLED:
        return [_finite(history)]
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return [_finite(history)]
    errors = errors_of(history)
    values, arrived = errors.values, result.status == Status.OPTIMAL
    # In a quick run the bound comes in fits and starts, which can hide how the objective falls.
    quick = arrived and 2 < result.iterations < _ENOUGH and errors.name == "gap"
    if quick and (fast := _superlinear(errors) or _superlinear(true_errors(history))):
        return [fast]
    if len(values) < 2:
        return [_finite(history)] if arrived else []
    if arrived and values[-1] <= _EXACT and values[-2] >= _FAR and result.iterations < LONG:
        return [_finite(history, errors)]
    if fast := _superlinear(errors):
        return [fast]
    falls = errors.falls
    if arrived and len(falls) > 2 and (values[-1] <= _EXACT or falls[-1] > 4 * falls[-2]):
        # A last jump, as when a method rounds to a vertex, is no part of its rate.
        errors = errors.between(0, errors.iterations[-2])
    slow = _sublinear(errors)
    if slow is None:
        return [_linear(errors)]
    gave_way = slow.iterations[1] < errors.span[1] and _is_steady(errors)
    return [slow, _linear(errors)] if gave_way else [slow]


def _finite(history: History, errors: Errors | None = None) -> Finding:
    result, count = history.result, history.result.iterations
    evidence = {"iterations": float(count)}
    if not result.status.is_verdict:
        message = f"{result.method} ends after finitely many steps, but was cut off at {count:,}."
    elif result.status != Status.OPTIMAL:
        message = f"The run ends in iteration {count:,}, with proof that the problem is "
        message += f"{result.status}."
    elif errors is not None and len(errors.values) > 1:
        evidence["error before"] = before = float(errors.values[-2])
        message = f"The {errors.name} drops from {before:.2g} to rounding level in one iteration."
    elif count:
        message = f"The run lands on the optimum in iteration {count:,}."
    else:
        message = "The starting point is already optimal."
    return Finding("finite", message, evidence, (0, count))


def _superlinear(errors: Errors) -> Finding | None:
    """The factors themselves shrink: abruptly as for Newton's method, or steadily as for 1/k!."""
    falls = errors.falls
    # The last fall may have been cut short by rounding.
    if len(falls) > 2 and errors.values[-1] <= 1e-14 and falls[-1] < 1.4 * falls[-2]:
        falls, errors = falls[:-1], errors.between(0, errors.iterations[-2])
    if not 2 <= len(falls) < LONG or falls[-1] < math.log(5):
        return None
    recent, last = falls[-max(len(falls) // 2 + 1, 4) :], falls[-3:]
    steady = len(falls) >= 4 and (recent[1:] > 1.01 * recent[:-1]).all()
    gathering = len(falls) < 6 or last[1] >= 1.3 * last[0] > 0.2
    if not (steady or (gathering and last[-1] >= 1.4 * last[-2] > 0.3)):
        return None
    factors = ", ".join(f"{factor:.2g}" for factor in np.exp(-last))
    return Finding(
        "superlinear",
        f"The {errors.name} shrinks ever faster: the last iterations multiply it by {factors}.",
        {"order": float(falls[-1] / falls[-2]), "last factor": math.exp(-falls[-1])},
        (int(errors.iterations[-len(last) - 1]), errors.span[1]),
    )


def _sublinear(errors: Errors) -> Finding | None:
    first, end = errors.span
    if end < _ENOUGH or len(errors.values) < _ENOUGH // 2 or first > end / 4:
        return None
    stretch = _slowing_stretch(errors)
    if stretch is None:
        return None
    start, stop = stretch
    power, now = _power(errors, start, stop), float(errors.values[-1])
    if power > _STEEPEST:
        return None
    law = f"falls only like 1/k^{power:.2g}" if power >= 0.05 else "has all but stopped falling"
    law += (
        f" up to iteration {stop:,.0f}"
        if stop < end
        else f", and is {now:.2g} at iteration {end:,}"
    )
    return Finding(
        "sublinear",
        f"The {errors.name} {law}.",
        {"power": power, "error": now},
        (int(start), int(stop)),
    )


def _slowing_stretch(errors: Errors) -> tuple[float, float] | None:
    """Under a power law the fall per iteration halves each time the iteration count doubles."""
    first, end = errors.span
    marks = end / 2.0 ** np.arange(int(math.log2(end / max(first, 1))), -1, -1)
    falls = np.array([_fall(errors, *window) for window in pairwise(marks)])
    if falls[-1] > _BRISK and end < LONG:
        return None
    steady = _is_steady(errors)
    if not steady and falls[-1] <= 0.8 * falls[-2] and _power(errors, end / 4, end) <= _STEEPEST:
        return end / 4, end
    # A fast opening that gives way to a slower linear rate slows too, but only once or twice.
    slowing = np.flatnonzero((falls[1:] <= 0.85 * falls[:-1]) & (falls[1:] > 0.2 * falls[:-1]))
    if len(slowing) >= 3 and marks[slowing[-1] + 2] >= end / 16:
        return marks[slowing[-3]], marks[slowing[-1] + 2]
    # An uneven run shows its law only from afar.
    if not steady and len(falls) >= 5 and 4 * falls[-2:].max() <= falls[:-3].mean():
        return end / 16, end
    return None


def _is_steady(errors: Errors) -> bool:
    """Whether the factor stays the same through the second half of the run."""
    end = errors.iterations[-1]
    before, after = _fall(errors, end / 2, 0.7 * end), _fall(errors, 0.7 * end, end)
    return 0 < 0.9 * before <= after <= 1.1 * before


def _linear(errors: Errors) -> Finding:
    first, end = errors.span
    start = errors.iterations[np.searchsorted(errors.iterations, (first + end) / 2, "right") - 1]
    fall = _fall(errors, start, end)
    fall = fall if fall > 1e-12 else 0.0
    factor = math.exp(-fall)
    if fall <= 0:
        message = f"The {errors.name} has not fallen since iteration {start:,.0f}."
    else:
        digits = 2 + max(int(-math.log10(min(fall, 1.0))), 0)
        message = f"Each iteration multiplies the {errors.name} by about {factor:.{digits}g}"
        cost = math.log(10) / fall
        message += f": one digit costs {cost:,.0f} iterations." if cost >= 1.5 else "."
    evidence = {"factor": factor, "error": float(errors.values[-1])}
    return Finding("linear", message, evidence, (int(start), end))


def _power(errors: Errors, first: float, last: float) -> float:
    return _fall(errors, first, last) * (last - first) / math.log(last / first)


def _fall(errors: Errors, first: float, last: float) -> float:
    """The mean fall of the error's logarithm in one iteration."""
    at = np.interp([first, last], errors.iterations, np.log(errors.values))
    return float((at[0] - at[1]) / (last - first))
