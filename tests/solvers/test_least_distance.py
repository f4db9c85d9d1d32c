"""The transformation of a quadratic program, and what holds of all the methods that use it."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import solvers
from solvers.algorithms.table import method_named
from solvers.reductions.least_distance import transformation
from solvers.step import shown_values
from tests.random_problems import WELL_SCALED, random_problem

METHODS = ("cutting-plane", "closed-form", "generalized-dual", "hildreth")
HARD = Path(__file__).parents[1] / "data" / "hard"


def test_kunzi():
    change = transformation(solvers.example("kunzi"))
    rows = change.reduced.constraints
    assert_allclose(change.T, np.eye(2) / np.sqrt(2))
    assert_allclose(change.x_u, [1, 2])
    assert change.extreme == pytest.approx(-5 / 2)
    assert_allclose(rows.A_ub, np.sqrt(2) * np.array([[2, 3], [1, 4], [-1, 0], [0, -1]]))
    assert_allclose(rows.b_ub, [-2, -4, 1, 2])
    assert_allclose(change.to_y(np.array([13, 18]) / 17), [-0.16638, -0.66551], atol=6e-6)


@given(st.integers(0, 10**6), st.sampled_from(WELL_SCALED))
def test_objective_and_slacks_carry_over(seed, flavour):
    problem = random_problem("qp", flavour, seed)
    change, x = transformation(problem), np.random.default_rng(seed).normal(size=problem.n)
    y, (G, h) = change.to_y(x), problem.constraints.inequalities()
    B, c = change.reduced.constraints.inequalities()
    assert_allclose(change.to_x(y), x, atol=1e-10)
    assert y @ y + change.extreme == pytest.approx(problem.objective(x))
    assert_allclose(c - B @ y, h - G @ x, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_the_unconstrained_minimum_is_reported(method):
    problem = solvers.parse("minimize x^2 + x*y + y^2 - 3y + 1; x + y <= 0")
    result = solvers.solve(problem, method, record=True)
    shown = shown_values(result.steps[0].details)
    assert_allclose(shown["unconstrained minimum"], [-1, 2])
    assert shown["objective there"] == pytest.approx(-2)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-1.25)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("P", [[[1, 1], [1, 1]], [[1, 0], [0, 0]]])
def test_a_singular_objective_is_named(method, P):
    problem = solvers.QuadraticProgram(P, [1, 0], A_ub=[[-1, 0]], b_ub=[-1])
    with pytest.raises(solvers.ProblemError, match="needs P to be positive definite"):
        solvers.solve(problem, method)


def test_units_do_not_make_an_objective_singular():
    problem = solvers.QuadraticProgram(np.diag([1e-10, 1e10]), [-1e-10, -1e10])
    assert_allclose(transformation(problem).x_u, [1, 1])


@pytest.mark.parametrize("method", METHODS)
def test_no_constraints(method):
    result = solvers.solve(solvers.parse("minimize x^2 + 2y^2 - 2x"), method)
    assert result.status == "optimal"
    assert_allclose(result.x, [1, 0], atol=1e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["principal-axes", "orthogonal-rows", "onto-a-line"])
def test_recording_changes_nothing_and_every_step_is_told(method, name):
    problem = solvers.example(name)
    plain, recorded = (solvers.solve(problem, method, record=record) for record in (False, True))
    assert (plain.status, plain.iterations) == ("optimal", recorded.iterations)
    assert (plain.x == recorded.x).all()
    phases = {phase.name: phase for phase in method_named(method).listing(problem)}
    assert all(0 < len(phases[step.phase].describe(step)) < 150 for step in recorded.steps)


@pytest.mark.parametrize(
    "name", ["min_norm_far_thin_wedge", "qp_equality_repeated_as_inequalities"]
)
def test_hard_cases_are_never_wrong(name):
    case = json.loads((HARD / f"{name}.json").read_text())
    problem, least = solvers.from_dict(case["problem"]), case["expect"]["objective"]
    assert solvers.solve(problem, "cutting-plane").status == "optimal"
    for method in set(METHODS) & set(solvers.methods(problem)):
        result = solvers.solve(problem, method, max_iter=300)
        assert result.status not in ("infeasible", "unbounded")
        assert result.certificate.lower_bound <= least * (1 + 1e-12)
        if result.status == "optimal":
            assert result.objective == pytest.approx(least, rel=2e-8)
