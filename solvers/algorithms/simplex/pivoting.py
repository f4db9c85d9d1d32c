"""The two-phase simplex method on the standard form  min c'z,  Az = b,  z ≥ 0.

A corner is a basis. A column with a negative reduced cost enters it, and the row that first
reaches 0 as that variable grows leaves. If no row does, the edge is a ray. The first phase adds
an artificial variable to each row that has no slack to start from, and minimises their sum; if
that stays positive, its multipliers are a Farkas vector.

At a degenerate corner the pivots can return to an earlier basis. Bland's rule, which cannot
cycle, then takes over until the point moves.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.algorithms.simplex.basis import Basis
from solvers.arrays import Array, Indices
from solvers.method import Settings, Steps
from solvers.problems import LinearProgram
from solvers.reductions.standard_form import CANCELLED, StandardForm, fresh_names
from solvers.step import Ray, Step, shown

# A tableau with more entries than this cannot be read, and a record of them would fill memory.
_MOST_ENTRIES_KEPT = 2000
# Among tied rows, a pivot under this share of the largest would only spread rounding.
_SMALL_PIVOT = 1e-2


@dataclass(frozen=True, eq=False)
class Tableau:
    form: StandardForm
    names: tuple[str, ...]
    """Those of the form's columns, then of any artificial variables."""
    basis: Indices
    """The column that is basic in each row."""
    body: Array
    values: Array
    reduced_costs: Array
    """Those of what is minimised: the sum of the artificial variables, or else c'z."""


@dataclass(frozen=True, eq=False)
class Details:
    tableau: Tableau | None = None
    first_phase: bool = False
    rule: str = ""
    cycled: bool = False
    """Whether Bland's rule is standing in for the chosen one."""
    column: int | None = None
    row: int | None = None
    edge: Array | None = None
    """How x moves for each unit of the entering variable."""
    entering: str = ""
    leaving: str = ""
    artificial: float | None = shown("artificial sum", default=None)
    reduced_cost: float | None = shown("reduced cost", default=None)
    ratio: float | None = shown("least ratio", default=None)


def run(problem: LinearProgram, settings: Settings, rule: str) -> Steps:
    form = StandardForm(problem)
    if form.conflict is not None:
        x, farkas = form.point(np.zeros(len(form.c))), form.farkas(form.conflict)
        yield Step(0, "stop", x, Details(), evidence=farkas, check=False)
        return "The equations disagree, but by too little to prove it."
    walk = _Walk(form, rule, settings.detailed)
    yield walk.step("start")
    if walk.first_phase:
        yield from walk.descend()
        if walk.artificial_sum() > 0:
            y, _ = walk.basis.prices(walk.cost)
            yield walk.step("stop", evidence=form.farkas(form.weights(-y * walk.signs)))
            return "The first phase found no feasible corner, but could not prove there is none."
        yield from walk.end_first_phase()
    ray = form.falling_line
    if ray is None:
        ray = yield from walk.descend()
    if ray is not None:
        yield walk.step("stop", Details(edge=ray), evidence=Ray(walk.x(), ray))
        return "An edge seems to improve the objective for ever, but it fails the check."
    y, _ = walk.basis.prices(walk.cost)
    yield walk.step("stop", dual=form.dual(form.multipliers(y * walk.signs)), check=True)
    return "No reduced cost is negative, but rounding leaves the proof short of the tolerance."


class _Walk:
    """The current basis, and the pivots that lead on from it."""

    def __init__(self, form: StandardForm, rule: str, detailed: bool) -> None:
        self.form, self.rule, self.detailed = form, rule, detailed
        self.iteration, self.n = 0, len(form.c)
        self.signs, columns = _starting_columns(form.A, form.b)
        lacking = np.flatnonzero(columns < 0)
        columns[lacking] = self.n + np.arange(len(lacking))
        A = np.column_stack([form.A * self.signs[:, None], np.eye(len(form.b))[:, lacking]])
        units = np.r_[form.units, np.abs(form.A[lacking]) @ form.units]
        self.basis = Basis(A, form.b * self.signs, columns, units)
        self.names = (*form.names, *fresh_names("a", len(lacking), form.names))
        self.first_phase = bool(len(lacking))
        self.cost = np.r_[np.zeros(self.n), np.ones(len(lacking))] if len(lacking) else form.c

    def x(self) -> Array:
        return self.form.point(self.basis.spread(self.basis.values)[: self.n])

    def artificial_sum(self) -> float:
        return float(self.basis.values[self.basis.columns >= self.n].sum())

    def descend(self) -> Generator[Step, None, Array | None]:
        """Pivot until no column improves the cost. Returns an edge that has no end, if met."""
        basis, cycled = self.basis, False
        seen: set[bytes] = set()
        while not self.first_phase or self.artificial_sum() > 0:
            reduced = basis.prices(self.cost)[1][: self.n]
            if not (reduced < 0).any():
                break
            key = np.sort(basis.columns).tobytes()
            cycled = cycled or key in seen
            seen.add(key)
            rule = "bland" if cycled else self.rule
            entering = self._entering(reduced, rule)
            column = basis.solve(basis.A[:, entering])
            choice = self._choice(entering, column)
            choice = replace(choice, rule=rule, cycled=cycled, reduced_cost=reduced[entering])
            self.iteration += 1
            yield self.step("enter", choice)
            if not (column > 0).any():
                return choice.edge
            row = self._leaving(column, rule)
            if basis.values[row] > 0:
                seen, cycled = set(), False
            yield from self._exchange(choice, row, entering, basis.values[row] / column[row])
        return None

    def end_first_phase(self) -> Generator[Step, None, None]:
        """Pivot out the artificial variables that are basic at 0, and take up the objective."""
        basis = self.basis
        for row in np.flatnonzero(basis.columns >= self.n).tolist():
            entering = int(np.argmax(np.abs(basis.row(row)[: self.n]) * self.form.units))
            choice = self._choice(entering, basis.solve(basis.A[:, entering]))
            self.iteration += 1
            yield from self._exchange(choice, row, entering, 0.0)
        self.basis = Basis(basis.A[:, : self.n], basis.b, basis.columns, self.form.units)
        self.first_phase, self.cost, self.names = False, self.form.c, self.form.names
        yield self.step("feasible")

    def step(self, phase: str, details: Details | None = None, **proof: Any) -> Step:
        basis, tableau, condition = self.basis, None, np.nan
        if self.detailed and basis.A.size <= _MOST_ENTRIES_KEPT:
            body, reduced = basis.solve(basis.A), basis.prices(self.cost)[1]
            columns = basis.columns.copy()
            tableau = Tableau(self.form, self.names, columns, body, basis.values, reduced)
            if len(basis.columns) and phase == "pivot":
                condition = np.linalg.cond(basis.A[:, basis.columns])
        details = replace(
            details or Details(),
            tableau=tableau,
            first_phase=self.first_phase,
            artificial=self.artificial_sum() if self.first_phase else None,
        )
        proof = {"check": False} | proof
        return Step(self.iteration, phase, self.x(), details, condition=condition, **proof)

    def _choice(self, entering: int, column: Array) -> Details:
        dz = self.basis.spread(-column)
        dz[entering] = 1.0
        edge = self.form.direction(dz[: self.n])
        return Details(column=entering, entering=self.names[entering], edge=edge)

    def _exchange(
        self, choice: Details, row: int, entering: int, ratio: float
    ) -> Generator[Step, None, None]:
        choice = replace(choice, row=row, leaving=self.names[self.basis.columns[row]], ratio=ratio)
        yield self.step("leave", choice)
        self.basis.pivot(row, entering)
        yield self.step("pivot", choice)

    def _entering(self, reduced: Array, rule: str) -> int:
        """The improving column that the rule prefers; of equals, the first."""
        candidates = np.flatnonzero(reduced < 0)
        if rule == "bland":
            return int(candidates[0])
        gains = -reduced[candidates]
        if rule == "greatest":
            columns = self.basis.solve(self.basis.A[:, candidates])
            gains = gains * _ratios(self.basis.values[:, None], columns).min(axis=0, initial=np.inf)
        return int(candidates[np.argmax(gains >= gains.max() * (1 - CANCELLED))])

    def _leaving(self, column: Array, rule: str) -> int:
        """The row with the least ratio; of equals, the one with the first basic variable."""
        basic, ratios = self.basis.columns, _ratios(self.basis.values, column)
        tied = np.flatnonzero(ratios <= ratios.min() * (1 + CANCELLED))
        if rule != "bland":
            sizes = column[tied] / self.basis.units[basic[tied]]
            tied = tied[sizes >= _SMALL_PIVOT * sizes.max()]
            # An artificial variable that leaves now need not be pivoted out later.
            if (basic[tied] >= self.n).any():
                tied = tied[basic[tied] >= self.n]
        return int(tied[np.argmin(basic[tied])])


def _ratios(values: Array, columns: Array) -> Array:
    """How far an entering variable can grow before each basic one reaches 0."""
    return np.divide(values, columns, out=np.full(columns.shape, np.inf), where=columns > 0)


def _starting_columns(A: Array, b: Array) -> tuple[Array, Indices]:
    """Signs that make b ≥ 0, and for each row a column that can start basic in it, or −1."""
    signs, columns = np.where(b < 0, -1.0, 1.0), np.full(len(b), -1)
    # Slacks come after the user's variables, so they have the last word.
    for j in np.flatnonzero(np.count_nonzero(A, axis=0) == 1):
        row = np.flatnonzero(A[:, j])[0]
        if A[row, j] == 1:
            columns[row] = j if signs[row] > 0 else -1
    return signs, columns
