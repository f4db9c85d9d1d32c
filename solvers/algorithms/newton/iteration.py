"""Newton's method with a line search, on a sum of powers.

    minimise  Σ |v_i|^e / e + linear'z,    v = Mz − offset,    z ≥ 0 where `signed` is true.

An entry of v may count on one side of 0 only. The slopes are g = |v|^(e−1)·sign v and the
curvatures w = (e − 1)|v|^(e−2). The model is minimised under the signs, and its minimiser d gives
y = g + W·Md, which is dual feasible and far closer to the optimum than g is.

For e < 2 the curvature is infinite at 0, and the tangent overshoots there. Each row then takes
the chord of the curve v ↦ g between two points: the one at v, and the one whose slope is the last
y. These meet as the method converges, and the chord becomes the tangent.

For a large e the model holds only nearby, so e starts at 2 and doubles in stages.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from solvers.arrays import Array
from solvers.linalg.signed_squares import Columns, SignedSquares, Solution
from solvers.norms import norm

# The curvatures are kept within this factor of the largest residual's, or the Gram matrix fails.
_SPREAD = 1e10
# This many curved rows for each variable pin z down.
_ENOUGH = 3
# A slope along the line that has fallen to this share is flat enough.
_FLAT = 1e-3
_LONGEST = 1e6
# After this many iterations in which the decrement has not halved, the method is crawling.
_MOST_IDLE = 40


@dataclass(frozen=True, eq=False)
class Powers:
    """The function to minimise. It has an offset or a linear term, never both."""

    columns: Columns
    exponent: float
    offset: Array | None = None
    linear: Array | None = None
    """With this term the function is the dual of a least norm problem, and z has no scale."""
    sides: tuple[Array, Array] | None = None
    """For each row, the interval in which v counts. Each end is 0 or infinite."""

    def rows(self, z: Array) -> Array:
        v = self.columns.M @ z
        return v if self.offset is None else v - self.offset

    def counted(self, v: Array) -> Array:
        return v if self.sides is None else np.clip(v, *self.sides)


@dataclass(frozen=True, eq=False)
class Iteration:
    exponent: float
    """That of this stage."""
    full_step: Array
    """The minimiser of the model."""
    length: float
    z: Array
    """The point after the line search."""
    y: Array
    decrement: float
    """Twice the share by which the model expects the norm to improve."""
    settled: bool
    """Whether the model was minimised to rounding, so that y is dual feasible."""
    rays: tuple[tuple[Array, Array], ...]
    """z and d, each with its rows, in units of their own. Either may prove a dual unbounded."""
    condition: float
    weights: Array | None
    """The rows' curvatures in the model, in units of the largest entry; None if all are 1."""


def iterations(
    powers: Powers, detailed: bool, start: Array | None = None, weights: Array | None = None
) -> Iterator[Iteration]:
    """Without a start, the first iteration is the step for e = 2 from z = 0, under `weights`."""
    columns = powers.columns
    z = np.zeros(len(columns.signed)) if start is None else start
    e = 2.0 if start is None else min(powers.exponent, 4.0)
    y, decrement, is_first = None, 1.0, start is None
    record, idle = math.inf, 0
    while idle < _MOST_IDLE:
        v = powers.rows(z)
        size = norm(powers.counted(v), math.inf)
        if not (size or is_first):
            return
        # In units of the largest entry no power overflows.
        size = size or 1.0
        v, z = v / size, z / size
        g = _slopes(powers.counted(v), e)
        level = float(g @ v) or 1.0
        linear, stretch = powers.linear, 1.0
        if linear is not None and not is_first:
            # The best multiple of z is taken, by scaling the linear term in its place.
            stretch = level / -float(linear @ z)
            linear = stretch * linear
        if not is_first:
            weights = _curvatures(powers, v, g, y, e, decrement)
        model = SignedSquares(columns, z, g, weights, linear)
        found = _minimum(model, has_linear_term=linear is not None)
        d, y = found.step, found.y
        decrement = abs(float(model.slope @ d)) / level
        rate = columns.M @ d
        length, moved = (1.0, found.x) if is_first else _line_search(powers, z, v, d, rate, e)
        rays = (moved, v + length * rate), (d, rate)
        free = ~columns.signed | (found.x > 0)
        condition = model.gram.condition(free) if detailed else math.nan
        z = moved * size
        yield Iteration(
            e,
            found.x * size,
            length,
            z,
            y / stretch,
            decrement,
            found.settled,
            rays,
            condition,
            weights,
        )
        record, idle = (decrement, 0) if decrement < record / 2 else (record, idle + 1)
        if e != powers.exponent and (is_first or decrement * e < 1):
            e, y, record = min(powers.exponent, 2 * e), None, math.inf
        is_first = False


def _minimum(model: SignedSquares, has_linear_term: bool) -> Solution:
    columns = model.columns
    if has_linear_term or not columns.is_factorable:
        return model.solve()
    if (~columns.signed).sum() > 2 * max(len(model.y), 100):  # the Gram matrix would dwarf M
        return model.by_orthogonal_factors(model.x)
    found = model.solve()
    return found if found.settled else model.by_orthogonal_factors(found.x)


def _slopes(v: Array, e: float) -> Array:
    """Within rounding of 0 the curve is straightened, so that it is never steeper than allowed."""
    size = np.abs(v)
    return np.copysign(np.minimum(size ** (e - 1), _SPREAD * size), v)


def _curvatures(
    powers: Powers, v: Array, g: Array, y: Array | None, e: float, decrement: float
) -> Array:
    w = np.where(v == 0, float(e <= 2) * _SPREAD ** (2 - min(e, 2)), g / v)
    if e >= 2 or y is not None:  # with no y yet, the chord goes to the origin
        w = np.where(w < _SPREAD / 2, (e - 1) * w, _SPREAD)
    if y is not None and (e < 2 or powers.sides is not None):
        y, conjugate = powers.counted(y), e / (e - 1)
        y = y * (norm(g, conjugate) / norm(y, conjugate))
        place = np.maximum(np.abs(y) ** (conjugate - 1), np.abs(y) / _SPREAD)
        chord = (g - y) / (v - np.copysign(place, y))
        w = np.where((np.abs(g - y) > 1e-6 * np.abs(g)) & (chord >= 0), chord, w)
    if powers.sides is not None and np.count_nonzero(g) < _ENOUGH * len(powers.columns.signed):
        # Rows on their flat side have no curvature. Where the others are too few to pin z down,
        # the step would run far past 0, so these are lent some until the method closes in.
        typical = float(g @ v) / float(np.abs(g).sum())
        w = np.maximum(w, min(decrement, 1) * np.abs(g).mean() / (np.abs(v) + typical))
    return np.clip(w, 1 / _SPREAD, _SPREAD)


def _line_search(
    powers: Powers, z: Array, v: Array, d: Array, rate: Array, e: float
) -> tuple[float, Array]:
    """The length that minimises the norm of v, or its ratio to −linear'z, and the point there."""
    gain, growth = 1.0, 0.0
    if powers.linear is not None:
        gain, growth = -float(powers.linear @ z), -float(powers.linear @ d)

    @cache
    def probe(length: float) -> tuple[float, float]:
        """The ratio, and its slope in length/gain: a measure in which the ratio is convex."""
        there, gained = powers.counted(v + length * rate), gain + length * growth
        size = norm(there, math.inf)
        if size == 0:
            return 0.0, 0.0
        g = _slopes(there / size, e)
        total = float(g @ there) / size
        value = size * total ** (1 / e)
        return value / gained, value * (gained * float(g @ rate) / (size * total) - growth)

    def slope(length: float) -> float:
        return probe(length)[1]

    falling = np.flatnonzero(powers.columns.signed & (d < 0))
    reach = z[falling] / -d[falling]
    longest = max(float(reach.min(initial=_LONGEST)), 1.0)
    if growth < 0:
        longest = min(longest, 0.99 * gain / -growth)
    low, length = 0.0, min(1.0, longest)
    if not slope(0.0) < 0:
        return 0.0, z
    while slope(length) < _FLAT * slope(0.0) and length < longest:
        low, length = length, min(2 * length, longest)
    if slope(length) > (-_FLAT * slope(0.0) if probe(length) < probe(0.0) else 0):
        length = brentq(slope, low, length, xtol=1e-30, rtol=_FLAT, disp=False)
    moved = z + length * d
    moved[falling[reach <= length]] = 0
    return length, moved
