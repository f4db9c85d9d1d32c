"""Inequalities that may be violated: their half-planes, and how far a point is outside each."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.polyhedra import Polyhedron
from ldlab.scenes import kinds, layers, objectives, readouts
from ldlab.scenes.boundaries import Boundaries, feasible_set
from ldlab.scenes.labels import number
from ldlab.scenes.model import Panel, Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Space, marks
from solvers import Inequalities
from solvers.arrays import Array, dense

# More lines than this hide the path, and more bars than this cannot be told apart.
_MOST_LINES = 40
_MOST_BARS = 200
# More strips or distances than this blend into one blot.
_MOST_SHADED = 10
# The width of the strip along a boundary, as a share of the view.
_STRIP = 0.016
_MOST_TICKS = 16
# A set that spans less than this share of the view is a point.
_POINT = 1e-4


def views(run: Run) -> list[View]:
    found = [View("region", "Half-planes", lambda: _region(run))]
    if row_count(run.problem) <= _MOST_BARS:
        found.append(View("residual", "Residual", lambda: _residual(run)))
    return found


def row_count(problem: Inequalities) -> int:
    return len(problem.b) + len(problem.c)


def soft_rows(problem: Inequalities) -> Boundaries:
    """The rows of A, then those of B; none if they are too many to draw."""
    names, m, row_names = problem.names, len(problem.b), problem.row_names or ()
    if row_count(problem) > _MOST_LINES:
        return Boundaries.of_rows(np.zeros((0, problem.n)), np.zeros(0), names)
    return Boundaries.of_rows(problem.A, problem.b, names, "A", row_names[:m]) + Boundaries.of_rows(
        problem.B, problem.c, names, "B", row_names[m:]
    )


def stage(run: Run) -> Scene:
    """The framed scene, with the optimum and the path alone."""
    problem = run.problem
    soft, hard = soft_rows(problem), Boundaries.of(problem)
    feet = soft.feet(run.goal)
    plain = replace(kinds.stage(run, hard), region=hard.region if len(hard) else None)

    def beside() -> list[Panel]:
        coordinates = readouts.coordinates(run.points, problem.names, run.optimum)
        return [coordinates, *([residual_bars(run)] if row_count(problem) <= _MOST_BARS else [])]

    return replace(plain, beside=beside, caption=_caption(problem)).plus(
        layers.optimum(run),
        layers.iterates(run),
        include=feet[soft.slacks(run.goal) < 0],
        nearby=feet,
    )


def half_planes(run: Run) -> list[Layer]:
    """The hard region, then the rows that may be violated."""
    soft, hard = soft_rows(run.problem), Boundaries.of(run.problem)
    hard = replace(hard, labels=[f"{label} (hard)" for label in hard.labels])
    region = [feasible_set(hard, run.points, name="hard constraints")] if len(hard) else []
    if run.problem.n == 3:
        return [*region, _planes(soft, run.points)]
    return [_allowed_sides(soft), *region, feasible_set(soft, run.points, name="")]


def level_curves(run: Run, faint: int = 3) -> list[Layer]:
    """Among whole planes a level surface would be one veil too many."""
    if run.problem.n == 3:
        return []
    return [objectives.contours(run, faint), objectives.current_level(run)]


def scene(run: Run, faint: int = 3, measured: Callable[[int], bool] = lambda index: True) -> Scene:
    """With some `faint` level curves, and with distances at the steps that are `measured`."""
    distances = violations(run).moving
    shown = Layer(moving=lambda space, index: distances(space, index) if measured(index) else [])
    solutions = Layer() if run.optimum is None else solution_set(run.problem, run.optimum)
    return stage(run).plus(*level_curves(run, faint), *half_planes(run), solutions, shown)


def violations(run: Run) -> Layer:
    """The perpendicular from the iterate to each row that it violates."""
    rows, n = soft_rows(run.problem), run.problem.n
    A, b = rows.region.A, rows.region.b

    def moving(space: Space, index: int) -> Marks:
        # In a slice the nearest point of a boundary is not in the picture.
        if n > 3:
            return []
        x = run.points[index]
        broken = rows.states(x, space.size)[1] & A.any(axis=1)
        if not 0 < broken.sum() <= _MOST_SHADED:
            return []
        drawn: Marks = []
        feet, distances, excess = rows.feet(x), -rows.slacks(x), np.abs(A @ x - b)
        for row in np.flatnonzero(broken).tolist():
            ends = space.place([x, feet[row]])
            if n == 1:
                ends[1, 1] = ends[0, 1]
            hover = (
                f"{rows.relations[row]}: off by {number(excess[row])}, "
                f"at distance {number(distances[row])}"
            )
            style = {"name": "distance", "label": number(distances[row], 2), "hover": hover}
            drawn += marks("path", "violated", ends, style)
        return drawn

    return Layer(moving=moving)


def solution_set(problem: Inequalities, minimiser: Array) -> Layer:
    """All the points that violate no row more than a minimiser does, unless it is the only one."""
    if row_count(problem) > _MOST_BARS:
        return Layer()
    region = minimisers(problem, minimiser)

    def fixed(space: Space) -> Marks:
        body = space.clipped(region)
        if not len(body.vertices):
            return []
        spans = np.ptp(body.vertices, axis=0) / boxes.sides(space.box)
        if spans[: problem.n].max() < _POINT:
            return []
        # At full strength a segment would be taken for a step's arrow.
        opacity = 0.5 if len(body.vertices) == 2 == space.dimension else 1.0
        return space.polytope(body, "optimum", name="solution set", opacity=opacity)

    return Layer(fixed)


def minimisers(problem: Inequalities, minimiser: Array) -> Polyhedron:
    """The solution set, with every row moved by whatever rounding lets the minimiser miss it."""
    region = Polyhedron.feasible(problem.solution_set(minimiser).constraints)
    reached = region.A @ minimiser
    return replace(region, b=np.where(region.equal, reached, np.maximum(region.b, reached)))


def residual_bars(run: Run) -> Panel:
    """Each row's violation, against the residual that all the solutions share."""
    problem, count = run.problem, row_count(run.problem)
    names = soft_rows(problem).relations or [f"row {i + 1}" for i in range(count)]
    best = np.zeros(0) if run.optimum is None else problem.residual(run.optimum)

    def frame(index: int) -> Marks:
        bars = readouts.numbered(problem.residual(run.points[index]))
        return marks("bars", "violated", bars, {"name": "violation", "hover": names})

    # Rounding must not be blown up into a tall bar.
    least = 1e-6 * max(np.abs(np.r_[problem.b, problem.c]).max(), problem.objective(run.points[0]))

    def box(index: int) -> Array:
        return readouts.bar_box(count, np.r_[problem.residual(run.points[index]), best, least])

    style = {"name": "optimum", "hover": names}
    return Panel(
        axes=("row", ""),
        fixed=marks("points", "optimum", readouts.numbered(best), style),
        frame=frame,
        box=box,
        title="Violations",
        equal=False,
        ticks=[str(row + 1) for row in range(count)] if count <= _MOST_TICKS else None,
    )


def _region(run: Run) -> Picture:
    return scene(run).picture()


def _residual(run: Run) -> Picture:
    labels = soft_rows(run.problem).labels
    panel = replace(residual_bars(run), axes=("row", "violation"), title="")
    if 0 < len(labels) <= _MOST_SHADED:
        panel = replace(panel, ticks=labels)
    if run.optimum is None:
        return Picture([panel], "How far each row is from holding.")
    return Picture([panel], "Whatever the start, and whichever x is found, the bars end the same.")


def _caption(problem: Inequalities) -> str:
    if row_count(problem) > _MOST_LINES:
        return f"The {row_count(problem)} rows are too many to draw."
    if problem.n > 3:
        return "The sum of the squared violations is minimised."
    lengths = np.linalg.norm(np.vstack([dense(problem.A), dense(problem.B)]), axis=1)
    if np.ptp(lengths) <= 1e-12 * lengths.max():
        return "The sum of the squared distances to the violated rows is minimised."
    return "A row's violation is its distance times its length; the sum of squares is minimised."


def _allowed_sides(rows: Boundaries) -> Layer:
    """A strip along each inequality. Whole half-planes would cover one another."""
    A, b, one_sided = rows.region.A, rows.region.b, ~rows.region.equal

    def fixed(space: Space) -> Marks:
        n = A.shape[1]
        if n > 2 or len(rows) > _MOST_SHADED:
            return []
        drawn: Marks = []
        sides = boxes.sides(space.box)[:n]
        for row in np.flatnonzero(one_sided & A.any(axis=1)).tolist():
            width = _STRIP * np.linalg.norm(A[row] * sides)
            strip = Polyhedron.of(np.array([A[row], -A[row]]), np.array([b[row], width - b[row]]))
            drawn += space.polyhedron(strip, "feasible", name="allowed side")
        return drawn

    return Layer(fixed)


def _planes(rows: Boundaries, track: Array) -> Layer:
    """Each plane is drawn once, and faintly unless it is violated, or they would hide the path."""

    @lru_cache(maxsize=2 * _MOST_LINES)
    def plane(space: Space, row: int, violated: bool) -> Marks:
        label = rows.labels[row] if len(rows) <= _MOST_SHADED else ""
        if violated:
            return rows.draw(space, row, "violated", name="violated", label=label, opacity=0.75)
        return rows.draw(space, row, "constraint", label=label, opacity=0.6)

    def moving(space: Space, index: int) -> Marks:
        violated = rows.states(track[index], space.size)[1].tolist()
        return [mark for row, broken in enumerate(violated) for mark in plane(space, row, broken)]

    return Layer(moving=moving)
