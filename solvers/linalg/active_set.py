"""Least squares with signs, by the active set method of Lawson and Hanson.

    minimise ‖Ax − b‖₂ with x_j ≥ 0 where `signed` is true.

Each signed variable is either held at 0 or released. With r = b − Ax and w = A'r, the held
variable with the largest w_j > 0 is released, and z is the least squares solution in the released
variables. If z has the right signs it is the next x. If not, x moves toward z until a variable
reaches 0 and is held again. The method ends when w ≤ 0.

The released columns are kept as QR, updated one column at a time. The factors and x outlive a
solve, so a nearby right side usually costs one projection.

After Lawson and Hanson (1974).
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy.linalg
from scipy.linalg.blas import dtrsv

from solvers.arrays import Array, Mask
from solvers.deadline import check_deadline
from solvers.linalg.least_squares import column_scales
from solvers.norms import norm

# A sum, or the part of a column outside a span, is rounding when under this share of its terms.
_NOISE = 1e-14


@dataclass(frozen=True, eq=False)
class Move:
    """The state after one move of the method."""

    kind: Literal["release", "solve", "retreat", "accept"]
    x: Array
    residual: Array
    """b − Ax. After `accept` it is orthogonal to the released columns however small it is."""
    released: Mask
    column: int | None = None
    """The variable that was released, or held again."""
    trial: Array | None = None
    """z, while x is on its way there."""
    exact: bool = False
    """Whether the residual is only rounding."""
    final: bool = False
    """Whether no held variable can improve x."""


def most_releases(columns: int) -> int:
    """Nearly parallel columns enter and leave many times, so the usual 3n is too few."""
    return 30 * columns + 100


def size_objection(entries: int, most: int = 1_000_000) -> str | None:
    """Why a matrix is too large. At this size one `solve` takes seconds."""
    return f"works on a dense matrix, of at most {most:,} entries" if entries > most else None


class ActiveSet:
    """The method for one matrix. `start` is a point with the right signs to begin from."""

    def __init__(self, A: Array, signed: Mask, start: Array | None = None) -> None:
        scales = column_scales(A)
        self._lengths = scales * np.maximum(np.linalg.norm(A / scales, axis=0), 1.0)
        self._A = np.asfortranarray(A / self._lengths)
        self._signed = signed
        # The unknowns of the unit columns.
        self._x = np.zeros(len(signed)) if start is None else start * self._lengths
        first = np.flatnonzero(~signed | (self._x > 0))
        Q, R, order = scipy.linalg.qr(self._A[:, first], mode="economic", pivoting=True)
        rank = np.count_nonzero(np.abs(R.diagonal()) > _NOISE)
        self._Q, self._R, self._order = Q[:, :rank], R[:rank, :rank], first[order[:rank]]
        self._x[first[order[rank:]]] = 0

    def solve(self, b: Array) -> Move:
        """The last `accept` of `moves`."""
        return deque((move for move in self.moves(b) if move.kind == "accept"), maxlen=1)[0]

    def moves(self, b: Array) -> Iterator[Move]:
        """Settle the variables that are released already, then release others one by one."""
        for _ in range(most_releases(len(self._x))):
            check_deadline()
            yield from self._settle(b)
            r = self._outside(self._outside(b))
            size = norm(r)
            exact = size <= _NOISE * (norm(b) + np.abs(self._x).sum())
            column = None if exact else self._best_to_release(r / size)
            x = self._x / self._lengths
            yield Move("accept", x, r, self._released(), exact=exact, final=column is None)
            if column is None:
                return
            self._release(column)
            yield Move("release", x, r, self._released(), column)

    def condition(self) -> float:
        """The condition number of the released columns, each scaled to length 1."""
        if not len(self._order):
            return 1.0
        reciprocal = scipy.linalg.lapack.dtrcon(self._R)[0]
        return 1 / reciprocal if reciprocal > 0 else np.inf

    def _settle(self, b: Array) -> Iterator[Move]:
        """Bring x to the least squares solution of a set of columns on which that has its signs."""
        while True:  # each pass but the last holds a variable
            x, z = self._x, self._least_squares(b)
            yield self._toward("solve", b, z)
            blocking = np.flatnonzero(self._signed & (z < 0))
            if not len(blocking):
                self._x = z
                return
            shares = x[blocking] / (x[blocking] - z[blocking])
            column = int(blocking[shares.argmin()])
            x = x + shares.min() * (z - x)
            x[column] = 0
            self._x = np.where(self._signed, np.maximum(x, 0.0), x)
            self._hold(column)
            yield self._toward("retreat", b, z, column)

    def _least_squares(self, b: Array) -> Array:
        """z, refined once."""
        z = np.zeros(len(self._x))
        if len(self._order):
            z[self._order] = dtrsv(self._R, b @ self._Q)
            z[self._order] += dtrsv(self._R, (b - self._A @ z) @ self._Q)
        return z

    def _toward(
        self, kind: Literal["solve", "retreat"], b: Array, z: Array, column: int | None = None
    ) -> Move:
        x, lengths = self._x, self._lengths
        return Move(kind, x / lengths, b - self._A @ x, self._released(), column, z / lengths)

    def _best_to_release(self, direction: Array) -> int | None:
        cosines = direction @ self._A
        cosines[self._order] = 0
        useful = self._signed & (cosines > _NOISE)
        return int(np.where(useful, cosines * self._lengths, -1).argmax()) if useful.any() else None

    def _released(self) -> Mask:
        released = ~self._signed
        released[self._order] = True
        return released

    def _outside(self, v: Array) -> Array:
        """The part of v orthogonal to the released columns. A second pass removes the rounding."""
        return v - self._Q @ (v @ self._Q)

    def _release(self, column: int) -> None:
        # The column has a cosine above the noise with a residual outside the span, so it is new.
        a, k = self._A[:, column], len(self._order)
        new = self._outside(self._outside(a))
        R = np.zeros((k + 1, k + 1), order="F")
        R[:k, :k], R[:k, k], R[k, k] = self._R, a @ self._Q, np.linalg.norm(new)
        self._Q, self._R = np.vstack([self._Q.T, new / R[k, k]]).T, R
        self._order = np.append(self._order, column)

    def _hold(self, column: int) -> None:
        place = int(np.flatnonzero(self._order == column)[0])
        Q, R = scipy.linalg.qr_delete(self._Q, self._R, place, which="col", check_finite=False)
        self._order = np.delete(self._order, place)
        k = len(self._order)
        self._Q, self._R = Q[:, :k], R[:k]
