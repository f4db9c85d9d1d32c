import math
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

import solvers
from solvers.algorithms.interior_point import METHOD
from solvers.algorithms.interior_point.path import central_path
from solvers.examples.generated import gaussian_fit, sparse_fit
from solvers.linalg.saddle_point import quick_factor, stable_factor
from tests.random_problems import FLAVOURS, constraints
from tests.reference import assert_honest

PLAN = {"A_ub": [[1, 3], [1, 1], [2, 1]], "b_ub": [18, 8, 14], "nonneg": True, "maximize": True}


def solve(problem, **options):
    return solvers.solve(problem, "interior-point", **options)


@pytest.mark.parametrize("choose", [quick_factor, stable_factor])
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
@pytest.mark.parametrize("curvature", ["none", "diagonal", "full"])
@pytest.mark.parametrize(("m", "n"), [(4, 3), (0, 120), (30, 120), (120, 100), (300, 20)])
def test_every_factorisation_solves_its_system(choose, form, curvature, m, n):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.3)
    root = rng.normal(size=(n, n)) * (np.eye(n) if curvature == "diagonal" else 1)
    P = root.T @ root * (curvature != "none")
    factor = choose(None if curvature == "none" else form(P), form(A))
    for _ in range(2):
        top, bottom, f, g = (rng.uniform(0.1, 10, size) for size in (n, m, n, m))
        factor.factor(top, bottom)
        x, y = factor.solve(f, g)
        assert P @ x + top * x + A.T @ y == pytest.approx(f)
        assert A @ x - bottom * y == pytest.approx(g)


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_problems_too_large_for_full_pivoting(flavour, form):
    rng, n = np.random.default_rng(FLAVOURS.index(flavour)), 60
    region = constraints(rng, n, flavour)
    A, b = region["A_ub"], region["b_ub"]
    root, cost = rng.integers(-3, 4, (n // 2, n)), -(rng.integers(0, 3, len(b)) @ A)
    region |= {name: form(region[name]) for name in ("A_ub", "A_eq") if name in region}
    for problem in (
        solvers.LinearProgram(cost, **region),
        solvers.QuadraticProgram(form(root.T @ root), cost, **region),
        solvers.MinNorm(1, **region),
        solvers.MinNorm(3, **region),
        solvers.Fit(form(A), b, math.inf, region["nonneg"]),
    ):
        assert_honest(solve(problem), must_finish=True)


def least_by_highs(fit):
    A, (m, n) = sp.csr_array(fit.A), fit.A.shape
    if fit.p == 1:  # the dual, which has far fewer rows
        side = "ub" if fit.nonneg else "eq"
        rows = {f"A_{side}": -A.T, f"b_{side}": np.zeros(n)}
        return -linprog(fit.b, **rows, bounds=(-1, 1), method="highs-ipm").fun
    rows = sp.hstack([sp.vstack([A, -A]), -np.ones((2 * m, 1))])
    bounds = (0 if fit.nonneg else None, None)
    return linprog(np.r_[np.zeros(n), 1], rows, np.r_[fit.b, -fit.b], bounds=bounds).fun


@pytest.mark.parametrize("p", [1, math.inf])
@pytest.mark.parametrize("data", ["gaussian", "sparse", "heavy_tails", "ties", "rare_column"])
def test_tall_fits_that_are_screened(data, p):
    rng, m = np.random.default_rng(1), 6000
    fit = sparse_fit(m, 30) if data == "sparse" else gaussian_fit(m, 5)
    A, b = fit.A.copy(), fit.b
    if data == "heavy_tails":
        b = b + rng.standard_cauchy(m) * np.abs(A[:, 0])
    if data == "ties":
        A, b = np.round(A), np.round(b)
    if data == "rare_column":
        A[3:, 0] = 0
    fit = solvers.Fit(A, b, p, nonneg=data in ("gaussian", "sparse"))
    result = solve(fit)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least_by_highs(fit), rel=1e-7)


def peak_bytes(problem):
    tracemalloc.start()
    result = solvers.solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "optimal"
    return peak


@pytest.mark.parametrize("p", [1, math.inf])
def test_a_dense_fit_needs_little_more_than_its_data(p):
    fit = gaussian_fit(6000, 100).with_p(p)
    assert peak_bytes(fit) <= 3 * fit.A.nbytes


@pytest.mark.parametrize(
    "kind", ["lp", "qp", "min_norm", "fit", "inequalities", "box", "norm in a box", "dense row"]
)
def test_sparse_stays_sparse(kind):
    n = 10_000
    A, b = sp.diags_array([1.0, 2.0], offsets=[0, 1], shape=(n - 1, n)), np.cos(np.arange(n - 1))
    problem = {
        "lp": lambda: solvers.LinearProgram(np.ones(n), A_ub=-A, b_ub=b, nonneg=True),
        "qp": lambda: solvers.QuadraticProgram(A.T @ A, np.ones(n), bounds=(-1, 1)),
        "min_norm": lambda: solvers.MinNorm(math.inf, A_ub=A, b_ub=b),
        "fit": lambda: solvers.Fit(A, b, 1.1, nonneg=True),
        "inequalities": lambda: solvers.Inequalities(A, b, nonneg=True),
        "box": lambda: solvers.LinearProgram(b, bounds=(-1, 2)),
        "norm in a box": lambda: solvers.MinNorm(3, bounds=np.column_stack([b, b + 1])),
        "dense row": lambda: solvers.QuadraticProgram(A @ A.T, b, A_eq=[b], b_eq=[1], nonneg=True),
    }[kind]()
    assert peak_bytes(problem) < 0.05 * 8 * n * n


@pytest.mark.parametrize(
    ("problem", "status", "objective"),
    [
        (solvers.LinearProgram([0, 0]), "optimal", 0),
        (solvers.LinearProgram([1, 0]), "unbounded", -math.inf),
        (solvers.LinearProgram([1, -1], bounds=(2, 2)), "optimal", 0),
        (solvers.LinearProgram([1, -1], bounds=(-1e30, 3)), "optimal", -1e30),
        (solvers.LinearProgram([1, -1], bounds=[(1, 0), (0, 1)]), "infeasible", math.inf),
        (solvers.LinearProgram([1, 1], A_eq=[[1, 1], [1, 1]], b_eq=[1, 2]), "infeasible", math.inf),
        (solvers.LinearProgram([1, 0], A_eq=[[1, 1]], b_eq=[1]), "unbounded", -math.inf),
        (solvers.LinearProgram([-1, 0], A_ub=[[0, 0]], b_ub=[-1]), "infeasible", math.inf),
        (
            solvers.LinearProgram([-1, -1], A_ub=[[1, -1], [-1, 1]], b_ub=[-1, -1], nonneg=True),
            "infeasible",
            math.inf,
        ),
        (solvers.QuadraticProgram([[2, 0], [0, 0]], [-2, 0]), "optimal", -1),
        (solvers.QuadraticProgram([[2, 0], [0, 0]], [-2, 1]), "unbounded", -math.inf),
        (solvers.QuadraticProgram(np.eye(2), [0, 0], bounds=[(2, 2), (1, 5)]), "optimal", 2.5),
        (solvers.MinNorm(3, bounds=[(2, 2), (-1, 1)]), "optimal", 2),
        (solvers.MinNorm(1, A_ub=[[1, 1]], b_ub=[1]), "optimal", 0),
        (solvers.Fit([[0, 0]], [3], 1), "optimal", 3),
        (solvers.Fit([[1, 2], [3, 4]], [0, 0], 1.5, True), "optimal", 0),
        (solvers.Inequalities([[1, 1]], [-1]), "optimal", 0),
    ],
)
def test_edge_cases(problem, status, objective):
    result = solve(problem, record=True)
    assert (result.status, result.objective) == (status, pytest.approx(objective, 1e-8, 1e-12))
    phases = {phase.name: phase for phase in METHOD.listing(problem)}
    assert all(0 < len(phases[step.phase].describe(step)) < 150 for step in result.steps)


def test_a_small_program_ends_exactly_on_its_corner():
    result = solve(solvers.LinearProgram([3, 4], **PLAN))
    assert result.x == pytest.approx([3, 5], abs=1e-13)
    assert result.certificate.dual.ub == pytest.approx([0.5, 2.5, 0], abs=1e-12)


@pytest.mark.parametrize("x0", [[1, 1], [0, 0], [50, -20]])
def test_any_start_is_taken(x0):
    result = solve(solvers.LinearProgram([3, 4], **PLAN), x0=x0, record=True)
    assert result.steps[0].x == pytest.approx(x0)
    assert result.objective == pytest.approx(29)


def test_a_fixed_sigma_sets_the_rate():
    result = solve(solvers.LinearProgram([3, 4], **PLAN), sigma=0.5, record=True)
    mus = np.array([step.details.mu for step in result.steps if step.phase == "move"])
    assert result.status == "optimal"
    assert mus[1:] / mus[:-1] == pytest.approx(0.5, rel=1e-3)


def test_recording_changes_nothing():
    problem = gaussian_fit(200, 20).with_p(1)
    plain, recorded = solve(problem), solve(problem, record=True)
    assert (plain.x == recorded.x).all()
    assert plain.iterations == recorded.iterations < 15


@pytest.mark.parametrize("p", [1, 3, math.inf])
def test_a_fit_that_is_cut_short_has_a_point_and_a_true_gap(p):
    result = solve(gaussian_fit(200, 20).with_p(p), max_iter=2)
    assert result.status == "iteration_limit"
    assert (result.x >= 0).all() and result.gap <= 1
    assert_honest(result)


def test_the_central_path_minimises_the_barrier_function():
    problem = solvers.LinearProgram([3, 4], **PLAN)
    G, h = problem.constraints.inequalities()
    mus = np.geomspace(100, 1e-4, 13)
    for mu, x in zip(mus, central_path(problem, mus), strict=True):
        push = mu / (h - G @ x)
        assert (push > 0).all()
        assert (np.abs(G.T @ push - problem.c) <= 2e-3 * np.abs(G.T) @ push).all()


def test_an_unbounded_program_has_no_central_path():
    problem = solvers.LinearProgram([-1, 0], nonneg=True)
    assert np.isnan(central_path(problem, np.array([1.0, 0.1]))).all()
