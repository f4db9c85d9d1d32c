import math
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers
from solvers import ProblemError, diagnose, replay, solve
from solvers.diagnosis.finding import Kind
from solvers.examples.generated import (
    gaussian_fit,
    inconsistent_inequalities,
    least_distance,
    least_norm,
    linear_program,
    quadratic_program,
    sparse_fit,
)
from tests.random_problems import FLAVOURS, WELL_SCALED, random_problem

# The optimum is (1, 2), with a residual of norm 1.
BOWL = solvers.Fit([[1, 0], [0, 1], [0, 0]], [1, 2, 1])
VALLEY = solvers.QuadraticProgram(np.diag([1.0, 200.0]), [0, 0], constant=1)


def toward_optimum(distances):
    return replay(BOWL, np.array([1, 2]) + np.outer(distances, [0.6, 0.8]))


def kinds(result):
    return [finding.kind for finding in diagnose(result)]


def warnings(result):
    return [finding.kind for finding in diagnose(result) if finding.warning]


def cured(result):
    """The run that the first finding's remedy makes."""
    return solve(result.problem, **diagnose(result)[0].remedy.arguments)


def steepest_descent(count):
    x, points = np.array([200.0, 1.0]), []
    for _ in range(count):
        points.append(x)
        slope = VALLEY.P @ x
        x = x - (slope @ slope) / (slope @ VALLEY.P @ slope) * slope
    return replay(VALLEY, points)


def jammed(seed):
    rng = np.random.default_rng(seed)
    A, inside = rng.normal(size=(10, 5)), 3 * rng.normal(size=5)
    problem = solvers.MinNorm(A_ub=A, b_ub=A @ inside + rng.uniform(0.1, 1, 10))
    return solve(problem, "cutting-plane", variant="paper", x0=inside, record=True)


@pytest.mark.parametrize("seed", range(8))
def test_the_paper_cutting_plane_jams_and_centring_cures_it(seed):
    result = jammed(seed)
    best = solve(result.problem, "lawson-hanson").objective
    assert result.objective > 1.001 * best
    assert warnings(result) == ["jamming"]
    assert diagnose(result)[0].evidence["error"] == pytest.approx(result.objective / best - 1, 1e-3)
    assert diagnose(result)[0].remedy.method == "cutting-plane"
    assert cured(result).status == "optimal"


@pytest.mark.parametrize("max_iter", [12, 50, None])
def test_irls_oscillates_on_stack_loss_and_damping_cures_it(corpus, max_iter):
    problem = solvers.load(corpus / "regression/stackloss.csv", p=4, intercept=True)
    result = solve(problem, "irls", max_iter=max_iter, record=True)
    assert warnings(result) == ["oscillation"]
    assert diagnose(result)[0].remedy.options == {"damping": 0.333}
    assert cured(result).status == "optimal"


@pytest.mark.parametrize(("seed", "nonneg"), [(0, True), (1, True), (2, False), (3, False)])
def test_bahi_is_sublinear_on_a_gaussian_fit(seed, nonneg):
    rng = np.random.default_rng(seed)
    problem = solvers.Fit(rng.normal(size=(200, 20)), rng.normal(size=200), 3, nonneg)
    result = solve(problem, "bahi", max_iter=300, record=True)
    assert warnings(result)[0] == "sublinear"
    assert set(kinds(result)) <= {"sublinear", "linear"}
    assert cured(result).status == "optimal"


@given(st.floats(0.1, 0.995), st.integers(8, 200))
def test_a_geometric_sequence_is_linear_with_its_factor(factor, count):
    (finding,) = diagnose(toward_optimum(factor ** np.arange(count)))
    assert finding.kind == "linear"
    assert finding.factor == pytest.approx(factor, rel=1e-6)


@given(st.floats(0.3, 3), st.integers(40, 300))
def test_a_power_law_is_sublinear_with_its_power(power, count):
    (finding,) = diagnose(toward_optimum(np.arange(1.0, count) ** -power))
    assert (finding.kind, finding.warning) == ("sublinear", True)
    assert finding.evidence["power"] == pytest.approx(power, rel=0.2)


@pytest.mark.parametrize("order", [1.618, 2, 3])
def test_a_sequence_of_higher_order_is_superlinear(order):
    (finding,) = diagnose(toward_optimum(0.7 ** (order ** np.arange(9))))
    assert (finding.kind, finding.warning) == ("superlinear", False)
    assert finding.evidence["order"] == pytest.approx(order, rel=1e-3)


def test_factorials_are_superlinear():
    assert kinds(toward_optimum([1 / math.factorial(k) for k in range(14)])) == ["superlinear"]


@pytest.mark.parametrize("fast", [0.1, 0.5, 0.8])
def test_a_fast_opening_does_not_make_a_linear_rate_sublinear(fast):
    k = np.arange(200)
    (finding,) = diagnose(toward_optimum(fast**k + 0.01 * 0.99**k))
    assert finding.factor == pytest.approx(0.99, abs=1e-4)


def test_a_rate_is_found_on_the_way_to_any_of_many_optima():
    problem = solvers.LinearProgram([1, 0], bounds=[(1, 2), (0, 10)])
    (finding,) = diagnose(replay(problem, [[1 + 0.5**k, 9] for k in range(20)]))
    assert finding.factor == pytest.approx(0.5, rel=1e-3)


def one_of_each_kind():
    k = np.arange(40.0)
    twins = np.column_stack([k, k + 1e-5 * np.cos(k)])
    single_precision = np.float32(np.outer(0.3**k, [1, 1]) + np.array([1 + 5e-7, 2]))
    return {
        "sublinear": lambda: toward_optimum(1 / (k + 1)),
        "linear": lambda: toward_optimum(0.9**k),
        "superlinear": lambda: solve(gaussian_fit(60, 5).with_p(3), "newton", record=True),
        "finite": lambda: toward_optimum([3, 2, 1.5, 1, 0]),
        "zigzag": lambda: steepest_descent(60),
        "jamming": lambda: toward_optimum(1 + 0.5**k),
        "oscillation": lambda: toward_optimum((-1) ** k),
        "divergence": lambda: toward_optimum((-1.2) ** k),
        "precision_floor": lambda: replay(BOWL, single_precision, tol=1e-14),
        "ill_conditioned": lambda: solve(solvers.Fit(twins, np.sin(k)), record=True),
        "bad_scaling": lambda: solve(solvers.Fit(np.c_[1e7 * k, k**2], np.sin(k)), record=True),
        "degenerate": lambda: solve(solvers.example("degenerate-corner"), "simplex", record=True),
    }


@pytest.mark.parametrize("kind", get_args(Kind))
def test_every_kind_is_found_with_evidence_and_iterations(kind):
    result = one_of_each_kind()[kind]()
    found = {finding.kind: finding for finding in diagnose(result)}
    assert kind in found
    assert set(found) - {kind} <= {"linear", "finite", "superlinear"}
    finding = found[kind]
    assert finding.evidence and finding.message.endswith(".")
    assert 0 <= finding.iterations[0] <= finding.iterations[1] <= result.iterations
    assert bool(finding.advice) == finding.warning


def test_a_slow_run_near_its_tolerance_is_not_blamed_on_rounding():
    result = solve(random_problem("fit", "duplicated", 7, 6), "bahi", max_iter=300, record=True)
    assert result.gap > 1e-8 and "precision_floor" not in kinds(result)


def test_a_tolerance_that_is_out_of_reach_is_loosened():
    result = replay(BOWL, [[1 + 1e-6 + 0.1**k, 2] for k in range(30)], tol=1e-15)
    (finding,) = diagnose(result)
    assert finding.kind == "precision_floor" and "1e-11" in finding.advice
    assert finding.remedy is None


def test_going_round_is_oscillation():
    angles = 2 * np.pi * np.arange(60) / 5
    points = np.c_[1.5 + np.cos(angles), 2 + np.sin(angles)]
    assert kinds(replay(BOWL, points)) == ["oscillation"]


def test_iterates_that_overflow_diverge():
    result = toward_optimum([*(1e30 ** np.arange(11)), math.inf])
    assert (result.status, result.iterations) == ("stalled", 10)
    assert warnings(result) == ["divergence"]


def test_running_off_an_unbounded_problem_is_named_as_that():
    problem = solvers.LinearProgram([-1, 0], nonneg=True)
    finding = diagnose(replay(problem, [[k, 1] for k in range(20)]))[0]
    assert finding.kind == "divergence" and "unbounded" in finding.advice


@pytest.mark.parametrize(
    ("method", "kind"),
    [("newton", "fit"), ("newton", "min_norm"), ("han", "inequalities"), ("han", "lp")]
    + [("interior-point", kind) for kind in ("fit", "min_norm", "inequalities", "qp", "lp")],
)
def test_healthy_runs_get_no_warning(method, kind):
    problems = [
        random_problem(kind, flavour, seed, p)
        for flavour in FLAVOURS
        for seed, p in enumerate([1.5, 3, 6])
    ]
    results = [solve(q, method, record=True) for q in problems if method in solvers.methods(q)]
    healthy = [result for result in results if result.status.is_verdict]
    assert len(healthy) >= len(WELL_SCALED)
    assert [warning for result in healthy for warning in warnings(result)] == []


@pytest.mark.parametrize(
    "make",
    [
        gaussian_fit,
        sparse_fit,
        least_norm,
        least_distance,
        quadratic_program,
        inconsistent_inequalities,
        linear_program,
    ],
)
def test_a_plain_problem_gets_nothing_but_a_fast_rate(make):
    shape = (20, 60) if make in (least_norm, linear_program) else (120, 15)
    (finding,) = diagnose(solve(make(*shape), record=True))
    assert finding.kind in ("finite", "superlinear", "linear") and not finding.warning


@pytest.mark.parametrize(
    ("example", "method"),
    [("klee-minty", "simplex"), ("production", "interior-point"), ("barrodale-young", "bahi")],
)
def test_a_run_that_was_only_cut_off_is_told_to_go_on(example, method):
    result = solve(solvers.example(example), method, max_iter=2, record=True)
    assert diagnose(result)[0].remedy.method == method
    assert cured(result).status == "optimal"


def test_thinned_steps_without_details_give_the_same_finding():
    result = solve(gaussian_fit(200, 20).with_p(3), "bahi", max_iter=400, record=True)
    ends = {step.iteration: replace(step, details=None, dual=None) for step in result.steps}
    thinned = replace(result, steps=tuple(ends[k] for k in range(0, 401, 8)))
    assert warnings(thinned)[0] == warnings(result)[0] == "sublinear"


def test_a_swing_seen_at_every_second_step_is_not_taken_for_a_jam():
    result = toward_optimum((-1.0) ** np.arange(60) * (1 + 0.3 ** np.arange(60)))
    assert "jamming" not in kinds(replace(result, steps=result.steps[::2]))


def test_an_unrecorded_run_is_refused():
    with pytest.raises(ProblemError, match="record=True"):
        diagnose(solve(solvers.example("barrodale-young"), "bahi"))
    with pytest.raises(ProblemError, match="result of solve"):
        diagnose([1, 2])


@given(
    st.lists(st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=2), min_size=1, max_size=25)
)
def test_any_iterates_can_be_diagnosed(points):
    for problem in (BOWL, solvers.example("production"), solvers.example("infeasible")):
        for finding in diagnose(replay(problem, points)):
            assert "nan" not in finding.message.split()
