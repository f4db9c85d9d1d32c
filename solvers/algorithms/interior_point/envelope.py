"""The p-norm of w as bounds −e ≤ w ≤ e with a price on e, linearised at one iterate.

Let ζ be the sum of the multipliers of the two sides. At the optimum it is the gradient of the
norm at e, which is written in whichever way has the smaller power:

    p < 2:  ζ = (e/t)^(p−1), with t fixed;    p > 2:  e = t·ζ^(q−1) and ‖ζ‖_q = 1.

No power exceeds 1, so p = 1000 is as mild as p = 1.001, and p = 1 (ζ = 1) and p = ∞ (e = t) are
the linear programs that they should be. Either way the linearisation reads
α·de − β·dζ = miss + g·dt, from which de is eliminated entry by entry.
"""

import numpy as np

from solvers.algorithms.interior_point.model import Model, Point
from solvers.arrays import Array
from solvers.norms import conjugate


class Envelope:
    def __init__(self, model: Model, point: Point) -> None:
        assert model.normed is not None
        (s_up, s_low), (z_up, z_low) = model.sides(point.s), model.sides(point.z)
        e, zeta = (s_up + s_low) / 2, z_up + z_low
        self.weight = weight = model.weight
        self.offset = weight * point.w[model.normed] - (s_low - s_up) / 2
        """How far w is from where its two slacks put it."""
        p = model.p
        self._size = zeta if p < 2 else e
        alpha: Array | float
        self.beta: Array | float
        self.g: Array | None = None
        if p == 1:
            alpha, self.beta, self.miss = 0.0, 1.0, zeta - 1
        elif p < 2:
            slope = (e / point.t) ** (p - 1)
            alpha, self.beta, self.miss = (p - 1) * slope / e, 1.0, zeta - slope
        else:
            q = conjugate(p)
            self.g = g = zeta ** (q - 1)
            alpha, self.beta, self.miss = 1.0, (q - 1) * point.t * g / zeta, point.t * g - e
            self.shortfall = (1 - float(g @ zeta)) / q
        up, low = z_up / s_up, z_low / s_low
        self.total, self.skew = up + low, low - up
        self.inverse = 1 / (alpha + self.beta * self.total)
        self.curvature = (alpha * self.total + 4 * self.beta * up * low) * self.inverse
        self.curvature *= weight * weight
        """What the norm adds to the diagonal of the Newton system."""
        if self.g is not None:
            self.border = weight * self.skew * self.g * self.inverse
            """The column of dt in the Newton system; `corner` is its diagonal entry."""
            self.corner = float((self.g * self.g) @ (self.total * self.inverse))

    @property
    def error(self) -> float:
        """The share by which ζ misses the gradient of the norm."""
        error = float(np.abs(self.miss / self._size).max())
        return error if self.g is None else max(error, abs(self.shortfall))

    def right_sides(self, k_up: Array, k_low: Array) -> tuple[Array, float]:
        """The terms for the rows of w and of t, when each side has dz = k − (z/s)(de ∓ dw)."""
        both = k_up + k_low
        of_w = k_low - k_up - self.skew * (self.miss + self.beta * both) * self.inverse
        of_w *= self.weight
        if self.g is None:
            return of_w, 0.0
        of_t = float(self.g @ ((both - self.total * self.miss) * self.inverse)) - self.shortfall
        return of_w, of_t

    def widening(self, k_up: Array, k_low: Array, dw: Array, dt: float) -> Array:
        """de."""
        pushed = self.miss + self.beta * (k_up + k_low - self.skew * dw)
        return (pushed if self.g is None else pushed + self.g * dt) * self.inverse
