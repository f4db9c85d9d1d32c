"""Newton's equations for the optimality conditions at one iterate."""

import math

import numpy as np

from solvers.algorithms.interior_point.envelope import Envelope
from solvers.algorithms.interior_point.model import Model, Point
from solvers.arrays import Array
from solvers.linalg.saddle_point import Factor
from solvers.norms import norm

_TINY = 1e-300
_MOST_REFINEMENTS = 6


def largest(v: Array) -> float:
    return float(np.abs(v).max()) if len(v) else 0.0


def _length(v: Array) -> float:
    return math.sqrt(v @ v)


class Newton:
    """What the iterate leaves of each condition, and the directions that would remove it."""

    def __init__(self, model: Model, point: Point) -> None:
        self.model, self.point = model, point
        n, k = model.n, model.bounds
        w, y = point.w, point.y
        x = w[:n]
        Ax, Aty = model.A @ x, model.At @ y
        self.primal = model.b + w[n:] - Ax
        self.slack = model.sign * (w[model.index] - model.bound) - point.s[:k]
        slope = model.q
        self.value = float(slope @ x)
        if model.P is not None:
            Px = model.P @ x
            slope, self.value = slope + Px, self.value + float(x @ Px) / 2
        if model.is_soft:
            self.primal += model.softness * y
            self.value += float(y @ (model.softness * y)) / 2
        self.dual = model.gathered(model.sign * point.z[:k])
        self.pull = self.dual[:n] - Aty
        """What the multipliers leave over when the objective is ignored."""
        self.dual[:n] = self.pull - slope
        self.dual[n:] += y * model.moves
        self.primal_size = max(_length(Ax), _length(x), _TINY)
        self.dual_size = max(_length(slope), _length(y), _TINY)
        self.envelope = None
        if model.normed is not None:
            self.envelope = envelope = Envelope(model, point)
            z_up, z_low = model.sides(point.z)
            self.dual[model.normed] += z_low - z_up
            self.slack = np.concatenate([self.slack, -envelope.offset, envelope.offset])
            self.dual_size = max(self.dual_size, _length(z_up + z_low))
            self.value = norm(w[model.normed], model.p)
            if model.p < 2:
                self.value *= (self.value / point.t) ** (model.p - 1)
        # A distant bound's slack is known only to its own rounding.
        missed = np.maximum(np.abs(self.slack) - 1e-15 * point.s, 0.0)
        self.primal_error = max(_length(self.primal), _length(missed))
        self.dual_error = _length(self.dual)
        self.gap = float(point.s @ point.z)

    def factorise(self, factor: Factor, caution: float = 1.0) -> None:
        """Factor the system, with `caution` times the least regularisation."""
        model, point, n = self.model, self.point, self.model.n
        self.factor, self.ratio = factor, point.z / point.s
        self.diagonal = model.gathered(self.ratio[: model.bounds])
        balance = self.dual_size / self.primal_size
        if self.envelope is not None:
            self.diagonal[model.normed] += self.envelope.curvature
            balance = self.dual_size / _length(point.s[model.bounds :])
        elif model.is_soft:
            balance = 1.0
        self.balance = balance = min(max(balance, 1e-100), 1e100)
        self.give = model.moves / np.maximum(self.diagonal[n:], _TINY)
        least = factor.regularisation * caution
        factor.factor(
            self.diagonal[:n] + least * balance, self.give + model.softness + least / balance
        )
        self.border = None
        if self.envelope is not None and self.envelope.g is not None:
            self.border = np.zeros(len(point.w))
            self.border[model.normed] = self.envelope.border
            self.response = self._solve_unbordered(self.border, np.zeros(model.m))
            corner = self.envelope.corner
            self.pivot = max(corner - float(self.border @ self.response[0]), 1e-15 * corner)

    def direction(self, change: Array, accuracy: float | None = None) -> tuple[Point, float]:
        """The step that meets the linear conditions and changes each product s·z by `change`.

        With an `accuracy`, it is refined until its error is that share of the iterate or small
        beside what it corrects. The number returned is the error as a multiple of that aim.
        """
        model, point, envelope, k = self.model, self.point, self.envelope, self.model.bounds
        push = change / point.s - self.ratio * self.slack
        f = self.dual + model.gathered(model.sign * push[:k])
        of_t = 0.0
        if envelope is not None:
            of_w, of_t = envelope.right_sides(*model.sides(push))
            f[model.normed] += of_w
        dw, dy, dt = self._solve(f, self.primal, of_t)
        error = 0.0
        if accuracy is not None:
            (dw, dy, dt), error = self._refined((dw, dy, dt), f, of_t, accuracy)
        moved = model.sign * dw[model.index]
        if envelope is not None:
            inside = dw[model.normed]
            de = envelope.widening(*model.sides(push), inside, dt)
            moved = np.concatenate([moved, de - inside, de + inside])
        return Point(dw, dy, moved + self.slack, push - self.ratio * moved, dt), error

    def _solve_unbordered(self, f: Array, g: Array) -> tuple[Array, Array]:
        n = self.model.n
        dx, dy = self.factor.solve(f[:n], g + self.give * f[n:])
        return np.concatenate([dx, self.give * (f[n:] + dy)]), dy

    def _solve(self, f: Array, g: Array, of_t: float) -> tuple[Array, Array, float]:
        dw, dy = self._solve_unbordered(f, g)
        if self.border is None:
            return dw, dy, 0.0
        dt = (of_t - float(self.border @ dw)) / self.pivot
        return dw - dt * self.response[0], dy - dt * self.response[1], dt

    def _refined(
        self, step: tuple[Array, Array, float], f: Array, of_t: float, accuracy: float
    ) -> tuple[tuple[Array, Array, float], float]:
        model, n = self.model, self.model.n
        primal_aim = max(0.01 * self.primal_error, accuracy * self.primal_size)
        dual_aim = max(0.01 * self.dual_error, accuracy * self.dual_size)
        best, least = step, math.inf
        for _ in range(_MOST_REFINEMENTS):
            dw, dy, dt = step
            dx = dw[:n]
            left = np.zeros(len(f))
            left[:n] = f[:n] - self.diagonal[:n] * dx - model.At @ dy
            if model.P is not None:
                left[:n] -= model.P @ dx
            left_t = 0.0
            if self.border is not None:
                assert self.envelope is not None
                left[:n] -= self.border[:n] * dt
                left_t = of_t - float(self.border @ dw) - self.envelope.corner * dt
            rows = self.primal - model.A @ dx + dw[n:]
            if model.is_soft:
                rows += model.softness * dy
            error = max(_length(left[:n]) / dual_aim, _length(rows) / primal_aim)
            is_slow = not error < 0.5 * least
            if error < least:
                best, least = step, error
            if error <= 1 or is_slow:
                break
            more = self._solve(left, rows, left_t)
            step = dw + more[0], dy + more[1], dt + more[2]
        return best, least
