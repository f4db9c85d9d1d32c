import json
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers
from solvers import Inequalities, ProblemError, solve
from solvers.algorithms.ketabchi_moosaei import METHOD
from solvers.algorithms.ketabchi_moosaei.alternative import Alternative, Polyhedron
from solvers.examples import example_card
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest, reference

NAME = "ketabchi-moosaei"
HARD = Path(__file__).parents[1] / "data" / "hard"


def run_example(name, **options):
    card = example_card(name)
    return solve(solvers.example(name), NAME, x0=card.start, record=True, **card.options | options)


def assert_shortest(result):
    """The residual is CVXPY's, and so is the shortest point with that residual."""
    problem = result.problem
    residual = problem.residual(result.x)
    assert residual == pytest.approx(problem.residual(reference(problem)[2]), abs=1e-3)
    c = problem.solution_set(result.x).constraints
    G, h = c.inequalities()
    G, h, x = np.vstack([G, c.A_eq, -c.A_eq]), np.r_[h, c.b_eq, -c.b_eq], cp.Variable(problem.n)
    # The set has no interior, which suits an active-set solver better than Clarabel.
    cp.Problem(cp.Minimize(cp.sum_squares(x)), [G @ x <= h + 1e-9]).solve(solver="DAQP")
    assert result.x == pytest.approx(x.value, abs=1e-5 * (1 + np.linalg.norm(x.value)))


def test_example_3_1_of_the_paper():
    result = run_example("ketabchi-moosaei")
    assert result.status == "optimal"
    assert result.steps[0].objective == result.objective == 0
    assert result.x.tolist() == [0] * 5


def test_a_matrix_without_full_row_rank():
    Q, d = [[1, 1, 0], [-1, -1, 0], [0, 0, -1]], [1, -3, -1]
    problem = Inequalities(Q, d, least_norm=True, A_ub=[[1, 0, 0]], b_ub=[0.5], nonneg=True)
    for result in (solve(problem, NAME, record=True), run_example("hard-constraints")):
        assert result.status == "optimal"
        assert problem.residual(result.x) == pytest.approx([1, 1, 0])
        assert result.x == pytest.approx([0.5, 1.5, 1])
        assert result.steps[-1].details.unique is False


def test_the_ball_shrinks_and_the_bound_rises_with_the_penalty():
    result = run_example("least-norm-solution")
    rounds = [step for step in result.steps if step.phase == "penalty"]
    lengths, bounds = np.array([(s.details.length, s.details.bound) for s in rounds]).T
    assert len(rounds) >= 5
    assert [step.details.mu for step in rounds] == pytest.approx(0.03 * 3 ** np.arange(len(rounds)))
    assert (np.diff(lengths) < 0).all()
    assert (np.diff(bounds) >= 0).all()
    assert bounds[-1] - 1e-12 <= np.sqrt(5) <= lengths[-1]
    assert [step.objective for step in rounds] == pytest.approx([np.sqrt(8)] * len(rounds))
    assert result.x == pytest.approx([1, 2])


@pytest.mark.parametrize(
    "options",
    [{"rho": 1e-100}, {"rho": 1e100}, {"penalty": 1e-6}, {"penalty": 1e12}, {"growth": 1.05}],
    ids=str,
)
def test_the_options_do_not_change_the_answer(options):
    result = run_example("least-norm-solution", **options)
    assert result.status == "optimal"
    assert result.x == pytest.approx([1, 2])


@pytest.mark.parametrize("options", [{"rho": 0}, {"penalty": -1}, {"growth": 1}], ids=str)
def test_options_out_of_range_are_refused(options):
    with pytest.raises(ProblemError, match=next(iter(options))):
        run_example("least-norm-solution", **options)


def test_the_generalised_hessian_is_the_derivative_of_the_gradient():
    """The paper's lacks the term ββ'."""
    rng = np.random.default_rng(0)
    flags = np.arange(5) < 3
    region = Polyhedron(rng.normal(size=(5, 5)), rng.normal(size=5), flags, flags)
    alternative, y, h = Alternative(region, 1.0, 1.0), rng.normal(size=5), 1e-4

    def curvature(d):
        values = [alternative.value(y + t * d, 7.0) for t in (-h, 0, h)]
        return np.diff(values, 2)[0] / h**2

    hessian = alternative.derivatives(y, 7.0)[1]
    for d in rng.normal(size=(5, 5)):
        assert d @ hessian @ d == pytest.approx(curvature(d), rel=1e-5)


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("hard", [False, True])
def test_random_problems(hard, flavour):
    for seed in range(4):
        problem = random_problem("inequalities", flavour, seed, least_norm=True, hard=hard)
        result = solve(problem, NAME, tol=1e-6)
        assert_honest(result, must_finish=flavour != "badly_scaled")
        if result.status == "optimal" and flavour != "badly_scaled":
            assert_shortest(result)


def small_integer_problem(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 5), rng.integers(1, 7)

    def rows(count):
        return rng.integers(-2, 3, (count, n)), rng.integers(-3, 4, count)

    (G, h), (E, e) = rows(rng.integers(0, 3)), rows(rng.integers(0, 2))
    hard = {"A_ub": G, "b_ub": h, "A_eq": E, "b_eq": e, "nonneg": rng.random(n) < 0.4}
    return Inequalities(*rows(m), *rows(rng.integers(0, 2)), least_norm=True, **hard)


@given(st.integers(0, 10**6))
def test_mixed_systems_under_hard_constraints_from_any_start(seed):
    problem = small_integer_problem(seed)
    start = np.random.default_rng(seed).integers(-9, 10, problem.n)
    result = solve(problem, NAME, x0=start, record=True)
    assert_honest(result, must_finish=True)
    if result.status == "optimal":
        assert_shortest(result)
    phases = {phase.name: phase for phase in METHOD.listing(problem)}
    assert all(len(phases[step.phase].describe(step)) < 150 for step in result.steps)


def test_a_minimiser_that_is_the_origin_but_for_rounding():
    problem = random_problem("inequalities", "degenerate", 156, least_norm=True, hard=True)
    result = solve(problem, NAME)
    assert (result.status, result.x.tolist()) == ("optimal", [0, 0])


def test_hard_constraints_that_conflict_are_infeasible():
    text = "minimize violation, then norm; x <= 1; subject to; x + y >= 4; x + y <= 2"
    result = solve(solvers.parse(text), NAME)
    assert result.status == "infeasible"
    assert result.certificate.ub == pytest.approx([0.5, 0.5])


def test_the_rank_deficient_hard_case():
    case = json.loads((HARD / "inequalities_inconsistent_rank_deficient.json").read_text())
    result = solve(solvers.from_dict(case["problem"] | {"least_norm": True}), NAME)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(case["expect"]["objective"])
    assert_shortest(result)


def test_a_few_hundred_rows():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(300, 30)) @ rng.normal(size=(30, 60))
    result = solve(Inequalities(A, rng.normal(size=300), least_norm=True), NAME)
    assert result.status == "optimal"
    # The violated rows fix Ax, so the shortest x is the one in the row space.
    assert result.x == pytest.approx(np.linalg.pinv(A, 1e-12) @ (A @ result.x), abs=1e-10)
