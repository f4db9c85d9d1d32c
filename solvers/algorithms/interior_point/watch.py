"""Reading the signs that a problem has no optimum off the iterates themselves.

Without a feasible point the multipliers grow along a Farkas vector, and without a lower bound x
grows along a ray. Checking a proof costs as much as an iteration, so it waits for a sign.
"""

from functools import cached_property

from solvers.algorithms.interior_point.path import Move, Path
from solvers.algorithms.interior_point.system import length
from solvers.arrays import Array
from solvers.certificates import Certifier, checked_direction, checked_farkas
from solvers.problems import Problem
from solvers.step import Farkas

# Iterations of divergence after which the auxiliary programs take over.
_PATIENCE = 6


class Watch:
    def __init__(self, problem: Problem, tol: float) -> None:
        self.problem, self.tol = problem, tol
        self.direction: Array | None = None
        """A ray's direction, once one has been seen."""
        self.feasible: Array | None = None
        """The first iterate that met the constraints."""
        self._alarms = 0

    @cached_property
    def certifier(self) -> Certifier:
        return Certifier(self.problem, self.tol)

    def farkas(self, path: Path, move: Move) -> Farkas | None:
        model, here = path.model, path.here
        if not model.hard or path.infeasibility[0] <= 1e-13:
            return None
        point, hard = here.point, slice(model.hard)
        conflict = (model.sign * model.bound) @ point.z[: model.bounds]
        conflict -= model.b[hard] @ point.y[hard]
        pull = here.pull + model.At @ (model.softness * point.y) if model.is_soft else here.pull
        # Any feasible point is about this many times as long as the iterate, or longer.
        remoteness = conflict / (length(pull) * here.primal_size)
        self._alarms += bool(remoteness > 1e4)
        if remoteness > 10 or move.lengths[0] < 0.05 or not model.bounds:
            for candidate in (point, move.corrector):
                dual = model.dual(candidate)
                if proof := checked_farkas(self.certifier.rows, Farkas(dual.ub, dual.eq)):
                    return proof
        return None

    def gives_up(self, path: Path, move: Move) -> bool:
        """Whether following the path any further is pointless."""
        model = path.model
        # A point that has already run far along the ray would make a poor start for it.
        is_near = length(path.here.point.w[: model.n]) <= 1e3 * model.usual
        if self.feasible is None and move.lengths[0] == 1 and is_near:
            self.feasible = model.x(path.here.point.w)
        dx = move.corrector.w[: model.n]
        is_running = model.q @ dx < 0 and length(dx) > length(move.origin.w[: model.n])
        if is_running and path.infeasibility[1] > 1e-13:
            self.direction = checked_direction(self.certifier, model.x(dx) - model.base)
        self._alarms += bool(-path.here.value > 1e9 * path.scale)
        if self.direction is None and self._alarms < _PATIENCE:
            return False
        self._alarms = 0
        return True
