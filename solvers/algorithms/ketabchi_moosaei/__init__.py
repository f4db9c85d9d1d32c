"""The shortest of the points that violate some inequalities least, under hard constraints.

S. Ketabchi and H. Moosaei, "Computing Minimum Norm Solution of a Specific Constrained Convex
Nonlinear Problem", 2012. Stage 1 finds any minimiser of ‖(Qx − d)₊‖, and with it the residual
p* that all of them share. That makes the minimisers a polyhedron, whose shortest point stage 2
finds through the alternative system, under a rising penalty.
"""

from collections.abc import Generator
from dataclasses import replace
from itertools import count

import numpy as np

from solvers.algorithms.han import uniqueness_remark
from solvers.algorithms.ketabchi_moosaei.alternative import Alternative
from solvers.algorithms.ketabchi_moosaei.listing import PenaltyDetails, listing
from solvers.algorithms.ketabchi_moosaei.solution_set import (
    contains,
    origin_does_as_well,
    shortness_proof,
    solution_set,
)
from solvers.arrays import Array
from solvers.certificates import is_unique
from solvers.constraints import Dual
from solvers.linalg.hard_rows import Compromise, HardRows
from solvers.method import Method, Option, Settings, Steps
from solvers.norms import norm
from solvers.problems import Inequalities
from solvers.step import Step

__all__ = ["METHOD", "PenaltyDetails"]

# The generalised Hessian is dense, with a row for each row of the problem.
_MOST_ROWS = 1500
_HIGHEST_PENALTY = 1e16
# The tight rows are solved for once a rise in the penalty moves x by less than this share.
_SETTLED = 2e-2


def _run(
    problem: Inequalities, settings: Settings, rho: float, penalty: float, growth: float
) -> Steps:
    x0 = np.zeros(problem.n) if settings.x0 is None else settings.x0
    found = yield from _least_violation(problem, x0)
    if settings.detailed:
        found = replace(found, details=replace(found.details, unique=is_unique(problem, found.x)))
    yield found
    return (yield from _least_norm(problem, found, rho, penalty, growth, settings.detailed))


def _least_violation(problem: Inequalities, x0: Array) -> Generator[Step, None, Step]:
    """Stage 1. Returns the step that ends it, which holds a minimiser and its multipliers."""

    def step_at(iteration: int, phase: str, x: Array) -> Step:
        details = PenaltyDetails(norm(x))
        return Step(iteration, phase, x, details, check=False, objective=problem.objective(x))

    yield (step := step_at(0, "start", x0))
    hard = HardRows(problem)
    for move in hard.system.moves(hard.system.at(x0)):
        if move.origin.satisfies:
            break
        if move.is_refinement:
            yield replace(step, phase="feasible", evidence=hard.farkas(move.multipliers))
        else:
            yield (step := step_at(step.iteration + 1, "feasible", move.point.x))

    compromise = Compromise(hard, step.x)
    for move in compromise.moves():
        yield (step := step_at(step.iteration + 1, "least violation", move.point.x))
    x = np.clip(compromise.x, problem.constraints.lower, problem.constraints.upper)
    return replace(step_at(step.iteration, "solution set", x), dual=compromise.dual())


def _least_norm(
    problem: Inequalities, found: Step, rho: float, mu: float, growth: float, detailed: bool
) -> Steps:
    """Stage 2: one iteration for each value of the penalty."""
    polyhedron, unit = solution_set(problem, found.x), norm(found.x)
    origin = np.zeros(problem.n)
    if contains(polyhedron, origin, unit) or origin_does_as_well(problem, found.x):
        yield _finish(found, found.iteration + 1, origin, Dual())
    alternative = Alternative(polyhedron, unit or 1.0, rho)
    step, y = found, np.zeros(len(polyhedron.r))
    for iteration in count(found.iteration + 1):
        details = replace(step.details, mu=mu, unique=None)
        for y, length in alternative.newton(y, mu):  # noqa: B020
            trial = replace(details, step_length=length, trial=alternative.point(y))
            yield replace(
                step, iteration=iteration, phase="newton", details=trial, condition=np.nan
            )

        before, x = step.x, alternative.point(y)
        bound = max(alternative.lower_bound(y), details.bound or 0.0)
        step = replace(
            step,
            iteration=iteration,
            phase="penalty",
            x=x,
            details=replace(details, length=norm(x), bound=bound),
            objective=problem.objective(x),
            condition=alternative.condition(y, mu) if detailed else np.nan,
            gap=abs(norm(x) - bound) / (max(norm(x), bound) or 1.0),
        )
        yield step
        if iteration > found.iteration + 1 and norm(x - before) <= _SETTLED * unit:
            x = alternative.face_point(y)
            if contains(polyhedron, x, unit) and (proof := shortness_proof(problem, x)):
                yield _finish(found, iteration, x, proof)
        if mu >= _HIGHEST_PENALTY:
            break
        mu = min(mu * growth, _HIGHEST_PENALTY)
    # A minimiser that may not be the shortest is still the best answer there is.
    yield replace(found, iteration=iteration, check=True)
    return "The penalty can rise no further in double precision."


def _finish(found: Step, iteration: int, x: Array, proof: Dual) -> Step:
    assert found.dual is not None
    details = replace(found.details, length=norm(x))
    return Step(iteration, "finish", x, details, replace(found.dual, least_norm=proof))


def _objection(problem: Inequalities) -> str | None:
    if not problem.least_norm:
        return "looks for the shortest solution, so it needs least_norm"
    hard = problem.constraints
    rows = len(problem.b) + len(problem.c) + len(hard.b_ub) + len(hard.b_eq)
    if max(rows, problem.n) > _MOST_ROWS:
        return f"takes up to {_MOST_ROWS} rows and {_MOST_ROWS} variables"
    return None


METHOD = Method(
    name="ketabchi-moosaei",
    summary="Find the least violation, then the shortest of all the points that reach it.",
    source="Ketabchi and Moosaei (2012)",
    kinds=("inequalities",),
    run=_run,
    phases=listing,
    objection=_objection,
    options=(
        Option(
            "rho",
            1.0,
            "The right side ρ of the alternative system. It scales u and v, and leaves x alone.",
            low=1e-100,
            high=1e100,
            ends="[]",
        ),
        Option("penalty", 1.0, "The first penalty μ.", low=0, high=_HIGHEST_PENALTY),
        Option("growth", 10.0, "The factor by which the penalty rises.", low=1),
    ),
    takes_start=True,
    remark=uniqueness_remark,
    max_iter=lambda problem: 1000 + 10 * problem.n,
    patience=8,
)
