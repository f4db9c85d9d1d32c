"""The shortest point of a polyhedron, from the system that is its alternative.

As Ax ≤ b, A_eq x = b_eq, x ≥ 0 has a solution, this system in y = (u, v) has none:

    By ≤ 0,    β'y = ρ,    v ≥ 0,        where B = (A_eq', −A') and β = (b_eq, −b).

Its least-squares solution gives the shortest x, as x = (By)₊ / (ρ − β'y) (Theorem 2.3). The
sign of v is left to a penalty, so the function to minimise is

    g̃(y) = ½(‖(By)₊‖² + (β'y − ρ)² + μ‖(−v)₊‖²).

At its minimum x is already in the polyhedron, where it minimises ‖x‖² + ‖slacks‖²/μ.
A variable that is not restricted to x_j ≥ 0 counts on both sides of (By)_j.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from solvers.arrays import Array, Mask
from solvers.linalg.least_squares import shortest_solution
from solvers.norms import norm

# Armijo's rule halves the step until g̃ falls by this share of what its slope promises.
_SUFFICIENT = 1e-4
_MOST_HALVINGS = 60
_MOST_NEWTON_STEPS = 100
# The paper's γ, which makes the generalised Hessian definite, relative to its diagonal.
_RIDGE = 1e-12
# A Newton step that promises less than this share of g̃ is not worth taking.
_CONVERGED = 1e-15
_MOST_FOR_CONDITION = 300


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """Rx ≤ r in the rows that are `one_sided`, Rx = r in the others, and x ≥ 0 where `signed`."""

    R: Array
    r: Array
    one_sided: Mask
    signed: Mask


class Alternative:
    """g̃ for a polyhedron whose shortest point has a length of about `unit` or less."""

    def __init__(self, polyhedron: Polyhedron, unit: float, rho: float) -> None:
        self.one_sided, self.signed = polyhedron.one_sided, polyhedron.signed
        self.unit, self.rho = unit, rho
        # ρ − β'y is about ρ/(1 + ‖x‖²), which in the user's units could be all cancellation.
        rows = np.column_stack([polyhedron.R, polyhedron.r / unit])
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        rows /= np.where(lengths > 0, lengths, 1.0) * np.where(self.one_sided, -1, 1)[:, None]
        self.B, self.beta = rows[:, :-1].T, rows[:, -1]

    def point(self, y: Array) -> Array:
        """Formula (12)."""
        return self.unit * self._image(y) / (self.rho - self.beta @ y)

    def lower_bound(self, y: Array) -> float:
        """No point of the polyhedron is shorter: for v ≥ 0, β'y ≤ x'(By)₊ ≤ ‖x‖‖(By)₊‖."""
        y = y + self._wrong_signs(y)
        length = norm(self._image(y))
        return (
            self.unit * max(float(self.beta @ y), 0.0) / length if length > 1e-9 * norm(y) else 0.0
        )

    def value(self, y: Array, mu: float) -> float:
        image, wrong = self._image(y), self._wrong_signs(y)
        return 0.5 * float(image @ image + (self.beta @ y - self.rho) ** 2 + mu * wrong @ wrong)

    def newton(self, y: Array, mu: float) -> Iterator[tuple[Array, float]]:
        """The generalised Newton iterates from y, each with its step length."""
        for _ in range(_MOST_NEWTON_STEPS):
            value = self.value(y, mu)
            gradient, hessian = self.derivatives(y, mu)
            hessian[np.diag_indices(len(y))] += _RIDGE * (1 + hessian.diagonal())
            direction = scipy.linalg.cho_solve(scipy.linalg.cho_factor(hessian), -gradient)
            promised = -float(gradient @ direction)
            if promised <= _CONVERGED * value:
                return
            for length in (0.5**k for k in range(_MOST_HALVINGS)):
                if (
                    value - self.value(y + length * direction, mu)
                    >= _SUFFICIENT * length * promised
                ):
                    break
            else:
                return
            y = y + length * direction
            yield y, length

    def condition(self, y: Array, mu: float) -> float:
        """The condition number of the Hessian within its rank; the rest is only the ridge."""
        if not 0 < len(y) <= _MOST_FOR_CONDITION:
            return np.nan
        hessian = self.derivatives(y, mu)[1]
        scale = np.sqrt(1 + hessian.diagonal())
        rank = np.count_nonzero(np.linalg.eigvalsh(hessian / np.outer(scale, scale)) > _RIDGE)
        values = np.linalg.eigvalsh(hessian)
        return float(values[-1] / values[-rank]) if rank and values[-rank] > 0 else np.nan

    def face_point(self, y: Array) -> Array:
        """The shortest point on which the rows and bounds that y shows as active are tight."""
        rows = ~self.one_sided | (y >= 0)
        moving = ~self.signed | (self.B @ y > 0)
        face, x = self.B[np.ix_(moving, rows)].T, np.zeros(len(moving))
        for _ in range(2):  # the second pass takes away the rounding of the first
            x[moving] += shortest_solution(face, self.beta[rows] - face @ x[moving])
        return self.unit * x

    def _image(self, y: Array) -> Array:
        image = self.B @ y
        return np.where(self.signed, np.maximum(image, 0.0), image)

    def _wrong_signs(self, y: Array) -> Array:
        return np.where(self.one_sided, np.maximum(-y, 0.0), 0.0)

    def derivatives(self, y: Array, mu: float) -> tuple[Array, Array]:
        image, wrong = self._image(y), self._wrong_signs(y)
        gradient = self.B.T @ image + (self.beta @ y - self.rho) * self.beta - mu * wrong
        counted = self.B[~self.signed | (image > 0)]
        hessian = counted.T @ counted + np.outer(self.beta, self.beta) + np.diag(mu * (wrong > 0))
        return gradient, hessian
