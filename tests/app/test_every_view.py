"""Every view of every method draws, on the examples and on problems of odd shapes."""

import numpy as np
import pytest

import solvers
from ldlab.scenes.catalogue import Plane, overlay, views
from solvers.examples import example_card
from tests.odd_shapes import ODD_SHAPES

# Enough to pass through every phase, and to leave the slow methods short of the optimum.
FEW_ITERATIONS = 4


def check_marks(marks, panel):
    for mark in marks:
        assert np.shape(mark.points)[1:] == (len(panel.axes),)
        assert isinstance(mark.hover, str) or len(mark.hover) == len(mark.points)
        assert mark.reveal is None or len(mark.reveal) == len(mark.points)
        assert mark.faces is None or mark.faces.max() < len(mark.points)
        assert "nan" not in mark.label.split()


def check_box(box, panel):
    assert np.shape(box) == (len(panel.axes), 2)
    assert np.isfinite(box).all()
    assert (np.diff(box) > 0).all()


def check(found, count):
    """Draw the opening steps and the last, as the player does but with nothing caught."""
    assert len({view.name for view in found}) == len(found) > 0
    for view in found:
        with np.errstate(all="ignore"):
            picture = view.draw()
            for index in sorted({*range(min(count, 7)), count - 1}):
                if picture.table:
                    picture.table(index)
                for panel in picture.panels:
                    check_marks(
                        panel.frame(index) if index else [*panel.fixed, *panel.frame(0)], panel
                    )
                    for box in (panel.box, panel.focus):
                        if box is not None:
                            check_box(box(index) if callable(box) else box, panel)


def short_runs(problem):
    return [
        solvers.solve(problem, method, record=True, max_iter=FEW_ITERATIONS)
        for method in solvers.methods(problem)
    ]


@pytest.mark.parametrize("name", solvers.example_names())
def test_an_example_draws_with_every_method(name):
    problem, card = solvers.example(name), example_card(name)
    own = solvers.solve(problem, card.method, card.tol, x0=card.start, record=True, **card.options)
    assert card.view in (None, *(view.name for view in views(own)))
    for result in (own, *(run for run in short_runs(problem) if run.method != own.method)):
        check(views(result), len(result.steps))


@pytest.mark.parametrize("name", ODD_SHAPES)
def test_an_odd_shape_draws_with_every_method(name):
    problem = solvers.parse(ODD_SHAPES[name])
    results = [solvers.solve(problem, record=True), *short_runs(problem)]
    for result in results:
        check(views(result), max(len(result.steps), 1))
    race = overlay(results, [result.method for result in results])
    check(race, 1 + max(result.iterations for result in results))


@pytest.mark.parametrize("name", ["5: ball", "5: lp", "5: equations", "5: unbounded"])
@pytest.mark.parametrize("plane", [Plane("projection"), Plane("slice", (1, 3))])
def test_many_variables_draw_in_any_plane(name, plane):
    for result in short_runs(solvers.parse(ODD_SHAPES[name])):
        check(views(result, plane), min(len(result.steps), 4))


@pytest.mark.parametrize("name", ["origin inside", "1: fit", "exact fit", "3: open", "5: ball"])
def test_the_path_over_p_draws(name):
    result = solvers.solve(solvers.parse(ODD_SHAPES[name]), record=True)
    check(views(result, p_path=True), len(result.steps))
