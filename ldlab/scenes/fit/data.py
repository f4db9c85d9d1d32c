"""A fit as its data: a curve through the points if the model is one, or else row by row."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ldlab.geometry import boxes
from ldlab.scenes.labels import number
from ldlab.scenes.model import Handle, Panel, Role, literal
from ldlab.scenes.p_path import classic_optima, optima_over_p
from ldlab.scenes.run import Run
from ldlab.scenes.space import Marks, marks
from solvers import Fit
from solvers.arrays import Array, Indices, dense

_MOST_POINTS = 600
# With more rows than this, their numbers and their residuals' lines would be a blur.
_FEW = 60
_MOST_HANDLES = 30
_HIGHEST_POWER = 6
# A fit that strays more than this many heights of the data from it is left out of view.
_STRAY = 1.0


def row_names(problem: Fit, rows: Indices | None = None) -> list[str]:
    given = problem.row_names
    chosen = range(len(problem.b)) if rows is None else rows.tolist()
    return [literal(given[i]) if given and given[i] else f"row {i + 1}" for i in chosen]


def classic_fits(problem: Fit) -> dict[str, Array]:
    noise = 1e-4 * np.abs(problem.b).max()
    return classic_optima(problem, lambda change: np.abs(problem.A @ change).max() <= noise)


class DataPlot:
    """Where each row stands on the first axis. The second axis is in the units of b."""

    def __init__(self, run: Run, in_legend: bool = True) -> None:
        """Beside another panel, the plain parts of this one may leave the legend to that."""
        self._in_legend = in_legend
        self.run, problem = run, run.problem
        m = len(problem.b)
        self.rows = np.linspace(0, m - 1, min(m, _MOST_POINTS)).round().astype(np.intp)
        self.A, self.b = dense(problem.A[self.rows]), problem.b[self.rows]
        self.names = row_names(problem, self.rows)
        self.is_few = m <= _FEW
        self.ticks: list[str] | None = None
        self._response = literal(problem.response or "b")
        self._powers: Array | None = None
        if polynomial := _polynomial(self.A):
            column, self._powers = polynomial
            self.across, name = self.A[:, column], literal(problem.names[column])
            self.axis = name if problem.response else f"coefficient of {name}"
        elif self.is_few:
            self.across, self.axis = self.rows.astype(float), "row"
            self.ticks = [name.removeprefix("row ") for name in self.names]
        else:
            self.across, self.axis = self.b, f"observed {self._response}"
        self.span = boxes.framing(self.across[:, None], 0.09)

    @property
    def caption(self) -> str:
        m = len(self.run.problem.b)
        return f"{len(self.rows)} of the {m:,} rows are drawn." if len(self.rows) < m else ""

    def placed(self, values: Array) -> Array:
        """The points for one value in each row of the problem."""
        return np.column_stack([self.across, values[self.rows]])

    def points(self, values: Array, role: Role, **style: Any) -> Marks:
        return marks("points", role, self.placed(values), style)

    def gaps(self, values: Array, x: Array, role: Role, **style: Any) -> Marks:
        """An upright line from each value to the fit with coefficients x."""
        if not self.is_few:
            return []
        ends = [self.placed(values), self._fitted(x), np.full((len(self.rows), 2), np.nan)]
        return marks("line", role, np.stack(ends, axis=1).reshape(-1, 2)[:-1], style)

    def model(self, x: Array, role: Role, **style: Any) -> Marks:
        """The fit with coefficients x."""
        if self._powers is None:
            return marks("line" if self.is_few else "points", role, self._fitted(x), style)
        straight = self._powers.max() == 1
        reach = boxes.enlarged(self.span, 9.0 if straight else 1.0)[0]
        t = np.linspace(reach[0], reach[1], 2 if straight else 120)
        return marks("line", role, np.column_stack([t, t[:, None] ** self._powers @ x]), style)

    def panel(self, more: Callable[["DataPlot", int], Marks], seen: Sequence[Array]) -> Panel:
        """`more` has a method's own marks, and `seen` the values that those take in view."""
        run = self.run

        @cache
        def current(point: bytes) -> Marks:
            x = np.frombuffer(point)
            residuals = self.gaps(run.problem.b, x, "violated", **self._called("residual"))
            hover = f"fit, residual norm {number(run.problem.objective(x), 7)}"
            return residuals + self.model(x, "iterate", hover=hover, **self._called("iterate"))

        draws_curve = self._powers is not None or self.is_few
        return Panel(
            axes=(self.axis, self._response if draws_curve else "fitted"),
            fixed=self._fixed(draws_curve),
            frame=lambda index: current(run.points[index].tobytes()) + more(self, index),
            box=np.vstack([self.span, self._heights(seen)]),
            title="The data and the fit",
            equal=False,
            ticks=self.ticks,
            handles=self._handles(),
        )

    def _called(self, name: str) -> dict[str, Any]:
        return {"name": name if self._in_legend else ""}

    def _fitted(self, x: Array) -> Array:
        return np.column_stack([self.across, self.A @ x])

    def _fixed(self, draws_curve: bool) -> Marks:
        run, data = self.run, self.run.problem.b
        if not draws_curve:
            diagonal = np.repeat(boxes.enlarged(self.span, 9.0).T, 2, axis=1)
            return marks("line", "data", diagonal, {"name": "perfect fit"})
        drawn = self.points(data, "data", hover=self.names, **self._called("data"))
        if run.p_path:
            return drawn + self._other_norms()
        if run.optimum is not None:
            label = "" if self._in_legend else "best fit"
            drawn += self.model(run.optimum, "optimum", name="best fit", label=label, opacity=0.6)
        return drawn

    def _other_norms(self) -> Marks:
        drawn: Marks = []
        for p, x in optima_over_p(self.run.problem).items():
            drawn += self.model(x, "level", hover=f"p = {number(p)}")
        for label, x in classic_fits(self.run.problem).items():
            drawn += self.model(x, "trial", name="optimum as p varies", label=label)
        return drawn

    def _heights(self, seen: Sequence[Array]) -> Array:
        run = self.run
        sure = np.append(self.b, self.A @ run.goal)
        reach = boxes.enlarged(boxes.framing(sure[:, None], 0.0), 1 + 2 * _STRAY)
        others = np.concatenate(
            [(run.points[:_FEW] @ self.A.T).ravel(), *(values[self.rows] for values in seen)]
        )[:, None]
        return boxes.framing(np.append(sure, others[boxes.within(reach, others)])[:, None], 0.09)

    def _handles(self) -> list[Handle]:
        if len(self.b) > _MOST_HANDLES:
            return []
        # Only a line's abscissa stands in one column, and so can be changed alone.
        sideways = self._powers is not None and bool(self._powers.max() == 1)
        places = self.placed(self.run.problem.b).tolist()
        return [
            Handle("datum", (x, y), index=i, free_x=sideways) for i, (x, y) in enumerate(places)
        ]


def _polynomial(A: Array) -> tuple[int, Array] | None:
    """A column t and each column's exponent, if the columns are different powers of t."""
    if A.shape[1] > _HIGHEST_POWER + 1:
        return None
    for column in np.flatnonzero(np.ptp(A, axis=0)).tolist():
        with np.errstate(over="ignore", invalid="ignore"):
            powers = A[:, column, None] ** np.arange(_HIGHEST_POWER + 1)
            matches = np.isclose(A[:, :, None], powers[:, None], rtol=1e-12, atol=0).all(axis=0)
        exponents = matches.argmax(axis=1)
        if matches.max(axis=1).all() and len(set(exponents)) == len(exponents):
            return column, exponents
    return None
