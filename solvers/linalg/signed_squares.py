"""A convex quadratic in the rows of a large matrix M, minimised with signs on the variables.

    minimise  (M'y + linear)'d + ½ d'M'WMd,    with x + d ≥ 0 where `signed` is true.

With y = Mx − b and no weights that is least squares. It is also Newton's model of a p-norm, and
the dual of a least distance problem. At the minimum, y + WMd is the dual vector.

The pivots work on the Gram matrix, which squares the condition number. Each round of them is
therefore followed by corrections whose slope comes from M itself. A very wide M takes part in a
round with its most promising columns only.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from solvers.arrays import Array, Indices, Mask, Matrix, dense
from solvers.linalg.active_set import ActiveSet
from solvers.linalg.gram import Gram, gram_entries, gram_of
from solvers.linalg.pivoting import Pivot, Pivoting
from solvers.norms import norm

# A slope under this share of its terms is rounding.
_NOISE = 1e-14
# A y that has shrunk to this share of what it was is rounding: the fit is exact.
_EXACT = 2e-15
_MOST_CORRECTIONS = 6
# Rounds that may end unsettled although they had every column that they wanted.
_MOST_FAILURES = 3
_MOST_ROUNDS = 200
# A round takes this many columns of a dense M, or twice the rows if that is more.
_WIDTH = 2000
_MOST_GRAM_ENTRIES = 150_000_000
# A sparse M is made dense for the orthogonal factorisation only up to this size.
_MOST_DENSE_ENTRIES = 1_000_000


class Columns:
    """A matrix, in units in which its Gram matrix neither overflows nor underflows."""

    def __init__(self, M: Matrix, signed: Mask) -> None:
        self.signed = signed
        self.units = np.ones(M.shape[1])
        """The variables here are the caller's times these."""
        squares = _squares(M)
        if not ((squares > 1e-100) & (squares < 1e100)).all():
            largest = dense(abs(M).max(axis=0))
            self.units = np.where(largest > 0, largest, 1.0)
            M = sp.csr_array(M / self.units) if sp.issparse(M) else M / self.units
            squares = _squares(M)
        self.M: Matrix = M
        self.Mt: Matrix = M.T
        self.lengths: Array = np.sqrt(squares)
        self.is_factorable = not sp.issparse(M) or M.shape[0] * M.shape[1] <= _MOST_DENSE_ENTRIES
        """Whether `by_orthogonal_factors` can be afforded."""


def _squares(M: Matrix) -> Array:
    if sp.issparse(M):
        return np.bincount(M.indices, M.data**2, M.shape[1])
    return np.einsum("ij,ij->j", M, M)


def gram_objection(M: Matrix, signed: Mask) -> str | None:
    """Why the Gram matrix of a round would not fit in memory."""
    entries = gram_entries(M)
    if not sp.issparse(M):
        entries = min(entries, (_width(M) + float((~signed).sum())) ** 2)
    return "would need too large a Gram matrix" if entries > _MOST_GRAM_ENTRIES else None


def _width(M: Matrix) -> int:
    return M.shape[1] if sp.issparse(M) else max(_WIDTH, 2 * M.shape[0])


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
        self._chosen: Indices = np.zeros(0, dtype=np.intp)
        self._gram: Gram | None = None

    def solve(self) -> Solution:
        """The end of `events`."""
        last = deque(self.events(pivots=False), maxlen=1)[0]
        assert isinstance(last, Solution)
        return last

    def events(self, pivots: bool = True) -> Iterator[Pivot | Solution]:
        """The pivots, as values of x + d, and a solution after each round of them."""
        d, y, slope, failures = np.zeros(len(self.x)), self.y, self.slope, 0
        for _ in range(_MOST_ROUNDS):
            failures += not self._choose(d, y, slope)
            gram, chosen = self._gram, self._chosen
            assert gram is not None
            floor = (self._floor - d)[chosen] * gram.lengths
            noise = self._noise(y)[chosen] / gram.lengths
            search = Pivoting(gram, slope[chosen] / gram.lengths, floor, noise, len(y))
            for pivot in search.pivots():
                if pivots:
                    yield self._in_x(pivot, d, floor)
            solution, slope = self._refined(d, y, self._moved(d, pivot.point, floor))
            yield solution
            if solution.settled or failures == _MOST_FAILURES - 1:
                return
            d, y = solution.step, solution.y

    def condition(self, free: Mask) -> float:
        """Of the Gram matrix of these variables, with a unit diagonal."""
        assert self._gram is not None
        return self._gram.condition(free[self._chosen])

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

    def _choose(self, d: Array, y: Array, slope: Array) -> bool:
        """Pick the columns of the next round. False if those of the last will do."""
        M, inside = self.columns.M, d > self._floor
        wanted = inside | (slope < -self._noise(y))
        if self._gram is not None and wanted[self._chosen].sum() == wanted.sum():
            return False
        count = _width(M) + int((~self.columns.signed).sum())
        self._chosen = np.arange(len(d))
        if count < len(d):
            promise = np.where(inside, -np.inf, slope / (self.columns.lengths + 1e-300))
            self._chosen = np.sort(np.argsort(promise)[: max(count, inside.sum() + len(y))])
            M = M[:, self._chosen]
        self._gram = gram_of(M, self.weights)
        return True

    def _moved(self, d: Array, move: Array, floor: Array) -> Array:
        """d after a move in the Gram matrix's variables. What lands on the floor lands exactly."""
        assert self._gram is not None
        chosen, d = self._chosen, d.copy()
        d[chosen] = np.where(
            move == floor, self._floor[chosen], d[chosen] + move / self._gram.lengths
        )
        return d

    def _in_x(self, pivot: Pivot, d: Array, floor: Array) -> Pivot:
        was_free, free = np.zeros((2, len(d)), dtype=bool)
        was_free[self._chosen], free[self._chosen] = pivot.was_free, pivot.free
        trial, point = (self.x + self._moved(d, v, floor) for v in (pivot.trial, pivot.point))
        return replace(pivot, trial=trial, point=point, was_free=was_free, free=free)

    def _refined(self, d: Array, y: Array, target: Array) -> tuple[Solution, Array]:
        """Go from d to the target, then correct the free variables. Also returns the slope."""
        gram, chosen, columns = self._gram, self._chosen, self.columns
        assert gram is not None
        move, d, error = target - d, np.maximum(target, self._floor), np.inf
        for left in reversed(range(_MOST_CORRECTIONS)):
            # y is updated, not recomputed, so that its rounding shrinks with the moves.
            image = columns.M @ move
            y = y + (image if self.weights is None else self.weights * image)
            slope, noise, free = columns.Mt @ y + self.linear, self._noise(y), d > self._floor
            before, error = error, float((np.abs(slope) / noise)[free].max(initial=0.0))
            exact = norm(y) <= self._exact
            move = np.zeros(len(d))
            move[chosen] = -gram.solve(free[chosen], slope[chosen] / gram.lengths) / gram.lengths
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
