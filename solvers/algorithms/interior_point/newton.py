"""Newton's equations for the optimality conditions at one iterate."""

import numpy as np

from solvers.algorithms.interior_point.envelope import Envelope
from solvers.algorithms.interior_point.model import Model, Point
from solvers.algorithms.interior_point.system import Errors, System, length
from solvers.arrays import Array
from solvers.linalg.saddle_point import Factor
from solvers.norms import norm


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
        self.primal_size = max(length(Ax), length(x), length(point.s[:k] * model.near)) or 1.0
        self.dual_size = max(length(slope), length(y), length(self.pull)) or 1.0
        self.envelope = None
        if model.normed is not None:
            self.envelope = envelope = Envelope(model, point)
            z_up, z_low = model.sides(point.z)
            self.dual[model.normed] += model.weight * (z_low - z_up)
            self.slack = np.concatenate([self.slack, -envelope.offset, envelope.offset])
            self.dual_size = max(length(y), length(model.weight * (z_up + z_low)))
            self.value = norm(model.weight * w[model.normed], model.p)
            if model.p < 2:
                self.value *= (self.value / point.t) ** (model.p - 1)
        # A distant bound's slack is known only to its own rounding.
        missed = np.maximum(np.abs(self.slack) - 1e-15 * point.s, 0.0)
        if self.envelope is not None:
            missed = np.append(missed[:k], self.envelope.offset / model.weight)
        self.primal_error = max(length(self.primal), length(missed))
        self.dual_error = length(self.dual)
        self.gap = float(point.s @ point.z)

    def factorise(self, factor: Factor, lifts: tuple[float, float]) -> None:
        """Factor the system. `lifts` regularise x and y, as for data of size 1."""
        model, point, envelope = self.model, self.point, self.envelope
        self.ratio = point.z / point.s
        diagonal = model.gathered(self.ratio[: model.bounds])
        balance, border = self.dual_size / self.primal_size, None
        if envelope is not None:
            diagonal[model.normed] += envelope.curvature
            balance = self.dual_size / length(np.add(*model.sides(point.s)) / model.weight)
            border = None if envelope.g is None else (envelope.border, envelope.corner)
        elif model.is_soft or not model.bounds:
            balance = 1.0
        balance = min(max(balance, 1e-100), 1e100)
        self.system = System(
            model, factor, diagonal, (lifts[0] * balance, lifts[1] / balance), border
        )

    def direction(self, change: Array, accuracy: float | None = None) -> tuple[Point, Errors]:
        """The step that meets the linear conditions and changes each product s·z by `change`.

        With an `accuracy`, it is refined until its error is that share of the iterate, or small
        beside the residuals that it corrects.
        """
        model, point, envelope, k = self.model, self.point, self.envelope, self.model.bounds
        push = change / point.s - self.ratio * self.slack
        of_w = self.dual + model.gathered(model.sign * push[:k])
        right = np.concatenate([of_w, self.primal, [0.0]])
        if envelope is not None:
            of_normed, right[-1] = envelope.right_sides(*model.sides(push))
            right[model.normed] += of_normed
        if accuracy is None:
            step, errors = self.system.solve(right), Errors()
        else:
            step, errors = self.system.refined(
                right,
                max(0.01 * self.dual_error, accuracy * self.dual_size),
                max(0.01 * self.primal_error, accuracy * self.primal_size),
            )
        dw, dy, dt = step[: len(of_w)], step[len(of_w) : -1], float(step[-1])
        moved = model.sign * dw[model.index]
        if envelope is not None:
            inside = model.weight * dw[model.normed]
            de = envelope.widening(*model.sides(push), inside, dt)
            moved = np.concatenate([moved, de - inside, de + inside])
        return Point(dw, dy, moved + self.slack, push - self.ratio * moved, dt), errors
