"""Following the central path: Mehrotra's predictor and corrector, with Gondzio's recentring."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from solvers.algorithms.interior_point.model import Model, Point
from solvers.algorithms.interior_point.newton import Newton
from solvers.algorithms.interior_point.start import starting_point
from solvers.algorithms.interior_point.system import Errors
from solvers.arrays import Array
from solvers.linalg.saddle_point import quick_factor, stable_factor
from solvers.norms import norm
from solvers.problems import Problem

# Iterations without a gain after which the path is given up.
_PATIENCE = 12
# This many refinements of one solve show a regularisation that needs tuning.
_MANY = 3


@dataclass(frozen=True, eq=False)
class Move:
    """One iteration."""

    origin: Point
    predictor: Point
    predicted_length: float
    sigma: float
    """The share of μ that the corrector aims to keep."""
    corrector: Point
    lengths: tuple[float, float]
    """Of the primal and the dual step."""


def central_path(problem: Problem, mus: Array) -> Array:
    """The point of the central path for each μ, one in a row, and NaN where none was found."""
    points = np.full((len(mus), problem.n), np.nan)
    with np.errstate(all="ignore"):
        path = Path(Model(problem))
        start = path.here
        if not start.gap or not path.centre(start.point.mu, 0.01):
            return points
        start, scaled = path.here, mus / path.model.mu_unit(start.point)
        rising = np.argsort(scaled)
        split = np.searchsorted(scaled[rising], start.point.mu)
        for outwards in (rising[split:], rising[:split][::-1]):
            path.here = start
            for k in outwards:
                if not path.centre(scaled[k], 1e-3):
                    break
                points[k] = path.model.x(path.here.point.w)
    return points


class Path:
    """The iterates for one model. `here` describes the current one."""

    def __init__(self, model: Model, x0: Array | None = None, *, careful: bool = False) -> None:
        """A careful path pivots in its factorisations, and starts from larger s and z."""
        self.model, self.is_stable = model, careful
        self.factor = (stable_factor if careful else quick_factor)(model.P, model.A)
        start = starting_point(model, self.factor, x0)
        if careful and model.normed is None:
            start = replace(start, s=1e2 * start.s, z=1e4 * start.z)
        self.here = Newton(model, start)
        self.before = start
        """The iterate before the current one."""
        self.lifts = self.factor.regularisation, self.factor.regularisation
        self.failures = 0
        self.early_sigma = 0.0
        """The least σ while the gap is wide."""
        self.scale = self.here.gap + abs(self.here.value)
        """The size of the objective at the start."""
        if model.has_loss:
            # The start may already fit exactly, and then only the right side has a size.
            size = norm(model.b[model.hard :], model.p)
            self.scale += 1e-6 * size * size if model.is_soft else size

    @property
    def gap(self) -> float:
        """The sum of the products s·z against the objective, which may itself tend to 0."""
        size = max(abs(self.here.value), 1e-6 * self.scale)
        return self.here.gap / size if size else 0.0

    @property
    def infeasibility(self) -> tuple[float, float]:
        here = self.here
        return here.primal_error / here.primal_size, here.dual_error / here.dual_size

    @property
    def error(self) -> float:
        return max(self.gap, *self.infeasibility)

    def start_inside(self) -> None:
        """Move the start onto the central path, if there is one."""
        start = self.here
        found = not start.gap or self.centre(3 * start.point.mu, 0.01)
        # Where there is none the point runs off, until rounding makes it seem central.
        if not found or self.here.primal_size > 1e6 * start.primal_size:
            self.here = start

    def centre(self, mu: float, within: float) -> bool:
        """Go to the central path's point for this μ, and say whether it was reached."""
        for _ in range(20):
            here, point = self.here, self.here.point
            try:
                here.factorise(self.factor, self.lifts)
            except np.linalg.LinAlgError:
                return False
            direction, _ = here.direction(mu - point.s * point.z)
            lengths = self._reach(direction, 0.9)
            self.here = Newton(self.model, point.moved(direction, *lengths))
            products = self.here.point.s * self.here.point.z
            if min(lengths) == 1 and np.abs(products - mu).max() <= within * mu:
                envelope = self.here.envelope
                if envelope is None or envelope.error <= within:
                    return True
        return False

    def moves(self, sigma: float | None = None) -> Iterator[Move]:
        """Iterate for as long as that gains anything."""
        records, idle, short, boosts = np.full(3, math.inf), 0, 0, 0
        while idle < _PATIENCE:
            move = self._move(sigma)
            if move is None:
                return
            here = self.here
            errors = np.array([here.gap, here.primal_error, here.dual_error])
            if not np.isfinite(errors).all():
                return
            yield move
            short = short + 1 if min(move.lengths) < 0.2 and self.gap > 1e-6 else 0
            if short >= 4 and boosts < 2:
                self._boost(move)
                records[:], short, boosts = math.inf, 0, boosts + 1
                continue
            matters = np.array([self.gap, *self.infeasibility])
            gains = (errors < 0.95 * records) & (matters >= 1e-3 * matters.max())
            idle = 0 if gains.any() else idle + 1
            records = np.where(errors < 0.95 * records, errors, records)

    def _boost(self, move: Move) -> None:
        """Enlarge s and z to the size of the predictor: short steps show a start too small."""
        point, k = self.here.point, self.model.bounds
        near = np.append(self.model.near, np.ones(len(point.s) - k, dtype=bool))
        if not near.any():
            return
        s, z = (
            now + min(float(np.abs(wanted[near]).mean()), 1e3 * float(now[near].mean()))
            for now, wanted in ((point.s, move.predictor.s), (point.z, move.predictor.z))
        )
        z = np.where(near, z, float(s[near] @ z[near]) / near.sum() / s)
        self.here = Newton(self.model, replace(point, s=s, z=z))

    def _move(self, sigma: float | None) -> Move | None:
        for _ in range(6):
            try:
                move, errors = self._attempt(sigma)
            except np.linalg.LinAlgError:
                errors = Errors(math.inf, of_rounding=math.inf, refinements=_MANY)
            if self._adapt(errors):
                break
        if not math.isfinite(errors.final):
            return None
        self.before = move.origin
        self.here = Newton(self.model, move.origin.moved(move.corrector, *move.lengths))
        return move

    def _adapt(self, errors: Errors) -> bool:
        """Tune the regularisation by what spoilt a solve, and say whether the solve will do."""
        if errors.final <= 1 and errors.refinements < _MANY:
            self.failures = 0
            return True
        top, bottom = self.lifts
        is_unstable = not errors.of_rounding < max(errors.of_top, errors.of_bottom)
        if is_unstable:
            self.lifts = min(10 * top, 1e-6), min(10 * bottom, 1e-6)
        elif errors.of_top > errors.of_bottom:
            self.lifts = max(top / 100, 1e-24), bottom
        else:
            self.lifts = top, max(bottom / 100, 1e-24)
        if errors.final <= 100:
            self.failures = 0
            return True
        self.failures += 1
        # Pivoting costs a dense problem little, and a sparse one a great deal of fill.
        if self.failures >= (4 if sp.issparse(self.model.A) else 1) and not self.is_stable:
            self.factor, self.is_stable = stable_factor(self.model.P, self.model.A), True
            self.lifts = self.factor.regularisation, self.factor.regularisation
            return False
        return not is_unstable

    def _accuracy(self) -> float:
        """The relative error that a direction may have."""
        here = self.here
        # A fit's dual vector has to be orthogonal to the columns almost to rounding.
        share = (1e-6 if self.model.has_loss else 1e-4) * self.gap
        # An error in one side's conditions, times the other side's variables, counts as gap.
        harmless = 0.01 * here.gap / (here.primal_size * here.dual_size)
        return max(min(share, harmless, 1e-7), 1e-15)

    def _attempt(self, sigma: float | None) -> tuple[Move, Errors]:
        here, point = self.here, self.here.point
        here.factorise(self.factor, self.lifts)
        accuracy = self._accuracy()
        products, mu = point.s * point.z, point.mu
        predictor, _ = here.direction(-products)
        primal, dual = self._reach(predictor, 1.0)
        predicted = primal
        change = -products
        if sigma is None:
            left = float((point.s + primal * predictor.s) @ (point.z + dual * predictor.z))
            sigma = min(max(left / here.gap, 1e-3), 1.0) ** 3 if mu else 0.0
            sigma = max(sigma, self.early_sigma) if self.gap > 0.01 else sigma
            # The second-order term of a predictor that gets nowhere is no guide.
            trust = 1.0 if min(primal, dual) > 0.1 else primal * dual
            change -= trust * predictor.s * predictor.z
        change += sigma * mu
        corrector, error = here.direction(change, accuracy)
        primal, dual = self._reach(corrector, 1.0)
        # Gondzio's correctors pull the products that would block a longer step toward σμ.
        for _ in range(min(int(self.factor.effort / 4), 3)):
            if min(primal, dual) > 0.9:
                break
            further = min(primal + 0.25, 1.0), min(dual + 0.25, 1.0)
            trial = (point.s + further[0] * corrector.s) * (point.z + further[1] * corrector.z)
            aim = sigma * mu
            extra = np.maximum(np.clip(trial, 0.1 * aim, 10 * aim) - trial, -10 * aim)
            other, other_error = here.direction(change + extra, accuracy)
            reach = self._reach(other, 1.0)
            if not sum(reach) > 1.01 * (primal + dual):
                break
            change, corrector, error, (primal, dual) = change + extra, other, other_error, reach
        share = 1 - min(max(self.gap, 1e-4), 0.01)
        lengths = self._reach(corrector, share)
        return Move(point, predictor, predicted, sigma, corrector, lengths), error

    def _reach(self, direction: Point, share: float) -> tuple[float, float]:
        """The primal and the dual step, up to 1, that go this share of the way to a bound."""
        point = self.here.point
        if not len(point.s):
            return 1.0, 1.0
        primal = share / max(-float((direction.s / point.s).min()), share)
        dual = share / max(-float((direction.z / point.z).min()), share)
        if self.model.is_linear:
            return primal, dual
        return min(primal, dual), min(primal, dual)

    def landing(self) -> Point | None:
        """The point of the face that the iterates approach, if that face looks optimal.

        Each pair is taken to end at s = 0 or at z = 0, by which fell faster in the last step, and
        one full Newton step is made from there.
        """
        model, point, k = self.model, self.here.point, self.model.bounds
        active = point.s / self.before.s < point.z / self.before.z
        s, z = np.where(active, 1e-9, 1.0) * point.s, np.where(active, 1.0, 1e-9) * point.z
        there = Newton(model, replace(point, s=s, z=z))
        try:
            there.factorise(self.factor, self.lifts)
        except np.linalg.LinAlgError:
            return None
        there.primal_error = there.dual_error = 0.0
        end = there.point.moved(there.direction(-s * z, 1e-16)[0], 1.0, 1.0)
        if not (np.where(active, end.z / point.z, end.s / point.s) > -1e-3).all():
            return None
        end.w[model.index[active[:k]]] = model.bound[active[:k]]
        idle = model.index[~active[:k]]
        end.y[idle[idle >= model.n] - model.n] = 0.0
        return replace(end, z=np.where(active, end.z, 0.0))
