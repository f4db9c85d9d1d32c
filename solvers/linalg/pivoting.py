"""Minimise slope'd + ½d'Hd with d ≥ floor, by changing many variables at a time.

Each variable is either held on its floor or free. A pivot solves for the free ones.

Block principal pivoting then exchanges every variable that is wrong: a free one below its floor,
or a held one that would lower the objective by rising. On a well conditioned H that ends in a few
pivots (Júdice and Pires, 1994). On others it cycles.

So once the number of wrong variables stops falling, a descent takes over, which stays above the
floor. If the solution is not above it, d moves toward the solution along a path that bends at
the floor, and the variables that land there are held. If it is, d moves there and a block of the
held ones is released. The objective falls from each release to the next, so no set returns.

The descent is slow to grow a large set from nothing. There it gets its first set from exchanges
under a ridge, which makes H well conditioned and is lowered for as long as they keep up.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.arrays import Array, Indices, Mask
from solvers.deadline import check_deadline
from solvers.linalg.gram import RIDGE, Gram

# Exchanges in a row that may fail to bring the fewest wrong variables so far down to this share.
_CHANCES, _PROGRESS = 2, 0.9
# The share of the unused rank that one release may take up.
_FILL = 0.6
# The ridges, the share of the free variables that may be wrong under one, and the tries at that.
_RIDGES, _ROUGHLY, _TRIES = 0.1 / 4.0 ** np.arange(19), 0.15, 3
_LARGE_SET = 200
# The bends of the path at which a retreat compares the objective, as shares of a log scale.
_BENDS = np.linspace(0, 1, 8)


@dataclass(frozen=True, eq=False)
class Pivot:
    """One solve, and what followed from it."""

    kind: Literal["exchange", "retreat", "release"]
    trial: Array
    """The solution for the variables that were free."""
    point: Array
    """Where the method stands afterwards, on or above the floor."""
    was_free: Mask
    free: Mask


@dataclass(frozen=True, eq=False)
class Pivoting:
    gram: Gram
    slope: Array
    floor: Array
    """Never positive, and −inf for a variable without a bound."""
    noise: Array
    """The rounding in the slope."""
    rank: int
    """H has at most this rank, so freeing more variables than this is of no use."""

    def pivots(self) -> Iterator[Pivot]:
        """From d = 0 to the minimum, or to where rounding hides the way there."""
        inside = self.floor < 0
        free = inside | self._rising(inside, self.slope, 0 * self.slope)
        if free.sum() > self.rank:
            yield from self._descent(self._widened(inside, self.slope, 0 * self.slope))
        elif (guess := (yield from self._exchanges(free))) is not None:
            yield from self._descent(inside | guess)

    def _exchanges(self, free: Mask) -> Generator[Pivot, None, Mask | None]:
        """Returns the best guess at the free variables, or None at the minimum."""
        fewest, chances, guess, first = math.inf, _CHANCES, free, free
        while chances and free.sum() <= self.rank:
            pivot = self._exchange(free)
            yield pivot
            if not (wrong := (pivot.free != free).sum()):
                return None
            chances -= 1
            if wrong < _PROGRESS * fewest:
                fewest, chances, guess = wrong, _CHANCES, free & pivot.free
            free = pivot.free
        from_nothing = not self.floor[np.isfinite(self.floor)].any()
        far_off = guess.sum() >= _LARGE_SET and fewest > _ROUGHLY * guess.sum()
        if from_nothing and far_off and len(free) <= self.rank:
            return (yield from self._ridged_exchanges(first))
        return guess

    def _ridged_exchanges(self, free: Mask) -> Generator[Pivot, None, Mask]:
        guess = free
        for ridge in _RIDGES:
            self.gram.set_ridge(ridge)
            for _ in range(_TRIES):
                pivot = self._exchange(free)
                yield pivot
                free = pivot.free
                if (free != pivot.was_free).sum() <= _ROUGHLY * free.sum():
                    guess = free & pivot.was_free
                    break
            else:
                break
        self.gram.set_ridge(RIDGE)
        return guess

    def _exchange(self, free: Mask) -> Pivot:
        check_deadline()
        trial = np.where(free, 0.0, self.floor)
        trial -= self.gram.solve(free, self._slope_at(trial))
        wrong = (trial < self.floor) | self._rising(free, self._slope_at(trial), trial)
        return Pivot("exchange", trial, np.maximum(trial, self.floor), free, free ^ wrong)

    def _descent(self, free: Mask) -> Iterator[Pivot]:
        d, slope = np.zeros(len(free)), self.slope
        seen: set[int] = set()
        for pivots in itertools.count():
            check_deadline()
            if pivots > self.gram.most_pivots:
                raise np.linalg.LinAlgError("the pivots change too few variables at a time")
            move = -self.gram.solve(free, slope)
            trial, was_free = d + move, free
            sunk = np.flatnonzero(trial < self.floor)
            if len(sunk):
                length, landed = self._retreat(d, move, slope, sunk)
                straight, free = d + length * move, free.copy()
                d, free[landed] = np.maximum(straight, self.floor), False
                d[landed] = self.floor[landed]
                # Right for the free variables only, and no others are read before a release.
                slope = (1 - length) * slope + self.gram.free_product(d - straight)
                yield Pivot("retreat", trial, d, was_free, free)
                continue
            d, slope = trial, self._slope_at(trial)
            if (key := hash(free.tobytes())) not in seen:  # only rounding can bring a set back
                seen.add(key)
                free = self._widened(free, slope, d)
            yield Pivot("release", trial, d, was_free, free)
            if (free == was_free).all():
                return

    def _retreat(self, d: Array, move: Array, slope: Array, sunk: Indices) -> tuple[float, Indices]:
        """The last bend that is no worse than d, and the variables that have landed by then."""
        gaps, rates = (d - self.floor)[sunk], move[sunk]
        bends = gaps / -rates
        ordered = np.sort(bends)
        later = np.append(ordered[ordered > ordered[0]], 1.0)
        lengths = np.append(ordered[0], later[np.rint(len(later) ** _BENDS).astype(int) - 1])
        # The path is the straight one plus these lifts, and H·move = −slope along the straight one.
        lifts = np.maximum(-(gaps + lengths[:, None] * rates), 0.0)
        values = (
            lengths * (1 - lengths / 2) * (slope @ move)
            + (1 - lengths) * (lifts @ slope[sunk])
            + 0.5 * ((lifts @ self.gram.block(sunk)) * lifts).sum(axis=1)
        )
        length = float(lengths[values <= max(values[0], 0)].max(initial=lengths[0]))
        return length, sunk[~(bends > length)]

    def _widened(self, free: Mask, slope: Array, d: Array) -> Mask:
        """With the steepest of the rising variables, as many as the rank has room for."""
        rising = np.flatnonzero(self._rising(free, slope, d))
        count = max(int(_FILL * (self.rank - free.sum())), 1)
        free = free.copy()
        free[rising[np.argsort(slope[rising])[:count]]] = True
        return free

    def _rising(self, free: Mask, slope: Array, d: Array) -> Mask:
        return ~free & (slope < -self.noise - RIDGE * np.abs(d).max())

    def _slope_at(self, d: Array) -> Array:
        return self.slope + self.gram.product(d)
