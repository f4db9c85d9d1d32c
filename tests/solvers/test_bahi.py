"""Bahi's three methods against his tables, exact values and independent solvers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import solvers
from solvers.linalg.root_search import Margin, find_root
from solvers.norms import conjugate, norm
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest

BARRODALE_YOUNG = [
    (1.8, 0.25703820, 2.27178822),
    (2, 0.25833333, 2.10285124),
    (2.5, 0.26070605, 1.84274099),
    (3, 0.26179287, 1.69791477),
    (3.5, 0.26194154, 1.60749423),
    (3.8, 0.26176558, 1.56834810),
    (4, 0.26158574, 1.54659821),
    (4.5, 0.26102996, 1.50330516),
    (5, 0.26044073, 1.47123548),
]
TABLE_4_2 = {2: 20, 2.2: 20, 2.5: 23, 2.8: 26, 3: 29, 4: 39, 5: 50, 10: 104}
LEAST_NORM = [
    (1.5, (4 / 9, 16 / 9), 1.92299943),
    (2, (0.8, 1.6), 3.2**0.5),
    (3, (1.0448155, 1.4775923), 1.63448047),
]


def equations(flavour, seed, p):
    """The rows of a random region as equations: all of them if they are to conflict."""
    rows = random_problem("min_norm", flavour, seed).constraints
    count = len(rows.b_ub) if flavour == "infeasible" else max(min(rows.A_ub.shape) - 1, 1)
    A, b = rows.A_ub[:count], rows.b_ub[:count]
    if seed % 2 and flavour != "infeasible":
        b = A @ np.random.default_rng(seed).integers(0, 4, rows.n)
    return solvers.MinNorm(p, A_eq=A, b_eq=b, nonneg=seed % 3 != 2)


def problem_for(method, flavour, seed, p):
    if method == "bahi-equalities":
        return equations(flavour, seed, p)
    return random_problem("fit" if method == "bahi" else "min_norm", flavour, seed, p)


@pytest.mark.parametrize(("p", "x1", "least"), BARRODALE_YOUNG)
def test_barrodale_young(p, x1, least):
    problem = solvers.example("barrodale-young").with_p(p)
    result = solvers.solve(problem, "bahi")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least, abs=1e-7)
    # The norm is flat at its minimum, so x is known only to the square root of the gap.
    result = solvers.solve(problem, "bahi", tol=1e-12)
    assert result.status == "optimal"
    assert result.x == pytest.approx([x1, 0], abs=1e-6)


@pytest.mark.parametrize(("delta", "printed"), TABLE_4_2.items())
def test_iteration_counts_of_table_4_2(delta, printed):
    result = solvers.solve(solvers.example("barrodale-young"), "bahi", tol=1e-6, damping=1 / delta)
    assert result.status == "optimal"
    assert abs(result.iterations - printed) <= 3


@pytest.mark.parametrize(("p", "x", "least"), LEAST_NORM)
def test_least_norm_values(p, x, least):
    result = solvers.solve(solvers.example("least-norm").with_p(p), "bahi-inequalities", tol=1e-13)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least, abs=1e-8)
    assert result.x == pytest.approx(x, abs=1e-6)


@pytest.mark.parametrize(("p", "x", "least"), LEAST_NORM)
def test_least_norm_values_on_the_active_edge(p, x, least):
    problem = solvers.MinNorm(p, A_eq=[[1, 2]], b_eq=[4], nonneg=True)
    result = solvers.solve(problem, "bahi-equalities")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least, abs=1e-8)
    assert result.x == pytest.approx(x, abs=1e-6)


@pytest.mark.parametrize(("p", "least"), [(1.5, 19.6700783), (3, 9.0995933)])
def test_stack_loss(corpus, p, least):
    problem = solvers.load(corpus / "regression/stackloss.csv", p=p, nonneg=False, intercept=True)
    result = solvers.solve(problem, "bahi")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least, abs=1e-7)


def test_an_exact_fit_is_optimal_at_once():
    result = solvers.solve(solvers.Fit([[1, 0], [1, 1], [1, 2]], [1, 3, 5], 3, True), "bahi")
    assert (result.status, result.iterations) == ("optimal", 0)
    assert result.x == pytest.approx([1, 2])
    assert result.objective < 1e-14


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_the_units_of_b_change_nothing(unit):
    problem = solvers.example("barrodale-young")
    result = solvers.solve(solvers.Fit(problem.A, unit * problem.b, 3, True), "bahi")
    assert result.status == "optimal"
    assert result.objective / unit == pytest.approx(1.69791477, abs=1e-7)


@pytest.mark.parametrize(
    ("method", "rows"),
    [
        ("bahi-inequalities", {"A_ub": [[1, 1], [-1, -1]], "b_ub": [1, -3]}),
        ("bahi-equalities", {"A_eq": [[1, 1]], "b_eq": [-1], "nonneg": True}),
    ],
)
def test_a_conflict_is_proved(method, rows):
    assert solvers.solve(solvers.MinNorm(3, **rows), method).status == "infeasible"


@pytest.mark.parametrize("p", [1, "inf"])
def test_a_ball_with_corners_is_refused(p):
    with pytest.raises(solvers.ProblemError, match="needs 1 < p < inf"):
        solvers.solve(solvers.example("barrodale-young").with_p(p), "bahi")


@pytest.mark.parametrize("damping", [0, 1])
def test_damping_lies_strictly_between_0_and_1(damping):
    with pytest.raises(solvers.ProblemError, match="damping must lie in"):
        solvers.solve(solvers.example("barrodale-young"), "bahi", damping=damping)


@pytest.mark.parametrize("method", ["bahi", "bahi-equalities", "bahi-inequalities"])
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_random_problems_end_honestly(method, flavour):
    for seed, p in enumerate((1.5, 3, 6)):
        problem = problem_for(method, flavour, seed, p)
        result = solvers.solve(problem, method, tol=1e-6, max_iter=60)
        assert result.status != "stalled", result.message
        assert result.status.is_verdict or np.isfinite(result.gap)
        assert_honest(result)


@pytest.mark.parametrize("method", ["bahi", "bahi-equalities", "bahi-inequalities"])
@given(seed=st.integers(0, 10**6), p=st.floats(1.2, 8), damping=st.floats(0.1, 0.95))
def test_the_bound_rises_strictly(method, seed, p, damping):
    problem = problem_for(method, "plain", seed, p)
    result = solvers.solve(problem, method, tol=1e-6, max_iter=8, record=True, damping=damping)
    raising = [s for s in result.steps if s.details and s.phase in ("start", "jump", "update")]
    assert (np.diff([step.details.stage.plane.level for step in raising]) > 0).all()
    if method == "bahi-inequalities":
        assert (np.diff([step.objective for step in raising]) < 0).all()
        assert all(step.infeasibility < 1e-9 for step in raising)
    else:
        assert all(step.lower_bound <= result.objective * (1 + 1e-12) for step in raising)


@given(seed=st.integers(0, 10**6), p=st.floats(1.2, 8), share=st.floats(0.05, 0.9))
def test_the_root_search_agrees_with_brent(seed, p, share):
    y, r = np.random.default_rng(seed).normal(size=(2, 5))
    q = conjugate(p)
    y /= norm(y, q)
    # F has a positive root when μ lies between the norm's slopes at 0 and at infinity.
    mu = share * norm(r, q) - (1 - share) * Margin(y, r, q, 0.0).slope(0.0)
    root = brentq(lambda alpha: 1 + alpha * mu - norm(y + alpha * r, q), 1e-9, 1e6)
    search = find_root(Margin(y, r, q, mu), guess=1.0)
    assert search.root == pytest.approx(root, rel=1e-4)
    assert len(search.trials) <= 30


def test_the_step_keeps_its_trials():
    steps = solvers.solve(solvers.example("barrodale-young"), "bahi", record=True).steps
    search = next(step for step in steps if step.phase == "root").details.stage.search
    assert {trial.kind for trial in search.trials} >= {"quadratic", "newton", "bisection"}
    assert search.trials[-1].alpha == search.root
