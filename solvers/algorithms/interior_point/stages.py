"""The run as a whole: the path, and what is done when it leads nowhere."""

import copy
import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from solvers.algorithms.interior_point.auxiliary import least_relaxation, steepest_ray
from solvers.algorithms.interior_point.listing import Details
from solvers.algorithms.interior_point.model import Model, Point
from solvers.algorithms.interior_point.path import Move, Path
from solvers.algorithms.interior_point.screening import Screen, is_worth_screening
from solvers.algorithms.interior_point.watch import Watch
from solvers.arrays import Array
from solvers.certificates import Certifier
from solvers.constraints import Dual
from solvers.method import Settings, Steps
from solvers.norms import dual_vector
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram
from solvers.step import Farkas, Ray, Step

# Up to this many variables and rows, the exact vertex is worth one more factorisation.
_SMALL = 100
# Up to this many variables the run keeps near the central path, where a picture explains it.
_DRAWN = 3
# At this gap the signs of most residuals of a fit are settled.
_ROUGH = 1e-2


def run(problem: Problem, settings: Settings, sigma: float | None) -> Steps:
    stages = _Stages(settings, sigma)
    if isinstance(problem, Inequalities) and problem.least_norm:
        yield from stages.shortest_minimiser(problem)
    else:
        yield from stages.solve(problem, settings.x0)
    return "Rounding stops the interior-point steps from gaining any more."


class _Stages:
    def __init__(self, settings: Settings, sigma: float | None) -> None:
        self.settings, self.sigma = settings, sigma
        self.iteration = 0

    def solve(self, problem: Problem, x0: Array | None) -> Iterator[Step]:
        c = problem.constraints
        if isinstance(problem, MinNorm):
            x = np.clip(0.0, c.lower, c.upper)
            if (c.A_ub @ x <= c.b_ub).all() and (c.A_eq @ x == c.b_eq).all():
                # The point of the box nearest to 0 is the same in every norm.
                dual = Dual(bounds=-dual_vector(x, problem.p))
                yield Step(self.iteration, "land", x, Details(), dual)
        model, watch = Model(problem), Watch(problem, self.settings.tol)
        if model.is_settled and not self.iteration:
            yield Step(self.iteration, "land", np.clip(0.0, c.lower, c.upper), Details())
        path = Path(model, x0)
        if problem.n <= _DRAWN:
            path.early_sigma = 0.35
            if x0 is None:
                path.start_inside()
        steps = self._follow(path, watch)
        if is_worth_screening(problem):
            assert isinstance(problem, Fit)
            for step in steps:
                yield step
                if problem.p == math.inf or (step.phase == "move" and path.gap <= _ROUGH):
                    break
            yield from self._screen(Screen(problem, np.maximum(step.x, c.lower)))
        yield from steps
        yield from self._settle(watch, careful=False)
        self.iteration += 1
        yield from self._follow(Path(model, careful=True), watch)
        yield from self._settle(watch, careful=True)

    def shortest_minimiser(self, problem: Inequalities) -> Iterator[Step]:
        plain = copy.copy(problem)
        plain.least_norm = False
        certifier = Certifier(plain, self.settings.tol)
        for step in self.solve(plain, self.settings.x0):
            proof = certifier.certify(step.x, step.dual) if step.check else None
            yield step
            if proof is not None and proof.holds:
                break
        else:
            return
        self.iteration += 1
        for step in self.solve(problem.solution_set(proof.x), None):
            dual = replace(proof.dual, least_norm=step.dual)
            yield replace(step, dual=dual, evidence=None, lower_bound=math.nan)

    def _follow(self, path: Path, watch: Watch) -> Iterator[Step]:
        model, tol = path.model, self.settings.tol
        # The least squares start may fit exactly, or be the answer where there are no bounds.
        is_plain = not model.hard or not model.bounds
        step = self._step("start", path, check=False)
        yield replace(step, check=step.check or (is_plain and model.problem.kind != "lp"))
        is_small = model.n + model.m <= _SMALL
        may_land = model.p in (1, 2, math.inf) and len(path.here.point.s) > 0
        close = 0
        for move in path.moves(self.sigma):
            self.iteration += 1
            if self.settings.detailed:
                yield from self._aims(model, move, step.gap, path.factor.condition())
            close += path.gap <= 10 * tol
            # On a smooth norm x is only as accurate as the root of the gap, so go a little further.
            is_close = close > (2 if is_small and not may_land and path.gap > tol**1.5 else 0)
            landing = path.landing() if may_land and is_small and path.error <= 10 * tol else None
            step = self._step("move", path, move, check=is_close and landing is None)
            yield replace(step, evidence=proof) if (proof := watch.farkas(path, move)) else step
            if may_land and not is_small and path.error <= 0.01 * tol:
                landing = path.landing()
            if landing is not None:
                x, dual = model.x(landing.w), model.dual(landing)
                yield Step(self.iteration, "land", x, Details(), dual)
                if not step.check:
                    yield replace(step, check=True)
            if watch.gives_up(path, move):
                if watch.direction is not None and watch.feasible is not None:
                    yield self._ray(step.x, Ray(watch.feasible, watch.direction))
                return

    def _ray(self, x: Array, ray: Ray) -> Step:
        return Step(self.iteration, "ray", x, Details(), evidence=ray, check=False)

    def _screen(self, screen: Screen) -> Iterator[Step]:
        """Solve smaller fits until one has the rows that matter, or they stop being small."""
        is_widened = True
        while is_widened and screen.kept.mean() < 0.4:
            is_widened = yield from self._round(screen)

    def _round(self, screen: Screen) -> Generator[Step, None, bool]:
        """Follow the smaller fit's path, and say whether it turned out to lack rows."""
        fit, tol = screen.fit(), self.settings.tol
        path = Path(Model(fit), screen.x)
        # Missing rows show early at p = ∞, but signs only near the end.
        early = 1e-2 if fit.p == math.inf else 1e-6
        self.iteration += 1
        for step in self._follow(path, Watch(fit, tol)):
            if path.gap <= early and screen.widen(step.x, max(path.gap, 0.1 * tol)):
                return True
            yield replace(step, dual=step.dual and screen.dual(step.dual))
        return False

    def _aims(self, model: Model, move: Move, gap: float, condition: float) -> Iterator[Step]:
        origin = move.origin
        x, mu = model.x(origin.w), origin.mu * model.mu_unit(origin)
        aim = model.x(origin.w + move.predictor.w)
        details = Details(mu, length=move.predicted_length, aim=aim)
        yield Step(self.iteration, "predict", x, details, check=False, gap=gap, condition=condition)
        details = Details(mu, move.sigma, aim=model.x(origin.w + move.corrector.w))
        yield Step(self.iteration, "correct", x, details, check=False, gap=gap)

    def _step(self, phase: str, path: Path, move: Move | None = None, *, check: bool) -> Step:
        model, point = path.model, path.here.point
        sigma, length = (move.sigma, move.lengths[0]) if move else (None, None)
        details = Details(point.mu * model.mu_unit(point), sigma, length, *path.infeasibility)
        x, dual = model.x(point.w), model.dual(point)
        if model.is_flat and path.infeasibility[0] <= 1e-14:
            # The first feasible point will do, before the barrier pushes it far off.
            dual, check = Dual(), True
        # Until the certificate is asked, the method's own estimate stands for the gap.
        gap = math.nan if check else path.error
        return Step(self.iteration, phase, x, details, dual, check=check, gap=gap)

    def _settle(self, watch: Watch, *, careful: bool) -> Iterator[Step]:
        """Offer proofs that the problem is infeasible, and then that it is unbounded."""
        problem = watch.problem
        x = yield from self._relax(watch.certifier, careful)
        if x is None or not isinstance(problem, LinearProgram | QuadraticProgram):
            return
        if watch.direction is not None:
            yield self._ray(x, Ray(x, watch.direction))
        for path, point in self._ends(steepest_ray(problem, watch.certifier.rows.units), careful):
            yield self._ray(x, Ray(x, path.model.x(point.w)))

    def _relax(self, certifier: Certifier, careful: bool) -> Generator[Step, None, Array | None]:
        """Offer Farkas vectors, until a feasible point is found."""
        c = certifier.problem.constraints
        if not c.has_rows:
            return np.clip(0.0, c.lower, c.upper)
        for path, point in self._ends(least_relaxation(certifier.rows), careful):
            x, dual = path.model.x(point.w)[:-1], path.model.dual(point)
            position = certifier.locate(np.clip(x, c.lower, c.upper))
            evidence = Farkas(dual.ub, dual.eq)
            yield Step(self.iteration, "relax", x, Details(), evidence=evidence, check=False)
            if position.infeasibility <= certifier.feasibility_tol:
                return position.x
        return None

    def _ends(self, program: LinearProgram, careful: bool) -> Iterator[tuple[Path, Point]]:
        """The iterates of an auxiliary program, and the points that they land on."""
        path = Path(Model(program), careful=careful)
        for _ in path.moves():
            self.iteration += 1
            yield path, path.here.point
            if path.error <= 1e-6 and (landing := path.landing()) is not None:
                yield path, landing
            if path.here.gap <= 1e-22 * path.scale:
                return
