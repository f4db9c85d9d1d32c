"""The spaces other than the plane: a graph, a solid, a slice and a projection."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.balls import ball_mesh, ball_shadow, ball_wires, norms
from ldlab.geometry.levels import Convex, level_ends, level_surface
from ldlab.geometry.outlines import closed, compass
from ldlab.geometry.polyhedra import Polyhedron, Polytope
from ldlab.geometry.projections import shadow
from ldlab.scenes.model import Role
from ldlab.scenes.space import Marks, Points, Space, marks, moved, outline_shape, principal_axes
from solvers.arrays import Array, Indices

Style = dict[str, Any]


class Graph(Space):
    """One variable. Points sit on the graph of a function, and regions are upright bands."""

    def __init__(self, box: Array, goal: Array, height: Callable[[Array], Array]) -> None:
        super().__init__(box, goal)
        self.height = height

    @property
    def size(self) -> float:
        return float(boxes.sides(self.box)[0])

    def place(self, points: Points) -> Array:
        x = np.asarray(points, float).reshape(-1, 1)
        return np.column_stack([x, self.height(x)])

    def stride(self, direction: Array, share: float) -> Array:
        return np.sign(direction) * share * self.size

    def clipped(self, region: Polyhedron) -> Polytope:
        return region.restricted(np.zeros(1), np.eye(1, 2)).clipped(self.reach)

    def ellipsoid(self, centre: Array, axes: Array, role: Role, **style: Any) -> Marks:
        return self.ball(float(np.linalg.norm(axes)), 2, role, centre, **style)

    def level_set(self, f: Convex, level: float, inside: Array, role: Role, **style: Any) -> Marks:
        ends = self.place(level_ends(f, level, self.reach[:1], inside))
        return self._interval(ends, role, style)

    def _ball(self, radius: float, p: float, role: Role, centre: Array, style: Style) -> Marks:
        return self._interval(self.place([centre - radius, centre + radius]), role, style)

    def _interval(self, ends: Array, role: Role, style: Style) -> Marks:
        """Drawn level, at the height of its higher end."""
        ends[:, 1] = ends[:, 1].max(initial=-np.inf)
        return marks("line", role, ends, style)


class Solid(Space):
    """Three variables. The box is all that a 3D plot shows, so nothing reaches beyond it."""

    def __init__(self, box: Array, goal: Array, equal: bool = True) -> None:
        super().__init__(box, goal, equal)
        # A face that lay in the wall itself would flicker.
        self.reach = boxes.enlarged(box, 0.995)

    def tangent(self, normal: Array, at: Array, role: Role, **style: Any) -> Marks:
        if not normal.any():
            return []
        units = np.full(3, self.size) if self.equal else boxes.sides(self.box)
        spokes = np.linalg.svd((normal * units)[None])[2][1:]
        rim = at + 0.22 * compass(48) @ spokes * units
        fan = np.array([(0, k, k + 1) for k in range(1, len(rim) - 1)], np.intp)
        return _mesh(role, rim, fan, style) + marks("line", role, closed(rim), _unlabelled(style))

    def ray(self, start: Array, direction: Array, role: Role, **style: Any) -> Marks:
        if not (direction.any() and boxes.within(self.box, start)):
            return super().ray(start, direction, role, **style)
        end = start + boxes.exit_times(self.box, start, direction) * direction
        return self.line([start, end], role, **style)

    def polytope(self, body: Polytope, role: Role, **style: Any) -> Marks:
        if len(body.vertices) < 3:
            return super().polytope(body, role, **style)
        surface = _mesh(role, body.vertices, body.triangles(), style)
        return surface + marks("line", role, body.edges(), _unlabelled(style))

    def ellipsoid(self, centre: Array, axes: Array, role: Role, **style: Any) -> Marks:
        sphere, triangles = ball_mesh(2.0)
        return _mesh(role, centre + sphere @ principal_axes(axes).T, triangles, style)

    def level_set(self, f: Convex, level: float, inside: Array, role: Role, **style: Any) -> Marks:
        return _mesh(role, *level_surface(f, level, boxes.enlarged(self.box, 2), inside), style)

    def _ball(self, radius: float, p: float, role: Role, centre: Array, style: Style) -> Marks:
        style = style | moved(radius, centre)
        if outline_shape(role) == "line":
            return marks("line", role, ball_wires(p), style)
        # A clear mesh alone looks flat.
        wires = _unlabelled(style) | {"opacity": 0.4 * style.get("opacity", 1.0)}
        return _mesh(role, *ball_mesh(p), style) + marks("line", role, ball_wires(p), wires)


class _Chart(Space):
    """A plane in many dimensions, spanned by the two orthonormal columns of `basis`.

    Points, paths and arrows are projected on it, wherever they are.
    """

    def __init__(self, box: Array, goal: Array, basis: Array) -> None:
        super().__init__(box, goal)
        self.basis = basis
        self.plane = Space(box, goal @ basis)

    def place(self, points: Points) -> Array:
        return super().place(points) @ self.basis

    def across(self, normal: Array) -> Array:
        return self.basis @ (normal @ self.basis) if self.shows(normal) else normal

    def stride(self, direction: Array, share: float) -> Array:
        """A direction that points out of the plane is foreshortened."""
        length = np.linalg.norm(direction)
        return direction * (share * self.size / length if length else 0.0)


class Slice(_Chart):
    """Sets appear where they meet the plane through a point."""

    def __init__(self, box: Array, goal: Array, basis: Array, through: Array) -> None:
        super().__init__(box, goal, basis)
        self.origin = through - basis @ (through @ basis)
        self._latest: Slice = self

    def at(self, x: Array) -> Space:
        """Steps that stay in one plane share a slice, and with it what has been drawn there."""
        moved_to = Slice(self.box, self.goal, self.basis, x)
        if np.abs(moved_to.origin - self._latest.origin).max() > 1e-14 * np.abs(x).max():
            self._latest = moved_to
        return self._latest

    def shows(self, normal: Array) -> bool:
        return bool(
            (np.abs(normal @ self.basis) > 1e-9 * np.abs(normal) @ np.abs(self.basis)).any()
        )

    def clipped(self, region: Polyhedron) -> Polytope:
        return region.restricted(self.origin, self.basis).clipped(self.reach)

    def ellipsoid(self, centre: Array, axes: Array, role: Role, **style: Any) -> Marks:
        # The ellipsoid is ‖W(x − centre)‖ ≤ 1 within the span of its axes.
        W = np.linalg.pinv(axes)
        if not np.allclose(axes @ (W @ self.basis), self.basis, atol=1e-6):
            return []
        M, target = W @ self.basis, W @ (centre - self.origin)
        middle = np.linalg.lstsq(M, target)[0]
        away = self.origin + self.basis @ middle - centre
        room = 1 - np.sum((W @ away) ** 2)
        if room <= 0 or np.linalg.norm(away - axes @ (W @ away)) > 1e-6 * self.size:
            return []
        return self.plane.ellipsoid(middle, np.sqrt(room) * np.linalg.pinv(M), role, **style)

    def level_set(self, f: Convex, level: float, inside: Array, role: Role, **style: Any) -> Marks:
        def on_plane(points: Array) -> Array:
            return f(self.origin + points @ self.basis.T)

        return self.plane.level_set(on_plane, level, inside @ self.basis, role, **style)

    def _ball(self, radius: float, p: float, role: Role, centre: Array, style: Style) -> Marks:
        if p == 2:
            return self.ellipsoid(centre, radius * np.eye(len(centre)), role, **style)
        return self.level_set(lambda x: norms(x - centre, p), radius, centre, role, **style)


class Projection(_Chart):
    """Sets appear as their shadows. Most hyperplanes cover the plane, and are left out."""

    def __init__(self, box: Array, goal: Array, basis: Array) -> None:
        super().__init__(box, goal, basis)
        self._unit_balls: dict[float, Array] = {}

    def shows(self, normal: Array) -> bool:
        across = normal - self.basis @ (normal @ self.basis)
        return bool(np.linalg.norm(across) < 1e-9 * np.linalg.norm(normal))

    def clipped(self, region: Polyhedron) -> Polytope:
        """The rows of the result are the shadow's own, unless every row shows."""
        if all(self.shows(row) for row in region.A):
            return region.restricted(np.zeros(len(self.basis)), self.basis).clipped(self.reach)
        return shadow(region, self.basis, boxes.enlarged(self.reach, 1.1)).clipped(self.reach)

    def ellipsoid(self, centre: Array, axes: Array, role: Role, **style: Any) -> Marks:
        return self.plane.ellipsoid(centre @ self.basis, self.basis.T @ axes, role, **style)

    def level_set(self, f: Convex, level: float, inside: Array, role: Role, **style: Any) -> Marks:
        """A function's values do not tell the shadow of its level set, so none is drawn."""
        return []

    def _ball(self, radius: float, p: float, role: Role, centre: Array, style: Style) -> Marks:
        if p == 2 or np.count_nonzero(self.basis) == 2:
            return super()._ball(radius, p, role, centre, style)
        if p not in self._unit_balls:
            self._unit_balls[p] = ball_shadow(p, self.basis)
        style = style | moved(radius, centre @ self.basis)
        return marks(outline_shape(role), role, self._unit_balls[p], style)


def _mesh(role: Role, vertices: Array, triangles: Indices, style: Style) -> Marks:
    return marks("mesh", role, vertices, style | {"faces": triangles}) if len(triangles) else []


def _unlabelled(style: Style) -> Style:
    return style | {"label": ""}
