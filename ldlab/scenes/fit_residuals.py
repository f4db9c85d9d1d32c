"""A fit in the space of its equations, where it is the point of the cone {Ax} nearest to b.

Two or three equations are drawn as they are. More are drawn in a section: the plane through b, the
iterate's Ax and one more point, in which the balls and the separating plane are still exact.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.cones import cone_of
from ldlab.geometry.sections import section_outline, spanning
from ldlab.scenes import layers
from ldlab.scenes.fit_data import classic_fits, row_names
from ldlab.scenes.labels import number
from ldlab.scenes.model import Handle, Panel, Role, literal
from ldlab.scenes.p_path import optima_over_p
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import BEYOND, Marks, Points, Space, marks, outline_shape
from solvers.arrays import Array, dense
from solvers.certificates import Optimality
from solvers.norms import norm

MOST_SECTION_ROWS = 1000
_MOST_ARROWS = 6
# A step without a dual vector keeps that of one at most this far back.
_MEMORY = 8
# The cosine by which a dual vector may lean into the cone, which no picture would show.
_LEANING = 1e-7
# The balls of the first steps are in view whole, if they are at most this many times the last.
_LARGEST_BALL = 1.6
_RECTANGLE = np.array([[-1.0, 0.0], [1.0, 0.0], [1.0, -1.0], [-1.0, -1.0]])


def whole_space(run: Run, more: Layer, seen: Points) -> Scene:
    """The scene for two or three equations."""
    problem = run.problem
    A, b, m = dense(problem.A), problem.b, len(problem.b)
    track, goal = run.points @ A.T, A @ run.goal
    extremes = b + np.vstack([np.eye(m), -np.eye(m)]) * _radius(run)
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
    problem = run.problem
    proof = _proof(run, shaded=True)

    def third(index: int) -> Array:
        if through:
            return through(index)
        return problem.A @ (run.points[index] + _heading(run, index))

    @cache
    def plane(fitted: bytes, other: bytes) -> _Section:
        return _Section(problem.b, np.frombuffer(fitted), np.frombuffer(other), problem.p, reach)

    @cache
    def at(index: int) -> _Section:
        return plane((problem.A @ run.points[index]).tobytes(), third(index).tobytes())

    def frame(index: int) -> Marks:
        space, fitted = at(index), problem.A @ run.points[index]
        return [
            *proof.moving(space, index),
            *([] if through else _line_of_fits(run, space, index)),
            *more.moving(space, index),
            *space.points(fitted, "iterate", label="Ax", hover="Ax"),
        ]

    def focus(index: int) -> Array:
        other = through(index) if through else problem.A @ run.goal
        points = at(index).place([problem.A @ run.points[index], other])
        return boxes.framing(points, 0.5, 1e-5 * radius)

    radius = _radius(run)
    reach = boxes.around(np.zeros(2), radius * len(problem.b) ** max(0.5 - 1 / problem.p, 0))
    count = len(run.steps)
    outlines = [at(index).outline * radius for index in {0, min(2, count - 1), count - 1}]
    return Panel(
        axes=("across", "along the residual"),
        fixed=marks("points", "data", np.zeros((1, 2)), {"label": "b", "hover": "b"}),
        frame=frame,
        box=boxes.framing(np.vstack(outlines), 0.04),
        focus=focus,
        title=f"Balls about b (slice: 2 of {len(problem.b)} dimensions)",
    )


class _Section(Space):
    """The plane through b and two points. b is at the origin, and the first point below it."""

    def __init__(self, b: Array, first: Array, second: Array, p: float, box: Array) -> None:
        self._b = b
        self._basis = spanning(b - first, second - first)[:, ::-1]
        super().__init__(box, first)
        self.outline = section_outline(self._basis, p)

    def place(self, points: Points) -> Array:
        return (super().place(points) - self._b) @ self._basis

    def hyperplane(self, normal: Array, offset: float, role: Role, **style: Any) -> Marks:
        return marks("line", role, self._side(normal, offset)[:2], style)

    def halfspace(self, normal: Array, offset: float, role: Role, **style: Any) -> Marks:
        return marks("area", role, self._side(normal, offset), style)

    def _side(self, normal: Array, offset: float) -> Array:
        """A large rectangle in normal·v ≤ offset, whose first two corners are on the boundary."""
        within = normal @ self._basis
        length = math.hypot(*within)
        if length <= 1e-9 * norm(normal):
            return np.zeros((0, 2))
        out = within / length
        foot = out * (offset - normal @ self._b) / length
        return foot + BEYOND * self.size * _RECTANGLE @ np.array([[-out[1], out[0]], out])

    def _ball(
        self, radius: float, p: float, role: Role, centre: Array, style: dict[str, Any]
    ) -> Marks:
        """Only the fit's own balls, about b, are asked for."""
        return marks(outline_shape(role), role, self.outline, style | {"scale": radius})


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

    def normal(index: int) -> Array | None:
        duals = [step.dual for step in run.steps[max(index - _MEMORY, 0) : index + 1] if step.dual]
        if index == len(run.steps) - 1 and isinstance(run.result.certificate, Optimality):
            duals.append(run.result.certificate.dual)
        y = duals[-1].residual if duals else None
        return -y / norm(y) if y is not None and separates(-y) else None

    def moving(space: Space, index: int) -> Marks:
        upper, lower = problem.objective(run.points[index]), run.steps[index].lower_bound
        drawn: Marks = []
        for radius, side in ((upper, "upper"), (lower, "lower")):
            style = {"name": f"{side} bound", "hover": f"{number(p)}-norm {number(radius, 7)}"}
            drawn += space.ball(radius, p, "ball" if side == "upper" else "bound", b, **style)
        if (y := normal(index)) is not None:
            if shaded:
                drawn += space.halfspace(y, 0.0, "feasible", name="side that holds every Ax")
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
                drawn += space.pointer(0 * column, column, label=literal(name), name="column of A")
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
    for way in (run.goal - x, *came, x, *np.eye(len(x))[movable]):
        if norm(A @ way) > noise:
            return way * (norm(A @ x - run.problem.b) or 1.0) / norm(A @ way)
    return np.zeros(len(x))


def _line_of_fits(run: Run, space: Space, index: int) -> Marks:
    """The Ax along the heading, as far as the signs of x allow, and the optimum among them."""
    problem, x, way = run.problem, run.points[index], _heading(run, index)
    signs = np.column_stack([np.where(problem.signed, 0.0, -np.inf), np.full(len(x), np.inf)])
    room = boxes.exit_times(signs, np.maximum(x, signs[:, 0]), np.array([-way, way]))
    back, on = np.minimum(room, BEYOND)
    ends = [problem.A @ (x + t * way) for t in (-back, on)]
    drawn = space.line(ends, "active", name="Ax in line with the optimum")
    if run.optimum is not None:
        drawn += space.points(problem.A @ run.optimum, "optimum", name="optimum")
    return drawn
