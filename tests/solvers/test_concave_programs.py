"""A concave quadratic is maximised as the user stated it."""

import numpy as np
import pytest

import solvers
from solvers.formats import to_dict, to_text

# Künzi's problem turned over, with a constant.
TEXT = "maximize x + 2y - x^2/2 - y^2/2 + 1; 2x + 3y <= 6; x + 4y <= 5; x, y >= 0"
BEST = 1 + 69 / 34
LP_FILE = """Maximize
 obj: x + 2 y + [ - x^2 - y^2 ] / 2 + 1
Subject To
 a: 2 x + 3 y <= 6
 b: x + 4 y <= 5
End
"""
MPS_FILE = """NAME top
OBJSENSE
 MAX
ROWS
 N obj
 L a
 L b
COLUMNS
 x obj 1 a 2
 x b 1
 y obj 2 a 3
 y b 4
RHS
 rhs a 6 b 5
 rhs obj -1
QUADOBJ
 x x -1
 y y -1
ENDATA
"""


@pytest.mark.parametrize("method", solvers.methods(solvers.parse(TEXT)))
def test_every_method_finds_the_maximum_under_upper_bounds(method):
    result = solvers.solve(solvers.parse(TEXT), method, record=True)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(BEST, rel=1e-7)
    assert result.x == pytest.approx([13 / 17, 18 / 17], abs=1e-4)
    assert not any(step.lower_bound < BEST - 1e-7 for step in result.steps)


def test_the_transformation_reports_the_unconstrained_maximum():
    first = next(solvers.steps(solvers.parse(TEXT), "hildreth"))
    assert first.details.x_u == pytest.approx([1, 2])
    assert first.details.maximum == pytest.approx(3.5)


def test_it_is_kept_as_stated_in_text_and_dictionaries():
    problem = solvers.parse(TEXT)
    assert np.array_equal(problem.P, -np.eye(2))
    assert to_dict(solvers.parse(to_text(problem))) == to_dict(problem)
    assert solvers.from_dict(to_dict(problem)).maximize


@pytest.mark.parametrize(("name", "content"), [("a.lp", LP_FILE), ("a.mps", MPS_FILE)])
def test_model_files_may_maximise(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert solvers.solve(solvers.load(tmp_path / name)).objective == pytest.approx(BEST)


def test_a_ridge_that_rises_for_ever_is_unbounded():
    result = solvers.solve(solvers.parse("max y - x^2; y >= x"))
    assert (result.status, result.objective) == ("unbounded", np.inf)


def test_a_convex_objective_has_no_maximum():
    with pytest.raises(solvers.ProblemError, match="not concave"):
        solvers.QuadraticProgram(np.eye(2), [0, 0], maximize=True)
