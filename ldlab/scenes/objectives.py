"""A problem's objective as a picture: its level sets."""

import math
from functools import lru_cache

import numpy as np

from ldlab.geometry.balls import norms
from ldlab.geometry.levels import Convex
from ldlab.scenes.labels import number
from ldlab.scenes.model import Role
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space, marks
from solvers import Fit, Inequalities, LinearProgram, MinNorm, QuadraticProgram
from solvers.arrays import Array, dense
from solvers.problems import Problem

# A curve costs thousands of passes over the rows.
_MOST_ROWS = 2000


def is_traceable(problem: Problem) -> bool:
    """Whether the objective is cheap enough for its level sets and its graph to be drawn."""
    if isinstance(problem, Inequalities):
        return len(problem.b) + len(problem.c) <= _MOST_ROWS
    return not isinstance(problem, Fit) or len(problem.b) <= _MOST_ROWS


@lru_cache(maxsize=4)
def objective_function(problem: Problem) -> Convex:
    """The objective at many points at once, one in a row."""
    match problem:
        case MinNorm():
            return lambda x: norms(x, problem.p)
        case Fit():
            return lambda x: norms(x @ problem.A.T - problem.b, problem.p)
        case Inequalities():
            return lambda x: np.hypot(
                np.linalg.norm(np.maximum(x @ problem.A.T - problem.b, 0.0), axis=1),
                np.linalg.norm(x @ problem.B.T - problem.c, axis=1),
            )
        case QuadraticProgram():
            return lambda x: ((x @ problem.P / 2 + problem.q) * x).sum(axis=1) + problem.constant
    assert isinstance(problem, LinearProgram)
    return lambda x: x @ problem.c + problem.constant


@lru_cache(maxsize=8)
def bowl(problem: QuadraticProgram) -> tuple[Array, Array] | None:
    """The unconstrained optimum and the axes of the level set ½ from it, if P is definite."""
    P = dense(problem.curvature)
    if not (P.diagonal() > 0).all():
        return None
    units = 1 / np.sqrt(P.diagonal())
    curvatures, directions = np.linalg.eigh(units[:, None] * P * units)
    if curvatures[0] <= 1e-10 * curvatures[-1]:
        return None
    axes = units[:, None] * directions / np.sqrt(curvatures)
    return -axes @ (axes.T @ problem.cost), axes


def level_set(
    space: Space, problem: Problem, level: float, role: Role, inside: Array, name: str = ""
) -> Marks:
    """Where the objective equals `level`. `inside` is a point at which it is no worse."""
    if not (math.isfinite(level) and is_traceable(problem)):
        return []
    style = {"name": name, "hover": f"objective {number(level, 7)}"}
    if isinstance(problem, MinNorm):
        return space.ball(level, problem.p, role, None, **style)
    if isinstance(problem, LinearProgram):
        if problem.n == 1:
            return marks("line", role, np.column_stack([space.reach[0], [level, level]]), style)
        return space.hyperplane(problem.c, level - problem.constant, role, **style)
    if isinstance(problem, QuadraticProgram) and (shape := bowl(problem)):
        centre, axes = shape
        rise = problem.sign * (level - problem.objective(centre))
        return space.ellipsoid(centre, np.sqrt(2 * rise) * axes, role, **style) if rise > 0 else []
    return space.level_set(_convex(problem), problem.sign * level, inside, role, **style)


@lru_cache(maxsize=4)
def _convex(problem: Problem) -> Convex:
    """What is minimised. A space knows its level curves again only if this is the same object."""
    f = objective_function(problem)
    return lambda x: problem.sign * f(x)


def contours(run: Run, count: int = 5) -> Layer:
    """Faint level curves spread over the view. They are drawn for two variables only."""
    f = objective_function(run.problem)

    def fixed(space: Space) -> Marks:
        if run.problem.n != 2 or not is_traceable(run.problem):
            return []
        across, up = np.meshgrid(*np.linspace(space.box[:, 0], space.box[:, 1], 21).T)
        grid = np.column_stack([across.ravel(), up.ravel()])
        values = run.problem.sign * f(grid)
        # Squared shares of the view's area make rings that are evenly spaced.
        shares = (np.arange(1, count + 1) / (count + 0.3)) ** (1 if run.problem.kind == "lp" else 2)
        lowest = grid[values.argmin()]
        levels = run.problem.sign * np.unique(np.quantile(values, shares))
        return [
            m for level in levels for m in level_set(space, run.problem, level, "level", lowest)
        ]

    return Layer(fixed)


def current_level(run: Run, name: str = "level set") -> Layer:
    """The level set through the current point."""
    least = run.problem.objective(run.goal)

    @lru_cache(maxsize=1)
    def through(space: Space, point: bytes) -> Marks:
        x = np.frombuffer(point)
        level = run.problem.objective(x)
        inside = run.goal if run.problem.sign * (level - least) > 0 else x
        return level_set(space, run.problem, level, "ball", inside, name)

    return Layer(moving=lambda space, index: through(space, run.points[index].tobytes()))


def bound_level(run: Run, name: str = "") -> Layer:
    """The level set at the proved bound: no feasible point lies beyond it."""
    name = name or ("upper bound" if run.problem.maximize else "lower bound")

    @lru_cache(maxsize=1)
    def at(space: Space, bound: float) -> Marks:
        return level_set(space, run.problem, bound, "bound", run.goal, name)

    def moving(space: Space, index: int) -> Marks:
        step = run.steps[index]
        # Wires that lie in the surface of a mesh show only as speckles.
        if space.dimension == 3 and math.isclose(step.lower_bound, step.objective, rel_tol=0.02):
            return []
        return at(space, step.lower_bound)

    return Layer(moving=moving)
