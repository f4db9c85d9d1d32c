"""The geometry of the cutting plane, transformation, dual and closed form pictures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import solvers
from ldlab.geometry.balls import norms
from ldlab.scenes.catalogue import views
from solvers.examples import example_card
from solvers.reductions.least_distance import transformation
from tests.odd_shapes import ODD_SHAPES


def drawn(name, view):
    card = example_card(name)
    problem = solvers.example(name)
    result = solvers.solve(
        problem, card.method, card.tol, x0=card.start, record=True, **card.options
    )
    return result, next(v for v in views(result) if v.name == view).draw().panels


def placed(mark):
    return mark.scale * mark.points + (0 if mark.shift is None else np.array(mark.shift))


def named(panel, index, name):
    return [mark for mark in panel.frame(index) if mark.name == name]


def index_of(result, iteration, phase):
    return [(step.iteration, step.phase) for step in result.steps].index((iteration, phase))


def rows_sorted(points):
    return sorted(np.round(points, 9).tolist())


def test_the_first_piece_of_kunzi():
    result, [panel] = drawn("kunzi", "cuts")
    [piece] = named(panel, index_of(result, 1, "cut"), "cut away")
    y, slope = result.steps[index_of(result, 1, "cut")].x, 14 / 11
    assert_allclose(y, [2.1, 0.6], atol=1e-4)
    assert_allclose(rows_sorted(piece.points), [[y[0] - slope * y[1], 0], y, [3, 0]], atol=1e-8)
    assert not named(panel, index_of(result, 1, "step"), "cut away")


def test_a_dropped_cut_fades_and_goes():
    result, [panel] = drawn("kunzi", "cuts")
    places = [(2, "ray"), (2, "cut"), (2, "direction"), (2, "step"), (3, "ray")]
    opacities = [
        sum(m.opacity for m in named(panel, index_of(result, *place), "cut") if "cut 1," in m.hover)
        for place in places
    ]
    assert (np.diff(opacities) < 0).all()
    assert opacities[-1] == 0


def test_the_cut_touches_the_p_ball():
    result, [panel] = drawn("cutting-plane-4-norm", "cuts")
    index = index_of(result, 1, "step")
    [ball], [cut] = named(panel, index, "ball"), named(panel, index, "cut")
    radius = result.steps[index_of(result, 1, "ray")].objective
    assert_allclose(norms(placed(ball), 4), radius)
    assert norms(np.linspace(*cut.points, 20001), 4).min() == pytest.approx(radius, rel=1e-4)


def test_the_two_panels_are_images_of_each_other():
    result, (left, right) = drawn("tilted-ellipses", "transformed")
    change, index = transformation(result.problem), index_of(result, 1, "cut")
    [ellipse], [circle] = (named(panel, index, "ball") for panel in (left, right))
    level = result.steps[index].objective
    assert_allclose([result.problem.objective(x) for x in placed(ellipse)], level)
    assert_allclose(norms(placed(circle), 2) ** 2 + change.extreme, level)
    for name in ("cut away", "optimum"):
        [in_x], [in_y] = (
            [mark for mark in [*panel.fixed, *panel.frame(index)] if mark.name == name]
            for panel in (left, right)
        )
        assert_allclose(rows_sorted(change.to_y(in_x.points)), rows_sorted(in_y.points), atol=1e-8)
    assert left.handles
    assert not right.handles


@pytest.mark.parametrize("method", ["auto", "lawson-hanson", "hildreth", "closed-form"])
def test_a_boundary_through_the_minimum_is_not_magnified_to_its_rounding(method):
    problem = solvers.parse("minimize x^2 + x*y + y^2 - 3y; x + y <= 1")
    result = solvers.solve(problem, method, record=True)
    left, right = next(v for v in views(result) if v.name == "transformed").draw().panels
    assert np.diff(right.box).min() > 1
    assert not named(right, len(result.steps) - 1, "violated")
    (handle,) = (handle for handle in left.handles if handle.kind == "minimum")
    assert handle.at == pytest.approx((-1, 2))


def test_hildreths_pushes_lead_to_the_point_and_match_the_dual():
    result, (primal, dual) = drawn("hildreth", "dual")
    arrows = named(primal, 5, "push")
    assert_allclose(arrows[0].points[0], 0)
    assert_allclose(arrows[-1].points[1], result.steps[5].x)
    lengths = [np.linalg.norm(np.diff(arrow.points, axis=0)) for arrow in arrows]
    assert_allclose(named(dual, 5, "iterate")[0].points[0], lengths)


def test_the_generalised_duals_ellipse_is_the_image_of_the_ball():
    result, (_, dual) = drawn("generalized-dual", "dual")
    B = -np.array([[1, 2], [2, 1]]) / np.sqrt(5)
    [ellipse] = named(dual, 0, "level set")
    assert_allclose(norms(placed(ellipse) @ np.linalg.inv(B).T, 2), result.steps[0].objective)


def test_the_projections_of_orthogonal_rows():
    _, [panel] = drawn("orthogonal-rows", "projection")
    assert_allclose([m.points[1] for m in named(panel, 1, "projection")], [[2, 1], [-0.8, 1.6]])


@pytest.mark.parametrize("method", ["cutting-plane", "closed-form", "generalized-dual", "hildreth"])
def test_odd_shapes_draw(method):
    problems = [solvers.parse(text) for text in ODD_SHAPES.values()]
    for problem in (problem for problem in problems if method in solvers.methods(problem)):
        result = solvers.solve(problem, method, max_iter=1, record=True)
        view = next(view for view in views(result) if view.name != "conflict")
        for panel in view.draw().panels:
            for index in range(len(result.steps)):
                assert np.isfinite(panel.box(index) if callable(panel.box) else panel.box).all()
                assert all(m.points.shape[1] == len(panel.axes) for m in panel.frame(index))
