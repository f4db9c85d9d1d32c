"""The pictures of the simplex and the projective method, by their numbers."""

import numpy as np
import pytest

import solvers
from ldlab.player.story import story_of
from ldlab.scenes.catalogue import views
from solvers.examples import example_card
from tests.random_problems import FLAVOURS, random_problem

BALL = "inscribed ball"
OPEN = "minimize 2x + 3y\nx + y >= 10\nx - y <= 2\ny - 3x <= 1\n5x + y >= 30"
SOLID = "maximize x + y + 2z\nx + y + z <= 4\nx + 3z <= 6\nx, y, z >= 0"


def solved(source, method="projective", **options):
    if source not in solvers.example_names():
        return solvers.solve(solvers.parse(source), method, record=True, **options)
    card = example_card(source)
    options = {"x0": card.start, **(card.options if method == card.method else {}), **options}
    return solvers.solve(solvers.example(source), method, record=True, **options)


def picture(result, name):
    return next(view for view in views(result) if view.name == name).draw()


def found(panel, index, shape, role):
    marks = [*panel.fixed, *panel.frame(index)]
    return [m.points * m.scale for m in marks if (m.shape, m.role) == (shape, role)]


def at_phase(result, phase):
    return [index for index, step in enumerate(result.steps) if step.phase == phase]


def slacks(result, points):
    """Those of every inequality. Jillo's example is drawn in x1 and x2 alone."""
    if result.problem.n > points.shape[1]:
        points = np.column_stack([points, 4 - points.sum(axis=1), 2 - points @ [1, -1]])
    G, h = result.problem.constraints.inequalities()
    return h - points @ G.T


def warped(result, index, points):
    """T of points of the region, less the centre."""
    y = slacks(result, points) / slacks(result, result.steps[index].x[None])
    y = np.column_stack([y, np.ones(len(y))])
    return y / y.sum(axis=1, keepdims=True) - 1 / y.shape[1]


@pytest.mark.parametrize("source", ["jillo", "production", "triangle", "tetrahedron", OPEN, SOLID])
def test_the_iterate_returns_to_the_centre_and_steps_along_the_arrow(source):
    result = solved(source)
    image = picture(result, "simplex").panels[1]
    n = len(result.steps[-1].details.z)
    for index in at_phase(result, "centre"):
        assert np.abs(found(image, index, "points", "iterate")[0]).max() < 1e-12
    for index in at_phase(result, "step")[:8]:
        head = found(image, index, "arrow", "direction")[0][-1]
        assert np.linalg.norm(head) == pytest.approx((n * (n + 1)) ** -0.5)
        point = found(image, index, "points", "iterate")[0][0]
        assert point == pytest.approx(result.steps[index].details.length * head, abs=1e-8)


@pytest.mark.parametrize("source", ["jillo", "production", "tetrahedron", OPEN, SOLID])
def test_the_ellipse_lies_in_the_region_and_is_the_ball_pulled_back(source):
    result = solved(source)
    region = picture(result, "simplex").panels[0]
    for index in at_phase(result, "centre")[:6]:
        (outline,) = found(region, index, "mesh" if source == SOLID else "area", "ball")
        n = slacks(result, outline).shape[1]
        assert slacks(result, outline).min() >= -1e-9
        radii = np.linalg.norm(warped(result, index, outline), axis=1)
        assert radii == pytest.approx((n * (n + 1)) ** -0.5)


@pytest.mark.parametrize("source", ["jillo", "production", "tetrahedron", OPEN, SOLID])
def test_the_image_has_its_true_shape(source):
    result = solved(source)
    panels = picture(result, "simplex").panels
    for index in at_phase(result, "centre")[:6]:
        named = [
            {m.label: m.points[0] for m in panel.frame(index) if m.role in ("data", "optimum")}
            for panel in panels
        ]
        corners, images = (np.array([side[letter] for letter in "ABC"]) for side in named)
        assert ((np.abs(slacks(result, corners)) < 1e-9).sum(axis=1) == corners.shape[1]).all()
        true = warped(result, index, corners)
        np.testing.assert_allclose(images @ images.T, true @ true.T, atol=1e-7)


@pytest.mark.parametrize(("name", "count"), [("triangle", 3), ("tetrahedron", 4)])
def test_a_small_simplex_is_drawn_whole(name, count):
    corners = np.vstack(found(picture(solved(name), "simplex").panels[1], 0, "points", "guide"))
    assert corners.shape == (count, count - 1)
    np.testing.assert_allclose(corners @ corners.T, np.eye(count) - 1 / count, atol=1e-12)


def test_with_the_right_optimum_the_level_passes_through_its_image():
    result = solved("jillo")
    image = picture(result, "simplex").panels[1]
    for index in at_phase(result, "project")[:10]:
        ends = found(image, index, "line", "bound")[0] - found(image, index, "points", "optimum")[0]
        assert np.linalg.det(ends) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("source", ["production", "jillo", OPEN])
def test_the_image_fills_its_panel(source):
    result = solved(source)
    image = picture(result, "simplex").panels[1]
    for index in at_phase(result, "project"):
        (outline,) = found(image, index, "area", "feasible")
        assert 0.8 < (np.ptp(outline, axis=0) / np.ptp(image.box(index), axis=1)).max() < 1


def test_a_short_path_leaves_the_whole_polygon_in_view():
    result = solved("minimize x + y\nx + y <= 8\nx, y >= 0", x0=[1, 1])
    assert (picture(result, "simplex").panels[0].box[:, 1] > 8).all()


def test_a_thin_solid_is_not_seen_edge_on():
    result = solved("maximize x + y + z\n0 <= 3x + 4y <= 1\n0 <= x <= 4\n0 <= z <= 4", "simplex")
    turn = np.radians(picture(result, "corners").panels[0].azimuth)
    assert abs(0.6 * np.cos(turn) + 0.8 * np.sin(turn)) > 0.7


def test_an_unbounded_walk_has_a_curve():
    result = solved("unbounded", "simplex")
    (curve,) = story_of(result).curves
    assert curve.values[-1] == pytest.approx(result.steps[-1].objective - result.steps[0].objective)


def test_the_potential_stays_under_its_guarantee():
    plot = picture(solved("jillo"), "potential").panels[1]
    (ceiling,), (potential,) = found(plot, 0, "line", "cut"), found(plot, 0, "path", "iterate")
    assert potential[0] == pytest.approx([0, 3 / 4**0.2])
    assert ceiling[1:, 1] / ceiling[:-1, 1] == pytest.approx(7 / 9 * 2.25**0.2)
    assert (potential[:, 1] <= ceiling[:, 1]).all()


def test_only_the_users_own_variables_can_be_dragged():
    reduced = picture(solved("jillo"), "simplex").panels[0]
    assert reduced.axes == ("x1", "x2") and not reduced.handles
    handles = picture(solved("production"), "simplex").panels[0].handles
    assert {handle.kind for handle in handles} == {"constraint", "start", "objective"}


def test_the_tableau_lights_the_pivot():
    result = solved("production", "simplex")
    table = picture(result, "corners").table(at_phase(result, "leave")[1])
    assert table.header == ["basis", "x", "y", "s1", "s2", "s3", "value", "ratio"]
    assert table.rows == [
        ["y", "1/3", "1", "1/3", "0", "0", "6", "18"],
        ["s2", "2/3", "0", "−1/3", "1", "0", "2", "3"],
        ["s3", "5/3", "0", "−1/3", "0", "1", "8", "4.8"],
        ["objective", "−5/3", "0", "4/3", "0", "0", "24", ""],
    ]
    assert (table.lit_row, table.lit_column) == (1, 1)


def test_the_ratio_test_marks_where_the_edge_meets_each_boundary():
    result = solved("production", "simplex")
    panel = picture(result, "corners").panels[0]
    stops = np.vstack(found(panel, at_phase(result, "leave")[0], "points", "trial"))
    np.testing.assert_allclose(stops, [[0, 6], [0, 8], [0, 14]], atol=1e-12)


def test_free_variables_have_rows_of_their_own():
    result = solved("minimize x\nx + y >= 2\nx - y >= 1", "simplex")
    assert picture(result, "corners").table(0).rows[:2] == [
        ["x (free)", "−0.5", "−0.5", "1.5", ""],
        ["y (free)", "−0.5", "0.5", "0.5", ""],
    ]


def assert_draws(result):
    for view in views(result):
        if view.name in ("simplex", "flat", "corners"):
            drawn = view.draw()
            for index in {*range(0, len(result.steps), 4), len(result.steps) - 1}:
                for panel in drawn.panels:
                    for mark in panel.frame(index):
                        assert mark.points.shape[1] == len(panel.axes)
                        assert np.isfinite(mark.points).any() and not np.isinf(mark.points).any()
                if table := drawn.table and drawn.table(index):
                    assert {len(row) for row in table.rows} == {len(table.header)}


@pytest.mark.parametrize("method", ["simplex", "projective"])
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("maximize x\nx <= 3", {}),
        ("maximize x\n1 <= x <= 3", {"x0": [7]}),
        ("minimize x + y\nx, y >= 0", {}),
        ("minimize x + y\nx + y >= 2", {}),
        ("minimize y\ny - x <= 1\nx, y >= 0", {}),
        ("minimize x + y\nx + y <= 0\nx, y >= 0", {}),
        ("minimize x + y\nx + y = 3\nx - y = 1", {}),
        ("minimize x\nx + y = 1\nx + y = 2", {}),
        ("maximize x\nx + y <= 4\nx + y >= 4\nx, y >= 1", {}),
        ("maximize x + y\nx + y <= -1\nx, y >= 0", {}),
        ("maximize x + 1e6 y\nx + 2e6 y <= 3\nx, y >= 0", {}),
        ("maximize a\na - b + c = 1\nb - a + d = 2\na, b, c, d >= 0", {}),
        ("minimize a\na + b + c = -1\nb - a + d = 2\na, b, c, d >= 0", {}),
        ("unbounded", {}),
        ("production", {"x0": [9, 9]}),
        ("production", {"max_iter": 0}),
        ("tetrahedron", {"x0": [-1, -1]}),
        ("triangle", {"x0": [8, -1]}),
        ("klee-minty", {}),
    ],
)
def test_every_shape_of_run_draws(method, text, options):
    assert_draws(solved(text, method, **options))


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_many_variables_draw(flavour):
    problem = random_problem("lp", flavour, 4)
    assert_draws(solvers.solve(problem, "projective", record=True, max_iter=5))
    assert_draws(solvers.solve(problem, "simplex", record=True, max_iter=5))
