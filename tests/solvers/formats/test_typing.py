import math

import numpy as np
import pytest

import solvers
from solvers import ProblemError, parse
from solvers.formats import inequality_names, limits, read_text, to_dict, to_latex, with_p


def fields(text):
    return to_dict(parse(text))


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("2x", 2), ("2*x", 2), ("2 x", 2), ("x*2", 2), ("2·x", 2), ("2 × x", 2), ("x/2", 0.5),
        ("1/3 x", 1 / 3), ("½x", 0.5), (r"\frac{1}{4}x", 0.25), (".5x", 0.5), ("1e-3x", 0.001),
        ("1E+2 x", 100), ("sqrt(2)x", math.sqrt(2)), ("√2 x", math.sqrt(2)), ("pi x", math.pi),
        ("2(x + [x - 3x])", -2), ("(1 + 2)x", 3), ("−x", -1), ("- -x", 1), ("2^3 x", 8),
        ("-2^2 x", -4), ("0.1x + 0.2x - 0.3x", 0),
    ],
)  # fmt: skip
def test_coefficients(term, value):
    assert parse(f"{term} + y = 1").A.tolist() == [[value, 1]]


@pytest.mark.parametrize("name", ["x1", "x_1", "x₁", "x_{1}", "x[1]"])
def test_spellings_of_one_variable(name):
    problem = parse(f"{name} + 2x1 = 1")
    assert (problem.names, problem.A.tolist()) == (("x1",), [[3]])


def test_variables_sort_naturally():
    assert parse("x10 + x2 + x1 = 1").names == ("x1", "x2", "x10")
    assert parse("3 wood + größe + air_flow = 1").names == ("air_flow", "größe", "wood")
    assert parse("variables y, x\nx + 2y = 1").A.tolist() == [[2, 1]]


@pytest.mark.parametrize("square", ["x^2", "x**2", "x²", "x*x", "x^{2}"])
def test_squares(square):
    problem = parse(f"minimize {square} + x*y + y^2 - 3y + 4\nx + y <= 1")
    assert problem.P.tolist() == [[2, 1], [1, 2]]
    assert (problem.q.tolist(), problem.constant) == ([0, -3], 4)


@pytest.mark.parametrize(
    "relation",
    [
        "x + 2y <= 4", "x + 2y ≤ 4", "x + 2y =< 4", r"x + 2y \le 4", r"x + 2y \leq 4",
        "4 >= x + 2y", "4 ≥ x + 2y", "4 => x + 2y", r"4 \ge x + 2y", "2x + 1 <= 5 + x − 2y",
    ],
)  # fmt: skip
def test_relations(relation):
    c = parse(relation).constraints
    assert (c.A_ub.tolist(), c.b_ub.tolist()) == ([[1, 2]], [4])


def test_strict_signs_are_read_with_a_note():
    reading = read_text("x + 2y < 4")
    assert to_dict(reading.problem) == fields("x + 2y <= 4")
    assert reading.notes == ("< is read as <=.",)


PRODUCTION = {
    "format": 1, "kind": "lp", "c": [3, 2], "maximize": True, "A_ub": [[1, 1]], "b_ub": [4],
    "bounds": [[0, 3], [0, None]], "names": ["x", "y"],
}  # fmt: skip


@pytest.mark.parametrize(
    "text",
    [
        "maximize 3x + 2y\nx + y <= 4\n0 <= x <= 3\ny >= 0",
        "MAX z = 3x + 2y\nS.T. x + y <= 4\nx <= 3\nx, y >= 0",
        "Maximise 3x + 2y Subject To x + y <= 4; 3 >= x >= 0; y >= 0;",
        "# profit\n\nmax: 3x + 2y  # euros\r\n\r\ns.t.\r\nx + y <= 4 // hours\r0<=x<=3\nx,y>=0",
        "max 3x + 2y such that x + y <= 4, x <= 3 and x >= 0 and y >= 0.",
        "Objective: maximize 3x + 2y\nConstraints:\n• x + y ≤ 4\n• x ≤ 3\nwhere x, y ≥ 0\nend",
        "max 3x + 2y\n1. x + y <= 4\n2. x <= 3\n3. x, y >= 0",
        "max 3x + 2y\n1) x + y <= 4\n2) x <= 3\n3) x, y >= 0",
        r"\max\ & 3x + 2y \\ \text{s.t.} & x + y \le 4 \\ & x \le 3 \\ & x, y \ge 0",
    ],
)
def test_layouts(text):
    assert fields(text) == PRODUCTION


@pytest.mark.parametrize(
    ("text", "kind", "p"),
    [
        ("minimize 3-norm\nx + 2y >= 4", "min_norm", 3),
        ("MINIMISE inf-norm\nx + 2y == 4", "min_norm", math.inf),
        ("min ||x||_1\nx >= 4", "min_norm", 1),
        ("min 1.5-norm of residual\nx1 = 1.52\nx1 + x2 = 1\nx1, x2 >= 0", "fit", 1.5),
        ("minimize ‖Ax − b‖₃\nx = 1", "fit", 3),
        ("minimize violation\nx + y <= 1\nx + y >= 3", "inequalities", 2),
        ("x + y == 1\nx - y = 0", "fit", 2),
        ("x + y = 1\nx - y <= 0", "min_norm", 2),
    ],
)
def test_kinds(text, kind, p):
    problem = parse(text)
    assert (problem.kind, problem.p) == (kind, p)


def test_the_reading_says_what_was_assumed():
    assert "no objective line" in read_text("x + y = 1").interpretation
    assert parse("min 2-norm of residual\nx + y = 1\nx, y >= 0").nonneg


def test_hard_and_soft():
    problem = parse("minimize violation, then norm\nx + y <= 1\nx - y = 2\nhard: x + 2y >= 3")
    assert (problem.A.tolist(), problem.B.tolist()) == ([[1, 1]], [[1, -1]])
    assert (problem.constraints.A_ub.tolist(), problem.least_norm) == ([[-1, -2]], True)


def test_families_and_labels():
    problem = parse("min x1 + x2 + x3\nlabour: x1 + x3 >= 1\nx_i >= 0 for all i")
    assert inequality_names(problem) == ["labour", "x1 ≥ 0", "x2 ≥ 0", "x3 ≥ 0"]
    assert fields("x1, ..., x3 >= 1") == fields("x1, x2, x3 >= 1")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x + y <= 4 hours", "hours is read as a variable"),
        ("2e+3f >= 1\ne >= 0", "2e+3 is read as one number"),
        ("2. x + y >= 1", "2. is read as a coefficient"),
        ("min x^2 + xy + y^2", "xy is read as x times y"),
    ],
)
def test_doubtful_readings_are_noted(text, note):
    assert note in " ".join(read_text(text).notes)


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("x + y >= 1\nx + <= 3", 2, 5, "expected a number, a variable or a bracket"),
        ("# note\n\nx + y", 3, 6, "expected +, - or a relation"),
        ("(x + y <= 3", 1, 8, "expected ')'"),
        ("x + y = 1,5", 1, 10, "expected a decimal point"),
        ("x >= 1; x*y <= 1", 1, 10, "non-linear"),
        ("min x\nx^2 + y <= 1", 2, 2, "non-linear"),
        ("1/x <= 1", 1, 2, "non-linear"),
        ("sin(x) <= 1", 1, 1, "non-linear"),
        ("min x^3", 1, 6, "not quadratic"),
        ("min x*y\nx + y <= 1", 1, 5, "non-convex"),
        ("max x^2\nx <= 1", 1, 5, "non-convex"),
        ("max 2-norm\nx <= 1", 1, 1, "non-convex"),
        ("min 0.5-norm\nx >= 1", 1, 5, "at least 1"),
        ("x/0 = 1", 1, 2, "division by zero"),
        ("x = 1e309", 1, 5, "too large"),
        ("x = 9^9^9", 1, 6, "limit"),
        ("min x\nmax x", 2, 1, "already on line 1"),
        ("min x\nint x", 2, 1, "integer"),
        ('"x = 1', 1, 1, "between two"),
        ("__import__('os').getcwd() = 1", 1, 1, "expected"),
        ("# nothing", 1, 1, "empty"),
        ("(" * 10_000 + "x", 1, limits.NESTING + 2, "nesting"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_name_the_place_and_the_cause(text, line, column, cause):
    with pytest.raises(ProblemError) as caught:
        parse(text)
    assert (caught.value.line, caught.value.column) == (line, column)
    assert str(caught.value).startswith(f"Line {line}, column {column}: ")
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("text", "p", "expected"),
    [
        ("# a\nMin  3-norm # b\r\nx+y >= 1", 1.5, "# a\nMin  1.5-norm # b\r\nx+y >= 1"),
        ("min ||Ax-b||_2; x = 1", "inf", "min inf-norm of residual; x = 1"),
        ("min‖x‖₂ s.t. x >= 1", 4, "min 4-norm s.t. x >= 1"),
        ("# a\nx = 1\nx = 2", 1, "# a\nminimize 1-norm of residual\nx = 1\nx = 2"),
    ],
)
def test_with_p_changes_only_the_p(text, p, expected):
    assert with_p(text, p) == expected
    assert to_dict(parse(expected)) == to_dict(parse(text).with_p(p))


def test_with_p_needs_a_norm():
    with pytest.raises(ProblemError, match="p applies only"):
        with_p("max x\nx <= 1", 3)


def test_latex_shows_the_problem_as_read():
    latex = to_latex(parse("min 3-norm\nx1 + x2/3 >= 4\nx1 >= 0"))
    assert r"\|(x_{1}, x_{2})\|_{3}" in latex
    assert r"x_{1} + \tfrac{1}{3}\,x_{2} \ge 4" in latex


def test_latex_keeps_names_as_text():
    names = [r"}\href{a}{b}$", "<b>&_%#^~"]
    latex = to_latex(solvers.Fit(np.eye(2), [1, 2], names=names, row_names=names))
    assert latex.count(r"\text{\}\textbackslash{}href\{a\}\{b\}\$}") == 2
    assert latex.count(r"\textless{}b\textgreater{}\&\_\%\#\textasciicircum{}") == 2
