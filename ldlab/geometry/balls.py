"""Unit p-balls as outlines and meshes, for p in [1, inf]. Every point has norm 1.

The arrays are cached and read-only, so one serves every step of a run.
"""

import math
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

from ldlab.geometry.outlines import closed, compass, traced
from solvers.arrays import Array, Indices, frozen
from solvers.norms import conjugate, dual_vector

# The mesh has this many cells along each edge of a cube. It is even, so that the corners and
# edges of both the octahedron and the cube are in the mesh.
_CELLS = 10
# The angles of a circle's outline. They close in on 0, where the follow switch zooms.
_HALF = np.r_[
    np.geomspace(4e-5, 0.004, 7), np.linspace(0.1, 0.5, 9) ** 2, np.linspace(0.3, np.pi, 59)
]
_CIRCLE = np.r_[-_HALF[::-1], 0.0, _HALF]


def norms(vectors: Array, p: float) -> Array:
    """The p-norm of each row, safe from overflow."""
    # Rows are short and many, and NumPy reduces far more quickly along the first axis.
    sizes = np.abs(vectors.T, order="C")
    largest = sizes.max(axis=0, initial=0.0)
    if p == math.inf:
        return largest.T
    shares = sizes / np.where(largest > 0, largest, 1.0)
    return (largest * (shares**p).sum(axis=0) ** (1 / p)).T


def _onto_ball(vectors: Array, p: float) -> Array:
    return vectors / norms(vectors, p)[:, None]


@lru_cache(maxsize=64)
def ball_outline(p: float, towards: tuple[float, ...] | None = None) -> Array:
    """The closed outline in the plane, true under any zoom in the direction `towards`."""
    if p in (1, math.inf):
        return frozen(closed(np.sign(compass(8)[int(p > 1) :: 2])))
    if p == 2:
        across, up = towards or (1.0, 0.0)
        angles = _CIRCLE + math.atan2(up, across)
        return frozen(np.column_stack([np.cos(angles), np.sin(angles)]))
    near = _onto_ball(np.array([towards]), p)[0] if towards and any(towards) else None
    return frozen(closed(traced(lambda directions: _onto_ball(directions, p), near)))


@lru_cache(maxsize=16)
def ball_mesh(p: float) -> tuple[Array, Indices]:
    """The vertices and the triangles of the surface in space."""
    if p == 1:
        points = np.vstack([np.eye(3), -np.eye(3)])
    elif p == math.inf:
        points = np.array(list(product((-1.0, 1.0), repeat=3)))
    else:
        ticks = np.tan(np.linspace(-np.pi / 4, np.pi / 4, _CELLS + 1)).round(14)
        grid = np.array(list(product(ticks, repeat=3)))
        cube = grid[np.abs(grid).max(axis=1) == 1]
        # The power moves points towards the edges, where a ball of large p bends.
        points = _onto_ball(np.sign(cube) * np.abs(cube) ** max(2 / p, 0.3), p)
    triangles = ConvexHull(points).simplices.astype(np.intp)
    # Smooth shading needs all the triangles to face outwards.
    inward = np.linalg.det(points[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    return frozen(points), frozen(triangles)


@lru_cache(maxsize=16)
def ball_wires(p: float) -> Array:
    """Lines on the surface that show its shape: the cube's edges, or else the three equators."""
    ring = ball_outline(p)
    heights = (-1.0, 1.0) if p == math.inf else (0.0,)
    gap = np.full((1, 3), np.nan)
    rings = [np.insert(ring, axis, height, axis=1) for axis in range(3) for height in heights]
    return frozen(np.vstack([part for ring in rings for part in (ring, gap)])[:-1])


def ball_shadow(p: float, basis: Array) -> Array:
    """The closed outline of the ball's projection on the plane of two orthonormal columns.

    The point of the ball that is furthest along d is the dual vector of d in the conjugate norm.
    """
    # The shadow of a cube has an edge along each row, so look to both sides of its normal.
    normals = np.arctan2(basis[:, 0], -basis[:, 1])
    angles = np.concatenate([np.linspace(0, np.pi, 120), normals - 1e-7, normals + 1e-7])
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ basis.T
    half = np.array([dual_vector(d, conjugate(p)) for d in directions]) @ basis
    points = np.vstack([half, -half])
    return closed(points[ConvexHull(points).vertices])
