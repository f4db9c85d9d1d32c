"""Constraints as labelled boundaries, and the layer that draws the region within them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.polyhedra import Polyhedron, Polytope
from ldlab.scenes.labels import relation, short
from ldlab.scenes.model import Handle, Role, literal
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space, marks
from ldlab.scenes.spaces import Projection
from solvers.arrays import Array, Mask, Matrix, dense
from solvers.problems import Problem

# With more boundaries than this, only those that the iterate touches or breaks are labelled.
_MOST_LABELS = 9
_MOST_HANDLES = 24
# With more than this, only the region's own edges are drawn, and the worst of the lit ones.
_MOST_LINES = 24
# A point is on a boundary when it is closer than this share of the view.
_TOUCHES = 1e-7
_LEGEND: dict[Role, str] = {"constraint": "", "active": "active", "violated": "violated"}


@dataclass(frozen=True, eq=False)
class Boundaries:
    """The rows of a polyhedron, with what to call each and where it stands in the problem."""

    region: Polyhedron
    labels: Sequence[str]
    """Short: the row's name, or the relation, or if that is long its number."""
    relations: Sequence[str]
    places: Sequence[tuple[Any, int]]
    """The `block` and `index` of each row's handle."""

    @staticmethod
    def of_rows(
        A: Matrix,
        b: Array,
        names: Sequence[str],
        block: str = "",
        row_names: Sequence[str] | None = None,
    ) -> "Boundaries":
        """Ax ≤ b, or Ax = b for the blocks "eq" and "B". Without a block there are no handles."""
        A, equal = dense(A), block in ("eq", "B")
        relations = [relation(row, right, names, equal) for row, right in zip(A, b, strict=True)]
        word = "equation" if equal else "row"
        labels = [
            literal(row_names[i]) if row_names and row_names[i] else short(text, f"{word} {i + 1}")
            for i, text in enumerate(relations)
        ]
        region = Polyhedron(A, b, np.full(len(b), equal))
        return Boundaries(region, labels, relations, [(block, i) for i in range(len(b))])

    @staticmethod
    def of(problem: Problem) -> "Boundaries":
        """A problem's constraints: the rows of `constraints.inequalities()`, then the equations."""
        c, names, m = problem.constraints, problem.names, len(problem.constraints.b_ub)
        G, h = c.inequalities()
        texts = [relation(row, right, names) for row, right in zip(G[m:], h[m:], strict=True)]
        # A fit has signs, not bounds that could be moved.
        places = [("" if problem.kind == "fit" else "lower", int(j)) for j in c.with_lower]
        places += [("upper", int(j)) for j in c.with_upper]
        return (
            Boundaries.of_rows(c.A_ub, c.b_ub, names, "ub", c.ub_names)
            + Boundaries(Polyhedron.of(G[m:], h[m:]), texts, texts, places)
            + Boundaries.of_rows(c.A_eq, c.b_eq, names, "eq", c.eq_names)
        )

    def __len__(self) -> int:
        return len(self.labels)

    def __add__(self, other: "Boundaries") -> "Boundaries":
        return Boundaries(
            self.region & other.region,
            [*self.labels, *other.labels],
            [*self.relations, *other.relations],
            [*self.places, *other.places],
        )

    def unlabelled(self) -> "Boundaries":
        """For a solid that has a method's own labels to carry."""
        return replace(self, labels=[""] * len(self))

    @cached_property
    def _lengths(self) -> Array:
        lengths = np.linalg.norm(self.region.A, axis=1)
        return np.where(lengths > 0, lengths, 1.0)

    def slacks(self, x: Array) -> Array:
        """The distance from x to each boundary, negative where x breaks the constraint."""
        slack = (self.region.b - self.region.A @ x) / self._lengths
        return np.where(self.region.equal, -np.abs(slack), slack)

    def feet(self, x: Array) -> Array:
        """The nearest point of each boundary; x itself for a row of zeros."""
        A = self.region.A
        return x - ((A @ x - self.region.b) / self._lengths**2)[:, None] * A

    def states(self, x: Array, spans: Array | float) -> tuple[Mask, Mask]:
        """Which rows are active at x and which are violated, in a view with these sides."""
        A = np.abs(self.region.A)
        tolerance = (_TOUCHES * (A * spans).sum(axis=1) + 1e-12 * A @ np.abs(x)) / self._lengths
        slack = self.slacks(x)
        return np.abs(slack) <= tolerance, slack < -tolerance

    def draw(self, space: Space, row: int, role: Role, **style: Any) -> Marks:
        """One boundary, across the whole picture."""
        style = {"hover": self.relations[row]} | style
        return space.hyperplane(self.region.A[row], self.region.b[row], role, **style)

    def handles(self, space: Space) -> list[Handle]:
        """One for each boundary: on the region's edge if it makes one in view."""
        if len(self) > _MOST_HANDLES:
            return []
        view, handles = boxes.enlarged(space.box, 0.94), list[Handle]()
        body = self.region.clipped(view)
        for row, (block, index) in enumerate(self.places):
            normal, ends = self.region.A[row], body.face(row).vertices
            if len(ends) < 2 or (np.ptp(ends, axis=0) < 0.1 * boxes.sides(view)).all():
                ends = Polyhedron.hyperplane(normal, self.region.b[row]).clipped(view).vertices
            if len(ends) < 2 and normal.any():
                # The user may have zoomed out, or be holding the frame from before a drag.
                ends = np.tile(self.feet(space.goal)[row], (2, 1))
            if block and len(ends) == 2:
                x, y = _free_place(ends, [space.goal, *(h.at for h in handles)], boxes.sides(view))
                a, b = normal.tolist()
                handles.append(Handle("constraint", (x, y), block, index, (a, b)))
        return handles


def _free_place(ends: Array, taken: Sequence[Any], units: Array) -> list[float]:
    """The middle of a segment, or a point to one side if something else is there."""
    places = ends[0] + np.array([0.5, 0.35, 0.65, 0.2, 0.8])[:, None] * (ends[1] - ends[0])
    room = np.linalg.norm((places[:, None] - np.array(taken)) / units, axis=2).min(axis=1)
    return places[np.minimum(room, 0.08).argmax()].tolist()


def _solid_face(space: Space, face: Polytope, role: Role, **style: Any) -> Marks:
    """A face of a shaded solid: its edges and its label. Only an active one is shaded again."""
    if role == "active":
        return space.polytope(face, role, **style, opacity=0.7)
    middle = face.vertices.mean(axis=0, keepdims=True)
    edges = marks("line", role, face.edges(), style | {"label": ""})
    return edges + (marks("text", role, middle, style | {"name": ""}) if style["label"] else [])


def feasible_set(
    boundaries: Boundaries,
    track: Array | None = None,
    name: str = "feasible set",
    shaded: bool = True,
) -> Layer:
    """The region and its labelled boundaries, with handles.

    Along a track, the boundaries that the current point touches are lit and those that it breaks
    are marked. With an empty `name` the rows bound no region, and each is drawn whole.
    """
    crowded = len(boundaries) > _MOST_LABELS

    @lru_cache(maxsize=2)
    def body(space: Space) -> Polytope:
        return space.clipped(boundaries.region)

    @lru_cache(maxsize=4 * len(boundaries))
    def boundary(space: Space, row: int, role: Role) -> Marks:
        # A label is written once: by the plain boundary, or in a crowd by the lit one.
        label = boundaries.labels[row] if crowded != (role == "constraint") else ""
        style = {"name": _LEGEND[role], "label": label, "hover": boundaries.relations[row]}
        if space.dimension == 2 or not name:
            return boundaries.draw(space, row, role, **style)
        # Whole planes would hide a solid, so it shows its own faces.
        face = body(space).face(row)
        if role == "violated" or not len(body(space).vertices):
            return boundaries.draw(space, row, role, opacity=0.5, **style)
        if len(face.vertices) < 3:
            return space.polytope(face, role, **style) if len(face.vertices) == 2 else []
        return _solid_face(space, face, role, **style)

    def fixed(space: Space) -> Marks:
        rows = np.arange(len(boundaries))
        if len(rows) > _MOST_LINES and name and not isinstance(space, Projection):
            rows = rows[body(space).on[:, : len(rows)].any(axis=0)]
        lines = [m for row in rows.tolist() for m in boundary(space, row, "constraint")]
        if not (name and shaded and len(boundaries)):
            return lines
        inside = space.polytope(body(space), "feasible", name=name)
        if space.dimension == 3:
            # The faces draw the edges of a solid.
            inside = inside[:1]
        # A segment or a point would be hidden under the boundaries that make it.
        return inside + lines if len(body(space).vertices) > 2 else lines + inside

    def moving(space: Space, index: int) -> Marks:
        return [] if track is None else lit_at(space, track[index].tobytes())

    @lru_cache(maxsize=1)
    def lit_at(space: Space, point: bytes) -> Marks:
        x = np.frombuffer(point)
        spans = boxes.sides(space.box) if len(x) == space.dimension else space.size
        active, violated = boundaries.states(x, spans)
        # An equation that holds is part of the region, and lighting it would paint over that.
        active &= ~boundaries.region.equal | (not name)
        rows = np.flatnonzero(active | violated)
        if len(rows) > _MOST_LINES:
            rows = rows[np.argsort(boundaries.slacks(x)[rows])[:_MOST_LINES]]
        return [
            mark
            for row in rows.tolist()
            for mark in boundary(space, row, "active" if active[row] else "violated")
        ]

    return Layer(fixed, moving, boundaries.handles)
