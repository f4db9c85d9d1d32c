"""A sweep as the page shows it: which values to try, and what is kept of each run."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ldlab import charts
from ldlab.charts import Spec
from ldlab.compare.bench import Entry, Limits, Trial, attempt
from ldlab.traffic import GiveWay
from solvers import Fit, MinNorm, ProblemError, Status
from solvers.algorithms.table import method_named
from solvers.arrays import Array, as_number
from solvers.diagnosis import sweep
from solvers.diagnosis.comparisons import observed_rate
from solvers.method import Option
from solvers.norms import as_p
from solvers.problems import Problem

Value = float | str

_MOST_VALUES = 25
_IN_A_RANGE = 9
_SUGGESTED = {"p": "1.5, 2, 2.5, 3, 4, 5, 6", "tol": "1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12"}


@dataclass(frozen=True, eq=False)
class Point:
    """What is kept of the run at one value."""

    value: Value
    status: Status
    iterations: int
    seconds: float
    objective: float
    gap: float
    rate: str
    x: Array


def parameters(problem: Problem, method: str) -> list[str]:
    own = [option.name for option in method_named(method).options]
    return ["p"] * isinstance(problem, Fit | MinNorm) + own + ["tol"]


def suggested(method: str, parameter: str) -> str:
    option = _option(method, parameter)
    if option is None:
        return _SUGGESTED[parameter]
    if option.choices:
        return ", ".join(option.choices)
    if option.high - option.low <= 1:
        values = np.arange(1, 11) / 10 * (option.high - option.low) + option.low
        values = values if option.ends[1] == "]" else values[:-1]
    else:
        values = float(option.default or 1) * np.array([0.01, 0.1, 0.3, 1, 3, 10, 100])
    return ", ".join(f"{value:.3g}" for value in values if value > option.low)


def parsed(text: str, method: str, parameter: str) -> tuple[Value, ...]:
    """A list such as "1.5, 2, inf", in which "a to b" stands for evenly spaced values."""
    option = _option(method, parameter)
    values: list[Value] = []
    for word in filter(None, re.split(r"[\s,;]+", re.sub(r"\s*(\bto\b|\.\.+)\s*", "…", text))):
        if option and option.choices:
            values.append(str(option.checked(word)))
        elif "…" in word:
            low, high = (as_number("An end of a range", end) for end in word.split("…", 1))
            values += [float(f"{value:.6g}") for value in np.linspace(low, high, _IN_A_RANGE)]
        else:
            values.append(as_p(word) if parameter == "p" else as_number(parameter, word))
    values = list(dict.fromkeys(values))
    if not 1 <= len(values) <= _MOST_VALUES:
        raise ProblemError(f"Give from 1 to {_MOST_VALUES} values, not {len(values)}.")
    return tuple(values if option and option.choices else sorted(values))


def point(
    problem: Problem, entry: Entry, parameter: str, value: Value, limits: Limits
) -> Point | str:
    """The run at one value, or why it was refused."""
    shared = vars(limits) | entry.arguments | {"callback": GiveWay()}
    del shared["method"]
    trial = attempt(lambda: sweep(problem, entry.method, parameter, [value], **shared)[value])
    if not isinstance(trial, Trial):
        return trial
    r, rate = trial.result, observed_rate(trial.findings)
    return Point(value, r.status, r.iterations, r.seconds, r.objective, r.gap, rate, r.x)


def plots(points: Sequence[Point], parameter: str, names: Sequence[str]) -> dict[str, Spec]:
    """A run that ended short is no solution, so it is left out of those, and marked."""
    across = _positions([point.value for point in points])
    solved = np.array([1.0 if point.status == Status.OPTIMAL else math.nan for point in points])
    ended = np.array([point.status.is_verdict for point in points])
    counts = np.array([point.iterations for point in points], dtype=float)
    effort = {"to a verdict": (across, np.where(ended, counts, math.nan))}
    if not ended.all():
        effort["ended short"] = (across, np.where(ended, math.nan, counts))
    found = {"Iterations": charts.lines(effort, parameter, from_zero=True)}
    if np.isfinite(solved).any():
        x = np.array([point.x for point in points]) * solved[:, None]
        spread = np.nanmax(x, axis=0) - np.nanmin(x, axis=0)
        shown = np.sort(np.argsort(-spread, kind="stable")[: len(charts.COLOURS)])
        title = "Solution" + ": what changes most" * (len(names) > len(shown))
        found[title] = charts.lines({names[j]: (across, x[:, j]) for j in shown}, parameter)
    # Only p changes the optimum. Under anything else a plot of it would magnify rounding.
    if parameter == "p" and np.isfinite(solved).any():
        objectives = np.array([point.objective for point in points]) * solved
        found["Objective"] = charts.lines({"objective": (across, objectives)}, parameter)
    elif np.isfinite(gaps := np.array([point.gap for point in points])).any():
        found["Gap at the end"] = charts.log_lines({"gap": (across, gaps)}, parameter)
    return found


def value_text(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _positions(values: Sequence[Value]) -> Array:
    """Words, and numbers that no even axis could hold, are set side by side."""
    numbers = np.array([math.inf if isinstance(value, str) else value for value in values])
    if np.isfinite(numbers).all() and not numbers.max() > 200 * numbers.min() > 0:
        return numbers
    return np.array([value_text(value) for value in values])


def _option(method: str, parameter: str) -> Option | None:
    return next((o for o in method_named(method).options if o.name == parameter), None)
