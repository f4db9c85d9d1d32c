"""The simplex method: the walk from corner to corner, with the tableau under it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ldlab.geometry import boxes
from ldlab.scenes import objectives
from ldlab.scenes.labels import number
from ldlab.scenes.methods.lp_region import Drawn
from ldlab.scenes.model import Picture, Table, View, literal
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers import Step
from solvers.algorithms.simplex import Tableau
from solvers.arrays import Array

# A larger tableau would have to be scrolled to find the pivot.
_MOST_ROWS = 12
_MOST_COLUMNS = 7
_MOST_LEGS = 8


def views(run: Run) -> list[View]:
    if not run.result.steps:
        return []
    return [View("corners", "Corners and tableau", lambda: _picture(run))]


def _picture(run: Run) -> Picture:
    drawn, first = Drawn.of(run), run.steps[0].details.tableau
    # In space the level plane would hide the edges that the walk follows.
    level = objectives.current_level(drawn.run) if len(drawn.variables) != 3 else Layer()
    scene = drawn.scene(first.form if first else None, level, _walk(drawn), _edges(drawn))
    whole = first is None or len(first.names) <= _MOST_COLUMNS
    caption = "The variables outside the basis are 0, so their boundaries meet at the point."
    if not whole:
        caption = "The tableau has columns only for the variables outside the basis, which are 0."
    if first is not None and max(len(first.basis), len(first.names) / 2) > _MOST_ROWS:
        first, caption = None, "The tableau is too large to show."
    picture = scene.plus(include=drawn.run.points).picture(caption + drawn.note)
    if first is None:
        return picture
    return replace(picture, table=lambda index: _table(run.steps[index], whole))


def _walk(drawn: Drawn) -> Layer:
    """The latest legs as arrows, each numbered with its iteration."""
    steps, points = drawn.run.steps, drawn.run.points
    moves = np.flatnonzero((points[1:] != points[:-1]).any(axis=1)) + 1

    def moving(space: Space, index: int) -> Marks:
        legs: Marks = []
        for at in moves[moves <= index][-_MOST_LEGS:]:
            head = (points[at - 1] + 2 * points[at]) / 3
            legs += space.arrow(points[at - 1], head, "iterate", label=str(steps[at].iteration))
        return legs

    return Layer(moving=moving, on_top=True)


def _ratios(tableau: Tableau, column: int) -> Array:
    """How far the entering variable can grow before each basic one is 0; inf if for ever."""
    rates = tableau.body[:, column]
    return np.divide(tableau.values, rates, out=np.full(len(rates), np.inf), where=rates > 0)


def _edges(drawn: Drawn) -> Layer:
    """The edge that the entering variable opens, and where each basic variable would end it."""

    def moving(space: Space, index: int) -> Marks:
        step = drawn.run.steps[index]
        details, x = step.details, step.x
        if details.edge is None or step.phase == "pivot":
            return []
        edge, label = details.edge[drawn.variables], f"{literal(details.entering)} enters"
        line = space.ray(x, edge, "guide") if edge.any() else []
        if step.phase != "leave":
            label = label if details.entering else "without end"
            return line + space.pointer(x, edge, label=label, name="edge")
        end = x + details.ratio * edge
        label = f"{literal(details.leaving)} leaves"
        stops = space.points(end, "trial", name="ratio test", label=label)
        if details.tableau is not None and details.reduced_cost is not None:
            stops += _later_stops(space, x, edge, details.tableau, details.column, details.ratio)
        return line + space.arrow(x, end, name="edge") + stops

    return Layer(moving=moving, on_top=True)


def _later_stops(
    space: Space, x: Array, edge: Array, tableau: Tableau, column: int, least: float
) -> Marks:
    ratios, stops = _ratios(tableau, column), Marks()
    for row in np.flatnonzero(np.isfinite(ratios) & (ratios > least * (1 + 1e-9)))[:_MOST_ROWS]:
        point, name = x + ratios[row] * edge, literal(tableau.names[tableau.basis[row]])
        if boxes.within(space.reach, space.place(point)).all():
            style = {"label": f"{name} = 0", "hover": f"ratio {number(ratios[row])}"}
            stops += space.points(point, "trial", name="ratio test", opacity=0.6, **style)
    return stops


def _table(step: Step, whole: bool) -> Table:
    """Unless it is `whole`, basic columns and spent artificial ones are left out."""
    details = step.details
    tableau: Tableau = details.tableau
    names = [literal(name) for name in tableau.names]
    columns = [
        j
        for j in range(len(names))
        if whole or j == details.column or (j < len(tableau.form.c) and j not in tableau.basis)
    ]
    title, value = "objective", step.objective
    if details.first_phase:
        title, value = "artificials", details.artificial
    lines = [
        *zip((names[j] for j in tableau.basis), tableau.body, tableau.values, strict=True),
        *_free_lines(tableau, step.x),
        (title, tableau.reduced_costs, value),
    ]
    rows = [[name, *map(_entry, line[columns]), _entry(value), ""] for name, line, value in lines]
    if step.phase == "leave" and details.reduced_cost is not None:
        for row, ratio in zip(rows, _ratios(tableau, details.column), strict=False):
            row[-1] = _entry(ratio) if ratio < np.inf else "–"
    lit = None if details.column is None else columns.index(details.column) + 1
    return Table(["basis", *(names[j] for j in columns), "value", "ratio"], rows, details.row, lit)


def _free_lines(tableau: Tableau, x: Array) -> list[tuple[str, Array, float]]:
    """The variables with no bounds. They have no column, and never leave the basis."""
    problem = tableau.form.problem
    moves = np.eye(len(tableau.names))
    moves[tableau.basis] -= tableau.body
    slopes = tableau.form.direction(moves[: len(tableau.form.c)])
    free = np.isinf(problem.constraints.lower) & np.isinf(problem.constraints.upper)
    return [
        (f"{literal(problem.names[j])} (free)", -slopes[j], x[j])
        for j in np.flatnonzero(free)[:_MOST_ROWS]
    ]


def _entry(value: float) -> str:
    """A short decimal if that is exact, else a simple fraction if that is, else four digits."""
    for digits in (4, 6):
        if abs(float(f"{value:.{digits}g}") - value) <= 1e-12 * abs(value):
            return number(value, digits)
    fraction = Fraction(value).limit_denominator(99)
    if abs(fraction - value) <= 1e-12 * abs(value) and abs(fraction.numerator) < 1000:
        return str(fraction).replace("-", "−")
    return number(value)
