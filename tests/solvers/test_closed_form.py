"""Shariq's Theorems 3.1, 3.2, 3.3 and 4.3, and where the last is false."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import solvers
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest


def closed(problem):
    return solvers.solve(problem, "closed-form", record=True)


@pytest.mark.parametrize(
    ("name", "structure", "x"),
    [
        ("onto-a-line", "equations", np.array([8, 2, 11]) / 7),
        ("orthogonal-rows", "orthogonal rows", [1.2, 2.6]),
        ("principal-axes", "orthogonal rows", [1, 2]),
        ("partial-isometry", "partial isometry", [-1, 0, 0]),
    ],
)
def test_each_theorem_is_recognised(name, structure, x):
    result = closed(solvers.example(name))
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.steps[-1].details.structure == structure
    assert_allclose(result.x, x, atol=1e-14)


def test_theorem_4_3_is_false_in_general():
    B, c = np.array([[1], [1]]) / np.sqrt(2), np.array([-1, 1])
    problem = solvers.MinNorm(A_ub=B, b_ub=c)
    assert np.linalg.pinv(B) @ np.minimum(c, 0) == pytest.approx(-0.7071, abs=1e-4)
    assert solvers.solve(problem, "hildreth").x == pytest.approx(-1.4142, abs=1e-4)
    with pytest.raises(solvers.ProblemError, match="partial isometry, but"):
        closed(problem)


def test_other_problems_are_refused():
    assert "closed-form" not in solvers.methods(solvers.example("kunzi"))
    assert "closed-form" not in solvers.methods(solvers.example("orthogonal-rows").with_p(3))
    nearly = solvers.MinNorm(A_ub=[[1, 1e-7], [0, 1]], b_ub=[-1, -1])
    with pytest.raises(solvers.ProblemError, match="orthogonal rows"):
        closed(nearly)


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("minimize 2-norm; 1 <= x <= 3; -5 <= y <= -2; -1 <= z <= 1", [1, -2, 0]),
        ("minimize 2-norm; x + y = 2; 2x + 2y = 4; z >= 3", [1, 1, 3]),
        ("minimize 2-norm; x + y <= 2; x - 3y <= 1; x >= -1", [0, 0]),
        ("minimize 2-norm; 1e9x + 1e9y >= 2e9; 1e-9x - 1e-9y >= 2e-9; 0x <= 1", [2, 0]),
        ("minimize x^2 + 3y^2 - 8x + 6y; 0 <= x <= 1; 0 <= y <= 1", [1, 0]),
    ],
)
def test_boxes_mixtures_and_units(text, x):
    result = closed(solvers.parse(text))
    assert result.status == "optimal"
    assert_allclose(result.x, x, atol=1e-14)


@pytest.mark.parametrize(
    "rows",
    [
        "x + y = 1; 2x + 2y = 3",
        "x + y = 1; x - y = 0; x = 0.50001",
        "x + y >= 3; x + y <= 1; x - y >= 1",
        "x + y >= 3; x + y <= -1",
        "x >= 2; 2x <= 2; y = 1",
        "0x + 0y >= 1; x + y >= 1",
    ],
)
def test_conflicts_are_proved(rows):
    assert closed(solvers.parse(f"minimize 2-norm; {rows}")).status == "infeasible"


@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_random_structures(seed, quadratic, only_equations):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 11))
    Q, split = np.linalg.qr(rng.normal(size=(n, n)))[0], int(rng.integers(0, n))
    E = rng.normal(size=(split + 1, split)) @ Q[:split]
    fields = {"A_eq": E, "b_eq": E @ rng.normal(size=n)}
    if not only_equations:
        units = 10.0 ** rng.integers(-4, 5, n - split)
        fields |= {"A_ub": Q[split:] * units[:, None], "b_ub": rng.normal(size=n - split) * units}
    if quadratic:
        P = Q.T * rng.uniform(0.1, 10, n) @ Q
        problem = solvers.QuadraticProgram(P, rng.normal(size=n), **fields)
    else:
        problem = solvers.MinNorm(**fields)
    assert_honest(closed(problem), must_finish=True)


@pytest.mark.parametrize("kind", ["min_norm", "qp"])
def test_random_problems_that_happen_to_qualify(kind):
    problems = [random_problem(kind, flavour, seed) for flavour in FLAVOURS for seed in range(25)]
    fitting = [problem for problem in problems if "closed-form" in solvers.methods(problem)]
    assert fitting
    for problem in fitting:
        assert_honest(closed(problem), must_finish=True)
