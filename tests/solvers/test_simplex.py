import numpy as np
import pytest

import solvers
from tests.random_problems import random_problem

RULES = ["dantzig", "bland", "greatest"]


def corners(result):
    return [step.x for step in result.steps if step.phase in ("start", "pivot")]


def klee_minty(n):
    powers = np.subtract.outer(np.arange(n), np.arange(n))
    A = np.where(powers > 0, 2 * 10.0**powers, powers == 0)
    c, b = 10.0 ** np.arange(n)[::-1], 100.0 ** np.arange(n)
    return solvers.LinearProgram(c, A_ub=A, b_ub=b, nonneg=True, maximize=True)


def beale():
    A = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    return solvers.LinearProgram([-0.75, 20, -0.5, 6], A_ub=A, b_ub=[0, 0, 1], nonneg=True)


def test_dantzigs_rule_visits_all_eight_corners_of_the_example():
    result = solvers.solve(solvers.example("klee-minty"), "simplex", record=True)
    expected = [
        (0, 0, 0),
        (1, 0, 0),
        (1, 80, 0),
        (0, 100, 0),
        (0, 100, 8000),
        (1, 80, 8200),
        (1, 0, 9800),
        (0, 0, 10_000),
    ]
    np.testing.assert_allclose(corners(result), expected, atol=1e-9)


@pytest.mark.parametrize("n", [2, 4, 6])
def test_the_rule_decides_how_long_the_cube_takes(n):
    slow = solvers.solve(klee_minty(n), "simplex", record=True)
    assert slow.status == "optimal"
    assert len({tuple(x > 0) for x in corners(slow)}) == slow.iterations + 1 == 2**n
    assert solvers.solve(klee_minty(n), "simplex", rule="greatest").iterations == 1


@pytest.mark.parametrize("rule", RULES)
def test_beales_example_ends(rule):
    result = solvers.solve(beale(), "simplex", rule=rule)
    assert result.status == "optimal"
    assert result.x == pytest.approx([1, 0, 1, 0])


def test_beales_cycle_is_shown_once_and_then_broken():
    entries = [step.details for step in solvers.steps(beale(), "simplex") if step.phase == "enter"]
    assert set(entries[6].tableau.basis) == set(entries[0].tableau.basis)
    assert [entry.cycled for entry in entries[:7]] == [False] * 6 + [True]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("flavour", ["plain", "degenerate", "equalities"])
def test_each_tableau_is_the_pivot_of_the_one_before(rule, flavour):
    problem = random_problem("lp", flavour, 2)
    result = solvers.solve(problem, "simplex", rule=rule, record=True)
    assert result.status == "optimal" and result.iterations > 0
    for before, after in zip(result.steps, result.steps[1:], strict=False):
        if after.phase == "pivot":
            old, new = (step.details.tableau for step in (before, after))
            row, column = after.details.row, after.details.column
            table = np.column_stack([old.body, old.values])
            lead = table[row] / table[row, column]
            table -= np.outer(table[:, column], lead)
            table[row] = lead
            np.testing.assert_allclose(np.column_stack([new.body, new.values]), table, atol=1e-8)
            moved = before.x + after.details.ratio * after.details.edge
            np.testing.assert_allclose(after.x, moved, atol=1e-8)


def test_rounding_in_the_inverse_is_no_pivot():
    """Refinement leaves 3e-32 in the column of the last edge, where there should be 0."""
    problem = solvers.LinearProgram(
        [-2, 0, -1, 1, 0, -2, 0, -1],
        A_ub=[
            [1, 0, 0, 0, 0, -3, 0, 0],
            [0, 0, 3, 2, 0, -1, 0, 0],
            [0, 0, 0, 2, 0, 2, -3, 0],
            [0, 0, 3, 0, 0, 3, 0, 0],
            [0, 0, -2, 0, 0, 0, 0, 0],
            [0, 0, 0, 0, 0, 0, -1, 0],
            [0, 2, 2, 0, 0, 0, 0, -2],
            [-3, 0, 0, 0, 0, 0, 2, -3],
            [0, 0, 0, 0, 0, -2, 0, 0],
            [0, 0, 1, 0, 1, 0, 0, 0],
            [-3, 0, 0, 0, 0, 0, 0, 1],
            [1, -1, 0, 0, 0, 0, 3, 0],
            [-3, 3, 0, 0, 0, 0, 0, 0],
        ],
        b_ub=[2, 1, -10, 3, -1, -2, -4, -3, 1, 0, 3, 9, 0],
        bounds=[
            (None, None),
            (None, None),
            (None, None),
            (None, None),
            (None, None),
            (None, None),
            (None, None),
            (None, None),
        ],
    )
    assert solvers.solve(problem, "simplex").status == "unbounded"


def test_an_unknown_rule_is_refused():
    with pytest.raises(solvers.ProblemError, match="dantzig, bland, greatest"):
        solvers.solve(beale(), "simplex", rule="steepest")
