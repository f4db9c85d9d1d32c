"""The pictures of fits, of Bahi's methods, of Lawson-Hanson and of IRLS, checked by numbers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

import solvers
from ldlab.editing import dragged
from ldlab.geometry.cones import cone_of
from ldlab.geometry.sections import section_outline, spanning
from ldlab.scenes.catalogue import views
from solvers.examples import example_card


def recorded(name, p=None, method=None):
    problem = solvers.example(name)
    problem = problem if p is None else problem.with_p(p)
    return solvers.solve(problem, method or example_card(name).method, record=True)


def panels(result, view, **choices):
    return next(one for one in views(result, **choices) if one.name == view).draw().panels


def points(marks, name=None, label=None):
    mark = next(mark for mark in marks if mark.name == name or mark.label == label)
    placed = mark.points * mark.scale + (0 if mark.shift is None else np.array(mark.shift))
    return placed[np.isfinite(placed).all(axis=1)]


def side(line, cloud):
    """The signed distances of some points from a line, positive on the side of the origin."""
    along = (line[1] - line[0]) / np.linalg.norm(line[1] - line[0])
    normal = np.array([-along[1], along[0]])
    return (cloud - line[0]) @ normal * np.sign(-line[0] @ normal)


@given(seed=st.integers(0, 10**6), d=st.integers(2, 3), count=st.integers(1, 6))
def test_a_cone_holds_just_the_sums_of_its_generators(seed, d, count):
    rng = np.random.default_rng(seed)
    generators = rng.integers(-2, 3, (count, d)).astype(float)
    cone = cone_of(generators)
    for v in [*rng.integers(-3, 4, (8, d)), *rng.integers(-1, 3, (8, count)) @ generators]:
        excess = np.where(cone.equal, np.abs(cone.A @ v), cone.A @ v)
        assert (excess < 1e-9).all() == (nnls(generators.T, v)[1] < 1e-9)


@pytest.mark.parametrize("p", [1, 1.1, 1.5, 3, 8, 50, np.inf])
def test_a_section_lies_on_the_ball_and_so_do_its_chords(p):
    basis = spanning(*np.random.default_rng(0).normal(size=(2, 6)))
    outline = section_outline(basis, p)
    assert np.linalg.norm(outline @ basis.T, p, axis=1) == pytest.approx(1)
    assert np.linalg.norm((outline[1:] + outline[:-1]) / 2 @ basis.T, p, axis=1).min() > 0.997


@pytest.mark.parametrize(
    ("name", "view", "place", "label"),
    [("barrodale-young", "residual", 0, "Ax"), ("least-norm-equations", "region", 1, "x")],
)
def test_in_a_slice_the_inner_ball_touches_the_plane_at_the_trial_point(name, view, place, label):
    result = recorded(name)
    panel = panels(result, view)[place]
    for index, step in enumerate(result.steps[:20]):
        if step.phase != "project":
            continue
        marks = panel.frame(index)
        plane, a, x = (points(marks, n, n) for n in ("separating plane", "a", label))
        assert side(plane, a) == pytest.approx(0, abs=1e-9)
        assert -1e-9 < side(plane, points(marks, "lower bound")).min() < 2e-3
        assert side(plane, x) < 1e-9
        assert np.linalg.norm(a - x) == pytest.approx(step.details.miss)
        assert np.linalg.norm(x) == pytest.approx(np.linalg.norm(result.problem.residual(step.x)))


@pytest.mark.parametrize("name", ["two-equations", "three-equations"])
def test_the_balls_about_b_have_the_two_bounds_as_radii(name):
    result = recorded(name)
    problem, (panel,) = result.problem, panels(result, "residual")
    for index, step in enumerate(result.steps[:9]):
        marks = panel.frame(index)
        for ball, radius in (("upper bound", step.objective), ("lower bound", step.lower_bound)):
            sizes = np.linalg.norm(points(marks, ball) - problem.b, problem.p, axis=1)
            assert sizes == pytest.approx(radius)
        y = step.details.stage.plane.normal
        assert points(marks, "separating plane") @ y == pytest.approx(0, abs=1e-9)
    for corner in points(panel.fixed, "every Ax"):
        assert nnls(problem.A, corner)[1] < 1e-9


@pytest.mark.parametrize(("p", "method"), [(1, "auto"), (3, "bahi"), (np.inf, "auto")])
def test_the_level_curve_has_the_iterates_norm(p, method):
    result = recorded("barrodale-young", p, method)
    curve = points(panels(result, "region")[0].frame(2), "level set")
    values = [result.problem.objective(x) for x in curve]
    assert values == pytest.approx([result.steps[2].objective] * len(curve))


def test_a_line_is_drawn_as_one_and_its_data_can_be_dragged():
    result = recorded("outlier")
    (panel,), (intercept, slope) = panels(result, "data"), result.steps[2].x
    t, height = points(panel.frame(2), "iterate").T
    assert height == pytest.approx(intercept + slope * t)
    handle = panel.handles[5]
    assert handle.at == (6, 9)
    moved = dragged(result.problem, vars(handle) | {"at": [6.5, 4], "resolution": [0.01, 0.01]})
    assert (moved.A[5].tolist(), moved.b[5]) == ([1, 6.5], 4)


def test_a_polynomial_is_drawn_as_a_curve():
    t = np.arange(-2.0, 4)
    problem = solvers.Fit(np.column_stack([t**2, t**0, t]), [4, 1, 1, 0, 5, 8], 3)
    result = solvers.solve(problem, "bahi", record=True)
    (panel,), (a, c, b) = panels(result, "data"), result.steps[0].x
    across, height = points(panel.frame(0), "iterate").T
    assert height == pytest.approx(a * across**2 + b * across + c)
    assert not any(handle.free_x for handle in panel.handles)


def test_the_path_over_p_shows_the_three_classic_lines():
    (panel,) = panels(recorded("outlier"), "data", p_path=True)
    at_the_outlier = [np.interp(6, *points(panel.fixed, label=f"p = {p}").T) for p in "12∞"]
    assert (np.diff(at_the_outlier) > 0.7).all()


def test_the_trials_lie_on_the_curve_of_f():
    result = recorded("barrodale-young")
    marks = panels(result, "root")[0].frame(3)
    curve = points(marks, "F")
    trials = np.vstack([mark.points for mark in marks if mark.name == "trial"])
    assert len(trials) == result.steps[3].details.trials
    assert np.interp(trials[:, 0], *curve.T) == pytest.approx(trials[:, 1])


def test_the_damped_step_of_chapter_3_lies_along_the_full_one():
    result = recorded("least-norm")
    tail, head = points(panels(result, "region")[0].frame(3), "full step α")
    shares = (result.steps[4].x - tail) / (head - tail)
    assert shares[0] == pytest.approx(shares[1])
    assert 0.4 < shares[0] < 0.6


def test_the_weights_are_the_powers_of_the_residuals():
    result = recorded("irls-oscillation")
    squares = result.problem.residual(result.steps[3].x) ** 2
    bars = points(panels(result, "weights")[1].frame(3), "weight")
    assert bars[:, 1] == pytest.approx(squares / squares.max())


def awkward_problems():
    rng = np.random.default_rng(1)
    for m, n in ((1, 1), (2, 1), (2, 3), (3, 3), (5, 1), (4, 5), (7, 4), (70, 2), (1500, 3)):
        yield solvers.Fit(rng.normal(size=(m, n)), rng.normal(size=m), 2, True)
        yield solvers.Fit(rng.normal(size=(m, n)), rng.normal(size=m), 3)
    for m in (2, 3, 5):
        yield solvers.Fit(np.zeros((m, 2)), np.ones(m), 2, True)
        yield solvers.Fit(np.ones((m, 2)), np.zeros(m), 2, True)
        yield solvers.Fit(np.ones((m, 2)) * [1e6, 1e-6], np.arange(m) ** 2 * 1e-6, 3)
    for n in (1, 2, 3, 5):
        A = rng.normal(size=(max(n - 1, 1), n))
        for p in (2, 3):
            yield solvers.MinNorm(p, A_eq=A, b_eq=A @ rng.random(n), nonneg=True)
            yield solvers.MinNorm(p, A_ub=np.vstack([A, -A]), b_ub=-np.ones(2 * len(A)))
        yield solvers.MinNorm(2, A_ub=A, b_ub=np.ones(len(A)))
        yield solvers.QuadraticProgram(np.eye(n), np.ones(n), A_eq=A, b_eq=A.sum(1), nonneg=True)


@pytest.mark.parametrize("problem", list(awkward_problems()))
def test_every_view_draws_in_any_shape(problem):
    own = ("bahi", "lawson-hanson", "irls")
    for method in (name for name in solvers.methods(problem) if name.startswith(own)):
        result = solvers.solve(problem, method, max_iter=2, record=True)
        for panel in (panel for view in views(result) for panel in view.draw().panels):
            for index in range(min(len(result.steps), 5)):
                box = panel.box(index) if callable(panel.box) else panel.box
                assert np.isfinite(box).all()
                assert (box[:, 0] < box[:, 1]).all()
                for mark in [*panel.fixed, *panel.frame(index)]:
                    assert mark.points.shape[1] == len(panel.axes)
                    assert not np.isinf(mark.points).any()


def test_an_x_that_breaks_a_sign_is_no_upper_bound():
    result = recorded("barrodale-young")
    outside = np.array([1.5, -0.5])
    step = solvers.Step(0, "start", outside, infeasibility=0.5)
    result = replace(result, method="irls", options={"damping": 1}, steps=(step,))
    names = {mark.name for mark in panels(result, "residual")[0].frame(0)}
    assert "x breaks a sign" in names
    assert "upper bound" not in names


@pytest.mark.parametrize("p", [1.3, 2, 8])
def test_newtons_ellipse_passes_through_x_and_is_centred_on_the_full_step(p):
    A = np.column_stack([np.ones(5), np.arange(1.0, 6)])
    problem = solvers.Fit(A, [2, 2.5, 4.5, 4, 8], p, nonneg=False)
    result = solvers.solve(problem, "newton", record=True)
    panel = panels(result, "region")[0]
    for index in [i for i, step in enumerate(result.steps) if step.phase == "model"][:4]:
        step, marks = result.steps[index], panel.frame(index)
        z, weights = points(marks, "full step")[0], step.details.weights
        rows = A * np.sqrt(np.ones(5) if weights is None else weights)[:, None]
        radii = np.linalg.norm((points(marks, "model") - z) @ rows.T, axis=1)
        assert z == pytest.approx(step.details.full_step)
        assert radii == pytest.approx(np.linalg.norm(rows @ (step.x - z)), rel=1e-5)


def test_a_start_far_from_the_fit_is_in_view_with_its_ball():
    result = recorded("outlier", 3, "newton")
    section = panels(result, "residual")[0]
    ball, box = points(section.frame(0), "upper bound"), section.box(0)
    assert (box[:, 0] < ball.min(axis=0)).all() and (ball.max(axis=0) < box[:, 1]).all()
    assert np.ptp(section.box(len(result.steps) - 1)) < np.ptp(box)


def test_block_pivoting_marks_the_variables_that_it_will_hold():
    result = recorded("active-set", method="block-pivoting")
    values = panels(result, "active-set")[0]
    assert [step.phase for step in result.steps[1:3]] == ["solve", "exchange"]
    negative, held = points(values.frame(1), "negative z"), points(values.frame(2), "held at 0")
    assert (negative[:, 1] < 0).all()
    assert held[:, 0].tolist() == negative[:, 0].tolist()
