"""The space that a scene is drawn in.

A scene describes things in its own n variables, and a space turns them into marks: on a line or
the graph of the objective for n = 1, directly for n = 2 and 3, and in a slice or a projection
above that. Every method returns a list of marks, which is empty when there is nothing to see,
and passes its keywords (`name`, `label`, `hover`, `opacity`, ...) on to the mark.

`Space` itself is the plane. The other spaces are in `spaces.py`.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.balls import ball_outline
from ldlab.geometry.levels import Convex, LevelCurves
from ldlab.geometry.polyhedra import Polyhedron, Polytope
from ldlab.scenes.model import Mark, Role, Shape
from solvers.arrays import Array

Marks: TypeAlias = list[Mark]
Points: TypeAlias = Array | Sequence[Array]

# Open things are drawn this many times wider than the view, for wide panels and zooming out.
BEYOND = 16.0


class Space:
    def __init__(self, box: Array, goal: Array, equal: bool = True) -> None:
        self.equal = equal
        """Whether the axes have the same scale."""
        self.box = box
        """What is in view, in the coordinates of the picture."""
        self.goal = goal
        """The point that the follow switch closes in on. Curves are finest there."""
        self.reach = boxes.enlarged(box, BEYOND)
        """How far open things are drawn."""
        self._curves: dict[Convex, LevelCurves] = {}

    @property
    def dimension(self) -> int:
        """The number of the picture's axes, 2 or 3."""
        return len(self.box)

    @property
    def size(self) -> float:
        """A length that spans the view, for sizing arrows."""
        return float(boxes.sides(self.box).min())

    def at(self, x: Array) -> "Space":
        """The space when the iterate is x. Only a slice moves."""
        return self

    def place(self, points: Points) -> Array:
        """The picture's coordinates of one point or many, one in a row."""
        return np.array(points, float, ndmin=2, copy=None)

    def points(self, points: Points, role: Role, **style: Any) -> Marks:
        return self._placed("points", points, role, style)

    def line(self, points: Points, role: Role, **style: Any) -> Marks:
        """A line through the points in turn."""
        return self._placed("line", points, role, style)

    def path(self, points: Points, role: Role, **style: Any) -> Marks:
        return self._placed("path", points, role, style)

    def arrow(self, tail: Array, head: Array, role: Role = "direction", **style: Any) -> Marks:
        ends = self.place([tail, head])
        return [] if (ends[0] == ends[1]).all() else marks("arrow", role, ends, style)

    def pointer(
        self, tail: Array, direction: Array, role: Role = "direction", **style: Any
    ) -> Marks:
        """An arrow whose length means nothing: it spans a fifth of the view."""
        return self.arrow(tail, tail + self.stride(direction, 0.2), role, **style)

    def stride(self, direction: Array, share: float) -> Array:
        """The multiple of a direction that spans a share of the view."""
        length = np.linalg.norm(direction / boxes.sides(self.box))
        return direction * (share / length if length else 0.0)

    def across(self, normal: Array) -> Array:
        """The direction of rising normal·x that looks square to its hyperplanes."""
        return normal if self.equal else normal * boxes.sides(self.box) ** 2

    def ray(self, start: Array, direction: Array, role: Role, **style: Any) -> Marks:
        """A half-line."""
        return self.line([start, start + self.stride(direction, BEYOND)], role, **style)

    def hyperplane(self, normal: Array, offset: float, role: Role, **style: Any) -> Marks:
        """The points with normal·x = offset."""
        if not self.shows(normal):
            return []
        return self.polyhedron(Polyhedron.hyperplane(normal, offset), role, **style)

    def tangent(self, normal: Array, at: Array, role: Role, **style: Any) -> Marks:
        """The hyperplane through a point. A solid shows only a disc of it, to hide less."""
        return self.hyperplane(normal, float(normal @ at), role, **style)

    def halfspace(self, normal: Array, offset: float, role: Role, **style: Any) -> Marks:
        """The points with normal·x ≤ offset, shaded."""
        if not self.shows(normal):
            return []
        return self.polyhedron(Polyhedron.of(normal, offset), role, **style)

    def shows(self, normal: Array) -> bool:
        """Whether a hyperplane with this normal appears as one, and does not fill the picture."""
        return bool(np.count_nonzero(normal))

    def polyhedron(self, region: Polyhedron, role: Role, **style: Any) -> Marks:
        """A region, shaded; or the face, the segment or the point that it comes down to."""
        return self.polytope(self.clipped(region), role, **style)

    def clipped(self, region: Polyhedron) -> Polytope:
        """What is drawn of a region, in the coordinates of the picture."""
        return region.clipped(self.reach)

    def polytope(self, body: Polytope, role: Role, **style: Any) -> Marks:
        """A region that has been `clipped`, or a face of one."""
        count = len(body.vertices)
        shape: Shape = "points" if count == 1 else "line" if count == 2 else "area"
        return marks(shape, role, body.polygon(), style)

    def ball(
        self, radius: float, p: float, role: Role, centre: Array | None = None, **style: Any
    ) -> Marks:
        """The p-ball about the centre, or else the origin."""
        if not 0 < radius < np.inf:
            return []
        centre = np.zeros(len(self.goal)) if centre is None else centre
        return self._ball(float(radius), p, role, centre, style)

    def ellipsoid(self, centre: Array, axes: Array, role: Role, **style: Any) -> Marks:
        """The points centre + axes·u with ‖u‖₂ ≤ 1. `axes` has any number of columns."""
        axes = principal_axes(axes)
        towards = np.linalg.lstsq(axes, self.place(self.goal)[0] - centre)[0]
        outline = centre + ball_outline(2.0, tuple(towards)) @ axes.T
        return marks(outline_shape(role), role, outline, style)

    def level_set(self, f: Convex, level: float, inside: Array, role: Role, **style: Any) -> Marks:
        """The boundary of f ≤ level. The convex f takes many points at once, one in a row.

        `inside` is a point at which f is low, or failing that one on the boundary.
        """
        if f not in self._curves:
            self._curves[f] = LevelCurves(f, self.reach, self.place(self.goal)[0], BEYOND)
        return marks("line", role, self._curves[f].at(level, inside), style)

    def _ball(
        self, radius: float, p: float, role: Role, centre: Array, style: dict[str, Any]
    ) -> Marks:
        middle, goal = self.place([centre, self.goal])
        outline = ball_outline(p, tuple(goal - middle))
        return marks(outline_shape(role), role, outline, style | moved(radius, middle))

    def _placed(self, shape: Shape, points: Points, role: Role, style: dict[str, Any]) -> Marks:
        return marks(shape, role, self.place(points), style) if len(points) else []


def marks(shape: Shape, role: Role, points: Array, style: dict[str, Any]) -> Marks:
    """One mark, or none if it has no finite point."""
    shows = len(points) and (
        math.isfinite(sum(points[0].tolist())) or np.isfinite(points).all(axis=1).any()
    )
    return [Mark(shape, role, points, **style)] if shows else []


def moved(scale: float, shift: Array) -> dict[str, Any]:
    return {"scale": scale, "shift": tuple(shift.tolist())}


def principal_axes(axes: Array) -> Array:
    """The same ellipsoid's perpendicular half-axes, as the columns of a square matrix."""
    d = len(axes)
    directions, lengths, _ = np.linalg.svd(np.hstack([axes, np.zeros((d, d))]), full_matrices=False)
    return directions * lengths


def outline_shape(role: Role) -> Shape:
    """Only the ball through the iterate is filled."""
    return "area" if role == "ball" else "line"
