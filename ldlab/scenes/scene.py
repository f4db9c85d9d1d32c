"""A scene: layers drawn round a track, in whichever space suits its number of variables.

    def cuts(space: Space, index: int) -> Marks:
        cut = run.steps[index].details
        return space.hyperplane(cut.normal, cut.offset, "cut", name="cut")

    scene = kinds.scene_of(run).plus(Layer(moving=cuts), include=boundary_points)
    View("cuts", "Cuts", lambda: scene.picture("Each cut removes a piece."))

A scene need not be in the problem's own variables: `Scene(images, ("y1", "y2"), ...)` draws any
track, and `Picture([one.panel(), other.panel()])` puts two side by side.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.levels import Convex
from ldlab.geometry.polyhedra import Polyhedron
from ldlab.geometry.projections import principal_plane
from ldlab.scenes.framing import (
    action,
    best_azimuth,
    close_up,
    moves_of,
    uneven_units,
    with_interior,
)
from ldlab.scenes.model import Handle, Panel, Picture, Role, literal
from ldlab.scenes.run import DEFAULT_PLANE, Plane
from ldlab.scenes.space import Marks, Points, Space, marks
from ldlab.scenes.spaces import Graph, Projection, Slice, Solid
from solvers.arrays import Array, Indices


@dataclass(frozen=True)
class Layer:
    """Something in a scene. Every part is optional."""

    fixed: Callable[[Space], Marks] = lambda space: []
    moving: Callable[[Space, int], Marks] = lambda space, index: []
    """The marks at an index into the track."""
    handles: Callable[[Space], Sequence[Handle]] = lambda space: ()
    """Asked for only when there are two variables."""
    on_top: bool = False
    """Whether it is drawn after the others, as the current point is."""


@dataclass(frozen=True, eq=False)
class Scene:
    track: Array
    """The current point at each step, one in a row."""
    names: Sequence[str]
    layers: Sequence[Layer] = ()
    goal: Array | None = None
    """Where the track is heading, if not to its last point. It is always in view."""
    include: Points = ()
    """Points that are always in view. Far points of the track are not."""
    nearby: Points = ()
    """Points that are in view unless they are far from the rest."""
    region: Polyhedron | None = None
    """Its corners near the action are in view."""
    focus: Callable[[int], Points] = lambda index: ()
    """What the follow switch keeps in view at a step, besides the last move and the goal."""
    plane: Plane = DEFAULT_PLANE
    height: Convex | None = None
    """With one variable, the function whose graph is drawn."""
    beside: Callable[[], Sequence[Panel]] = lambda: ()
    """With more than three variables, the panels that `picture` adds."""
    caption: str = ""
    heading: Array | None = None
    """A direction towards the optimum, for the first axis of the path's principal plane."""
    margin: float = 0.11
    """The share of a flat view that is left round the action."""

    def halved(self) -> "Scene":
        """The scene for a panel that has half the picture, and no room for margins."""
        return replace(self, margin=0.045)

    def plus(
        self,
        *layers: Layer,
        include: Points = (),
        nearby: Points = (),
        focus: Callable[[int], Points] = lambda index: (),
    ) -> "Scene":
        """The scene with more layers, and with more to keep in view."""
        return replace(
            self,
            layers=(*self.layers, *layers),
            include=[*self.include, *include],
            nearby=[*self.nearby, *nearby],
            focus=lambda index: [*self.focus(index), *focus(index)],
        )

    def picture(self, caption: str | None = None) -> Picture:
        """The scene as a whole picture, under its own caption unless another is given."""
        beside = self.beside() if self._n > 3 else ()
        words = self.caption if caption is None else caption
        if self._n > 1 and self._units is not None:
            words += " The axes have different scales."
        if isinstance(self.space, Slice):
            words += " Points off the slice are projected."
        return Picture([replace(self.panel(), weight=2.6), *beside], words.strip())

    def panel(self, title: str = "") -> Panel:
        space = self.space
        layers = sorted(self.layers, key=lambda layer: layer.on_top)
        fixed = self._graph() + [mark for layer in layers for mark in layer.fixed(space)]
        slides = isinstance(space, Slice)

        @lru_cache(maxsize=1)
        def afresh(here: Space) -> Marks:
            """A slice moves, so all is drawn again in it but the paths, which are projected."""
            return [mark for layer in layers for mark in layer.fixed(here) if mark.reveal is None]

        def frame(index: int) -> Marks:
            here = space.at(self.track[index])
            moving = [mark for layer in layers for mark in layer.moving(here, index)]
            return afresh(here) + moving if slides else moving

        return Panel(
            axes=self._axes(),
            fixed=[mark for mark in fixed if not slides or mark.reveal is not None],
            frame=frame,
            box=space.box,
            focus=self._close_up,
            title=": ".join(filter(None, (title, self._how_seen()))),
            equal=self._units is None if self._n > 1 else self.height is None,
            handles=[h for layer in layers for h in layer.handles(space)] if self._n == 2 else (),
            azimuth=self._azimuth() if self._n == 3 else None,
        )

    @cached_property
    def space(self) -> Space:
        goal, seen = self._goal, self._seen
        if self._n <= 3:
            units = self._units
            seen = with_interior(seen, goal, self.region, units)
            if self._n == 1:
                return Graph(self._graph_box(boxes.framing(seen, 0.2)), goal, self._height)
            if self._n == 2:
                return Space(boxes.framing(seen, self.margin, units=units), goal, units is None)
            return Solid(boxes.framing(seen, 0.06, units=units), goal, units is None)
        if self._variables is None:
            near = self.track[boxes.within(boxes.framing(seen), self.track)]
            basis = principal_plane(np.vstack([near, goal]), seen, self._heading)
        else:
            basis = np.eye(self._n)[:, self._variables]
        box = boxes.framing(seen @ basis, least=0.2 * float(np.ptp(seen, axis=0).max()))
        if self.plane.kind == "projection":
            return Projection(box, goal, basis)
        return Slice(box, goal, basis, goal)

    @property
    def _n(self) -> int:
        return self.track.shape[1]

    @property
    def _goal(self) -> Array:
        return self.track[-1] if self.goal is None else self.goal

    @property
    def _heading(self) -> Array | None:
        return self.heading if self.heading is not None and self.heading.any() else None

    @cached_property
    def _moves(self) -> Indices:
        return moves_of(self.track)

    @cached_property
    def _seen(self) -> Array:
        nearby = np.vstack([self.track, self._rows(self.nearby)])
        return action(self._goal, self._rows(self.include), nearby, self.region)

    @cached_property
    def _units(self) -> Array | None:
        return uneven_units(self._seen, self.region) if self._n <= 3 else None

    @property
    def _variables(self) -> list[int] | None:
        """The chosen pair, unless it was chosen for another problem and does not fit this one."""
        pair = self.plane.variables
        return list(pair) if pair and len(set(pair) & set(range(self._n))) == 2 else None

    def _azimuth(self) -> float:
        space = self.space
        corners = [space.clipped(self.region).vertices] if self.region else []
        points = np.vstack([self._goal, self._rows(self.include), *corners])
        return best_azimuth(space.box, points, space.equal)

    def _rows(self, points: Points) -> Array:
        rows = np.asarray(points, float).reshape(-1, self._n)
        return rows[np.isfinite(rows).all(axis=1)] if len(rows) else rows

    def _axes(self) -> tuple[str, ...]:
        names = [literal(name) for name in self.names]
        if self._n == 1:
            return names[0], "objective" if self.height else ""
        if self._n <= 3:
            return tuple(names)
        if self._variables is not None:
            return tuple(names[j] for j in self._variables)
        if self._heading is not None:
            return "towards the optimum", "the path's principal direction across it"
        return "the path's first principal direction", "its second principal direction"

    def _how_seen(self) -> str:
        if self._n <= 3:
            return ""
        if self.plane.kind == "slice":
            point = "iterate" if len(self._moves) > 1 else "final point"
            return f"Slice through the {point} (2 of {self._n} dimensions)"
        return f"Projection (2 of {self._n} dimensions)"

    def _close_up(self, index: int) -> Array:
        points = close_up(self.track, self._moves, index, self._goal, self._rows(self.focus(index)))
        least = 1e-6 * self.space.size
        if self._n == 1:
            return self._graph_box(boxes.framing(points, 0.4, least))
        if self._units is not None:
            return boxes.framing(points, 0.4, 1e-6, boxes.sides(self.space.box))
        return boxes.framing(self.space.place(points), 0.4, least)

    def _height(self, x: Array) -> Array:
        return self.height(x) if self.height else np.zeros(len(x))

    def _graph_box(self, across: Array) -> Array:
        if self.height is None:
            return np.vstack([across, boxes.sides(across) * [-0.1, 0.1]])
        heights = self._height(np.linspace(across[0, 0], across[0, 1], 65)[:, None])
        return np.vstack([across, boxes.framing(heights[:, None])])

    def _graph(self) -> Marks:
        if self._n > 1:
            return []
        space = self.space
        closing = self._goal[0] + np.outer([-1, 1], space.size * np.geomspace(1e-7, 1, 80))
        grids = [np.linspace(low, high, 300) for low, high in (space.box[0], space.reach[0])]
        x = np.unique(np.concatenate([*grids, closing.ravel(), self._seen[:200, 0]]))
        role: Role = "data" if self.height else "constraint"
        return marks("line", role, space.place(x), {"name": "objective" if self.height else ""})
