"""What the scenes of least norm, programs, verdicts and races draw, checked by numbers."""

import math

import numpy as np
import pytest

import solvers
from ldlab.editing import dragged
from ldlab.geometry import boxes
from ldlab.geometry.balls import norms
from ldlab.scenes import kinds
from ldlab.scenes.boundaries import Boundaries
from ldlab.scenes.catalogue import Plane, overlay, views
from ldlab.scenes.run import Run
from ldlab.scenes.verdicts import conflict_weights
from solvers.formats import to_text
from tests.odd_shapes import ODD_SHAPES


def solved(name, method="auto", **settings):
    return solvers.solve(solvers.parse(ODD_SHAPES[name]), method, record=True, **settings)


def panel_of(result, **choices):
    return kinds.scene_of(Run(result, **choices)).panel()


def marks_of(panel, index, name):
    return [mark for mark in (*panel.fixed, *panel.frame(index)) if mark.name == name]


def drawn(panel, index, name):
    parts = [m.points * m.scale + (m.shift or 0) for m in marks_of(panel, index, name)]
    points = np.vstack([np.zeros((0, len(panel.axes))), *parts])
    return points[np.isfinite(points).all(axis=1)]


NEAREST = ["open", "diamond", "nearly square", "square", "segment", "point", "parallel", "fan"]
NEAREST += ["tiny", "huge", "uneven rows", "3: octahedron", "3: cube", "3: triangle", "3: segment"]


@pytest.mark.parametrize("name", NEAREST)
def test_the_supporting_plane_parts_the_ball_from_the_feasible_set(name):
    result = solved(name)
    problem, x, last = result.problem, result.x, len(result.steps) - 1
    panel, size = panel_of(result), result.objective
    (ball_name,) = {m.name for m in panel.frame(last) if m.role == "ball"}
    ball, corners = drawn(panel, last, ball_name), drawn(panel, last, "feasible set")
    assert norms(ball, problem.p) == pytest.approx(size, rel=1e-7)
    rows = Boundaries.of(problem)
    assert min(rows.slacks(corner).min() for corner in corners) > -1e-9 * size
    support = drawn(panel, last, "supporting line" if problem.n == 2 else "supporting plane")
    _, spread, directions = np.linalg.svd(support - x)
    normal = directions[-1] * np.sign(directions[-1] @ x)
    assert spread[-1] < 1e-7 * size
    assert ((ball - x) @ normal).max() < 1e-6 * size
    assert ((corners - x) @ normal).min() > -1e-5 * size
    assert boxes.within(panel.box, np.vstack([x, 0 * x])).all()


def test_the_balls_follow_the_two_bounds():
    result = solved("open", "bahi-inequalities", max_iter=3)
    panel = panel_of(result)
    bounded = [(i, step) for i, step in enumerate(result.steps) if step.lower_bound > 0]
    assert bounded
    for index, step in bounded:
        assert norms(drawn(panel, index, "3-norm ball"), 3) == pytest.approx(step.objective)
        assert norms(drawn(panel, index, "lower bound"), 3) == pytest.approx(step.lower_bound)
        assert boxes.within(panel.focus(index), step.x)


def test_boundaries_are_labelled_and_lit():
    result = solved("parallel", "lawson-hanson")
    panel, last = panel_of(result), len(result.steps) - 1
    assert {"x + y ≥ 2", "2x + 2y ≥ 4", "x + y ≤ 3"} <= {mark.label for mark in panel.fixed}
    assert {m.hover for m in marks_of(panel, last, "active")} == {"x + y ≥ 2", "2x + 2y ≥ 4"}
    assert len(marks_of(panel, 0, "violated")) == 4
    assert not marks_of(panel, last, "violated")


@pytest.mark.parametrize("name", ["qp", "qp, valley", "lp, open", "3: qp", "3: pyramid"])
def test_the_level_set_passes_through_the_iterate(name):
    result = solved(name, "interior-point")
    level = drawn(panel_of(result), 1, "level set")
    values = [result.problem.objective(x) for x in level]
    assert len(values) > 1
    assert values == pytest.approx([result.steps[1].objective] * len(values), abs=1e-6)


@pytest.mark.parametrize("variables", [None, (0, 2)])
def test_a_slice_passes_through_the_iterate(variables):
    result = solved("5: ball", "bahi-inequalities", max_iter=4)
    scene = kinds.scene_of(Run(result, Plane("slice", variables)))
    picture, basis, rows = scene.picture(), scene.space.basis, Boundaries.of(result.problem)
    assert [panel.title[:5] for panel in picture.panels] == ["Slice", "Coord", "Slack"]
    for index in (len(result.steps) - 1, 1):
        x = result.steps[index].x
        ball, corners = (
            x + (drawn(picture.panels[0], index, name) - x @ basis) @ basis.T
            for name in ("3-norm ball", "feasible set")
        )
        assert norms(ball, 3) == pytest.approx(result.problem.objective(x))
        assert min(rows.slacks(corner).min() for corner in corners) > -1e-7
        assert drawn(picture.panels[1], index, "")[:, 1] == pytest.approx(x)


def test_a_projection_shows_shadows():
    result = solved("5: ball")
    panel = panel_of(result, plane=Plane("projection", (0, 2)))
    assert panel.title.startswith("Projection")
    assert panel.axes == ("a", "c")
    ball = drawn(panel, len(result.steps) - 1, "3-norm ball")
    assert norms(ball, 3) == pytest.approx(result.objective)


@pytest.mark.parametrize("method", ["auto", "interior-point"])
@pytest.mark.parametrize(
    ("name", "count"),
    [("conflict of two", 2), ("conflict of three", 3), ("3: conflict", 4), ("5: conflict", 3)],
)
def test_a_conflict_holds_only_the_rows_that_it_needs(name, count, method):
    result = solved(name, method)
    region = Boundaries.of(result.problem).region
    weights = conflict_weights(result.problem.constraints, result.certificate)
    assert np.count_nonzero(weights) == count
    assert weights.min() >= 0
    assert weights @ region.A == pytest.approx(0, abs=1e-8)
    assert weights @ region.b < 0
    assert views(result)[0].name == "conflict"


def test_a_conflict_in_many_variables_is_seen_along_one_row():
    (panel,) = views(solved("5: conflict"))[0].draw().panels
    assert panel.axes[0] == "a + b + 2c + 2d − f"
    assert set(drawn(panel, 0, "in conflict")[:, 0].round(6)) == {3, 11}


@pytest.mark.parametrize("name", ["unbounded", "qp, unbounded", "3: unbounded"])
def test_the_ray_is_feasible_and_bears_the_objective(name):
    result = solved(name)
    (panel,) = views(result)[0].draw().panels
    ray, rows = drawn(panel, 0, "ray"), Boundaries.of(result.problem)
    assert boxes.within(panel.box, ray).all()
    assert min(rows.slacks(x).min() for x in ray) > -1e-6
    assert np.abs(ray[0]).max() < 100
    stops = marks_of(panel, 0, "objective")
    assert stops
    for mark in stops:
        value = float(mark.label.replace("−", "-"))
        assert result.problem.objective(mark.points[0]) == pytest.approx(value, abs=1e-5)


def test_the_path_over_p_is_that_of_the_closed_form():
    """On x + 2y = 4 the optimum has y/x = 2^(1/(p − 1))."""
    path = marks_of(panel_of(solved("line"), p_path=True), 0, "optimum as p varies")[0]
    assert (path.hover[0], path.hover[-1]) == ("p = 1", "p = ∞")
    for point, text in zip(path.points, path.hover, strict=True):
        p = float(text.removeprefix("p = ").replace("∞", "inf"))
        share = 2 ** (-1 / (p - 1)) if p > 1 else 0
        assert point == pytest.approx(np.array([share, 1]) * 4 / (share + 2), abs=2e-3)


@pytest.mark.parametrize("name", ["open", "segment", "lp, open", "tiny", "conflict of two"])
def test_every_handle_lies_on_what_it_moves(name):
    result = solved(name)
    panel = views(result)[0].draw().panels[0] if "conflict" in name else panel_of(result)
    handles = [handle for handle in panel.handles if handle.kind != "start"]
    assert len(handles) >= len(Boundaries.of(result.problem))
    pixel = boxes.sides(panel.box).max() / 500
    for handle in handles:
        assert boxes.within(panel.box, np.array(handle.at))
        move = vars(handle) | {"resolution": [pixel, pixel]}
        assert to_text(dragged(result.problem, move)) == to_text(result.problem)


def test_a_boundary_out_of_view_keeps_its_handle():
    handles = panel_of(solved("distant bound", "simplex")).handles
    assert [handle.at[0] for handle in handles if handle.block == "upper"] == [1e6]


def test_block_pivoting_shows_the_rows_that_it_takes_to_bind():
    result = solved("fan", "block-pivoting")
    (panel,) = views(result)[0].draw().panels
    lines = marks_of(panel, len(result.steps) - 1, "binding")
    assert lines
    for start, end in (line.points for line in lines):
        assert np.linalg.det([start - result.x, end - result.x]) == pytest.approx(0, abs=1e-7)


def test_axes_have_one_scale_unless_the_units_differ():
    assert not panel_of(solved("uneven columns", "simplex")).equal
    for name in ("uneven rows", "distant bound", "3: unbounded", "far away"):
        assert panel_of(solved(name)).equal
    assert boxes.sides(panel_of(solved("distant bound", "simplex")).box).max() < 20


def test_a_race_shows_each_run_at_the_same_iteration():
    methods = ["simplex", "projective"]
    results = [solved("lp, open", method) for method in methods]
    (panel,) = overlay(results, methods)[0].draw().panels
    for iteration in (1, max(result.iterations for result in results)):
        for result in results:
            (mark,) = [m for m in panel.frame(iteration) if m.name == result.method]
            reached = [step.x for step in result.steps if step.iteration <= iteration]
            assert mark.points[0] == pytest.approx(reached[-1])


def test_a_large_problem_gets_its_coordinates():
    problem = solvers.MinNorm(A_eq=np.ones((1, 5000)), b_eq=[math.pi])
    result = solvers.solve(problem, record=True)
    (view,) = views(result)
    (bars,) = view.draw().panels[0].frame(len(result.steps) - 1)
    assert len(bars.points) <= 200
    assert bars.points[:, 1] == pytest.approx(math.pi / 5000)


@pytest.mark.parametrize("n", [1, 2])
def test_a_race_on_very_many_rows_shows_the_paths_alone(n):
    rng = np.random.default_rng(n)
    result = solvers.solve(solvers.Fit(rng.normal(size=(3000, n)), rng.normal(size=3000), 3))
    (panel,) = overlay([result], ["one"])[0].draw().panels
    assert {mark.name for mark in panel.fixed} - {""} == {"one", "optimum"}
    assert not any(mark.role == "level" for mark in panel.fixed)
