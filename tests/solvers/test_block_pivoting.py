import json
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

import solvers
from solvers import Fit, MinNorm
from solvers.algorithms.block_pivoting import METHOD
from solvers.examples import generated
from solvers.linalg.gram import Grams
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest

HARD = Path(__file__).parents[1] / "data" / "hard"
HARD_CASES = sorted(p for kind in ("nnls", "min_norm", "qp") for p in HARD.glob(f"{kind}_*"))


def pivoted(problem, **settings):
    result = solvers.solve(problem, "block-pivoting", **settings)
    assert result.status == "optimal", result.message
    return result


def wide(rows, columns):
    rng = np.random.default_rng(0)
    return Fit(rng.random((rows, columns)), rng.random(rows), nonneg=True)


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("kind", ["fit", "min_norm", "qp"])
def test_random_problems(kind, flavour):
    for seed in range(4):
        problem = random_problem(kind, flavour, seed, nonneg=True)
        assert_honest(solvers.solve(problem, "block-pivoting"), must_finish=True)


@pytest.mark.parametrize("path", HARD_CASES, ids=lambda path: path.stem)
def test_hard_cases(path):
    case = json.loads(path.read_text())
    result, expected = pivoted(solvers.from_dict(case["problem"])), case["expect"]
    assert result.objective == pytest.approx(expected["objective"], rel=1e-8, abs=0)
    if "x" in expected:
        assert np.linalg.norm(result.x - expected["x"]) <= 1e-6 * np.linalg.norm(expected["x"])


@given(st.integers(0, 1000), st.integers(1, 30), st.integers(1, 30), st.integers(0, 12))
def test_agrees_with_scipy(seed, rows, columns, decades):
    problem = generated.ill_conditioned_fit(rows, columns, seed, decades)
    x = nnls(problem.A, problem.b, maxiter=10_000)[0]
    result, terms = solvers.solve(problem, "block-pivoting"), np.linalg.norm(x)
    assert result.objective <= problem.objective(x) * (1 + 1e-8) + 1e-14 * terms
    # Where Ax is nearly all cancellation, double precision holds no proof of eight digits.
    assert result.status == "optimal" or terms > 1e3 * np.linalg.norm(problem.b)


@pytest.mark.parametrize(
    ("make", "size", "ceiling"),
    [
        (generated.gaussian_fit, (600, 150), 6),
        (generated.overlapping_peaks, (600, 150), 80),
        (generated.ill_conditioned_fit, (300, 200), 170),
        (generated.ill_conditioned_fit, (700, 500), 70),
        (wide, (40, 500), 30),
        (generated.sparse_fit, (600, 150), 6),
    ],
)
def test_mid_size_fits_match_scipy_in_few_pivots(make, size, ceiling):
    problem = make(*size)
    result = pivoted(problem)
    A = problem.A.toarray() if sp.issparse(problem.A) else problem.A
    assert result.x == pytest.approx(nnls(A, problem.b, maxiter=10_000)[0], abs=1e-7)
    assert result.iterations <= ceiling


@pytest.mark.parametrize("make", [generated.least_distance, generated.quadratic_program])
def test_mid_size_duals_match_one_constraint_at_a_time(make):
    problem = make(400, 120)
    result, slow = pivoted(problem), solvers.solve(problem, "lawson-hanson")
    assert result.x == pytest.approx(slow.x, abs=1e-9)
    assert result.iterations <= 80 < slow.iterations


def test_free_variables_go_negative():
    A, b = np.eye(3), [-1, -2, 3]
    assert pivoted(Fit(A, b, nonneg=[True, False, True])).x == pytest.approx([0, -2, 3])


def test_the_descent_takes_over_from_a_cycle_and_never_rises():
    steps = pivoted(generated.overlapping_peaks(200, 50), record=True).steps
    descent = [step for step in steps if step.phase in ("retreat", "release")]
    assert {step.phase for step in descent} == {"retreat", "release"}
    assert all(step.x.min() >= 0 for step in descent)
    norms = np.array([step.objective for step in descent])
    assert (np.diff(norms) <= 1e-10 * norms[1:]).all()


def test_columns_too_close_for_a_gram_matrix_are_finished_by_qr():
    A = np.array([[1, -1], [1e-9, 1e-9], [0, 0]])
    result = pivoted(Fit(A, [0, 2e-2, 1], nonneg=True), record=True)
    assert result.steps[-1].details.by_qr
    assert result.x == pytest.approx([1e7, 1e7], rel=1e-6)


def test_a_wedge_too_thin_for_a_gram_matrix_is_finished_by_qr():
    result = pivoted(MinNorm(A_ub=[[1, -1e-9], [-1, -1e-9]], b_ub=[-1, -1]), record=True)
    assert result.steps[-1].details.by_qr
    assert result.x == pytest.approx([0, 1e9], rel=1e-8, abs=1e-5)


def test_a_limit_leaves_a_feasible_point():
    problem = generated.overlapping_peaks(600, 150)
    result = solvers.solve(problem, "block-pivoting", max_iter=10)
    assert result.status == "iteration_limit"
    assert result.x.min() >= 0
    assert result.objective < problem.objective(np.zeros(150))


@pytest.mark.parametrize(
    "make",
    [
        lambda: generated.gaussian_fit(400, 150).A,
        lambda: generated.overlapping_peaks(600, 150).A,
        lambda: generated.gaussian_fit(160, 400).A,
        lambda: generated.sparse_fit(900, 150).A,
        lambda: generated.sparse_fit(9000, 1501).A,
    ],
    ids=["dense", "banded", "wide", "small sparse", "sparse"],
)
def test_every_form_of_the_gram_matrix_follows_a_changing_block(make):
    M, rng = make(), np.random.default_rng(0)
    weights = rng.uniform(0.1, 10, M.shape[0])
    gram = Grams(M).weighted(weights)

    def product(v):
        return M.T @ (weights * (M @ (v / gram.lengths))) / gram.lengths

    for _ in range(5):
        order, right = rng.permutation(M.shape[1]), rng.normal(size=M.shape[1])
        for count in (120, 116, 105, 20):
            free = np.isin(np.arange(M.shape[1]), order[:count])
            z = gram.solve(free, product(right * free))
            assert not z[~free].any()
            assert product(z)[free] == pytest.approx(product(right * free)[free], abs=1e-7)
            assert np.allclose(gram.free_product(z)[free], product(z)[free], rtol=0, atol=1e-12)
        assert np.allclose(gram.product(right), product(right), rtol=0, atol=1e-12)


@pytest.mark.parametrize("kind", ["fit", "min_norm", "qp"])
@pytest.mark.parametrize("flavour", ["plain", "infeasible", "equalities"])
def test_every_step_has_its_line_and_sentence(flavour, kind):
    problem = random_problem(kind, flavour, 1, nonneg=True)
    listing = {phase.name: phase for phase in METHOD.listing(problem)}
    assert len(listing) <= 7
    assert all(len(phase.line) <= 60 for phase in listing.values())
    for step in solvers.steps(problem, "block-pivoting"):
        assert len(listing[step.phase].describe(step)) < 150


@pytest.mark.parametrize(
    ("problem", "reason"),
    [(Fit([[1]], [1], 3, True), "needs p = 2"), (Fit([[1]], [1]), "needs x ≥ 0")],
)
def test_objections(problem, reason):
    assert METHOD.why_not(problem) == reason
