"""Looking at many dimensions through a plane."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linprog

from ldlab.geometry import boxes
from ldlab.geometry.outlines import compass
from ldlab.geometry.polyhedra import Polyhedron
from solvers.arrays import Array
from solvers.linalg.least_squares import column_scales
from solvers.norms import norm

_MOST_PROGRAMS = 120
# Past this many programs, an edge may stray by a share of its distance from the box's centre.
_EXACT_PROGRAMS = 24
_STRAY = 0.01


def orthonormal(vectors: Sequence[Array], count: int, least: float = 1e-6) -> Array:
    """Columns from the first vectors of which more than the share `least` is a new direction."""
    found = np.zeros((len(vectors[0]), 0))
    for vector in vectors:
        rest = vector - found @ (vector @ found)
        rest -= found @ (rest @ found)
        if (length := norm(rest)) > least * norm(vector):
            found = np.column_stack([found, rest / length])
        if found.shape[1] == count:
            break
    return found


def principal_plane(points: Array, spare: Array, first: Array | None = None) -> Array:
    """Two orthonormal columns that span the directions in which the points spread most.

    The first column may be given. Where the points lie on a line, or coincide, the plane is
    completed by the spread of the `spare` points, the direction to the origin, or an axis.
    """
    n = points.shape[1]
    basis = np.zeros((n, 0)) if first is None else first[:, None] / np.linalg.norm(first)

    def spread_of(cloud: Array) -> Array:
        centred = cloud - cloud.mean(axis=0)
        _, sizes, ways = np.linalg.svd(centred - centred @ basis @ basis.T, full_matrices=False)
        return ways[sizes > 1e-7 * np.abs(cloud).max()][:2]

    candidates = [*basis.T, *spread_of(points), *spread_of(spare), points.mean(axis=0)]
    plane = orthonormal([*candidates, *np.eye(3, n)], 2)
    # A fixed sign keeps the picture from flipping when the data changes a little.
    signs = np.sign(plane[np.abs(plane).argmax(axis=0), [0, 1]])
    signs[: basis.shape[1]] = 1
    return plane * signs


def shadow(region: Polyhedron, basis: Array, box: Array) -> Polyhedron:
    """The projection of a polyhedron on the plane of two orthonormal columns, true within a box.

    Each linear program gives a point of the shadow and a line that supports it. The chord between
    two neighbouring points is an edge unless the program along its normal finds a point beyond.
    """
    units, centre = boxes.sides(box), box.mean(axis=1)
    inside = region & Polyhedron.of(np.vstack([basis.T, -basis.T]), np.r_[box[:, 1], -box[:, 0]])
    normals, offsets = [], []

    def furthest(direction: Array) -> Array | None:
        x = _maximiser(inside, basis @ (direction / units), float(units.max()))
        if x is None:
            return None
        point = (x @ basis - centre) / units
        normals.append(direction / units)
        offsets.append(normals[-1] @ (x @ basis))
        return point

    ring = [point for d in compass(4) if (point := furthest(d)) is not None]
    if not ring:
        return Polyhedron.of(np.zeros(2), -1.0)
    chords = list(zip(ring, ring[1:] + ring[:1], strict=True))
    while chords and len(normals) < _MOST_PROGRAMS:
        start, end = chords.pop(0)
        length = np.linalg.norm(end - start)
        if length > 1e-9:
            outward = np.array([end[1] - start[1], start[0] - end[0]]) / length
            point = furthest(outward)
            is_many = len(normals) > _EXACT_PROGRAMS
            stray = _STRAY * _distance(start, end) if is_many else 0.0
            if point is not None and outward @ (point - start) > max(stray, 1e-9):
                chords += [(start, point), (point, end)]
    return Polyhedron.of(np.array(normals), np.array(offsets))


def _distance(start: Array, end: Array) -> float:
    """From 0 to a segment."""
    along = end - start
    return float(np.linalg.norm(start + np.clip(-start @ along / (along @ along), 0, 1) * along))


def _maximiser(region: Polyhedron, direction: Array, size: float) -> Array | None:
    """Rows and lengths are brought to size 1, because the solver's tolerances are absolute."""
    scales = column_scales(region.A.T)
    A, b, equal = region.A / scales[:, None], region.b / scales / size, region.equal
    cost = -direction / np.abs(direction).max()
    found = linprog(
        cost, A[~equal], b[~equal], A[equal], b[equal], (None, None), options={"presolve": False}
    )
    return found.x * size if found.status == 0 else None
