"""Drags change one line of the text, to tidy numbers that lie under the pointer."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import solvers
from ldlab.editing import compromise, dragged, tidy_point
from solvers import ProblemError, parse
from solvers.formats import to_text

PIXEL = [0.013, 0.013]
LP = "maximize 3x + 2y\nwood: x + 2y <= 4\n3.14159x - y >= 1\nx + y = 2\n0 <= x <= 3\ny >= 0"
SOFT = "minimize violation\nx + y <= 1\nx - y = 3\nsubject to\nx + 2y <= 7"
LINE = "minimize 3-norm of residual\na + 1.025t = 1\na + 2t = 2.5\na + 3t = 2\na, t >= 0"
BOWL = "minimize x^2 + x*y + y^2 - 3y\nx + y <= 1"
PAIR = "minimize inf-norm of residual\nx = 1\n2x = 1.23456"


def move(kind, at, block="", index=0, **more):
    return {
        "kind": kind,
        "at": at,
        "block": block,
        "index": index,
        "resolution": PIXEL,
        "free_x": True,
    } | more


def changed_lines(text, drag):
    problem = parse(text)
    before, after = (to_text(p).splitlines() for p in (problem, dragged(problem, drag)))
    return [new for old, new in zip(before, after, strict=True) if old != new]


@pytest.mark.parametrize(
    ("text", "drag", "line"),
    [
        (LP, move("constraint", [1.004, 2.003], "ub"), "wood: x + 2y <= 5"),
        (LP, move("constraint", [1, 1], "ub", normal=[7.01, 14.1 / 2]), "wood: 2x + 2y <= 4"),
        (LP, move("constraint", [1, 1], "ub", normal=[0.002, 1]), "wood: 2y <= 2"),
        (LP, move("constraint", [1.2, 1.31], "eq"), "x + y = 2.5"),
        (LP, move("constraint", [2.496, 9], "upper"), "0 <= x <= 2.5"),
        (LP, move("constraint", [9, -1.01], "lower", 1), "y >= -1"),
        (LP, move("objective", [0.001, 2], anchor=[1, 1]), "maximize -3x + 3y"),
        ("min x + y\nx + y >= 1", move("objective", [0, 0.5], anchor=[1, 1]), "minimize x + 0.5y"),
        (BOWL, move("minimum", [0.304, 1.097]), "minimize x^2 + x*y + y^2 - 1.7x - 2.5y"),
        (SOFT, move("constraint", [1, 1], "A"), "x + y <= 2"),
        (SOFT, move("constraint", [2, 1], "B"), "x - y = 1"),
        (SOFT, move("constraint", [2, 1], "ub"), "x + 2y <= 4"),
        (LINE, move("datum", [1.025, 1.693]), "a + 1.025t = 1.7"),
        (LINE, move("datum", [2.51, 3], index=1), "a + 2.5t = 3"),
        (LINE, move("datum", [2.51, 3], index=1, free_x=False), "a + 2t = 3"),
        (LINE, move("constraint", [1, 1], "B", 2), "a + 3t = 4"),
        (PAIR, move("target", [3.005, 1.23456]), "x = 3"),
    ],
)
def test_a_drag_rewrites_one_line(text, drag, line):
    assert changed_lines(text, drag) == [line]


def test_a_handle_that_is_put_back_changes_nothing():
    drag = move("constraint", [1, 2.14159], "ub", 1, normal=[-3.14159, 1])
    assert changed_lines(LP, drag) == []
    assert changed_lines(LP, move("objective", [1, 1], anchor=[1, 1])) == []


def test_a_bound_stops_at_the_opposite_one():
    c = dragged(parse(LP), move("constraint", [-5, 0], "upper")).constraints
    assert (c.lower[0], c.upper[0], len(c.b_ub)) == (0, 0, 2)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(0, 6.28), st.floats(-9, 9), st.sampled_from([1e-6, 1, 1e6]), st.booleans())
def test_a_turned_line_is_under_the_pointer_in_any_units(angle, place, unit, is_even):
    units = np.array([unit, unit if is_even else 1.0])
    pixel, at = 0.02 * units, np.array([place, 1.2345]) * units
    normal = np.array([np.cos(angle), np.sin(angle)])
    problem = solvers.MinNorm(A_ub=[[1, 2] / units], b_ub=[3])
    drag = move("constraint", list(at), "ub", normal=list(normal / pixel), resolution=list(pixel))
    c = dragged(problem, drag).constraints
    row, right = c.A_ub[0], c.b_ub[0]
    length = np.linalg.norm(row * pixel)
    assert np.linalg.norm(row * pixel / length - normal) <= 1.001 / 64
    assert abs(row @ at - right) <= 1.001 * length
    assert np.abs(row * units).max() == pytest.approx(2)
    assert all(float(f"{value:.4g}") == value for value in (*row, right))


def test_the_start_is_tidy():
    assert tidy_point(move("start", [1.2345, -0.004])) == (1.23, 0.0)
    assert tidy_point(move("start", [1234567.0, 2.5e-7], resolution=[5e4, 1e-9])) == (1.2e6, 2.5e-7)


@pytest.mark.parametrize(
    ("text", "drag"),
    [
        (LP, None),
        (LP, {}),
        (LP, move("start", [1, 1])),
        (LP, move("constraint", [1, 1], "ub", 2)),
        (LP, move("constraint", [1, 1], "ub", -1)),
        (LP, move("constraint", [1, 1], "ub", "0")),
        (LP, move("constraint", [1, 1], "A")),
        (LP, move("constraint", [1, 1], ["ub"])),
        (LP, move("constraint", [1, 1], "upper", 1)),
        (LP, move("constraint", [1, None], "ub")),
        (LP, move("constraint", [1, 1, 1], "ub")),
        (LP, move("constraint", [1e308, 1e308], "ub")),
        (LP, move("constraint", [1, 1], "ub", normal=[0, 0])),
        (LP, move("constraint", [1, 1], "ub", resolution=[0, 1])),
        (LP, move("objective", [1, 1])),
        (LP, move("datum", [1, 1])),
        (LINE, move("target", [1, 1])),
        (LINE, move("constraint", [1, 1], "lower")),
        (SOFT, move("objective", [1, 1], anchor=[0, 0])),
        ("x + y + z >= 1", move("constraint", [1, 1], "ub")),
    ],
)
def test_a_malformed_or_stale_move_is_refused(text, drag):
    with pytest.raises(ProblemError):
        dragged(parse(text), drag)


def test_the_compromise_softens_every_constraint_and_reads_back():
    problem = compromise(parse("max x\ncap: x + y <= 1\nsum: x - y = 0\nx >= 2\ny >= 2"))
    assert problem.row_names == ("cap", "", "", "sum")
    for same in (problem, parse(to_text(problem))):
        assert same.constraints.is_free
        assert solvers.solve(same, "han").x == pytest.approx([1, 1])


def test_the_compromise_keeps_soft_rows_and_sparse_data():
    assert compromise(parse(SOFT)).b.tolist() == [1, 7]
    wide = solvers.MinNorm(A_eq=sp.eye_array(50, format="csr"), b_eq=-np.ones(50), nonneg=True)
    assert sp.issparse(compromise(wide).A)
    with pytest.raises(ProblemError, match="no constraints"):
        compromise(parse(LINE))
