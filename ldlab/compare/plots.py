"""The charts of a race, and of what goes on inside one run."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from ldlab import charts
from ldlab.charts import Spec
from ldlab.wording import number_text
from solvers import Inequalities
from solvers.algorithms.table import is_built_in, method_named
from solvers.arrays import Array
from solvers.diagnosis import History
from solvers.formats import row_text
from solvers.formats.names import distinct
from solvers.problems import Problem

_MEASURES = {
    "Gap": "gap",
    "Infeasibility": "infeasibility",
    "Step length": "step_length",
    "Distance to the optimum": "distance",
}
_RASTER_ROWS, _RASTER_COLUMNS = 24, 200
_STATES = ("active", "violated")


def convergence(histories: Mapping[str, History], by_time: bool, log_x: bool) -> dict[str, Spec]:
    """The four measures, with a line for every run. One that is never above 0 is left out."""
    across = "seconds" if by_time else "iteration"
    found = {}
    for title, measure in _MEASURES.items():
        curves = {
            label: (history.seconds if by_time else history.iterations, getattr(history, measure))
            for label, history in histories.items()
        }
        if any((np.isfinite(y) & (y > 0)).any() for _, y in curves.values()):
            found[title] = charts.log_lines(curves, across, log_x=log_x)
    return found


def omissions(histories: Iterable[History], shown: Collection[str]) -> str:
    """Why `convergence` left out what it did."""
    reasons = {"Infeasibility": "Every iterate is feasible, so infeasibility has no plot."}
    if all(history.optimum is None for history in histories):
        reasons["Distance to the optimum"] = "No optimum is certified to measure a distance to."
    return " ".join(reason for title, reason in reasons.items() if title not in shown)


def inner_workings(history: History) -> dict[str, Spec]:
    """The conditioning, the paper's bound beside what it bounds, and the method's own numbers."""
    k, method = history.iterations, history.result.method
    own = {label: y for label, y in history.quantities.items() if np.isfinite(y).any()}
    found = {}
    if np.isfinite(history.condition).any():
        found["Condition number"] = _curves(k, {"condition": history.condition})
    pair = method_named(method).guarantee if is_built_in(method) else None
    if pair and set(pair) <= set(own):
        found["Against the paper's bound"] = _curves(k, {label: own.pop(label) for label in pair})
    varying = {label: y for label, y in own.items() if np.nanmin(y) < np.nanmax(y)}
    return found | {label: _curves(k, {label: y}) for label, y in varying.items()}


def _curves(iterations: Array, named: Mapping[str, Array]) -> Spec:
    """On a log scale if they span orders of magnitude."""
    values = np.concatenate([y[np.isfinite(y)] for y in named.values()])
    curves = {label: (iterations, y) for label, y in named.items()}
    positive = values[values > 0]
    wide = len(positive) and values.min() >= 0 and positive.max() > 300 * positive.min()
    return (charts.log_lines if wide else charts.lines)(curves, "iteration")


def activity(history: History) -> tuple[Spec, int] | None:
    """A raster of the inequalities that are active or violated, and how many rows it has."""
    places = np.unique(np.linspace(0, len(history) - 1, _RASTER_COLUMNS).round().astype(int))
    standings = (history.standing(x) for x in history.x[places])
    states = np.array([active + np.int8(2) * violated for active, violated in standings])
    count = states.shape[1]
    if not count:
        return None
    changes = np.count_nonzero(np.diff(states, axis=0), axis=0) + 0.5 * states.any(axis=0)
    shown = np.sort(np.argsort(-changes, kind="stable")[:_RASTER_ROWS])
    names = distinct([_name(history.result.problem, int(row)) for row in shown])
    k = history.iterations[places]
    edges = np.r_[k[0] - 0.5, (k[1:] + k[:-1]) / 2, k[-1] + 0.5].tolist()
    spells = []
    for name, row in zip(names, states[:, shown].T, strict=True):
        starts = np.flatnonzero(np.diff(row, prepend=-1))
        spells += [
            {"name": name, "from": edges[a], "to": edges[b], "state": _STATES[row[a] - 1]}
            for a, b in zip(starts, [*starts[1:], len(row)], strict=True)
            if row[a]
        ]
    title = "Active constraints"
    if count > len(shown):
        title += f": the {len(shown)} of {count:,} that change most"
    spec = charts.raster(spells, names, _STATES, (edges[0], edges[-1]))
    return charts.titled(spec, title), len(shown)


def _name(problem: Problem, index: int) -> str:
    """Of one inequality, in the order of `History.standing`."""
    c = problem.constraints
    if index < len(c.b_ub):
        return _row_name(problem, "constraint", index, c.A_ub, c.b_ub, c.ub_names)
    index -= len(c.b_ub)
    for bounded, sign, ends in ((c.with_lower, "≥", c.lower), (c.with_upper, "≤", c.upper)):
        if index < len(bounded):
            j = bounded[index]
            return f"{problem.names[j]} {sign} {number_text(ends[j], 4)}"
        index -= len(bounded)
    assert isinstance(problem, Inequalities)
    return _row_name(problem, "row", index, problem.A, problem.b, problem.row_names)


def _row_name(problem: Problem, noun: str, i: int, A: Any, b: Array, names: Any) -> str:
    if names and names[i]:
        return str(names[i])
    return row_text(A[[i]], "<=", b[i], problem.names) if problem.n <= 3 else f"{noun} {i + 1}"
