"""The feasible set as a flat, and the inequalities By ≤ c that leave room within it.

The flat is cut out by the equations, and by any inequalities that can only hold as equations.
"""

import numpy as np

from solvers.arrays import Array, Indices, Mask
from solvers.certificates.feasibility import typical_size
from solvers.linalg.least_squares import least_squares
from solvers.linalg.nearest_point import HalfSpaces
from solvers.norms import norm

# A unit row that leans out of a flat by less than this is parallel to it.
_PARALLEL = 1e-11
# A slack under this share of the row's terms is rounding.
_ON_BOUNDARY = 1e-13
# The same for a row that is constant on the flat, which has the flat's rounding in it too.
_ON_FLAT = 1e-10


class Region:
    def __init__(self, rows: HalfSpaces, fixed: Mask) -> None:
        """`fixed` marks the rows that hold as equations."""
        self.rows, self.fixed = rows, fixed
        G, h = rows.G, rows.h
        n = G.shape[1]
        left, strengths, right = np.linalg.svd(G[fixed], full_matrices=fixed.sum() < n)
        rank = int((strengths > _PARALLEL).sum())
        self._across: Array = right[:rank]
        self.along: Array = right[rank:].T if rank else np.eye(n)
        """Orthonormal columns that span the flat."""
        self.foot: Array = (h[fixed] @ left[:, :rank] / strengths[:rank]) @ self._across
        """The flat's point nearest to the origin."""

        varies = np.linalg.norm(G @ self.along, axis=1) > _PARALLEL
        self.index: Indices = np.flatnonzero(varies & ~fixed)
        """Which of the rows make up B and c."""
        self.B, self.c = G[self.index], h[self.index]
        slack = h - G @ self.foot
        rounding = _ON_FLAT * (norm(self.foot) or typical_size(h))
        self._tight = fixed | (~varies & (slack <= rounding))
        self.seems_empty = bool((slack[self._tight] < -rounding).any())

    def projected(self, y: Array) -> Array:
        """The point of the flat nearest to y."""
        return y - (y - self.foot) @ self._across.T @ self._across

    def tangent(self, vectors: Array) -> Array:
        """The part of a vector, or of each row of an array, that lies along the flat."""
        return vectors - vectors @ self._across.T @ self._across

    def slack(self, y: Array) -> Array:
        return self.c - self.B @ y

    def active(self, y: Array) -> Mask:
        """The rows of B that y is on, or beyond."""
        return self.slack(y) <= _ON_BOUNDARY * (np.abs(self.c) + norm(y))

    def towards(self, inside: Array, target: Array) -> Array:
        """The last feasible point on the segment from an interior point to the target."""
        here, there = self.slack(inside), self.slack(target)
        blocks = there < np.minimum(here, 0.0)
        # (5.7), measured from the target, which keeps the digits when the start is far away.
        share = (there[blocks] / (there[blocks] - here[blocks])).max(initial=0.0)
        return target + share * (inside - target)

    def lifted(self, weights: Array, normal: Array) -> Array:
        """Weights for all the rows from those of B: the flat's rows cancel what they can.

        The rows that define the flat have every direction across it in their cone, so they need
        no negative weight.
        """
        full = np.zeros(len(self.rows.h))
        full[self.index] = weights
        if len(self._across):
            columns = self._across @ self.rows.G[self._tight].T
            rest = self._across @ (normal + weights @ self.B)
            usable = np.linalg.norm(columns, axis=0) > _PARALLEL
            signed = np.full(usable.sum(), True)
            full[np.flatnonzero(self._tight)[usable]] = least_squares(
                columns[:, usable], -rest, signed
            )
        return full
