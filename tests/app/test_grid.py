import math
from dataclasses import replace

import pytest

import solvers
from ldlab.grid import Grid, read_sign
from solvers.formats import parse_matrix, to_text


def pasted(text, literal, target, sign="≤"):
    grid = Grid.of(solvers.parse(text)).pasted(parse_matrix(literal), target, sign)
    return to_text(grid.to_problem()).splitlines()


@pytest.mark.parametrize("name", solvers.example_names())
def test_an_untouched_grid_is_the_same_problem(name):
    problem = solvers.example(name)
    assert to_text(Grid.of(problem).to_problem()) == to_text(problem)
    there_and_back = Grid.of(problem).resized(problem.n + 2).resized(problem.n)
    assert to_text(there_and_back.to_problem()) == to_text(problem)


def test_pastes():
    lp = "max x + y\nx + 2y <= 4\nx - y >= 1\nx, y >= 0"
    assert pasted(lp, "1\t1\t1\t6", "A and b", "=")[1:] == ["x + y + z = 6", "x, y, z >= 0"]
    assert pasted(lp, "np.array([[5, 6], [7, 8]])", "A")[1:3] == ["5x + 6y <= 4", "7x + 8y >= 1"]
    assert pasted(lp, "[8; 9]", "b")[1:3] == ["x + 2y <= 8", "x - y >= 9"]
    assert pasted(lp, "[3 2]", "c")[0] == "maximize 3x + 2y"
    assert pasted("min x^2 + y^2", "[2 1; 1 4]", "P")[0] == "minimize x^2 + x*y + 2y^2"
    with pytest.raises(solvers.ProblemError, match="b must be 2 numbers, but this is 1 × 3"):
        pasted(lp, "1 2 3", "b")


def test_a_sign_is_read_as_typed_or_refused():
    grid = Grid.of(solvers.parse("max x + y\nx + 2y <= 4"))

    def under(sign):
        rows = [grid.relations[0]._replace(sign=read_sign(sign))]
        return to_text(replace(grid, relations=rows).to_problem()).splitlines()[1]

    assert [under(" >= "), under("=="), under("≤")] == ["x + 2y >= 4", "x + 2y = 4", "x + 2y <= 4"]
    with pytest.raises(solvers.ProblemError, match="Row 1: the sign must be"):
        under("7")


def test_an_empty_cell_is_named():
    grid = Grid.of(solvers.example("least-norm"))
    rows = [grid.relations[0], grid.relations[1]._replace(coefficients=[3, math.nan])]
    with pytest.raises(solvers.ProblemError, match="Row 2, column y"):
        replace(grid, relations=rows).to_problem()
