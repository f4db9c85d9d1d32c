"""The point of a polyhedron Gx ≤ h that is nearest to the origin, through least squares.

Fit c = (0, ..., 0, 1) by the columns of E = −[G'; h'] with weights u ≥ 0, and let r = c − Eu.
If r = 0, then G'u = 0 and h'u = −1, so u proves that there is no such point. Otherwise

    x = −(r₁, ..., r_n) / r_{n+1},    with multipliers u / r_{n+1}.

Because ‖r‖² = 1/(1 + ‖x‖²), a distant x would leave nothing of r but rounding. So h is divided
by a length near ‖x‖, which is raised whenever x outgrows it.

After Lawson and Hanson (1974).
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array, Mask, dense
from solvers.constraints import Constraints, Dual
from solvers.linalg.active_set import ActiveSet, Move
from solvers.linalg.least_squares import column_scales
from solvers.norms import norm
from solvers.step import Farkas

UNPROVED_CONFLICT = "The constraints seem to conflict, but by too little to prove it."

# Each row is loosened by this share of its terms, or rounding would empty a set with no interior.
_LOOSENING = 4e-15
_OUTGROWN = 1e2
# Enough to cross the range in which a length can be told from rounding.
_MOST_RESCALINGS = 20


class HalfSpaces:
    """Constraints as Gx ≤ h with rows of length 1.

    The rows are those of `Constraints.inequalities`, then each equation as ≤, then each as ≥.
    """

    def __init__(self, constraints: Constraints) -> None:
        self.constraints = constraints
        G, h = constraints.inequalities()
        A_eq, b_eq = dense(constraints.A_eq), constraints.b_eq
        self._inequalities = len(h)
        G, h = np.vstack([G, A_eq, -A_eq]), np.concatenate([h, b_eq, -b_eq])
        scales = column_scales(G.T)
        self._lengths = scales * np.maximum(np.linalg.norm(G.T / scales, axis=0), 1.0)
        self.G: Array = G / self._lengths[:, None]
        self.h: Array = h / self._lengths

    @staticmethod
    def count(constraints: Constraints) -> int:
        c = constraints
        return len(c.b_ub) + len(c.with_lower) + len(c.with_upper) + 2 * len(c.b_eq)

    def dual(self, weights: Array) -> Dual:
        """The constraints' own multipliers, from one weight for each row of G."""
        of_inequalities, pairs = np.split(weights / self._lengths, [self._inequalities])
        return self.constraints.dual(of_inequalities, np.subtract(*pairs.reshape(2, -1)))

    def condition(self, tight: Mask) -> float:
        """The condition number of the rows onto which a point is projected."""
        return float(np.linalg.cond(self.G[tight])) if tight.any() else 1.0

    def farkas(self, weights: Array) -> Farkas:
        dual = self.dual(weights)
        return Farkas(dual.ub, dual.eq)


def lifted(G: Array, h: Array) -> tuple[Array, Array]:
    """E and c."""
    c = np.zeros(G.shape[1] + 1)
    c[-1] = 1
    return -np.vstack([G.T, h]), c


@dataclass(frozen=True, eq=False)
class Approach:
    """One move of the least squares method, read as a point."""

    move: Move
    offset: Array
    """x, less the centre that it is to be nearest to."""
    weights: Array
    """The multipliers, with offset = −G'·weights; or the proof, if the set is empty."""
    empty: bool = False


def approaches(
    rows: HalfSpaces, centre: Array | None = None, guess: Array | None = None
) -> Iterator[Approach]:
    """The way from `centre` to the nearest point. `guess` has the weights of a similar search."""
    G, (m, n) = rows.G, rows.G.shape
    centre = np.zeros(n) if centre is None else centre
    h = rows.h - G @ centre + _LOOSENING * (np.abs(rows.h) + np.abs(G) @ np.abs(centre))
    scale = float(-h.min(initial=0.0)) or 1.0
    start = None if guess is None else guess / (guess.max(initial=0.0) or 1.0)
    offset, weights = np.zeros(n), np.zeros(m)
    for rescalings in range(_MOST_RESCALINGS):
        E, c = lifted(G, h / scale)
        moves = ActiveSet(E, np.full(m, True), start).moves(c)
        if rescalings:
            next(moves)  # the solve that was just made, in the new units
        for move in moves:
            r = move.residual
            if move.exact:
                yield Approach(move, offset, move.x, empty=True)
                return
            if move.kind in ("accept", "retreat") and r[-1] > 0:
                offset, weights = -scale * r[:-1] / r[-1], scale * move.x / r[-1]
            if move.kind == "accept" and norm(offset) > _OUTGROWN * scale:
                break
            yield Approach(move, offset, weights)
        else:
            return
        scale = norm(offset)
        start = weights / (2 * scale)  # r_{n+1} = 1/2 when ‖x‖ is the unit of length
    raise np.linalg.LinAlgError("the nearest point recedes without end")


def nearest_point(
    rows: HalfSpaces, centre: Array | None = None, guess: Array | None = None
) -> Approach:
    """The end of `approaches`."""
    last = deque(approaches(rows, centre, guess), maxlen=1)[0]
    if not last.move.final:
        raise np.linalg.LinAlgError("the search for the nearest point cycles")
    return last
