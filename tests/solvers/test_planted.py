"""Every method against planted answers, through the public interface, in units far from 1."""

import math

import numpy as np
import pytest
import scipy.sparse as sp

import solvers
from solvers.deadline import OutOfTimeError, check_deadline, deadline
from tests import planted

PS = (1, 1.0001, 1.5, 2, 3, 20, 1e4, math.inf)


def cases(twist, seed):
    p = PS[(seed + planted.TWISTS.index(twist)) % len(PS)]
    for status in ("optimal", "infeasible", "unbounded"):
        yield planted.program("lp", status, twist, seed)
        yield planted.program("qp", status, twist, seed)
    yield planted.least_norm(p, "optimal", twist, seed)
    yield planted.least_norm(2, "infeasible" if seed % 2 else "optimal", twist, seed)
    yield planted.fit(p, twist, seed)
    yield planted.fit(None, twist, seed)


def assert_true(result, status, optimum):
    assert result.status == status or not result.status.is_verdict, result.message
    if status != "optimal":
        assert not math.isfinite(result.gap)
    elif math.isfinite(result.gap) and optimum:
        size = max(abs(optimum), abs(result.objective))
        excess = result.problem.sign * (result.objective - optimum) / size
        assert -1e-6 <= excess <= result.gap + 1e-7, result.message


@pytest.mark.parametrize("twist", planted.TWISTS)
def test_auto_reaches_the_planted_verdict(twist):
    for seed in range(4):
        for problem, status, optimum in cases(twist, seed):
            result = solvers.solve(problem)
            assert result.status == status, result.message
            assert_true(result, status, optimum)


@pytest.mark.parametrize("twist", planted.TWISTS)
def test_no_method_claims_anything_false(twist):
    for problem, status, optimum in [*cases(twist, 4), *cases(twist, 5)]:
        for method in solvers.methods(problem):
            assert_true(solvers.solve(problem, method, max_iter=15), status, optimum)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
def test_every_sparse_format_is_read(layout):
    A = sp.coo_array(np.array([[1, 0], [1, 1]], dtype=np.int8)).asformat(layout)
    problem = solvers.from_dict({"kind": "fit", "A": A, "b": [1, 3]})
    assert solvers.solve(problem).x == pytest.approx([1, 2])


@pytest.mark.parametrize("objective", ["-x - 2y", "x^2/2 + y^2/2 - x - 2y"])
def test_a_huge_constant_hides_no_error_in_x(objective):
    problem = solvers.parse(f"min {objective} + 1e12; x + y <= 1; x, y >= 0")
    for method in solvers.methods(problem):
        result = solvers.solve(problem, method)
        assert result.status == "optimal"
        assert result.x == pytest.approx([0, 1], abs=1e-3), method


def test_an_optimum_of_zero_among_large_terms_is_proved():
    problem, _, optimum = planted.program("lp", "optimal", "sides", 20)
    assert optimum == 0
    assert np.abs(problem.c).max() * problem.constraints.upper[-1] > 1e12
    assert solvers.solve(problem).status == "optimal"


@pytest.mark.parametrize("flatness", [33, 40])
def test_a_nearly_singular_bowl_without_constraints(flatness):
    turn, small = np.array([[1, 1], [1, -1]]), 2.0**-flatness
    problem = solvers.QuadraticProgram(turn @ np.diag([1, small]) @ turn, [2, 0])
    result = solvers.solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-0.5 - 0.5 / small, rel=1e-6)


@pytest.mark.parametrize(
    "problem",
    [
        solvers.LinearProgram([1, 0], nonneg=True),
        solvers.LinearProgram([0], A_ub=[[-4], [0]], b_ub=[11, 1]),
        solvers.Fit([[1, 0], [1, 0], [2, 0]], [1, 2, 3], p=1, nonneg=True),
        solvers.Fit(np.zeros((2, 2)), [1, 2], p=math.inf, nonneg=True),
    ],
)
def test_a_variable_that_does_not_matter_stays_small(problem):
    result = solvers.solve(problem, "interior-point")
    assert result.status == "optimal"
    assert np.abs(result.x).max() < 100


def test_the_message_says_whether_the_least_violation_is_unique():
    one = solvers.solve(solvers.Inequalities([[1], [-1]], [1, -3]))
    many = solvers.solve(solvers.Inequalities([[1, 1], [-1, -1]], [1, -3]))
    assert one.message.endswith("The solution is unique.")
    assert "not unique" in many.message


def test_hildreth_cut_short_has_a_feasible_point_and_a_true_gap():
    A, b = np.array([[-0.05, 1, 0], [-0.05, -1, 0]]), np.array([-1, -1])
    problem = solvers.MinNorm(A_ub=A, b_ub=b, A_eq=[[0, 1, 1]], b_eq=[0])
    result = solvers.solve(problem, "hildreth", max_iter=30)
    assert result.status == "iteration_limit"
    assert (A @ result.x <= b + 1e-9).all()
    assert 0 <= 1 - 20 / result.objective <= result.gap + 1e-12 < 1


def test_a_step_that_outlasts_the_time_limit_is_broken_off(monkeypatch):
    monkeypatch.setattr("solvers.driver._GRACE", 0.0)
    result = solvers.solve(solvers.example("barrodale-young"), "bahi", time_limit=0, record=True)
    assert (result.status, result.steps) == ("time_limit", ())
    with deadline(0.0), pytest.raises(OutOfTimeError):
        check_deadline()
    check_deadline()


def test_a_conflict_is_not_lost_in_the_rounding_of_a_distant_start():
    problem = solvers.parse("min 0x; 4x - y - z <= -524282; 4x - y - z >= -524281; z <= -1")
    assert solvers.solve(problem).status == "infeasible"


def test_auto_leaves_pivots_that_crawl_along_a_sparse_chain():
    n = 1600
    rises = sp.diags_array([-np.ones(n - 1), np.ones(n - 1)], offsets=[0, 1], shape=(n - 1, n))
    result = solvers.solve(solvers.Fit(rises, np.ones(n - 1), nonneg=True))
    assert (result.status, result.method) == ("optimal", "interior-point")
    assert np.diff(result.x) == pytest.approx(1, abs=1e-6)


def test_a_search_for_the_shortest_that_fails_still_returns_a_minimiser():
    problem, _, optimum = planted.fit(None, "columns", 45)
    assert solvers.solve(problem, "ketabchi-moosaei").objective == pytest.approx(optimum)
