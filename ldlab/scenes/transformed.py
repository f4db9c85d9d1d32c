"""A quadratic program beside its least distance problem: ellipses in x, circles in y.

`views(run)` is the plain pair of panels. A method that has more to show describes it once, in the
variables of `least_norm_run(run)`, and `picture` draws it in both panels, or in the one panel of
a run that was a least norm problem all along.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ldlab.geometry.polyhedra import Polyhedron, Polytope
from ldlab.scenes import kinds, layers, objectives
from ldlab.scenes.labels import number
from ldlab.scenes.model import Picture, Role, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Points, Space
from solvers import QuadraticProgram
from solvers.arrays import Array
from solvers.reductions.least_distance import Transformation, transformation

_CAPTION = "y = T(x − x_{u}) turns the ellipses into circles, so the optimum is the nearest point."
_RINGS = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0)
_images: WeakKeyDictionary[Run, Run] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Overlay:
    """What is drawn on the feasible set and the path, in the least norm variables."""

    layers: Sequence[Layer]
    include: Points = ()
    nearby: Points = ()
    focus: Callable[[int], Points] = lambda index: ()
    shades: bool = False
    """Whether it shades what is left of the feasible set itself."""


@dataclass(frozen=True, eq=False)
class Restated(Run):
    """A run in other variables, to which its certificate does not apply."""

    known_optimum: Array | None = None

    @cached_property
    def proof(self) -> None:
        return None

    @property
    def optimum(self) -> Array | None:
        return self.known_optimum


def views(run: Run) -> list[View]:
    """The view named "transformed", if the run went through the transformation."""
    if change_of(run) is None:
        return []
    return [view(run, lambda: Overlay(balls(least_norm_run(run))), _CAPTION)]


def view(run: Run, overlay: Callable[[], Overlay], caption: str) -> View:
    """The same view with a method's own overlay."""
    return View("transformed", "Ellipses and circles", lambda: picture(run, overlay(), caption))


def change_of(run: Run) -> Transformation | None:
    """The transformation that the run went through, if it did."""
    went = isinstance(run.problem, QuadraticProgram) and run.steps[0].image is not None
    return transformation(run.problem) if went else None


def least_norm_run(run: Run) -> Run:
    """The run as its method saw it: in y, if it went through the transformation."""
    change = change_of(run)
    if change is None:
        return run
    if run not in _images:
        steps = tuple(change.step_in_y(step) for step in run.steps)
        image = replace(
            run.result, problem=change.reduced, x=change.to_y(run.result.x), steps=steps
        )
        optimum = None if run.optimum is None else change.to_y(run.optimum)
        _images[run] = Restated(image, run.plane, known_optimum=optimum)
    return _images[run]


def balls(run: Run) -> list[Layer]:
    """The balls of a least norm run, through the iterate and at the lower bound."""
    return [objectives.current_level(run), objectives.bound_level(run)]


def picture(run: Run, overlay: Overlay, caption: str) -> Picture:
    """The overlay on the run's feasible set: in x and in y, or in x alone if those are the same."""
    if change_of(run) is None:
        return scene(run, overlay).picture(caption)
    left = scene(run, overlay).halved().panel("The quadratic program, in x")
    right = _in_y(run, overlay).halved().panel("The least distance problem, in y")
    right = replace(right, handles=(), azimuth=left.azimuth)
    if run.problem.n > 1 and not (left.equal and right.equal):
        caption += " The axes have different scales, so angles are not true."
    return Picture([left, right], caption)


def scene(run: Run, overlay: Overlay, *, close: bool = False) -> Scene:
    """The overlay on the run's feasible set, in the user's own variables.

    A `close` scene leaves out the faint level sets, and the far side of the ball.
    """
    change = change_of(run)
    if change is None:
        return _in_y(run, overlay, close=close)
    image = least_norm_run(run)

    def back(points: Points) -> Array:
        return _to_x(change, points)

    label = "x_{u} (y = 0)" if close else "x_{u}"
    rings = Layer() if close else _pulled_back(_rings(image, change), change)
    return _base(run, rings, overlay, is_plain=False).plus(
        *(_pulled_back(layer, change) for layer in overlay.layers),
        kinds.bottom(run, change.x_u, label),
        include=back([*overlay.include, *_round_origin(image, close, _unit(change))]),
        nearby=back(overlay.nearby),
        focus=lambda index: back(overlay.focus(index)),
    )


def _in_y(run: Run, overlay: Overlay, *, close: bool = False) -> Scene:
    change, image = change_of(run), least_norm_run(run)
    rings = Layer() if change is None else _rings(image, change)
    base = _base(image, rings, overlay, is_plain=change is None and not close)
    return replace(base, heading=image.optimum).plus(
        *overlay.layers,
        layers.origin(run.problem.n),
        include=[*overlay.include, *_round_origin(image, close, _unit(change) if change else 0.0)],
        nearby=overlay.nearby,
        focus=overlay.focus,
    )


def _base(run: Run, under: Layer, overlay: Overlay, *, is_plain: bool) -> Scene:
    """The faces of a solid are labelled only in a plain picture, which has the room."""
    labelled = is_plain or run.problem.n != 3
    return kinds.base(run, under, shaded=not overlay.shades, labelled=labelled)


def _round_origin(run: Run, close: bool, least: float) -> Array:
    """The way from the origin to the optimum, or enough of that ball to show its shape.

    If the optimum is the origin, the ball shown has the radius `least`.
    """
    n, radius = run.problem.n, run.problem.objective(run.goal)
    if n == 3 and close and radius:
        # The walls then cut a clean octant out of the ball.
        return np.vstack([0 * run.goal, np.diag(np.copysign(1.1 * radius, run.goal))])
    if n > 3 or (close and radius):
        return np.outer([0.0, 1.2], run.goal)
    # A solid's box would slice the ball, where a plane's edge only crops it.
    share = 1.15 if n == 3 else 0.7
    return np.vstack([np.eye(n), -np.eye(n)]) * (radius or least) * share


def _unit(change: Transformation) -> float:
    """A length in y that is about that of x_u in x, for when the run itself gives none."""
    return float(np.linalg.norm(change.T, 2) * (np.abs(change.x_u).max() or 1.0))


def _rings(image: Run, change: Transformation) -> Layer:
    """Faint circles, which are the same level sets in both panels."""
    start, goal = np.linalg.norm([image.points[0], image.goal], axis=1)
    # One ring passes through the optimum, unless that would crowd them all round the origin.
    unit = goal if goal > start / 4 else start / 2 or _unit(change)

    def fixed(space: Space) -> Marks:
        radii = unit * np.array(_RINGS if image.problem.n == 2 else [])
        return [
            mark
            for radius in radii
            for mark in space.ball(
                radius, 2, "level", hover=f"objective {number(change.objective_at(radius), 7)}"
            )
        ]

    return Layer(fixed)


def _to_x(change: Transformation, points: Points) -> Array:
    """For a few points at a time a product is far quicker than a triangular solve."""
    return change.x_u + np.asarray(points, float).reshape(-1, len(change.x_u)) @ change.T_inverse.T


def _pulled_back(layer: Layer, change: Transformation) -> Layer:
    # Layers remember what they have drawn in a space, so it must be the same one each time.
    pulled = lru_cache(maxsize=1)(lambda space: _Pulled(space, change))
    return Layer(
        lambda space: layer.fixed(pulled(space)),
        lambda space, index: layer.moving(pulled(space), index),
        on_top=layer.on_top,
    )


class _Pulled(Space):
    """A space in x that is told of things in y. Its balls are those of the 2-norm."""

    def __init__(self, space: Space, change: Transformation) -> None:
        super().__init__(space.box, change.to_y(space.goal))
        self._space, self._change = space, change

    @property
    def size(self) -> float:
        return self._space.size

    def place(self, points: Points) -> Array:
        return self._space.place(_to_x(self._change, points))

    def stride(self, direction: Array, share: float) -> Array:
        return self._change.T @ self._space.stride(self._change.T_inverse @ direction, share)

    def shows(self, normal: Array) -> bool:
        return self._space.shows(normal @ self._change.T)

    def clipped(self, region: Polyhedron) -> Polytope:
        A = region.A @ self._change.T
        return self._space.clipped(Polyhedron(A, region.b + A @ self._change.x_u, region.equal))

    def polytope(self, body: Polytope, role: Role, **style: Any) -> Marks:
        return self._space.polytope(body, role, **style)

    def ellipsoid(self, centre: Array, axes: Array, role: Role, **style: Any) -> Marks:
        change = self._change
        return self._space.ellipsoid(
            _to_x(change, centre)[0], change.T_inverse @ axes, role, **style
        )

    def _ball(
        self, radius: float, p: float, role: Role, centre: Array, style: dict[str, Any]
    ) -> Marks:
        return self.ellipsoid(centre, radius * np.eye(len(centre)), role, **style)
