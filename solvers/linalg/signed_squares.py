"""A convex quadratic in the rows of a large matrix M, minimised with signs on the variables.

    minimise  (M'y + linear)'d + ½ d'M'WMd,    with x + d ≥ 0 where `signed` is true.

With y = Mx − b and no weights that is least squares. It is also Newton's model of a p-norm, and
the dual of a least distance problem. At the minimum, y + WMd is the dual vector.

The pivots work on the Gram matrix, which squares the condition number. Each round of them is
therefore followed by corrections whose slope comes from M itself.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from solvers.arrays import Array, Mask, Matrix, column_squares, dense
from solvers.linalg.active_set import ActiveSet
from solvers.linalg.gram import Gram, Grams, gram_entries
from solvers.linalg.pivoting import Pivot, Pivoting
from solvers.norms import norm

# A slope under this share of its terms is rounding.
_NOISE = 1e-14
# A y that has shrunk to this share of what it was is rounding: the fit is exact.
_EXACT = 2e-15
_MOST_CORRECTIONS = 6
_MOST_ROUNDS = 3
_MOST_GRAM_ENTRIES = 150_000_000
# A sparse M is made dense for the orthogonal factorisation only up to this size.
_MOST_DENSE_ENTRIES = 1_000_000


class Columns:
    """A matrix, in units in which its Gram matrix neither overflows nor underflows."""

    def __init__(self, M: Matrix, signed: Mask) -> None:
        self.signed = signed
        self.units = np.ones(M.shape[1])
        """The variables here are the caller's times these."""
        squares = column_squares(M)
        if not ((squares > 1e-100) & (squares < 1e100)).all():
            largest = dense(abs(M).max(axis=0))
            self.units = np.where(largest > 0, largest, 1.0)
            M = sp.csr_array(M / self.units) if sp.issparse(M) else M / self.units
            squares = column_squares(M)
        self.M: Matrix = M
        self.Mt: Matrix = M.T
        self.lengths: Array = np.sqrt(squares)
        self.is_factorable = not sp.issparse(M) or M.shape[0] * M.shape[1] <= _MOST_DENSE_ENTRIES
        """Whether `by_orthogonal_factors` can be afforded."""

    @cached_property
    def grams(self) -> Grams:
        return Grams(self.M)


def gram_objection(M: Matrix, signed: Mask) -> str | None:
    """Why the Gram matrix of a round would not fit in memory."""
    entries = gram_entries(M, int((~signed).sum()))
    return "would need too large a Gram matrix" if entries > _MOST_GRAM_ENTRIES else None


@dataclass(frozen=True, eq=False)
class Solution:
    x: Array
    """x + d."""
    y: Array
    """y + WMd."""
    step: Array
    """d, without the rounding of the sum."""
    settled: bool
    """Whether the conditions for a minimum hold to rounding."""


class SignedSquares:
    def __init__(
        self,
        columns: Columns,
        x: Array,
        y: Array,
        weights: Array | None = None,
        linear: Array | None = None,
    ) -> None:
        self.columns, self.x, self.y, self.weights = columns, x, y, weights
        self.linear = np.zeros(len(x)) if linear is None else linear
        self.slope: Array = columns.Mt @ y + self.linear
        self._floor = np.where(columns.signed, -x, -np.inf)
        self._exact = 0.0 if self.linear.any() else _EXACT * norm(y)

    @cached_property
    def gram(self) -> Gram:
        return self.columns.grams.weighted(self.weights)

    def solve(self) -> Solution:
        """The end of `events`."""
        last = deque(self.events(pivots=False), maxlen=1)[0]
        assert isinstance(last, Solution)
        return last

    def events(self, pivots: bool = True) -> Iterator[Pivot | Solution]:
        """The pivots, as values of x + d, and a solution after each round of them."""
        d, y, slope, lengths = np.zeros(len(self.x)), self.y, self.slope, self.gram.lengths
        for _ in range(_MOST_ROUNDS):
            floor, noise = (self._floor - d) * lengths, self._noise(y) / lengths
            for pivot in Pivoting(self.gram, slope / lengths, floor, noise, len(y)).pivots():
                if pivots:
                    trial = self.x + self._moved(d, pivot.trial, floor)
                    point = self.x + self._moved(d, pivot.point, floor)
                    yield replace(pivot, trial=trial, point=point)
            solution, slope = self._refined(d, y, self._moved(d, pivot.point, floor))
            yield solution
            if solution.settled:
                return
            d, y = solution.step, solution.y

    def by_orthogonal_factors(self, start: Array) -> Solution:
        """The minimum when there is no linear term, for columns too close for a Gram matrix."""
        M = dense(self.columns.M)
        root = np.ones(len(M)) if self.weights is None else np.sqrt(self.weights)
        # With the heaviest rows first, Householder's QR keeps the light ones.
        order = np.argsort(-root, kind="stable")
        target, scaled = (root * (M @ self.x) - self.y / root)[order], M.T.take(order, axis=1).T
        scaled *= root[order, None]
        Q, R = scipy.linalg.qr(scaled, overwrite_a=True, mode="economic", check_finite=False)
        found = ActiveSet(R, self.columns.signed, start).solve(target @ Q)
        outside = target - Q @ (target @ Q)
        y = np.empty(len(M))
        y[order] = -root[order] * (Q @ (found.residual - outside @ Q) + outside)
        return Solution(found.x, y, found.x - self.x, found.final)

    def _moved(self, d: Array, move: Array, floor: Array) -> Array:
        """d after a move in the Gram matrix's variables. What lands on the floor lands exactly."""
        return np.where(move == floor, self._floor, d + move / self.gram.lengths)

    def _refined(self, d: Array, y: Array, target: Array) -> tuple[Solution, Array]:
        """Go from d to the target, then correct the free variables. Also returns the slope."""
        gram, columns = self.gram, self.columns
        move, d, error = target - d, np.maximum(target, self._floor), np.inf
        for left in reversed(range(_MOST_CORRECTIONS)):
            # y is updated, not recomputed, so that its rounding shrinks with the moves.
            image = columns.M @ move
            y = y + (image if self.weights is None else self.weights * image)
            slope, noise, free = columns.Mt @ y + self.linear, self._noise(y), d > self._floor
            before, error = error, float((np.abs(slope) / noise)[free].max(initial=0.0))
            exact = norm(y) <= self._exact
            move = -gram.solve(free, slope / gram.lengths) / gram.lengths
            if error <= 1 or exact or not (left and error < before):
                break
            move = np.maximum(move, self._floor - d)
            d = np.where(move == self._floor - d, self._floor, d + move)
        settled = exact or (error <= 1 and bool((slope >= -noise).all()))
        if settled and (d + move >= self._floor).all():
            d = d + move  # too little to change y, but it wins digits of an ill conditioned x
        return Solution(self.x + d, y, d, settled), slope

    def _noise(self, y: Array) -> Array:
        return _NOISE * (self.columns.lengths * norm(y) + np.abs(self.linear)) + 1e-300
