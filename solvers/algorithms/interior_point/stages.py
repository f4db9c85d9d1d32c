"""The run as a whole: the path, and what is done when it leads nowhere."""

import copy
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from solvers.algorithms.interior_point.auxiliary import least_relaxation, steepest_ray
from solvers.algorithms.interior_point.listing import Details
from solvers.algorithms.interior_point.model import Model, Point
from solvers.algorithms.interior_point.path import Move, Path
from solvers.arrays import Array
from solvers.certificates import Certifier
from solvers.method import Settings, Steps
from solvers.problems import Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram
from solvers.step import Farkas, Ray, Step


def run(problem: Problem, settings: Settings, sigma: float | None) -> Steps:
    stages = _Stages(settings, sigma)
    if isinstance(problem, Inequalities) and problem.least_norm:
        yield from stages.shortest_minimiser(problem)
    else:
        yield from stages.solve(problem)
    return "Rounding stops the interior-point steps from gaining any more."


class _Stages:
    def __init__(self, settings: Settings, sigma: float | None) -> None:
        self.settings, self.sigma = settings, sigma
        self.iteration = 0

    def solve(self, problem: Problem) -> Iterator[Step]:
        c = problem.constraints
        if isinstance(problem, MinNorm):
            x = np.clip(0.0, c.lower, c.upper)
            if (c.A_ub @ x <= c.b_ub).all() and (c.A_eq @ x == c.b_eq).all():
                yield Step(self.iteration, "land", x, Details())
        model = Model(problem)
        path = Path(model, self.settings.x0)
        yield from self._follow(path, wary=True)
        certifier = Certifier(problem, self.settings.tol)
        point = yield from self._relax(certifier)
        if point is not None and isinstance(problem, LinearProgram | QuadraticProgram):
            yield from self._seek_ray(problem, point, certifier.rows.units)
        self.iteration += 1
        yield from self._follow(Path(model, careful=True), wary=False)

    def shortest_minimiser(self, problem: Inequalities) -> Iterator[Step]:
        plain = copy.copy(problem)
        plain.least_norm = False
        certifier = Certifier(plain, self.settings.tol)
        for step in self.solve(plain):
            proof = certifier.certify(step.x, step.dual) if step.check else None
            yield step
            if proof is not None and proof.holds:
                break
        else:
            return
        self.iteration += 1
        for step in self.solve(problem.solution_set(proof.x)):
            dual = replace(proof.dual, least_norm=step.dual)
            yield replace(step, dual=dual, evidence=None)

    def _follow(self, path: Path, *, wary: bool) -> Iterator[Step]:
        model, tol = path.model, self.settings.tol
        yield self._step("start", path, path.here.point, None, check=not model.bounds)
        is_small = model.n + model.m <= 100
        for move in path.moves(self.sigma):
            self.iteration += 1
            if self.settings.detailed:
                yield from self._aims(model, move)
            worst = max(path.gap, *path.infeasibility)
            may_land = worst <= 10 * tol and model.p in (1, 2, np.inf)
            landing = path.landing() if may_land and is_small else None
            check = path.gap <= 10 * tol and landing is None
            yield self._step("move", path, path.here.point, move, check=check)
            if may_land and not is_small and worst <= tol:
                landing = path.landing()
            if landing is not None:
                yield self._step("land", path, landing, None, check=True)
                if not check:
                    yield self._step("move", path, path.here.point, move, check=True)
            if wary and path.is_diverging:
                return

    def _aims(self, model: Model, move: Move) -> Iterator[Step]:
        origin = move.origin
        x, mu = model.x(origin.w), origin.mu * model.cost_unit
        aim = model.x(origin.w + move.predictor.w)
        details = Details(mu, length=move.predicted_length, aim=aim)
        yield Step(self.iteration, "predict", x, details, check=False)
        details = Details(mu, move.sigma, aim=model.x(origin.w + move.corrector.w))
        yield Step(self.iteration, "correct", x, details, check=False)

    def _step(
        self, phase: str, path: Path, point: Point, move: Move | None, *, check: bool
    ) -> Step:
        model = path.model
        details = Details()
        if phase != "land":
            sigma, length = (move.sigma, move.length) if move else (None, None)
            details = Details(point.mu * model.cost_unit, sigma, length, *path.infeasibility)
        return Step(
            self.iteration, phase, model.x(point.w), details, model.dual(point), check=check
        )

    def _ends(self, program: LinearProgram) -> Iterator[tuple[Path, Point]]:
        """The iterates of an auxiliary program, and the points that they land on."""
        path = Path(Model(program))
        for _ in path.moves():
            self.iteration += 1
            yield path, path.here.point
            worst = max(path.gap, *path.infeasibility)
            if worst <= 1e-6 and (landing := path.landing()) is not None:
                yield path, landing
            if path.here.gap <= 1e-20 * path.first[0]:
                return

    def _relax(self, certifier: Certifier) -> Generator[Step, None, Array | None]:
        """Offer proofs of infeasibility, until a feasible point is found."""
        c = certifier.problem.constraints
        if not c.has_rows:
            return np.clip(0.0, c.lower, c.upper)
        for path, point in self._ends(least_relaxation(certifier.rows)):
            x, dual = path.model.x(point.w)[:-1], path.model.dual(point)
            position = certifier.locate(np.clip(x, c.lower, c.upper))
            evidence = Farkas(dual.ub, dual.eq) if path.gap <= 0.1 else None
            yield Step(self.iteration, "relax", x, Details(), evidence=evidence, check=False)
            if position.infeasibility <= certifier.feasibility_tol:
                return position.x
        return None

    def _seek_ray(
        self, problem: LinearProgram | QuadraticProgram, x: Array, units: Array
    ) -> Iterator[Step]:
        for path, point in self._ends(steepest_ray(problem, units)):
            ray = Ray(x, path.model.x(point.w))
            yield Step(self.iteration, "ray", x, Details(), evidence=ray, check=False)
