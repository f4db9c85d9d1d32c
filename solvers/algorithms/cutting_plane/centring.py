"""The analytic centre of the part of the feasible set that is inside a ball.

It minimises  −Σ log(c − By) − m·log(R − ‖y‖),  with the ball counted once for each of the m rows.
At the centre ‖y‖ is at least halfway from R down to the optimum, and no slack is needlessly small,
which is what keeps the next ray from ending in a corner.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array
from solvers.linalg.least_squares import shortest_solution
from solvers.norms import norm

_MOST_NEWTON_STEPS = 60
_MOST_TRIALS = 50
# The Newton decrement under which a point is central enough. Under 1 the multipliers are > 0.
_CENTRAL = 0.2


@dataclass(frozen=True, eq=False)
class Centre:
    trail: Array
    """The Newton iterates, as rows."""
    weights: Array
    """Multipliers of the rows, which cancel `normal` along the flat."""
    normal: Array
    system: Array
    """The matrix of the last least squares problem."""

    @property
    def y(self) -> Array:
        return self.trail[-1]


@dataclass(frozen=True, eq=False)
class Lens:
    """By < c and ‖y‖_p < radius, within a flat that the columns of `along` span."""

    B: Array
    c: Array
    along: Array
    radius: float
    p: float

    def contains(self, y: Array) -> bool:
        return math.isfinite(self._barrier(y, 0.0))

    def centre(self, y: Array) -> Centre:
        """Damped Newton steps from a point inside."""
        trail = [y]
        while True:
            blur = self._blur(y)
            move, decrement, weights, normal, system = self._newton(y, blur)
            last = decrement < _CENTRAL or len(trail) >= _MOST_NEWTON_STEPS
            length = self._damping(y, move, decrement, blur)
            if length:
                y = y + length * move
                trail.append(y)
            if last or not length:
                return Centre(np.array(trail), weights, normal, system)

    @property
    def _count(self) -> int:
        return max(len(self.c), 1)

    def _blur(self, y: Array) -> float:
        """For p < 2 the ball's curvature is infinite where y_j = 0, so |y_j| is rounded off.

        It becomes √(y_j² + blur²), with a blur that takes little of the room that is left.
        """
        return (self.radius - norm(y, self.p)) / (4 * len(y)) if self.p < 2 else 0.0

    def _barrier(self, y: Array, blur: float) -> float:
        slack, room = self.c - self.B @ y, self.radius - norm(np.hypot(y, blur), self.p)
        if not (room > 0 and slack.min(initial=math.inf) > 0):
            return math.inf
        return -float(np.log(slack).sum()) - self._count * math.log(room)

    def _newton(self, y: Array, blur: float) -> tuple[Array, float, Array, Array, Array]:
        """The step, its decrement, the multipliers and normal that it predicts, and its matrix.

        The Hessian is J'J and the gradient is J'r, so the step is a least squares solution, which
        stays accurate when the slacks differ by many orders.
        """
        size, normal, bend = _ball(y, self.p, blur)
        slack, room, m = self.c - self.B @ y, self.radius - size, self._count
        blocks = [self.B / slack[:, None], normal[None] * (math.sqrt(m) / room)]
        blocks.append(bend * math.sqrt(m / room))
        if self.p > 2:
            # Between its edges the ball is nearly flat. The box around it warns of the next edge.
            blocks.append(np.diag(math.sqrt(1 - 2 / self.p) / (self.radius - np.abs(y))))
        J = np.vstack(blocks)
        r = np.zeros(len(J))
        r[: len(slack)], r[len(slack)] = 1.0, math.sqrt(m)
        system = J @ self.along
        move = self.along @ shortest_solution(system, -r)
        change = J @ move
        pull = (r + change) * (room / m)
        weights = np.maximum(pull[: len(slack)] / slack, 0.0)
        return move, norm(change), weights, pull[len(slack) :] @ J[len(slack) :], system

    def _damping(self, y: Array, move: Array, decrement: float, blur: float) -> float:
        """A length that lowers the barrier enough, or 0. Near a wall it may be well over 1."""
        before, length = self._barrier(y, blur), 1.0
        for _ in range(_MOST_TRIALS):
            value = self._barrier(y + length * move, blur)
            if value < before - 0.1 * length * decrement**2:
                break
            length /= 2
        else:
            return 0.0
        factor = 2.0 if length == 1 else 0.5
        for _ in range(_MOST_TRIALS if decrement >= _CENTRAL else 0):
            other = self._barrier(y + factor * length * move, blur)
            if not other < value:
                break
            value, length = other, factor * length
        return length


def _ball(y: Array, p: float, blur: float) -> tuple[float, Array, Array]:
    """The rounded norm, its gradient, and a matrix whose Gram matrix is its Hessian."""
    sizes = np.hypot(y, blur)
    size = norm(sizes, p)
    if size == 0:
        return 0.0, np.zeros(len(y)), np.zeros((len(y), len(y)))
    weight = (sizes / size) ** (p - 2)
    normal = weight * y / size
    rounded = (blur / sizes) ** 2 if blur else 0.0
    curvature = weight * (p - 1 + (2 - p) * rounded) / size
    return size, normal, np.sqrt(curvature)[:, None] * (np.eye(len(y)) - np.outer(y / size, normal))


def flat_minimum(foot: Array, along: Array, p: float) -> tuple[Array, Array]:
    """The point of a flat with the least p-norm, and the ball's normal there.

    It is the centre of the flat's part of any ball. Tighter balls make the rounding vanish.
    """
    y, normal = foot, _ball(foot, 2, 0.0)[1]
    if p == 2 or not foot.any():
        return y, normal
    for margin in 10.0 ** -np.arange(1, 15):
        radius = norm(y, p) * (1 + margin)
        centre = Lens(np.zeros((0, len(y))), np.zeros(0), along, radius, p).centre(y)
        y, normal = centre.y, centre.normal
    return y, normal
