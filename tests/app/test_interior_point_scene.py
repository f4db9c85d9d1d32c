import numpy as np
import pytest

import solvers
from ldlab.scenes.catalogue import views


def drawn(name):
    result = solvers.solve(solvers.example(name), "interior-point", record=True)
    return result, next(view for view in views(result) if view.title == "Central path").draw()


def named(marks, name):
    return [mark.points for mark in marks if mark.name == name]


@pytest.mark.parametrize("name", ["central-path", "klee-minty", "kunzi", "least-norm"])
def test_the_central_path_runs_inside_the_region_to_the_optimum(name):
    result, picture = drawn(name)
    (path,) = named(picture.panels[0].fixed, "central path")
    G, h = result.problem.constraints.inequalities()
    assert (path @ G.T < h + 1e-12).all()
    assert path[-1] == pytest.approx(result.x, abs=1e-5 * np.abs(result.x).max())


def test_each_step_follows_its_arrow_toward_a_point_of_the_path():
    result, picture = drawn("central-path")
    (path,) = named(picture.panels[0].fixed, "central path")
    corrections = [i for i, step in enumerate(result.steps) if step.phase == "correct"]
    for index in corrections[:4]:
        marks, after = picture.panels[0].frame(index), result.steps[index + 1]
        ((tail, head),), (target,) = named(marks, "corrector"), named(marks, "target")
        assert after.x == pytest.approx(tail + after.details.length * (head - tail))
        assert (path == target).all(axis=1).any()


@pytest.mark.parametrize("name", ["unbounded", "infeasible"])
def test_no_path_is_drawn_where_there_is_none(name):
    _, picture = drawn(name)
    assert not named(picture.panels[0].fixed, "central path")
    assert "no central path" in picture.caption
