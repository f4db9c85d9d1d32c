"""One iteration's geometry (Jillo, 2003, sections 3.1 and 3.2).

With D = diag(z) at an interior point z of Az = b, z ≥ 0, the projective transformation

    T(ζ) = (D⁻¹ζ, 1) / (1 + e'D⁻¹ζ)

takes the orthant to the simplex with n + 1 corners, z to its centre, and the equations to
(AD, −b)y = 0. The largest ball inside the simplex has radius r = 1/√(n(n + 1)). A step goes from
the centre against q, the projection of (Dc, −level) on the image of the feasible set. A step of
length αr multiplies the potential

    h(z) = (c'z − level) / (z₁ ⋯ z_n)^(1/(n + 1))

by at most g̃(α, n) of (3.2.16), unless it passes the level or the level can be raised.
"""

import math

import numpy as np
from scipy.linalg import qr, solve_triangular
from scipy.optimize import brentq

from solvers.arrays import Array
from solvers.linalg.least_squares import column_scales

# The line search goes at most this share of the way to the simplex's boundary.
_FURTHEST = 0.99


def transformed(points: Array, z: Array) -> Array:
    """T of a point, or of each row, where T takes z to the centre."""
    scaled = np.concatenate([points / z, np.ones((*points.shape[:-1], 1))], axis=-1)
    return scaled / scaled.sum(axis=-1, keepdims=True)


def inscribed_radius(n: int) -> float:
    return 1 / math.sqrt(n * (n + 1))


def potential(z: Array, excess: float) -> float:
    """h(z), where `excess` is c'z − level."""
    return excess * math.exp(-np.log(z).sum() / (len(z) + 1))


def guaranteed_factor(alpha: float, n: int) -> float:
    """g̃(α, n)."""
    return (n - alpha) / (n + alpha) * ((1 + alpha / n) / (1 - alpha)) ** (1 / (n + 1))


class Centred:
    """The problem as it looks from z. Levels are given by their excess, c'z − level.

    u and v are the projections of (Dc, −c'z) and (0, 1) on the null space of (AD, −b). That of
    (Dc, −level) is u + excess·v, and it equals (D(c − A'y), b'y − level) for some y. So when it
    has no negative entry, y proves that the level is a lower bound (Todd and Burrell, 1986).
    """

    def __init__(self, A: Array, b: Array, c: Array, z: Array) -> None:
        self.z, self.value = z, float(c @ z)
        self._cost = c * z
        normals = np.vstack([(A * z).T, -b])
        self._scales = column_scales(normals)
        self._Q, self._R = qr(normals / self._scales, mode="economic", check_finite=False)
        self.u = self._project(np.append(self._cost, -self.value))
        self.v = self._project(np.append(np.zeros(len(z)), 1.0))

    def condition(self) -> float:
        return float(np.linalg.cond(self._R)) if self._R.size else math.nan

    def multipliers(self, excess: float) -> Array:
        right = self._Q.T @ np.append(self._cost, excess - self.value)
        return solve_triangular(self._R, right, check_finite=False) / self._scales

    def proved_excess(self) -> float:
        """The least excess at which the level is a proved lower bound; inf if there is none."""
        rising = self.v > 0
        excess = float((-self.u[rising] / self.v[rising]).max(initial=0.0))
        # A proof with no room to spare may be all rounding.
        spare = (self.u + 1.001 * excess * self.v).min()
        return excess if spare > 1e-11 * excess else math.inf

    def gradient(self, excess: float) -> Array:
        """q: the projection of (Dc, −level), less its mean."""
        q = self.u + excess * self.v
        return self._project(q - q.mean())

    def moved(self, q: Array, length: float) -> Array:
        """T⁻¹ of the point at this distance from the centre, against q."""
        y = self._project(1 / len(q) - length * q / np.linalg.norm(q))
        return self.z * y[:-1] / y[-1]

    def _project(self, vector: Array) -> Array:
        # Near the optimum nearly all of a vector goes; the second pass removes the rounding.
        for _ in range(2):
            vector = vector - self._Q @ (self._Q.T @ vector)
        return vector


def distances(q: Array, excess: float, walls: Array) -> tuple[float, float]:
    """How far from the centre, against q, the level is met; and how far a step may go.

    `walls` are the entries of q whose coordinates must stay positive.
    """
    size, fastest = float(np.linalg.norm(q)), float(walls.max())
    furthest = _FURTHEST * size / (len(q) * fastest) if fastest > 0 else math.inf
    return excess / (len(q) * size), furthest


def least_potential(q: Array, to_level: float, furthest: float) -> float:
    """The length of the step, against q, that makes the potential least."""
    rates = q / np.linalg.norm(q)

    def slope(length: float) -> float:
        return float((rates / (1 / len(q) - length * rates)).mean() - 1 / (to_level - length))

    if not slope(0.0) < 0 < slope(furthest):
        return furthest
    return float(brentq(slope, 0.0, furthest, xtol=1e-12 * furthest, disp=False))
