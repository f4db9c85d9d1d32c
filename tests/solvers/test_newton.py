import json
import math
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import solvers
from solvers import Fit, MinNorm
from solvers.algorithms.newton import METHOD
from solvers.examples import generated
from solvers.norms import conjugate, norm
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest, reference

HARD = Path(__file__).parents[1] / "data" / "hard"
HARD_CASES = sorted(p for kind in ("fit", "nnls", "min_norm") for p in HARD.glob(f"{kind}_*"))


def newton(problem, **settings):
    result = solvers.solve(problem, "newton", **settings)
    assert result.status == "optimal", result.message
    return result


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("kind", ["fit", "min_norm"])
def test_random_problems(kind, flavour):
    for seed, p in enumerate([1.05, 1.5, 2, 3, 8, 40]):
        result = solvers.solve(random_problem(kind, flavour, seed, p), "newton")
        assert_honest(result, must_finish=kind == "fit" or flavour != "badly_scaled")


@pytest.mark.parametrize("path", HARD_CASES, ids=lambda path: path.stem)
def test_hard_cases(path):
    case = json.loads(path.read_text())
    result, expected = newton(solvers.from_dict(case["problem"])), case["expect"]
    assert result.objective == pytest.approx(expected["objective"], rel=1e-8, abs=0)
    if "x" in expected:
        assert norm(result.x - expected["x"]) <= 1e-5 * norm(np.array(expected["x"]))


@pytest.mark.parametrize(
    ("p", "x1", "least"),
    [(1.8, 0.25703820, 2.27178822), (3, 0.26179287, 1.69791477), (5, 0.26044073, 1.47123548)],
)
def test_barrodale_young(p, x1, least):
    result = newton(solvers.example("barrodale-young").with_p(p))
    assert result.x == pytest.approx([x1, 0], abs=1e-7)
    assert result.objective == pytest.approx(least, abs=1e-8)


@pytest.mark.parametrize("x0", [None, [5, -1]])
@pytest.mark.parametrize(("p", "x"), [(1.5, [4 / 9, 16 / 9]), (3, [1.0448155, 1.4775923])])
def test_least_norm_under_inequalities(p, x, x0):
    problem = MinNorm(p, A_ub=[[-1, -2], [-3, -1]], b_ub=[-4, -1])
    assert newton(problem, x0=x0).x == pytest.approx(x, abs=1e-6)


@pytest.mark.parametrize("method", ["newton", "auto"])
def test_longley_to_nine_digits(corpus, method):
    problem = solvers.load(corpus / "regression" / "longley.csv", intercept=True, nonneg=False)
    table = corpus / "regression" / "longley_certified.csv"
    certified = np.loadtxt(table, delimiter=",", skiprows=1, usecols=1)[:-1]
    assert np.sort(solvers.solve(problem, method).x) == pytest.approx(np.sort(certified), rel=1e-10)


@pytest.mark.parametrize("degree", [5, 10])
def test_polynomial_coefficients_keep_their_digits(degree):
    # Differences of order degree + 1 are orthogonal to every column, so x = 1 exactly.
    A = np.vander(np.arange(degree + 2.0), degree + 1)
    residual = [(-1) ** k * math.comb(degree + 1, k) for k in range(degree + 2)]
    result = newton(Fit(A, A.sum(axis=1) + residual))
    assert result.objective == pytest.approx(np.linalg.norm(residual), rel=1e-8)
    assert result.x == pytest.approx(np.ones(degree + 1), rel=1e-10 if degree == 5 else 1e-2)


@given(
    st.integers(0, 1000),
    st.sampled_from([1.2, 2, 3, 1000]),
    st.integers(-200, 200),
    st.integers(-80, 80),
)
def test_units_change_nothing(seed, p, column_power, right_power):
    rng = np.random.default_rng(seed)
    A, b, signed = rng.normal(size=(12, 3)), rng.normal(size=12), [True, False, True]
    units = 10.0 ** np.array([column_power, 0, -column_power])
    scaled = newton(Fit(A * units, b * 10.0**right_power, p, signed))
    assert scaled.objective / 10.0**right_power == pytest.approx(
        newton(Fit(A, b, p, signed)).objective, rel=2e-8
    )


@pytest.mark.parametrize("p", [1.1, 2, 50])
@pytest.mark.parametrize("shape", [(40, 6), (6, 6), (5, 300)])
@pytest.mark.parametrize("nonneg", [False, True])
def test_exact_fits_end_at_once(p, shape, nonneg):
    rng = np.random.default_rng(0)
    A = rng.normal(size=shape)
    b = A @ np.maximum(rng.normal(size=shape[1]), 0)
    result = newton(Fit(A, b, p, nonneg))
    assert result.iterations == 1
    assert result.objective <= 1e-13 * norm(b, p)


@pytest.mark.parametrize("p", [1.3, 2, 6])
def test_dependent_columns_change_nothing(p):
    rng = np.random.default_rng(1)
    A, b = rng.normal(size=(60, 5)), rng.normal(size=60)
    padded = np.column_stack([A, A[:, 0], A @ rng.normal(size=5), np.zeros(60)])
    assert newton(Fit(padded, b, p)).objective == pytest.approx(
        newton(Fit(A, b, p)).objective, rel=2e-8
    )


@pytest.mark.parametrize(("p", "limit"), [(1.0001, 1), (1000, math.inf), (1e12, math.inf)])
def test_extreme_p_approaches_the_linear_program(p, limit):
    problem = generated.gaussian_fit(60, 8)
    _, optimum, _ = reference(problem.with_p(limit))
    spread = 60 ** abs(1 / p - 1 / limit) * (1 + 1e-7)
    assert optimum / spread <= newton(problem.with_p(p)).objective <= optimum * spread


@pytest.mark.parametrize("p", [1.5, 2, 4])
def test_sparse_equals_dense(p):
    fit = generated.sparse_fit(300, 40).with_p(p)
    assert newton(fit).x == pytest.approx(newton(Fit(fit.A.toarray(), fit.b, p, True)).x, abs=1e-7)
    rows = fit.A.T, fit.A.T.toarray()
    answers = [newton(MinNorm(p, A_eq=A, b_eq=A.sum(axis=1), nonneg=True)).x for A in rows]
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)


def smoothing(n):
    bends = sp.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(n - 2, n))
    signal = np.sin(np.arange(n) / 50) + np.random.default_rng(0).normal(size=n)
    return Fit(sp.vstack([sp.eye_array(n), 30 * bends]), np.r_[signal, np.zeros(n - 2)], 2, True)


@pytest.mark.parametrize(
    "make", [lambda: generated.sparse_fit(8000, 1600), lambda: smoothing(1600)]
)
def test_large_sparse_stays_sparse(make, monkeypatch):
    problem = make().with_p(3)
    for kind in (sp.csr_array, sp.csc_array):
        monkeypatch.setattr(kind, "toarray", lambda *_, **__: pytest.fail("made dense"))
    result = newton(problem)
    y = result.certificate.dual.residual
    assert (problem.A.T @ y).min() > -1e-12
    assert -problem.b @ y / norm(y, 1.5) == pytest.approx(result.objective, rel=1e-8)


@pytest.mark.parametrize(
    ("make", "size", "ceilings"),
    [
        (generated.gaussian_fit, (600, 60), {1.01: 25, 1.5: 6, 2: 1, 3: 5, 1000: 30}),
        (generated.overlapping_peaks, (600, 120), {1.5: 7, 3: 6, 20: 18}),
        (generated.least_norm, (40, 400), {1.01: 18, 1.5: 7, 3: 9, 100: 30}),
        (generated.least_distance, (150, 40), {1.5: 8, 2: 1, 3: 7}),
    ],
)
def test_iterations_at_mid_size(make, size, ceilings):
    problem = make(*size)
    for p, ceiling in ceilings.items():
        assert newton(problem.with_p(p)).iterations <= ceiling, p


@pytest.mark.parametrize("p", [1.01, 3, 1000])
def test_degenerate_equations_with_signs(p):
    rng = np.random.default_rng(1)
    A = np.vstack([np.kron(np.eye(8), np.ones(10)), np.kron(np.ones(8), np.eye(10))])
    b = A @ rng.random(80) ** 6
    result = newton(MinNorm(p, A_eq=A, b_eq=b, nonneg=True))
    weights = result.certificate.dual.eq
    bound = -b @ weights / norm(np.maximum(-weights @ A, 0), conjugate(p))
    assert result.objective == pytest.approx(bound, rel=2e-8)
    assert A @ result.x == pytest.approx(b, rel=1e-6)
    assert result.iterations <= 25


@pytest.mark.parametrize("p", [1.5, 2, 30])
def test_a_right_side_outside_the_cone_is_proved_infeasible(p):
    rng = np.random.default_rng(2)
    A, b = rng.random((30, 200)), rng.random(30)
    result = solvers.solve(MinNorm(p, A_eq=A, b_eq=b, nonneg=True), "newton")
    assert result.status == "infeasible"
    assert (result.certificate.eq @ A).min() >= -1e-10
    assert result.certificate.eq @ b == pytest.approx(-1)


def test_bounds_of_every_kind():
    problem = MinNorm(3, bounds=[(1, 2), (None, -3), (0, 0), (-1, 1e20), (None, 0)])
    assert newton(problem).x == pytest.approx([1, -3, 0, 0, 0], abs=1e-7)


@pytest.mark.parametrize("p", [1.5, 3])
def test_from_a_given_start_the_norm_falls_at_every_step(p):
    problem = generated.gaussian_fit(30, 4).with_p(p)
    result = newton(problem, x0=[1e6, 3, -2, 40], record=True)
    assert result.steps[0].x.tolist() == [1e6, 3, 0, 40]
    norms = np.array([step.objective for step in result.steps])
    assert (np.diff(norms) <= 1e-14 * norms[1:]).all()
    assert result.x == pytest.approx(newton(problem).x, abs=1e-5)


@pytest.mark.parametrize("p", [1.2, 3, 20])
@pytest.mark.parametrize("make", [generated.gaussian_fit, generated.least_distance])
def test_no_bound_on_the_way_passes_the_optimum(make, p):
    for seed in range(5):
        result = newton(make(30, 4, seed).with_p(p), record=True)
        assert max(step.lower_bound for step in result.steps) <= result.objective * (1 + 1e-9)


def test_p_doubles_in_stages():
    steps = newton(generated.gaussian_fit(30, 4).with_p(50), record=True).steps
    assert sorted({step.details.p for step in steps[1:]}) == [2, 4, 8, 16, 32, 50]


@pytest.mark.parametrize("p", [1.5, 2, 1000])
@pytest.mark.parametrize("kind", ["fit", "min_norm"])
@pytest.mark.parametrize("flavour", ["plain", "infeasible"])
def test_every_step_has_its_line_and_sentence(flavour, kind, p):
    problem = random_problem(kind, flavour, 1, p)
    listing = {phase.name: phase for phase in METHOD.listing(problem)}
    assert all(len(phase.line) <= 60 for phase in listing.values())
    result = solvers.solve(problem, "newton", record=True)
    for step in result.steps:
        sentence = listing[step.phase].describe(step)
        assert len(sentence) < 150
        assert "nan" not in sentence
        assert step.phase != "model" or step.condition >= 1
    assert result.x.tolist() == solvers.solve(problem, "newton").x.tolist()


@pytest.mark.parametrize("p", [1, math.inf])
def test_corners_are_refused(p):
    with pytest.raises(solvers.ProblemError, match="needs 1 < p < inf"):
        solvers.solve(Fit([[1], [2]], [1, 1], p), "newton")


def test_a_gram_matrix_that_would_not_fit_is_refused():
    A = sp.vstack([sp.eye_array(20_000), sp.csr_array(np.ones((1, 20_000)))])
    assert "Gram" in METHOD.why_not(Fit(A, np.ones(20_001)))
