"""Lower bounds on the least norm, and the test that tells jamming from convergence.

Weights w ≥ 0 add the rows Gy ≤ h up to one half-space, whose distance from the origin is
−h'w / ‖G'w‖_q. No feasible point is nearer.
"""

import math

import numpy as np

from solvers.algorithms.cutting_plane.region import Region
from solvers.arrays import Array, Mask
from solvers.linalg.least_squares import least_squares
from solvers.norms import conjugate, dual_vector, norm

# The run has jammed when a step is under this share of the gap that is left,
_VANISHED = 1e-7
# or when this many iterations together gain under that share of it.
_WINDOW, _CRAWL = 30, 0.02
# A centred run has met rounding when this many iterations together gain nothing.
_STUCK = 5
# A gap under this share of the norm is rounding.
_CLOSED = 1e-13
# The ε of the paper's examples.
_PAPERS_EPSILON = 1e-4


class Bound:
    """The best lower bound so far, with its weights."""

    def __init__(self, region: Region, p: float) -> None:
        self.region, self.p = region, p
        self.value = 0.0
        self.weights = np.zeros(len(region.rows.h))

    def offer(self, weights: Array, normal: Array) -> None:
        """Try weights for the rows of B that cancel a normal of the ball along the flat."""
        rows = self.region.rows
        full = self.region.lifted(weights, normal)
        length = norm(full @ rows.G, conjugate(self.p))
        # Where the rows cancel each other, what is left of them is rounding.
        if length > 1e-10 * full.sum() and (value := -float(full @ rows.h) / length) > self.value:
            self.value, self.weights = value, full

    def offer_rows(self, y: Array, near: Mask) -> None:
        """Try the weights under which some rows best cancel the ball's normal at y."""
        region, normal = self.region, dual_vector(y, self.p)
        weights = np.zeros(len(near))
        if near.any():
            columns = (region.B[near] @ region.along).T
            weights[near] = least_squares(columns, -normal @ region.along, near[near])
        self.offer(weights, normal)


class Watch:
    """Follows the boundary points of a run, to say when it can go no further."""

    def __init__(self, p: float) -> None:
        self.p = p
        self.stride = math.inf
        """The distance between the last two points."""
        self._last: Array | None = None
        self._norms: list[float] = []

    def add(self, y: Array) -> None:
        if self._last is not None:
            self.stride = norm(y - self._last, self.p)
        self._last = y
        self._norms.append(norm(y, self.p))

    def is_closed(self, bound: float) -> bool:
        return min(self._norms) - bound <= _CLOSED * bound

    def has_jammed(self, bound: float) -> bool:
        # The norms need not fall at every step, and one lucky point says nothing of the trend.
        recent, earlier = self._norms[-_WINDOW:], self._norms[-2 * _WINDOW : -_WINDOW]
        gain = max(earlier, default=math.inf) - max(recent)
        left = self._norms[-1] - bound
        return self.stride <= _VANISHED * left or gain <= _CRAWL * left

    @property
    def has_stopped_falling(self) -> bool:
        """Centring lowers the norm at every step, until rounding prevents it."""
        return min(self._norms[-_STUCK:]) >= min(self._norms[:-_STUCK], default=math.inf)

    def jam_message(self) -> str:
        message = "The method jammed: its steps stopped gaining, short of the optimum."
        squares = np.square(np.array(self._norms) / self._norms[0])
        for k in np.flatnonzero(np.abs(1 - squares[:-1] / squares[1:]) < _PAPERS_EPSILON)[:1]:
            message += f" The paper's stopping rule would have accepted iteration {k + 2}."
        return f"{message} The centred variant does not jam."
