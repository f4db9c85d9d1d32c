"""Layers that many scenes share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ldlab.scenes.framing import moves_of
from ldlab.scenes.labels import number
from ldlab.scenes.model import Handle, Role
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers.arrays import Array


def path(
    track: Array, role: Role = "iterate", hover: Sequence[str] | None = None, **style: Any
) -> Layer:
    """The track so far, and its current point. `hover` has a text for each step."""
    moves = moves_of(track).tolist()
    style = {"name": "iterate"} | style
    texts = [hover[index] for index in moves] if hover else ""
    trail = style | {"label": "", "hover": texts, "reveal": moves}

    def current(space: Space, index: int) -> Marks:
        return space.points(track[index], role, hover=hover[index] if hover else "", **style)

    return Layer(lambda space: space.path(track[moves], role, **trail), current, on_top=True)


def iterates(run: Run) -> Layer:
    """The run's own path and current point, with a handle on the start if the method takes one."""
    hover = [f"iteration {s.iteration}, objective {number(s.objective, 7)}" for s in run.steps]
    drawn = path(run.points, hover=hover)

    def handles(space: Space) -> list[Handle]:
        x, y = run.points[0].tolist()
        return [Handle("start", (x, y))] if run.takes_start else []

    return Layer(drawn.fixed, drawn.moving, handles, on_top=True)


def point(x: Array | None, role: Role, **style: Any) -> Layer:
    """A point that stays, if there is one."""
    return Layer(lambda space: [] if x is None else space.points(x, role, **style), on_top=True)


def optimum(run: Run) -> Layer:
    if run.optimum is None:
        return Layer()
    value = number(run.problem.objective(run.optimum), 7)
    return point(run.optimum, "optimum", name="optimum", hover=f"optimum, objective {value}")


def origin(n: int) -> Layer:
    return point(np.zeros(n), "data", label="0", hover="the origin")


def ball(
    radius: Callable[[int], float], p: float, role: Role, name: str, centre: Array | None = None
) -> Layer:
    """A p-ball with a radius for each step. Where that is NaN or 0 there is none."""

    def moving(space: Space, index: int) -> Marks:
        size = radius(index)
        return space.ball(size, p, role, centre, name=name, hover=f"radius {number(size, 7)}")

    return Layer(moving=moving)
