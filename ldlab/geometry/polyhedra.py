"""Polyhedra, and what is left of them in a box of one, two or three dimensions.

Clipping is the double description method (Motzkin, Raiffa, Thompson and Thrall, 1953). Start
with the corners of the box and cut with one row at a time: corners outside go, and a new corner
appears on each edge that crosses. Each corner remembers the rows that it lies on, and two corners
share an edge when no third lies on all the rows that they have in common. Nothing needs an
interior point, so segments, single points and corners where many rows meet are no special case.
In the plane the corners are kept in order, so the edges need no search (Sutherland and Hodgman,
1974).
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from solvers.arrays import Array, Indices, Mask, dense
from solvers.constraints import Constraints

# A corner lies on a row when it misses by less than this share of the row's terms over the box.
_ON = 1e-13


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """The points with Ax ≤ b, with equality in the rows that `equal` marks."""

    A: Array
    b: Array
    equal: Mask

    @staticmethod
    def of(
        G: Array, h: Array | float, E: Array | None = None, f: Array | float | None = None
    ) -> "Polyhedron":
        """Gx ≤ h and Ex = f. Either may be a single row."""
        A, b = np.atleast_2d(np.asarray(G, float)), np.atleast_1d(np.asarray(h, float))
        count = len(b)
        if E is not None and f is not None:
            A, b = np.vstack([A, E]), np.append(b, f)
        return Polyhedron(A, b, np.arange(len(b)) >= count)

    @staticmethod
    def hyperplane(normal: Array, offset: float) -> "Polyhedron":
        return Polyhedron(np.array([normal], float), np.array([offset], float), np.array([True]))

    @staticmethod
    def feasible(constraints: Constraints) -> "Polyhedron":
        """The rows of `constraints.inequalities()`, then the equations."""
        return Polyhedron.of(*constraints.inequalities(), dense(constraints.A_eq), constraints.b_eq)

    def __and__(self, other: "Polyhedron") -> "Polyhedron":
        return Polyhedron(
            np.vstack([self.A, other.A]),
            np.append(self.b, other.b),
            np.append(self.equal, other.equal),
        )

    def restricted(self, origin: Array, basis: Array) -> "Polyhedron":
        """The u for which origin + basis·u is in the polyhedron."""
        A, b = self.A @ basis, self.b - self.A @ origin
        # A row that does not vary over the slice holds or fails on all of it. Rounding must
        # neither tilt such a row into a line nor make it fail.
        flat = (np.abs(A) <= 1e-9 * np.abs(self.A) @ np.abs(basis)).all(axis=1)
        terms = np.abs(self.b) + np.abs(self.A).sum(axis=1) * np.abs(origin).max()
        A[flat] = 0
        b[flat & (np.abs(b) <= 1e-7 * terms)] = 0
        return Polyhedron(A, b, self.equal)

    def clipped(self, box: Array) -> "Polytope":
        d, m = len(box), len(self.b)
        if d == 2:
            return _clipped_in_plane(self, box)
        high = np.array(list(product((False, True), repeat=d)))
        corners = np.where(high, box[:, 1], box[:, 0])
        on = np.hstack([np.zeros((len(high), m), bool), high, ~high])
        tolerance = _ON * (np.abs(self.A) @ np.abs(box).max(axis=1) + np.abs(self.b))
        for row in range(m):
            excess = corners @ self.A[row] - self.b[row]
            excess[np.abs(excess) <= tolerance[row]] = 0
            corners, on = _cut(corners, on, excess, row, bool(self.equal[row]))
        return Polytope(corners, on)


def _clipped_in_plane(region: Polyhedron, box: Array) -> "Polytope":
    """In plain floats, which for a few corners is ten times as quick. `on` is a set of bits."""
    (left, right), (low, high) = box.tolist()
    m = len(region.b)
    wide, tall = max(-left, right), max(-low, high)
    ring = [(left, low, 12), (right, low, 9), (right, high, 3), (left, high, 6)]
    ring = [(x, y, walls << m) for x, y, walls in ring]
    rows = zip(region.A.tolist(), region.b.tolist(), region.equal.tolist(), strict=True)
    for row, ((a, b), c, equal) in enumerate(rows):
        tolerance, bit = _ON * (abs(a) * wide + abs(b) * tall + abs(c)), 1 << row
        excess = [e if abs(e := a * x + b * y - c) > tolerance else 0.0 for x, y, _ in ring]
        cut = []
        for k, (x, y, on) in enumerate(ring):
            (u, v, before), e, f = ring[k - 1], excess[k], excess[k - 1]
            # A segment has one edge, not one each way.
            if (e < 0 < f or f < 0 < e) and (k or len(ring) > 2):
                s, t = f / (f - e), e / (e - f)
                cut.append((s * x + t * u, s * y + t * v, on & before | bit))
            if e == 0 or (e < 0 and not equal):
                cut.append((x, y, on if e else on | bit))
        ring = cut
    lies_on = [[on >> row & 1 for row in range(m + 4)] for _, _, on in ring]
    corners = np.array([corner[:2] for corner in ring], float)
    return Polytope(corners.reshape(-1, 2), np.array(lies_on, bool).reshape(-1, m + 4))


def _cut(corners: Array, on: Mask, excess: Array, row: int, equal: bool) -> tuple[Array, Mask]:
    kept = excess == 0 if equal else excess <= 0
    if kept.all():
        on[:, row] = excess == 0
        return corners, on
    i, j = _edges_among(on, np.outer(excess < 0, excess > 0), corners.shape[1])
    # Weighting both ends keeps the digits of a crossing that is close to either.
    inner, outer = excess[i, None], excess[j, None]
    crossings = corners[i] * (outer / (outer - inner)) - corners[j] * (inner / (outer - inner))
    shared = on[i] & on[j]
    on[:, row], shared[:, row] = excess == 0, True
    return np.vstack([corners[kept], crossings]), np.vstack([on[kept], shared])


def _edges_among(on: Mask, pairs: Mask, d: int) -> tuple[Indices, Indices]:
    """Those of the marked pairs of corners that are the ends of an edge."""
    counts = on.astype(float)
    i, j = np.nonzero(pairs & (counts @ counts.T >= d - 1))
    common = counts[i] * counts[j]
    alone = (common @ (1 - counts).T == 0).sum(axis=1) == 2
    return i[alone], j[alone]


@dataclass(frozen=True, eq=False)
class Polytope:
    """A polyhedron within a box. It may be flat, a segment, a point or empty."""

    vertices: Array
    """In two dimensions they are in order round it."""
    on: Mask
    """Which rows each vertex lies on: those of the polyhedron, then the walls of the box."""

    @property
    def _on_walls(self) -> Mask:
        return self.on[:, -2 * self.vertices.shape[1] :]

    @property
    def corners(self) -> Array:
        """The vertices that are the polyhedron's own, not made by the box."""
        return self.vertices[~self._on_walls.any(axis=1)]

    @property
    def is_flat(self) -> bool:
        """In three dimensions, whether it has no volume."""
        return len(self.vertices) <= 3 or len(self._pairs()[0]) == len(self.vertices)

    def face(self, row: int) -> "Polytope":
        """The part that lies on a row."""
        return Polytope(self.vertices[self.on[:, row]], self.on[self.on[:, row]])

    def polygon(self) -> Array:
        """The vertices of a flat polytope, in order round it."""
        is_ordered = self.vertices.shape[1] == 2
        return self.vertices if is_ordered else self.vertices[_in_order(self.vertices)]

    def edges(self) -> Array:
        """The polyhedron's own edges as one line, broken by rows of NaN."""
        i, j = self._pairs()
        own = ~(self._on_walls[i] & self._on_walls[j]).any(axis=1)
        starts, ends = self.vertices[i[own]], self.vertices[j[own]]
        pieces = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1)
        return pieces.reshape(-1, self.vertices.shape[1])[:-1]

    def triangles(self) -> Indices:
        """The surface in three dimensions, as rows of three indices into `vertices`."""
        faces = [np.arange(len(self.vertices))]
        if not self.is_flat:
            faces = [np.flatnonzero(on) for on in np.unique(self.on.T, axis=0) if not on.all()]
        rings = (face[_in_order(self.vertices[face])] for face in faces)
        fans = [(ring[0], *ring[k : k + 2]) for ring in rings for k in range(1, len(ring) - 1)]
        return np.array(fans, dtype=np.intp).reshape(-1, 3)

    def _pairs(self) -> tuple[Indices, Indices]:
        count, d = self.vertices.shape
        return _edges_among(self.on, ~np.tri(count, dtype=bool), d)


def _in_order(points: Array) -> Indices:
    """The order round a convex polygon, however thin, in three dimensions."""
    if len(points) <= 3:
        return np.arange(len(points))
    centred = points - points.mean(axis=0)
    size = np.abs(points).max(axis=0)
    round_ = np.linalg.svd(centred / np.where(size > 0, size, 1.0), full_matrices=False)[0]
    return np.argsort(np.arctan2(round_[:, 1], round_[:, 0]))
