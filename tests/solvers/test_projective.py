from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers
from solvers.algorithms.projective.transformation import guaranteed_factor
from tests.random_problems import WELL_SCALED, random_problem
from tests.reference import assert_honest, reference

JILLO = {"x0": [1, 1, 2, 2], "alpha": 0.5, "optimum": 0}


def iterates(problem, **options):
    steps = solvers.steps(problem, "projective", **options)
    return [step.x for step in steps if step.phase in ("start", "step")]


def printed_step(A, c, x, alpha):
    """Steps 1 to 3 of Jillo's Basic Algorithm, formula by formula."""
    n, D, z = len(x), np.diag(x), c @ x
    P = np.eye(n) - D @ A.T @ np.linalg.inv(A @ D @ D @ A.T) @ A @ D
    p, d = P @ D @ c, P @ np.ones(n)
    gamma, beta = p @ d, n - d @ d
    q = np.sqrt(p @ p + (z - gamma) ** 2 / (1 + beta) - z**2 / (n + 1))
    below = (1 + beta) * np.sqrt(n * (n + 1)) * q + alpha * (gamma * (n + 1) - (n - beta) * z)
    return x - alpha * (1 + beta) * (1 + n) / below * D @ (p - (z - gamma) / (1 + beta) * d)


def with_optimum_zero(seed):
    """A bounded program in the paper's form, and a point inside it."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 9))
    start, best = rng.uniform(0.2, 2, n), rng.uniform(1, 2, n) * (np.arange(n) < n // 2)
    best *= start.sum() / best.sum()
    rows, apart = rng.normal(size=(n // 2 - 1, n)), start - best
    A = np.vstack([np.ones(n), rows - np.outer(rows @ apart, apart) / (apart @ apart)])
    c = rng.uniform(0.5, 2, n) * (best == 0)
    return solvers.LinearProgram(c, A_eq=A, b_eq=A @ start, nonneg=True), start


def test_jillos_example():
    problem = solvers.example("jillo")
    xs = iterates(problem, **JILLO)
    assert xs[1] == pytest.approx([0.766342, 0.622553, 2.611105, 1.856211], abs=1e-6)
    shares = np.array([problem.objective(x) / problem.objective(xs[0]) for x in xs])
    assert np.argmax(shares < 2.0**-20) == 26


def test_the_step_is_one_half_unless_given():
    problem = solvers.example("jillo")
    np.testing.assert_array_equal(
        iterates(problem, x0=JILLO["x0"], optimum=0), iterates(problem, **JILLO)
    )


@given(seed=st.integers(0, 10_000), alpha=st.floats(0.1, 0.95))
def test_every_iterate_is_the_printed_one(seed, alpha):
    problem, start = with_optimum_zero(seed)
    xs = iterates(problem, x0=start, alpha=alpha, optimum=0, max_iter=8)
    assert len(xs) == 9
    for x, following in pairwise(xs):
        expected = printed_step(problem.constraints.A_eq, problem.c, x, alpha)
        np.testing.assert_allclose(following, expected, rtol=1e-6)


@given(seed=st.integers(0, 10_000), alpha=st.floats(0.05, 0.79))
def test_the_potential_falls_by_its_guaranteed_factor(seed, alpha):
    problem, start = with_optimum_zero(seed)
    xs, n = np.array(iterates(problem, x0=start, alpha=alpha, optimum=0, max_iter=12)), problem.n
    h = xs @ problem.c / xs.prod(axis=1) ** (1 / (n + 1))
    factor = (1 - alpha / n) / (1 + alpha / n) * ((1 + alpha / n) / (1 - alpha)) ** (1 / (n + 1))
    assert factor == pytest.approx(guaranteed_factor(alpha, n))
    assert (h[1:] / h[:-1]).max() <= factor * (1 + 1e-9) < 1


@given(
    seed=st.integers(0, 10_000),
    flavour=st.sampled_from([*WELL_SCALED, "open"]),
    alpha=st.sampled_from([None, 0.7]),
)
def test_the_guarantee_and_the_bounds_hold_without_a_known_optimum(seed, flavour, alpha):
    problem = random_problem("lp", flavour, seed)
    status, optimum, _ = reference(problem)
    sign = -1 if problem.maximize else 1
    for step in solvers.steps(problem, "projective", tol=1e-6, alpha=alpha, max_iter=20):
        details = step.details
        if details.potential is not None:
            assert details.potential <= details.ceiling * (1 + 1e-6)
        if details.aim == "bound":
            assert status == "optimal"
            assert sign * (details.level - optimum) <= 1e-7 * max(1, abs(optimum))


@pytest.mark.parametrize("n", [2, 5, 30])
def test_the_best_and_the_largest_guaranteed_step(n):
    alphas = np.linspace(0.001, 0.7968, 4000)
    factors = np.array([guaranteed_factor(alpha, n) for alpha in alphas])
    assert alphas[factors.argmin()] == pytest.approx(n / (2 * n - 1), abs=1e-3)
    assert factors.max() < 1 < guaranteed_factor(0.7969, 10**5)


@pytest.mark.parametrize(("bounded", "most"), [(True, 24), (False, 32)])
def test_the_line_search_needs_few_iterations_at_30_by_80(bounded, most):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(30, 80))
    if bounded:
        A[0] = 1
    c = A.T @ rng.normal(size=30) + rng.uniform(0, 1, 80)
    problem = solvers.LinearProgram(c, A_eq=A, b_eq=A @ rng.uniform(0, 1, 80), nonneg=True)
    result = solvers.solve(problem, "projective")
    assert_honest(result, must_finish=True)
    assert result.iterations <= most


@pytest.mark.parametrize("x0", [None, [1, 1]])
def test_a_known_optimum_may_be_any_number(x0):
    result = solvers.solve(solvers.example("production"), "projective", x0=x0, optimum=29)
    assert result.status == "optimal"
    assert result.x == pytest.approx([3, 5], abs=1e-6)


@pytest.mark.parametrize("x0", [None, [1, 1]])
@pytest.mark.parametrize("optimum", [-1e9, 0, 7, 20, 28.99, 29.01, 40, 1e9])
def test_a_wrong_optimum_is_named(x0, optimum):
    result = solvers.solve(solvers.example("production"), "projective", x0=x0, optimum=optimum)
    assert result.status == "stalled"
    assert f"optimum = {optimum:.10g} is wrong" in result.message
    assert_honest(result)


@pytest.mark.parametrize(
    ("name", "x0", "cause"),
    [
        ("production", [0, 1], "slack 0 in the bound x ≥ 0"),
        ("production", [4, 4.5], "slack -0.5 in inequality 2"),
        ("jillo", [1, 1, 1, 2], "misses equation 1 by 1"),
    ],
)
def test_the_printed_algorithm_refuses_a_start_that_is_not_inside(name, x0, cause):
    with pytest.raises(solvers.ProblemError, match=cause):
        solvers.solve(solvers.example(name), "projective", x0=x0, optimum=0)


@pytest.mark.parametrize("x0", [[0, 0], [3, 5], [9, 9], [-1e6, 1e6], [1e-9, 1e-9], [1e12, 1e12]])
def test_any_start_will_do_without_the_optimum(x0):
    result = solvers.solve(solvers.example("production"), "projective", x0=x0, record=True)
    assert result.steps[0].x == pytest.approx(x0, rel=1e-9, abs=1e-12)
    assert result.status == "optimal"
    assert result.x == pytest.approx([3, 5], abs=1e-6)


def test_a_faint_conflict_is_pursued_until_it_is_proved(corpus):
    problem = solvers.load(corpus / "infeasible" / "qual.mps.gz")
    assert solvers.solve(problem, "projective").status == "infeasible"
