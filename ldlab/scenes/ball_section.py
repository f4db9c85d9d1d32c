"""Balls of many dimensions, cut by a plane that moves with the run.

The plane passes through the balls' centre, the iterate and one more point. So these points, their
distances and the balls through them are all drawn as they are.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.sections import section_outline, spanning
from ldlab.scenes.model import Panel, Role
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import BEYOND, Marks, Points, Space, marks, outline_shape
from solvers.arrays import Array
from solvers.norms import norm

_RECTANGLE = np.array([[-1.0, 0.0], [1.0, 0.0], [1.0, -1.0], [-1.0, -1.0]])


def panel(
    centre: Array,
    label: str,
    p: float,
    radius: float,
    count: int,
    held: Callable[[int], tuple[Array, Array]],
    layers: Sequence[Layer],
) -> Panel:
    """The moving parts of the layers, with the ball of this radius in view.

    `held` gives the iterate and the other point at each of `count` steps. The layers may draw
    hyperplanes, half-spaces, p-balls about the centre, and points that lie in the plane.
    """
    longest = len(centre) ** max(0.5 - 1 / p, 0)

    @cache
    def plane(first: bytes, second: bytes) -> _Section:
        x = np.frombuffer(first)
        reach = boxes.around(np.zeros(2), longest * max(radius, norm(x - centre, p)))
        return _Section(centre, x, np.frombuffer(second), p, reach)

    def at(index: int) -> _Section:
        return plane(*(point.tobytes() for point in held(index)))

    outlines = [at(index).outline * radius for index in {0, min(2, count - 1), count - 1}]
    usual = boxes.framing(np.vstack(outlines), 0.04)

    def box(index: int) -> Array:
        """An iterate that starts far off is shown with its own ball."""
        size = norm(held(index)[0] - centre, p)
        return usual if size <= 1.01 * radius else boxes.framing(at(index).outline * size, 0.04)

    return Panel(
        axes=("across", "in line with the iterate"),
        fixed=marks("points", "data", np.zeros((1, 2)), {"label": label, "hover": label}),
        frame=lambda index: [mark for layer in layers for mark in layer.moving(at(index), index)],
        box=box,
        focus=lambda index: boxes.framing(at(index).place(held(index)), 0.5, 1e-5 * radius),
        title=f"Balls about {label} (slice: 2 of {len(centre)} dimensions)",
    )


class _Section(Space):
    """The centre is at the origin, and the first point below it."""

    def __init__(self, centre: Array, first: Array, second: Array, p: float, box: Array) -> None:
        self._centre = centre
        self._basis = spanning(centre - first, second - first)[:, ::-1]
        super().__init__(box, first)
        self.outline = section_outline(self._basis, p)

    def place(self, points: Points) -> Array:
        return (super().place(points) - self._centre) @ self._basis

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
        foot = out * (offset - normal @ self._centre) / length
        return foot + BEYOND * self.size * _RECTANGLE @ np.array([[-out[1], out[0]], out])

    def _ball(
        self, radius: float, p: float, role: Role, centre: Array, style: dict[str, Any]
    ) -> Marks:
        return marks(outline_shape(role), role, self.outline, style | {"scale": radius})
