import numpy as np
import pytest

import solvers
from ldlab.scenes.catalogue import Plane, views
from solvers import Inequalities
from solvers.examples import example_card
from tests.random_problems import random_problem


def run(name):
    card = example_card(name)
    problem = solvers.example(name)
    return solvers.solve(problem, card.method, x0=card.start, record=True, **card.options)


def picture(result, name):
    return next(view for view in views(result) if view.name == name).draw()


def drawn(panel, index, name):
    """The points of each mark with this name."""
    found = [mark for mark in (*panel.fixed, *panel.frame(index)) if mark.name == name]
    return [mark.scale * mark.points + (mark.shift or 0) for mark in found]


def indices(result, phase):
    return [index for index, step in enumerate(result.steps) if step.phase == phase]


def test_each_violated_row_has_its_perpendicular():
    result = run("conflict")
    problem, panel = result.problem, picture(result, "region").panels[0]
    for index in [0, *indices(result, "active rows"), len(result.steps) - 1]:
        step = result.steps[index]
        violated = np.flatnonzero(problem.residual(step.x) > 1e-9)
        for row, (start, foot) in zip(violated, drawn(panel, index, "distance"), strict=True):
            normal = problem.A[row]
            assert start == pytest.approx(step.x)
            assert normal @ foot == pytest.approx(problem.b[row])
            assert np.linalg.det([normal, foot - start]) == pytest.approx(0, abs=1e-12)


def test_the_strips_lie_on_the_allowed_sides():
    result = run("conflict")
    strips = drawn(picture(result, "region").panels[0], 0, "allowed side")
    for normal, right, strip in zip(result.problem.A, result.problem.b, strips, strict=True):
        assert (strip @ normal).max() == pytest.approx(right)
        assert (strip @ normal).min() < right - 0.1


def test_the_line_search_shows_the_objective_along_the_arrow():
    result = run("conflict")
    problem, (plane, graph) = result.problem, picture(result, "line-search").panels
    crossings = 0
    for index in indices(result, "line search"):
        ((tail, head),) = (mark.points for mark in plane.frame(index) if mark.shape == "arrow")
        lengths, heights = drawn(graph, index, "θ(λ)")[0].T
        along = [problem.objective(tail + t * (head - tail)) ** 2 / 2 for t in lengths]
        assert heights == pytest.approx(along)
        best = lengths[heights.argmin()]
        assert tail + best * (head - tail) == pytest.approx(result.steps[index].x)
        assert drawn(graph, index, "iterate")[0][0, 0] == best

        parabola = np.polyfit(*drawn(graph, index, "rows of I alone")[0].T, 2)
        assert -parabola[1] / (2 * parabola[0]) == pytest.approx(1)
        pairs = zip(
            drawn(plane, index, "breakpoint"), drawn(graph, index, "breakpoint"), strict=True
        )
        for points, knots in pairs:
            assert points == pytest.approx(tail + np.outer(knots[:, 0], head - tail))
            assert np.abs(points @ problem.A.T - problem.b).min(axis=1).max() < 1e-9
            crossings += len(points)
    assert crossings >= 4


def test_the_rows_and_the_start_can_be_dragged():
    handles = picture(run("mixed-system"), "line-search").panels[0].handles
    assert {(handle.kind, handle.block) for handle in handles} == {
        ("constraint", "A"),
        ("constraint", "B"),
        ("start", ""),
    }


def test_the_solution_set_comes_first_and_then_the_ball():
    result = run("least-norm-solution")
    panel, name = picture(result, "shortest").panels[0], "solution set"
    (turn,) = indices(result, "solution set")
    assert not drawn(panel, turn - 1, name)
    assert not drawn(panel, turn, "‖x‖ ball")
    ends = drawn(panel, turn, name)[0]
    assert ends[ends[:, 0].argsort()] == pytest.approx(np.array([[-1, 3], [5, 0]]), abs=1e-9)
    for index in range(turn + 1, len(result.steps)):
        radii = np.linalg.norm(drawn(panel, index, "‖x‖ ball")[0], axis=1)
        assert radii == pytest.approx(np.linalg.norm(result.steps[index].x))


@pytest.mark.parametrize("text", ["x <= 1; x >= 3", "x <= 0; y <= 0; x + y >= 3"])
def test_a_unique_solution_is_not_drawn_as_a_set(text):
    result = solvers.solve(solvers.parse(f"minimize violation; {text}"), "han", record=True)
    assert not drawn(picture(result, "region").panels[0], 0, "solution set")


def tall(m, n, **fields):
    rng = np.random.default_rng(0)
    return Inequalities(rng.normal(size=(m, n)), rng.normal(size=m), **fields)


AWKWARD = {
    "one variable": solvers.parse("minimize violation, then norm; x >= 1; x <= 4"),
    "solved at the start": Inequalities([[1, 1]], [1]),
    "only a zero row": Inequalities([[0, 0]], [-1]),
    "only equations": Inequalities(None, None, [[1, 1], [1, 1]], [1, 2], least_norm=True),
    "hard conflict": Inequalities([[1, 0]], [0], least_norm=True, bounds=(2, 1)),
    "tiny and huge": Inequalities([[1e-6, 1e6], [-1e-6, 0], [0, -1e6]], [1, -2, -3]),
    "three variables": solvers.example("hard-constraints"),
    "five variables": tall(12, 5, least_norm=True, nonneg=True),
    "many rows": tall(300, 2),
    "unbounded": solvers.parse("max x + y; x - y <= 1; x, y >= 0"),
    "infeasible program": random_problem("lp", "infeasible", 1),
}


@pytest.mark.parametrize("max_iter", [0, None])
@pytest.mark.parametrize("name", AWKWARD)
def test_every_view_of_an_awkward_run_draws(name, max_iter):
    problem = AWKWARD[name]
    method = "ketabchi-moosaei" if getattr(problem, "least_norm", False) else "han"
    result = solvers.solve(problem, method, max_iter=max_iter, record=True)
    for view in views(result, Plane("slice" if max_iter is None else "projection")):
        for panel in view.draw().panels:
            for index in {0, len(result.steps) // 2, len(result.steps) - 1}:
                box = panel.box(index) if callable(panel.box) else panel.box
                assert np.isfinite(box).all()
                assert (box[:, 0] < box[:, 1]).all()
                for mark in (*panel.fixed, *panel.frame(index)):
                    assert mark.points.shape[1] == len(panel.axes)
                    assert not np.isinf(mark.points).any()
