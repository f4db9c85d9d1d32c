"""How fast the error falls: finite, superlinear, linear or sublinear."""

import math

import numpy as np

from solvers.diagnosis.errors import Errors, errors_of
from solvers.diagnosis.finding import Finding
from solvers.diagnosis.history import History
from solvers.result import Status

# Their theory promises an exact end, whatever the error does on the way there.
FINITE_METHODS = ("block-pivoting", "closed-form", "han", "lawson-hanson", "simplex")
# A run that takes this many iterations is slow, even if it gets there.
LONG = 100
# Fewer iterations cannot tell a rate that is slowing from one that is uneven.
_ENOUGH = 16
_EXACT, _FAR = 1e-13, 1e-4


def rate(history: History) -> Finding | None:
    """None if too little was recorded to tell."""
    result = history.result
    if result.method in FINITE_METHODS and result.status != Status.STALLED:
        return _finite(history)
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return _finite(history)
    errors = errors_of(history)
    values = errors.values
    if result.status == Status.OPTIMAL:
        if len(values) < 2 or (values[-1] <= _EXACT and values[-2] >= _FAR):
            if len(values) < LONG:
                return _finite(history, errors)
            errors = errors.between(0, errors.iterations[-2])
    elif len(values) < 2:
        return None
    # What counts is the best so far, since that is what the run returns.
    best = Errors(errors.name, errors.iterations, np.minimum.accumulate(errors.values))
    arrived = result.status == Status.OPTIMAL
    return _superlinear(best) or _sublinear(best, arrived) or _linear(best)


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
    falls = -np.diff(np.log(errors.values)) / np.diff(errors.iterations)
    # The last fall may have been cut short by rounding.
    if len(falls) > 2 and errors.values[-1] <= 1e-14 and falls[-1] < 1.4 * falls[-2]:
        falls, errors = falls[:-1], errors.between(0, errors.iterations[-2])
    if len(falls) < 2 or falls[-1] < math.log(5):
        return None
    recent = falls[-max(len(falls) // 2 + 1, 4) :]
    steady = len(falls) >= 4 and (np.diff(recent) > 0).all() and recent[-1] > 1.2 * recent[0]
    last = falls[-3:]
    abrupt = last[-1] >= 1.4 * last[-2] > 0.3 and last[-2] >= last[0] and len(falls) < LONG
    if not (steady or abrupt):
        return None
    order = float(falls[-1] / falls[-2])
    factors = ", ".join(f"{factor:.2g}" for factor in np.exp(-last))
    return Finding(
        "superlinear",
        f"The {errors.name} shrinks ever faster: the last iterations multiply it by {factors}.",
        {"order": order, "last factor": math.exp(-falls[-1])},
        (int(errors.iterations[-len(last) - 1]), errors.span[1]),
    )


def _sublinear(errors: Errors, arrived: bool) -> Finding | None:
    """Under a power law the fall per iteration halves each time the iteration count doubles."""
    end = errors.iterations[-1]
    if end < (LONG if arrived else _ENOUGH) or len(errors.values) < _ENOUGH // 2:
        return None
    early, late = _fall(errors, end / 4, end / 2), _fall(errors, end / 2, end)
    # A fast opening that gives way to a slower linear rate has stopped slowing by the end.
    before, after = _fall(errors, end / 2, 0.7 * end), _fall(errors, 0.7 * end, end)
    settled = 0.93 * before <= after <= 1.07 * before and after > 0
    if (late > 0.8 * early or settled or late > 0.25) and late > 0:
        return None
    power = late * end / 2 / math.log(2)
    now = float(errors.values[-1])
    law = f"falls only like k^−{power:.2g}" if power >= 0.05 else "has all but stopped falling"
    return Finding(
        "sublinear",
        f"The {errors.name} {law}, and is {now:.2g} after {end:,.0f} iterations.",
        {"power": power, "error": now},
        (int(end / 4), int(end)),
    )


def _linear(errors: Errors) -> Finding:
    first, end = errors.span
    start = errors.iterations[np.searchsorted(errors.iterations, (first + end) / 2, "right") - 1]
    fall = _fall(errors, start, end)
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


def _fall(errors: Errors, first: float, last: float) -> float:
    """The mean fall of the error's logarithm in one iteration."""
    at = np.interp([first, last], errors.iterations, np.log(errors.values))
    return float((at[0] - at[1]) / (last - first))
