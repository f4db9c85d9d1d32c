"""Shariq's cutting plane method: his iterates, the jam, and the centred variant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import linprog

import solvers
from solvers.algorithms.cutting_plane import METHOD
from solvers.algorithms.cutting_plane.direction import ho_kashyap
from solvers.examples import example_card
from solvers.norms import dual_vector, norm
from tests.random_problems import FLAVOURS, WELL_SCALED, random_problem
from tests.reference import assert_honest, reference


def cutting(problem, **options):
    return solvers.solve(problem, "cutting-plane", **options)


def example_run(name, **changes):
    card = example_card(name)
    options = {"x0": card.start, "tol": card.tol, **card.options, **changes}
    return cutting(solvers.example(name), record=True, **options)


def by_phase(result):
    return {(step.iteration, step.phase): step for step in result.steps}


def test_kunzi_iterate_by_iterate():
    steps = by_phase(example_run("kunzi"))
    printed = {
        (0, "start"): (1.1, -1.4),
        (1, "ray"): (0.77782, -0.98995),
        (1, "step"): (0.50783, -1.20208),
        (2, "ray"): (0.33400, -0.79061),
        (2, "step"): (-0.18655, -1.01052),
        (3, "ray"): (-0.12478, -0.67591),
    }
    for place, y in printed.items():
        assert_allclose(steps[place].image, y, atol=6e-6)
    assert_allclose(
        [steps[k, "ray"].details.rho for k in (1, 2, 3)], [0.7071, 0.6577, 0.6689], 1e-4
    )
    assert_allclose(steps[3, "ray"].x, [0.8235, 1.0441], atol=1e-4)


def test_kunzi_drops_each_cut_in_the_next_iteration():
    steps = by_phase(example_run("kunzi"))
    stages = [steps[k, "cut"].details for k in (1, 2, 3)]
    assert [[cut.number for cut in stage.dropped] for stage in stages] == [[], [1], [2]]
    assert [[cut.number for cut in stage.cuts] for stage in stages] == [[1], [2], [3]]


@pytest.mark.parametrize("variant", ["paper", "centred"])
def test_kunzi_reaches_the_optimum(variant):
    """The paper's steps overshoot at iteration 16 and crawl back, which is no jam."""
    result = example_run("kunzi", variant=variant, tol=1e-8)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-69 / 34, rel=1e-8)
    assert_allclose(result.steps[-1].image, [-0.16638, -0.66551], atol=2e-4)


def test_second_example_uses_the_axes():
    result = example_run("cutting-plane-corner")
    steps = by_phase(result)
    stage = steps[1, "step"].details
    assert (stage.active, stage.rule, stage.blocked) == (2, "axis", False)
    assert_allclose(stage.y, [1, 3])
    assert_allclose(stage.direction, [1, -1 / 3])
    assert_allclose(steps[1, "step"].x, [3 / 2, 17 / 6])
    assert result.status == "optimal"
    assert_allclose(result.x, [2, 2], atol=1e-3)


def test_delta_is_the_share_of_the_way_to_the_far_side():
    stage = by_phase(example_run("kunzi", delta=0.2))[1, "step"].details
    assert_allclose(stage.z, 0.8 * stage.y + 0.2 * stage.end)
    assert stage.end[1] == pytest.approx(-np.sqrt(2))


def test_ho_kashyap_takes_over_in_a_narrow_corner():
    A = np.array([[-1.0, 2, 0], [2, -1, 0]])
    problem = solvers.MinNorm(A_ub=-np.c_[A[:, :2], [1, 1]], b_ub=[-1, -1])
    stage = by_phase(cutting(problem, x0=[0, 0, 2], record=True))[1, "direction"].details
    assert stage.rule == "ho-kashyap"
    assert (A @ stage.direction > 0).all()
    assert stage.direction @ stage.y == pytest.approx(0, abs=1e-12)


@given(st.integers(0, 10**6))
def test_ho_kashyap_solves_exactly_the_consistent_systems(seed):
    rng = np.random.default_rng(seed)
    A = rng.integers(-3, 4, (rng.integers(2, 8), 3)).astype(float)
    consistent = linprog(np.zeros(3), -A, -np.ones(len(A)), bounds=(None, None)).status == 0
    e = ho_kashyap(A)
    assert (e is not None) == consistent
    assert e is None or (A @ e > 0).all()


@pytest.mark.parametrize("start", [example_card("cutting-plane-jam").start, None])
def test_the_paper_jams_and_centring_does_not(start):
    jammed = example_run("cutting-plane-jam", x0=start)
    assert jammed.status == "stalled"
    assert "jammed" in jammed.message
    assert "stopping rule would have accepted" in jammed.message
    assert jammed.objective > 1.2 * np.sqrt(29)
    assert_honest(jammed)
    centred = example_run("cutting-plane-jam", x0=start, variant="centred")
    assert centred.status == "optimal"
    assert centred.iterations <= 18
    assert_allclose(centred.x, [1, 2, -2, 4, 2], atol=1e-3)


@pytest.mark.parametrize(
    ("p", "x"), [(1.5, (4 / 9, 16 / 9)), (2, (0.8, 1.6)), (3, (1.0448155, 1.4775923))]
)
def test_other_norms(p, x):
    result = cutting(solvers.MinNorm(p, A_ub=[[-1, -2], [-3, -1]], b_ub=[-4, -1]), tol=1e-12)
    assert result.status == "optimal"
    assert_allclose(result.x, x, atol=1e-5)


@given(
    st.integers(0, 10**6),
    st.sampled_from(WELL_SCALED),
    st.sampled_from([1.3, 2, 4]),
    st.sampled_from(["paper", "centred"]),
)
def test_no_cut_removes_the_optimum(seed, flavour, p, variant):
    problem = random_problem("min_norm", flavour, seed, p)
    _, least, optimum = reference(problem)
    for step in cutting(problem, variant=variant, max_iter=12, record=True).steps:
        if step.phase == "cut":
            assert_allclose(step.details.cuts[-1].normal, dual_vector(step.x, p))
            for cut in step.details.cuts:
                assert cut.normal @ optimum <= cut.level + 1e-6 * (1 + least)
        if step.phase == "step":
            cut = step.details.cuts[-1]
            assert cut.normal @ step.x == pytest.approx(cut.level, rel=1e-9)
        if step.iteration:
            assert step.infeasibility <= 1e-8


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize(
    ("kind", "p"), [("qp", 2), ("min_norm", 2), ("min_norm", 1.2), ("min_norm", 5)]
)
def test_centred_reaches_a_verdict(kind, p, flavour):
    for seed in range(3):
        result = cutting(random_problem(kind, flavour, seed, p), tol=1e-6)
        assert_honest(result, must_finish=flavour != "badly_scaled")
        assert result.iterations <= 25


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize(("kind", "p"), [("qp", 2), ("min_norm", 2), ("min_norm", 3)])
def test_paper_variant_is_honest(kind, p, flavour):
    problem = random_problem(kind, flavour, 0, p)
    assert_honest(cutting(problem, tol=1e-6, variant="paper", max_iter=100))


@pytest.mark.parametrize("p", [1.01, 1000])
def test_extreme_norms(p):
    result = cutting(solvers.MinNorm(p, A_ub=[[-1, -2, -3]], b_ub=[-6]))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(6 / norm(np.array([1, 2, 3]), p / (p - 1)), rel=1e-8)


@pytest.mark.parametrize("start", [(0, 0), (1, 3), (-50, 7)])
def test_a_start_that_is_not_interior_is_moved(start):
    result = example_run("cutting-plane-corner", x0=start, variant="centred")
    first = result.steps[0]
    assert first.details.outcome == "moved"
    assert min(first.x[0] - 1, first.x.sum() - 4) > 0
    assert result.objective == pytest.approx(np.sqrt(8))


def test_a_set_without_interior_is_named_and_solved():
    problem = solvers.parse("minimize 2-norm; x + y + z >= 3; x + y + z <= 3; x >= 2")
    result = cutting(problem, record=True)
    start = next(phase for phase in METHOD.listing(problem) if phase.name == "start")
    assert "no interior" in start.describe(result.steps[0])
    assert result.status == "optimal"
    assert_allclose(result.x, [2, 0.5, 0.5], atol=1e-3)


@pytest.mark.parametrize("p", [1, "inf"])
def test_corners_of_the_ball_are_refused(p):
    with pytest.raises(solvers.ProblemError, match="needs 1 < p < inf"):
        cutting(solvers.MinNorm(p, A_ub=[[-1, -1]], b_ub=[-1]))
