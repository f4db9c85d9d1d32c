"""The generalised dual with Ben-Israel's iteration, and Hildreth's method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import solvers
from solvers.linalg.unit_rows import UnitRows
from solvers.reductions.least_distance import transformation
from tests.random_problems import FLAVOURS, WELL_SCALED, random_problem
from tests.reference import assert_honest


def test_theorem_4_1_fails_without_full_row_rank():
    kunzi = solvers.example("kunzi")
    B, c = transformation(kunzi).reduced.constraints.inequalities()
    inverse = np.linalg.pinv(B)
    dual = solvers.QuadraticProgram(inverse.T @ inverse, np.zeros(4), bounds=[(None, v) for v in c])
    assert_allclose(inverse @ solvers.solve(dual).x, 0, atol=1e-4)
    assert c.min() < 0
    with pytest.raises(solvers.ProblemError, match="needs full row rank"):
        solvers.solve(kunzi, "generalized-dual")


def test_dependent_rows_are_refused():
    with pytest.raises(solvers.ProblemError, match="needs full row rank"):
        solvers.solve(solvers.example("partial-isometry"), "generalized-dual")


def test_ben_israels_iteration_step_by_step():
    B, c, y = np.array([[-0.6, -0.8, 0], [0, -0.6, 0.8]]), np.array([-2, -1]), np.array([3, 1, 2])
    result = solvers.solve(solvers.MinNorm(A_ub=B, b_ub=c), "generalized-dual", x0=y, record=True)
    inverse = np.linalg.pinv(B)
    H, w = inverse.T @ inverse, B @ y
    for step in result.steps:
        if step.phase == "recover":
            w = w - np.linalg.solve(H + np.eye(2), H @ w + np.maximum(w - H @ w - c, 0))
            assert_allclose(step.details.w, w)
            assert_allclose(step.x, inverse @ np.minimum(w, c))
    assert result.status == "optimal"
    assert result.iterations > 5


def test_ben_israels_iteration_is_linear():
    result = solvers.solve(solvers.example("orthogonal-rows"), "generalized-dual", x0=[9, 9])
    steps = solvers.steps(solvers.example("orthogonal-rows"), "generalized-dual", x0=[30, 60])
    misses = np.array([step.details.residual for step in steps if step.phase == "test"])
    assert_allclose(misses[1:] / misses[:-1], 0.5)
    assert len(misses) > 3
    assert_allclose(result.x, [1.2, 2.6])


def _independent_rows(problem):
    """The problem with as many of its rows as keep the rank full, equations first."""
    c, kept, rows = problem.constraints, [], UnitRows(problem.constraints)
    for row in np.argsort(~rows.equal, kind="stable"):
        if np.linalg.matrix_rank(rows.B[[*kept, row]], tol=1e-4) > len(kept):
            kept.append(row)
    G, h = c.inequalities()
    A, b, equal = np.vstack([G, c.A_eq])[kept], np.r_[h, c.b_eq][kept], rows.equal[kept]
    fields = {"A_ub": A[~equal], "b_ub": b[~equal], "A_eq": A[equal], "b_eq": b[equal]}
    if problem.kind == "qp":
        return solvers.QuadraticProgram(problem.P, problem.q, **fields)
    return solvers.MinNorm(**fields)


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("kind", ["min_norm", "qp"])
def test_generalized_dual_ends_with_a_true_gap(kind, flavour):
    for seed in range(2):
        problem = _independent_rows(random_problem(kind, flavour, seed))
        result = solvers.solve(problem, "generalized-dual", tol=1e-6, max_iter=150)
        assert_honest(result)
        assert np.isfinite(result.gap)


def test_hildreth_push_by_push():
    result = solvers.solve(solvers.example("hildreth"), "hildreth", record=True)
    pushes = [step.x for step in result.steps if step.phase == "push"]
    assert_allclose(pushes[:3], [[1.2, 0.6], [0.08, 1.16], [0.752, 1.496]])
    assert result.status == "optimal"
    assert_allclose(result.x, [0.5, 2], atol=1e-7)


def test_hildreth_takes_back_a_push():
    result = solvers.solve(solvers.parse("2x + y >= 3; x + y >= 4"), "hildreth", record=True)
    assert "relax" in {step.phase for step in result.steps}
    assert result.steps[-1].details.multipliers[0] == 0
    assert_allclose(result.x, [2, 2], atol=1e-3)


def test_hildreth_on_kunzi():
    result = solvers.solve(solvers.example("kunzi"), "hildreth", tol=1e-12)
    assert result.status == "optimal"
    assert_allclose(result.x, np.array([13, 18]) / 17, atol=1e-6)


@given(st.integers(0, 10**6), st.sampled_from(WELL_SCALED))
def test_each_push_lowers_the_dual_objective(seed, flavour):
    problem = random_problem("min_norm", flavour, seed)
    rows, values = UnitRows(problem.constraints), []
    for step in solvers.steps(problem, "hildreth", max_iter=5):
        multipliers = step.details.multipliers
        assert (multipliers[~rows.equal] >= 0).all()
        assert_allclose(step.x, -multipliers @ rows.B, atol=1e-10)
        values.append(step.x @ step.x / 2 + rows.c @ multipliers)
    assert (np.diff(values) <= 1e-10).all()


@pytest.mark.parametrize(
    "rows", ["x + y <= 1; x >= 2; y >= 1", "x + y = 1; x + y = 2; x >= 0", "0x >= 1; x + y >= 1"]
)
def test_hildreth_proves_a_conflict(rows):
    problem = solvers.parse(f"minimize 2-norm; {rows}")
    assert solvers.solve(problem, "hildreth").status == "infeasible"


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("kind", ["min_norm", "qp"])
def test_hildreth_is_honest(kind, flavour):
    for seed in range(2):
        problem = random_problem(kind, flavour, seed)
        assert_honest(solvers.solve(problem, "hildreth", tol=1e-6, max_iter=200))
