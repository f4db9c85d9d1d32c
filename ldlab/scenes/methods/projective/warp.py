"""The geometry of the projective method's pictures.

A point of the region is kept as its slacks with a 1 after them, or any positive multiple; with
a 0 after them it is a point at infinity. Dividing by those of the iterate and scaling the sum
to 1 is the transformation T. Its image is drawn in orthonormal coordinates about the centre of
the simplex, so that lengths and angles are true and the ball is round.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.linalg import helmert, null_space
from scipy.spatial.transform import Rotation

from ldlab.geometry.polyhedra import Polyhedron
from ldlab.geometry.projections import orthonormal
from solvers import Step
from solvers.algorithms.projective.transformation import inscribed_radius
from solvers.arrays import Array
from solvers.linalg.least_squares import column_scales
from solvers.reductions.standard_form import StandardForm

# How close to the face at infinity a point is drawn. A ball that touches it is a parabola.
_LEAST_ROOM = 1e-5
# Each warp is lined up with the one before, which must then be worked out, up to this many.
_LONGEST_CHAIN = 60
# As a 3D panel first opens: right, up and forward, and the way to the eye.
_FRONT = np.array([[0.6, 0.8, 0.0], [0.0, 0.0, 1.0], [0.8, -0.6, 0.0]])
_EYE = np.array([0.72, -0.54, 0.44])
_TILTS = (0, -15, 15, -30, 30, -45, 45)


@dataclass(frozen=True, eq=False)
class Stage:
    """A stretch of the run with one set of slacks. In the first phase λ follows them."""

    form: StandardForm
    loosening: Array | None
    variables: Sequence[int]
    """The user's variables that are drawn."""

    @property
    def n(self) -> int:
        return len(self.form.c) + (self.loosening is not None)

    @property
    def dimension(self) -> int:
        """That of the region."""
        return self.n - len(self.form.b)

    def moves(self, changes: Array) -> Array:
        """How the drawn variables move, for each column of changes in the slacks."""
        if self.loosening is not None:
            changes = changes[:-1] - np.outer(self.loosening, changes[-1])
        return self.form.direction(changes)[self.variables]

    @cached_property
    def tangents(self) -> Array:
        """Columns that span the changes in the slacks; if they can, one for each drawn variable."""
        A, units = self.form.A, self.form.units
        if self.loosening is not None:
            A, units = np.column_stack([A, -A @ self.loosening]), np.append(units, 1.0)
        A = A * units
        spanning = np.linalg.svd(A / column_scales(A.T)[:, None])[2][len(A) :].T
        moves = self.moves(units[:, None] * spanning)
        if len(moves) == self.dimension:
            spanning = spanning @ np.linalg.pinv(moves / column_scales(moves.T)[:, None])
        return units[:, None] * spanning / column_scales(spanning)


@dataclass(frozen=True, eq=False)
class Warp:
    """The transformation that takes the slacks z to the centre."""

    stage: Stage
    z: Array
    before: "Warp | None" = None

    @cached_property
    def point(self) -> Array:
        """The iterate's homogeneous slacks."""
        return np.append(self.z, 1.0)

    @property
    def radius(self) -> float:
        return inscribed_radius(self.stage.n)

    @cached_property
    def plane(self) -> Array:
        """An orthonormal basis of the image's own plane.

        Of all such it is the nearest to the one before or, at first, to the images of the user's
        axes. So the picture neither spins nor flips from one iteration to the next.
        """
        images = np.vstack([self.stage.tangents / self.z[:, None], np.zeros(self.stage.dimension)])
        plane = _nearest_orthonormal(images - images.mean(axis=0))
        if self.before is None:
            return plane
        turn = _nearest_orthonormal(plane.T @ self.before.plane)
        return plane @ turn if np.linalg.det(turn) > 0 else plane

    def image(self, points: Array) -> Array:
        """T of each row of homogeneous slacks."""
        scaled = np.atleast_2d(points) / self.point
        return scaled / scaled.sum(axis=1, keepdims=True)

    def pulled_back(self, offsets: Array) -> Array:
        """How the slacks change, in columns, when the image moves from the centre by each column.

        A point on the face at infinity is stopped just short of it.
        """
        last = np.maximum(1 / len(offsets) + offsets[-1], _LEAST_ROOM)
        return self.z[:, None] * (offsets[:-1] - offsets[-1]) / last

    @cached_property
    def ellipsoid(self) -> tuple[Array, Array]:
        """The inscribed ball in the drawn variables: its centre less the iterate, and its axes.

        The point u of the unit ball goes to M·w with w = u/(1 + a'u), and ‖w‖ ≤ 1 − a'w is an
        ellipsoid with a focus at 0.
        """
        reach = self.radius * (self.stage.n + 1) * self.plane
        a, M = reach[-1], self.stage.moves(self.z[:, None] * (reach[:-1] - reach[-1]))
        if a @ a > 1 - _LEAST_ROOM:
            a = a * math.sqrt((1 - _LEAST_ROOM) / (a @ a))
        root = math.sqrt(1 - a @ a)
        axes = (np.eye(len(a)) + np.outer(a, a) / (root * (1 + root))) / root
        return M @ -a / root**2, M @ axes


@dataclass(frozen=True, eq=False)
class Chart:
    """A warp as it is drawn. The point u stands for y = centre + basis·u."""

    warp: Warp
    basis: Array
    """One column for each axis of the picture: orthonormal, then zeros for those left over."""
    is_simplex: bool = False
    """Whether all of the simplex is drawn."""
    is_section: bool = False
    """Whether the image has more dimensions than the picture, and is cut through the centre."""

    @staticmethod
    def of(warp: Warp, axes: int, towards: Sequence[Array], corners: Array | None) -> "Chart":
        """All of the simplex if its `corners` are given, else the image or a section of it.

        A section holds the directions `towards`, the first of which points down the page.
        """
        plane = warp.plane
        if corners is not None:
            return Chart(warp, _padded(corners, axes), is_simplex=True)
        if warp.stage.dimension <= axes:
            return Chart(warp, _padded(plane, axes))
        chosen = orthonormal([*(d @ plane for d in towards), *np.eye(plane.shape[1])], axes)
        return Chart(warp, -plane @ chosen[:, ::-1], is_section=True)

    @cached_property
    def directions(self) -> Array:
        """Orthonormal columns that span the image within the picture."""
        if self.is_section:
            return np.eye(self.basis.shape[1])
        return self.basis.T @ self.warp.plane

    def region(self) -> Polyhedron:
        """The image of the feasible set. Row j is the face y_j = 0."""
        across = _complement(self.directions).T
        centre = np.full(len(self.basis), 1 / len(self.basis))
        return Polyhedron.of(-self.basis, centre, across, np.zeros(len(across)))

    def place(self, points: Array) -> Array:
        """Where rows of homogeneous slacks are drawn."""
        return self.warp.image(points) @ self.basis

    def lift(self, points: Array) -> Array:
        """The homogeneous slacks of points of the picture."""
        y = 1 / len(self.basis) + points @ self.basis.T
        # Later warps magnify the faces, so a point on one must be on it exactly.
        return np.where(np.abs(y) < 1e-13, 0.0, y) * self.warp.point


def warps_of(steps: Sequence[Step], variables: Sequence[int]) -> list[Warp | None]:
    """The warp in force at each step; None where there is no interior point to centre."""
    warps: list[Warp | None] = []
    stage, warp, chain = None, None, list[Warp]()
    for step in steps:
        details = step.details
        if not stage or stage.form is not details.form or stage.loosening is not details.loosening:
            stage, warp, chain = Stage(details.form, details.loosening, variables), None, []
        z = details.z if details.centre is None else details.centre
        # The last jump is best seen in the picture that the step before it left.
        stays = warp is not None and (step.phase == "finish" or np.array_equal(z, warp.z))
        if not stays:
            usable = len(z) and (z > 0).all() and details.form.conflict is None
            warp = Warp(stage, z, chain[-1] if chain else None) if usable else None
            if warp and len(chain) < _LONGEST_CHAIN:
                chain.append(warp)
        warps.append(warp)
    return warps


def simplex_corners(n: int, warps: Sequence[Warp] = ()) -> Array:
    """A regular simplex about 0, one corner in a row; the last is where every slack is 0.

    A triangle stands like the quadrant that it is the image of. A tetrahedron is turned so that
    neither its faces nor the region, under any of the warps, are seen edge on.
    """
    corners = np.roll(-helmert(n + 1).T, -1, axis=0)
    if n != 3 or not warps or warps[0].stage.n != 3:
        return corners
    planes = [corners.T @ warp.plane for warp in warps]
    middle = planes[len(planes) // 2]
    turns = Rotation.from_euler("yx", list(product(_TILTS, _TILTS)), degrees=True).as_matrix()
    options = np.hstack([middle, _complement(middle)]) @ turns @ _FRONT
    eyes = options @ _EYE
    # A corner is the normal of the opposite face.
    normals = [2 * corners, *(_complement(plane).T for plane in planes if plane.shape[1] == 2)]
    return corners @ options[np.abs(np.vstack(normals) @ eyes.T).min(axis=0).argmax()]


def _nearest_orthonormal(matrix: Array) -> Array:
    U, _, Vt = np.linalg.svd(matrix, full_matrices=False)
    return U @ Vt


def _complement(directions: Array) -> Array:
    """Orthonormal columns that are square to the given ones."""
    return null_space(directions.T) if directions.size else np.eye(len(directions))


def _padded(basis: Array, axes: int) -> Array:
    return np.hstack([basis, np.zeros((len(basis), axes - basis.shape[1]))])
