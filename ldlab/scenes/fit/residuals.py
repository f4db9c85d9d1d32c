"""A fit in the space of its equations, where it is the point of the cone {Ax} nearest to b.

Two or three equations are drawn as they are. More are drawn in a section: the plane through b, the
iterate's Ax and one more point, in which the balls and the separating plane are still exact.
"""

from collections.abc import Callable
from functools import cache
from itertools import chain

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.cones import cone_of
from ldlab.scenes import ball_section, layers
from ldlab.scenes.fit.data import classic_fits, row_names
from ldlab.scenes.labels import number
from ldlab.scenes.model import Handle, Panel, Role, literal
from ldlab.scenes.p_path import optima_over_p
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import BEYOND, Marks, Points, Space
from solvers.arrays import Array, dense
from solvers.certificates import Optimality
from solvers.norms import norm

MOST_SECTION_ROWS = 1000
_MOST_ARROWS = 6
# A step without a dual vector keeps that of one at most this far back.
_MEMORY = 8
# The cosine by which a dual vector may lean into the cone, which no picture would show.
_LEANING = 1e-7
_BROKEN = 1e-6
# The balls of the first steps are in view whole, if they are at most this many times the last.
_LARGEST_BALL = 1.6


def whole_space(run: Run, more: Layer, seen: Points) -> Scene:
    """The scene for two or three equations."""
    problem = run.problem
    A, b, m = dense(problem.A), problem.b, len(problem.b)
    track, goal = run.points @ A.T, A @ run.goal
    radius = _radius(run)
    if m == 3:
        # The walls of a solid's box would cut holes in a larger ball, where a plane only crops it.
        early = max(map(problem.objective, run.points[:20]))
        radius = max(radius, min(early, norm(b, problem.p)))
    extremes = b + np.vstack([np.eye(m), -np.eye(m)]) * radius
    best = None if run.optimum is None else goal
    handle = Layer(handles=lambda space: [Handle("target", (float(b[0]), float(b[1])))])
    return Scene(track, row_names(problem), goal=goal).plus(
        _cone(run),
        _proof(run, shaded=False),
        _over_p(run),
        more,
        layers.origin(m),
        layers.point(b, "data", label="b", hover="b"),
        handle,
        layers.point(best, "optimum", name="optimum"),
        layers.path(track, label="Ax"),
        include=[np.zeros(m), *extremes],
        nearby=seen,
    )


def section(run: Run, more: Layer, through: Callable[[int], Array] | None) -> Panel:
    """The panel for any number of equations.

    `through` gives the third point of the plane at each step. Without it, the plane holds the line
    of fits through the iterate and the optimum.
    """
    A = run.problem.A

    @cache
    def held(index: int) -> tuple[Array, Array]:
        x = run.points[index]
        return A @ x, through(index) if through else A @ (x + _heading(run, index))

    def iterate(space: Space, index: int) -> Marks:
        line = [] if through else _line_of_fits(run, space, index)
        return line + space.points(held(index)[0], "iterate", label="Ax", hover="Ax")

    drawn = _proof(run, shaded=True), more, Layer(moving=iterate)
    b, p = run.problem.b, run.problem.p
    return ball_section.panel(b, "b", p, _radius(run), len(run.steps), held, drawn)


def _radius(run: Run) -> float:
    """The largest ball to have in view whole."""
    problem = run.problem
    last, early = problem.objective(run.goal), max(map(problem.objective, run.points[:20]))
    if last > 1e-7 * norm(problem.b, problem.p):
        return float(np.clip(early, last, _LARGEST_BALL * last))
    return early if early > 1e-7 * norm(problem.b, problem.p) else norm(problem.b) / 4 or 1.0


def _proof(run: Run, shaded: bool) -> Layer:
    """The balls about b at the two bounds, and the plane that keeps the smaller off the cone."""
    problem = run.problem
    b, p = problem.b, problem.p
    lengths = np.linalg.norm(dense(problem.A), axis=0)

    def separates(y: Array) -> bool:
        leaning = y @ problem.A
        leaning = np.where(problem.signed, leaning, np.abs(leaning))
        return bool(y @ b > 0 and (leaning <= _LEANING * lengths * norm(y)).all())

    def ball(space: Space, radius: float, role: Role, name: str) -> Marks:
        hover = f"{number(p)}-norm {number(radius, 7)}"
        return space.ball(radius, p, role, b, name=name, hover=hover)

    def normal(index: int) -> Array | None:
        duals = [step.dual for step in run.steps[max(index - _MEMORY, 0) : index + 1] if step.dual]
        if index == len(run.steps) - 1 and isinstance(run.result.certificate, Optimality):
            duals.append(run.result.certificate.dual)
        y = duals[-1].residual if duals else None
        return -y / norm(y) if y is not None and separates(-y) else None

    def moving(space: Space, index: int) -> Marks:
        upper, lower = problem.objective(run.points[index]), run.steps[index].lower_bound
        # An x that breaks a sign, as an interior-point start may, bounds nothing.
        if run.steps[index].infeasibility > _BROKEN:
            drawn = ball(space, upper, "guide", "x breaks a sign")
        else:
            drawn = ball(space, upper, "ball", "upper bound")
        drawn += ball(space, lower, "bound", "lower bound")
        if (y := normal(index)) is not None:
            if shaded:
                drawn += space.halfspace(y, 0.0, "feasible", name="side of every Ax")
            drawn += space.hyperplane(y, 0.0, "cut", name="separating plane")
        return drawn

    return Layer(moving=moving)


def _cone(run: Run) -> Layer:
    problem = run.problem
    columns = dense(problem.A).T
    cone = cone_of(np.vstack([columns, -columns[~problem.signed]]))

    def fixed(space: Space) -> Marks:
        drawn = space.polyhedron(cone, "feasible", name="every Ax")
        if problem.n <= _MOST_ARROWS:
            for column, name in zip(columns, problem.names, strict=True):
                drawn += space.pointer(
                    0 * column, column, label=f"column of {literal(name)}", name="column of A"
                )
        return drawn

    return Layer(fixed)


def _over_p(run: Run) -> Layer:
    A, name = run.problem.A, "optimum as p varies"

    def fixed(space: Space) -> Marks:
        optima = optima_over_p(run.problem)
        hover = [f"p = {number(p)}" for p in optima]
        drawn = space.line([A @ x for x in optima.values()], "trial", name=name, hover=hover)
        for label, x in classic_fits(run.problem).items():
            drawn += space.points(A @ x, "trial", name=name, label=label)
        return drawn

    return Layer(fixed) if run.p_path else Layer()


def _heading(run: Run, index: int) -> Array:
    """The way from the iterate to the optimum, or once there the way that it came."""
    A, x = run.problem.A, run.points[index]
    noise = 1e-9 * norm(run.problem.b)
    came = x - run.points[max(index - _MEMORY, 0) : index][::-1]
    movable = np.argsort(run.problem.signed & (x <= 0), kind="stable")
    ways = chain([run.goal - x], came, [x], np.eye(len(x))[movable])
    return next((way for way in ways if norm(A @ way) > noise), np.zeros(len(x)))


def _line_of_fits(run: Run, space: Space, index: int) -> Marks:
    """The Ax along the heading, as far as the signs of x allow, and the optimum among them."""
    problem, x, way = run.problem, run.goal, _heading(run, index)
    signs = np.column_stack([problem.constraints.lower, problem.constraints.upper])
    room = boxes.exit_times(signs, np.maximum(x, signs[:, 0]), np.array([-way, way]))
    back, on = np.minimum(room, BEYOND * space.size / (norm(problem.A @ way) or np.inf))
    ends = [problem.A @ (x + t * way) for t in (-back, on)]
    drawn = space.line(ends, "active", hover="a line of Ax")
    if run.optimum is not None:
        drawn += space.points(problem.A @ run.optimum, "optimum", name="optimum")
    return drawn
