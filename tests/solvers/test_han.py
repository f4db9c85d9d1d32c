import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize_scalar

import solvers
from solvers import Inequalities, LinearProgram, solve
from solvers.algorithms.han import METHOD
from solvers.examples import example_card
from solvers.linalg.piecewise_quadratic import PiecewiseQuadratic
from solvers.linalg.row_subsets import row_subsets
from tests.random_problems import FLAVOURS, WELL_SCALED, random_problem
from tests.reference import assert_honest

HARD = Path(__file__).parents[1] / "data" / "hard"
seeds = st.integers(0, 10**6)


def sentence(result, index=-1):
    step = result.steps[index]
    return next(p for p in METHOD.listing(result.problem) if p.name == step.phase).describe(step)


def small_integer_system(seed):
    """Ties, parallel rows and zero rows are common among these."""
    rng = np.random.default_rng(seed)
    m, k, n = rng.integers(1, 9), rng.integers(0, 2), rng.integers(1, 4)
    draw = rng.integers
    return Inequalities(draw(-2, 3, (m, n)), draw(-3, 3, m), draw(-2, 3, (k, n)), draw(-3, 3, k))


def test_the_conflict_example_iterate_by_iterate():
    card = example_card("conflict")
    result = solve(solvers.example("conflict"), "han", x0=card.start, record=True)
    searches = [step.details for step in result.steps if step.phase == "line search"]
    assert searches[0].full_step == pytest.approx([6, 0.5])
    assert searches[0].length == pytest.approx(349 / 620.25)
    assert searches[1].length > 2
    assert searches[2].length == pytest.approx(1)
    assert result.x == pytest.approx([-1.16, 2.72])
    assert result.objective == pytest.approx(3.4 * np.sqrt(2))
    assert result.steps[-1].details.unique is True
    assert "is unique" in sentence(result)


def test_a_mixed_system_has_one_residual_and_many_solutions():
    problem = solvers.example("mixed-system")
    result = solve(problem, "han", x0=example_card("mixed-system").start, record=True)
    assert problem.residual(result.x) == pytest.approx([2, 0, 0, -2])
    assert result.steps[-1].details.unique is False
    assert "not unique" in sentence(result)


def test_a_start_that_is_a_solution_takes_no_iteration():
    result = solve(Inequalities([[1, 0]], [1]), "han", record=True)
    assert (result.status, result.iterations) == ("optimal", 0)
    assert "not unique" in sentence(result)


@given(seeds)
def test_each_direction_is_the_pseudoinverse_step_on_the_active_rows(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(9, 3)) @ rng.normal(size=(3, 4)), rng.normal(size=9)
    for step in solvers.steps(Inequalities(A, b), "han"):
        if step.phase == "direction":
            rows, excess = step.details.active, A @ step.x - b
            assert rows[excess > 1e-9].all()
            assert not rows[excess < -1e-9].any()
            d = -np.linalg.pinv(A[rows], 1e-12) @ excess[rows]
            assert step.details.full_step == pytest.approx(step.x + d, rel=1e-6, abs=1e-7)


@given(seeds)
def test_the_line_search_is_exact(seed):
    rng = np.random.default_rng(seed)
    line = PiecewiseQuadratic(rng.normal(size=12), rng.normal(size=12), 11)
    peer = minimize_scalar(line.value, bounds=(0, 100), options={"xatol": 1e-12})
    assert line.value(line.smallest_minimiser()) <= peer.fun + 1e-12


def test_the_line_search_takes_the_smallest_minimiser():
    # θ is 0 from λ = 2 to λ = 5.
    line = PiecewiseQuadratic(np.array([2.0, -5.0]), np.array([-1.0, 1.0]), 2)
    assert line.smallest_minimiser() == 2


@given(seeds, st.sampled_from(WELL_SCALED))
def test_the_residual_is_the_same_from_every_start(seed, flavour):
    problem = random_problem("inequalities", flavour, seed)
    starts = np.random.default_rng(seed).normal(size=(3, problem.n)) * [[0], [1], [1000]]
    results = [solve(problem, "han", x0=start) for start in starts]
    assert {result.status for result in results} == {"optimal"}
    first, *others = (problem.residual(result.x) for result in results)
    assert np.array(others) == pytest.approx(np.array([first, first]), abs=1e-6)


@given(seeds)
def test_uniqueness_agrees_with_the_width_of_the_solution_set(seed):
    problem = small_integer_system(seed)
    result = solve(problem, "han", record=True)
    c = problem.solution_set(result.x).constraints
    box = np.column_stack([result.x - 1, result.x + 1])
    ends = [
        linprog(sign * axis, c.A_ub, c.b_ub + 1e-10, c.A_eq, c.b_eq, box).x
        for axis in np.eye(problem.n)
        for sign in (1, -1)
    ]
    assert result.steps[-1].details.unique == (np.ptp(ends, axis=0).max() < 1e-5)


def test_iteration_counts_are_like_those_of_the_papers_table():
    rng = np.random.default_rng(0)
    for m in (10, 20, 30, 40):
        for n in (10, 20, 30, 40, 50):
            # The counts scatter most where about half of the systems are consistent.
            data = rng.normal(size=(51 if 1.4 < m / n < 3.1 else 7, m, n + 1))
            results = [solve(Inequalities(rows[:, 1:], rows[:, 0]), "han") for rows in data]
            assert {result.status for result in results} == {"optimal"}
            assert 1 <= np.median([result.iterations for result in results]) <= 11


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("kind", ["inequalities", "lp"])
def test_random_problems(kind, flavour):
    for seed in range(6):
        result = solve(random_problem(kind, flavour, seed), "han", tol=1e-6)
        assert_honest(result, must_finish=flavour != "badly_scaled")


@given(seeds)
def test_random_mixed_systems(seed):
    assert_honest(solve(small_integer_system(seed), "han"), must_finish=True)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("max x + y; x + 2y <= 4; 3x + y <= 6; x, y >= 0", "optimal"),
        ("max x + y; x - y <= 1; x, y >= 0", "unbounded"),
        ("max x + y; x + y <= 1; x + y >= 2; x, y >= 0", "infeasible"),
        # The dual is infeasible too.
        ("max x + y; x - y <= -1; y - x <= -1; x, y >= 0", "infeasible"),
    ],
)
def test_a_program_without_an_optimum_is_told_infeasible_or_unbounded(text, status):
    result = solve(solvers.parse(text), "han", record=True)
    assert result.status == status
    assert (result.steps[-1].phase == "no optimum") == (status != "optimal")
    assert all(len(sentence(result, index)) < 150 for index in range(len(result.steps)))


@pytest.mark.parametrize(
    "path", [*HARD.glob("lp_*.json"), *HARD.glob("inequalities_*.json")], ids=lambda path: path.stem
)
def test_hard_cases(path):
    case = json.loads(path.read_text())
    result = solve(solvers.from_dict(case["problem"]), "han")
    assert result.status == case["expect"]["status"]
    if result.status == "optimal":
        assert result.objective == pytest.approx(case["expect"]["objective"], rel=1e-7)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_units_do_not_matter(unit):
    plain = solvers.example("conflict")
    result = solve(Inequalities(plain.A * [unit, 1], plain.b * unit), "han")
    assert result.status == "optimal"
    assert result.x == pytest.approx([-1.16, 2.72 * unit])


@pytest.mark.parametrize(("m", "n", "rank"), [(900, 40, 40), (900, 40, 25), (150, 200, 150)])
def test_the_updated_gram_matrix_gives_the_pseudoinverse_step(m, n, rank):
    rng = np.random.default_rng(0)
    M = rng.normal(size=(m, rank)) @ rng.normal(size=(rank, n))
    subsets, rows = row_subsets(M), rng.random(m) < 0.5
    for _ in range(3):
        rows = rows ^ (rng.random(m) < 0.1)
        residual = rng.normal(size=m) * rows
        expected = -np.linalg.pinv(M[rows], 1e-12) @ residual[rows]
        assert subsets.step(rows, residual, M.T @ residual) == pytest.approx(expected, abs=1e-9)


def sparse_system(shape, n):
    rng = np.random.default_rng(0)
    if shape == "chain":
        steps = sp.eye_array(n - 1, n, k=1) - sp.eye_array(n - 1, n)
        return Inequalities(sp.vstack([steps, -steps]), rng.normal(size=2 * n - 2))
    A = sp.random_array((12 * n, n), density=4 / n, rng=rng, data_sampler=rng.standard_normal)
    b = A @ rng.normal(size=n) + rng.random(12 * n) - (shape == "scattered") * 0.5
    return Inequalities(A, b)


@pytest.mark.parametrize("shape", ["chain", "scattered", "consistent"])
def test_sparse_and_dense_data_give_the_same_residual(shape):
    problem = sparse_system(shape, 150)
    twin = Inequalities(problem.A.toarray(), problem.b)
    one, other = solve(problem, "han"), solve(twin, "han")
    assert one.status == other.status == "optimal"
    assert problem.residual(one.x) == pytest.approx(twin.residual(other.x), abs=1e-7)


@pytest.mark.parametrize("shape", ["chain", "scattered"])
def test_sparse_data_stays_sparse(shape):
    problem = sparse_system(shape, 2500)
    tracemalloc.start()
    result = solve(problem, "han")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "optimal"
    assert peak < 0.5 * 8 * problem.n**2


def test_a_scattered_pattern_is_not_factorised_when_lsmr_slows(monkeypatch):
    """Near the end of a consistent system the active rows are almost a square matrix."""
    monkeypatch.setattr(
        "solvers.linalg.row_subsets.symmetric_factor", lambda *_, **__: pytest.fail("fills in")
    )
    assert solve(sparse_system("consistent", 2500), "han").status == "optimal"


def test_it_says_why_it_does_not_apply():
    assert "hard" in METHOD.why_not(Inequalities([[1]], [1], nonneg=True))
    assert "shortest" in METHOD.why_not(Inequalities([[1]], [1], least_norm=True))
    assert "up to" in METHOD.why_not(LinearProgram(np.ones(2000), nonneg=True))
