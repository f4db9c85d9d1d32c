"""The active set method against SciPy, CVXPY and exact values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

import solvers
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest


@pytest.mark.parametrize(
    ("problem", "x"),
    [
        (solvers.example("barrodale-young").with_p(2), [1.55 / 6, 0]),
        (solvers.example("least-norm").with_p(2), [0.8, 1.6]),
        (solvers.example("active-set"), [20 / 11, 28 / 33, 0]),
        (solvers.example("kunzi"), [13 / 17, 18 / 17]),
    ],
)
def test_exact_answers(problem, x):
    result = solvers.solve(problem, "lawson-hanson")
    assert result.status == "optimal"
    assert result.x == pytest.approx(x, abs=1e-12)


def test_the_example_holds_a_variable_again():
    steps = solvers.solve(solvers.example("active-set"), "lawson-hanson", record=True).steps
    changes = [(s.phase, s.details.move.column) for s in steps if s.phase in ("release", "retreat")]
    assert changes == [("release", 0), ("release", 2), ("release", 1), ("retreat", 2)]


@given(seed=st.integers(0, 10**6), m=st.integers(1, 12), n=st.integers(1, 12))
def test_fits_descend_within_the_signs_to_scipys_answer(seed, m, n):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(m, n)), rng.normal(size=m)
    result = solvers.solve(solvers.Fit(A, b, 2, True), "lawson-hanson", record=True)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(nnls(A, b)[1], abs=1e-8)
    assert all((step.x >= 0).all() for step in result.steps)
    assert (np.diff([step.objective for step in result.steps]) <= 1e-12).all()


@pytest.mark.parametrize("kind", ["fit", "min_norm", "qp"])
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_random_problems_reach_a_verdict(kind, flavour):
    for seed in range(4):
        problem = random_problem(kind, flavour, seed, nonneg=True)
        assert_honest(solvers.solve(problem, "lawson-hanson", tol=1e-6), must_finish=True)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [("barrodale-young", "needs p = 2"), (solvers.Fit([[1], [2]], [1, 1]), "needs x ≥ 0")],
)
def test_objections(problem, reason):
    problem = solvers.example(problem) if isinstance(problem, str) else problem
    with pytest.raises(solvers.ProblemError, match=reason):
        solvers.solve(problem, "lawson-hanson")
