import csv
import gzip

import numpy as np
import pytest
from scipy.optimize import linprog

import solvers
from solvers import ProblemError
from solvers.formats import load_bytes, to_text

MPS = """NAME demo
ROWS
 N cost
 L lim
 G need
 E mix
COLUMNS
 x cost 1 lim 1
 x need 2
 y cost -2 lim 1
 y mix 3
RHS
 rhs cost -7 lim 4
 rhs need 1 mix 6
RANGES
 rng lim 2.5
BOUNDS
 UP bnd x 3
 MI bnd y
ENDATA
"""
ROWS = "lim: x + y >= 1.5\nlim: x + y <= 4\nneed: 2x >= 1\nmix: 3y = 6\n0 <= x <= 3"
LP = """\\ the same problem
Minimize
 cost: x - 2 y + 7
Subject To
 lim: x + y >= 1.5
 lim: x + y
   <= 4
 need: 2 x >= 1
 mix: 3 y = 6
Bounds
 x <= 3
 y free
End
"""


def read(text, name="a.mps"):
    return load_bytes(text.encode(), name).problem


@pytest.mark.parametrize(("text", "name"), [(MPS, "a.mps"), (MPS, "afiro"), (LP, "a.lp")])
def test_linear_programs(text, name):
    expected = f"minimize x - 2y + 7\n{ROWS}"
    assert to_text(read(text, name)) == expected
    assert to_text(load_bytes(gzip.compress(text.encode()), f"{name}.gz").problem) == expected


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (MPS.replace("ENDATA", "QUADOBJ\n x x 2\n x y 1\n y y 4\nENDATA"), "a.qps"),
        (MPS.replace("ENDATA", "QMATRIX\n x x 2\n x y 1\n y x 1\n y y 4\nENDATA"), "a.qps"),
        (MPS + "NAME demo\nQUADOBJ\n x x 2\n y x 1\n y y 4\nENDATA", "a.qps"),
        (LP.replace("+ 7", "+ 7 + [ 2 x^2 + 2 x * y + 4 y ^ 2 ] / 2"), "a.lp"),
    ],
    ids=["QUADOBJ", "QMATRIX", "second part", "LP"],
)
def test_quadratic_programs(text, name):
    assert to_text(read(text, name)) == f"minimize x^2 + x*y + 2y^2 + x - 2y + 7\n{ROWS}"


def test_maximising():
    assert read(MPS.replace("ROWS", "OBJSENSE\n MAX\nROWS")).maximize
    assert read(LP.replace("Minimize", "MAXIMISE"), "a.lp").maximize


@pytest.mark.parametrize("set_name", ["1", "2", ""])
def test_names_that_are_numbers(set_name):
    text = MPS
    for number, name in enumerate(["cost", "lim", "need", "mix"], 1):
        text = text.replace(name, str(number))
    for name, number in {
        "x": "1",
        "y": "2",
        **dict.fromkeys(["rhs", "rng", "bnd"], set_name),
    }.items():
        text = text.replace(f" {name}", f" {number}")
    problem, expected = read(text), read(MPS)
    assert (problem.names, problem.constant) == (("1", "2"), 7)
    for field in ("b_ub", "b_eq", "lower", "upper"):
        found = getattr(problem.constraints, field)
        assert found.tolist() == getattr(expected.constraints, field).tolist()


def test_fixed_columns_with_blanks_in_names():
    text = """NAME          FIXED
ROWS
 N  COST
 G  ROW 1
COLUMNS
    COL 1     COST               1.5   ROW 1               2.
RHS
              ROW 1             3D+0
ENDATA
"""
    assert to_text(read(text)) == 'minimize 1.5 "COL 1"\n"ROW 1": 2 "COL 1" >= 3\n"COL 1" >= 0'


def test_tiny_entries_are_kept():
    mps = MPS.replace("need 2", "need 2e-14").replace("ENDATA", "QUADOBJ\n y y 1e-15\nENDATA")
    assert read(mps).P.toarray().tolist() == [[0, 0], [0, 1e-15]]
    for problem in (read(mps), read(LP.replace("2 x", "2e-14 x"), "a.lp")):
        assert problem.constraints.A_ub.toarray()[2].tolist() == [-2e-14, 0]


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        (MPS, "x need", "x neat", 9, "'neat' is not listed"),
        (MPS, "need 2", "need 2,5", 9, "found '2,5'"),
        (MPS, " y mix 3", " M 'MARKER' 'INTORG'", 11, "integer"),
        (MPS, "MI bnd", "BV bnd", 19, "integer"),
        (MPS, "ENDATA", "QSECTION lim\n x x 1\nENDATA", 20, "quadratic"),
        (MPS, "ENDATA\n", "", 19, "cut short"),
        (LP, "2 x >=", "2 x + 1 >=", 8, "number alone on the right"),
        (LP, "2 x >=", "[ x^2 ] >=", 8, "linear constraint"),
        (LP, "y free", "y fre", 12, "a bound"),
        (LP, "End", "General\n x\nEnd", 14, "continuous"),
        (LP, "End", "", 12, "cut short"),
        (LP, "Minimize", "min:", 2, "CPLEX"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_faults_name_the_line(text, old, new, line, cause):
    with pytest.raises(ProblemError, match=cause) as caught:
        read(text.replace(old, new), "a.mps" if text is MPS else "a.lp")
    assert caught.value.line == line


def test_the_corpus_has_its_published_sizes_and_optima(corpus):
    with (corpus / "reference.csv").open() as stream:
        references = list(csv.DictReader(stream))
    for reference in references:
        problem = solvers.load(corpus / reference["file"])
        c = problem.constraints
        counts = np.r_[(c.A_ub != 0).sum(axis=1), (c.A_eq != 0).sum(axis=1)]
        entries = dict(zip((c.ub_names or ()) + (c.eq_names or ()), counts, strict=True))
        sizes = [int(reference[key]) for key in ("rows", "columns", "nonzeros")]
        assert [len(entries), problem.n, sum(entries.values())] == sizes, reference["file"]
        if problem.kind == "lp" and reference["objective"] and sizes[2] < 6000:
            bounds = np.column_stack([c.lower, c.upper])
            best = linprog(problem.c, c.A_ub, c.b_ub, c.A_eq, c.b_eq, bounds).fun + problem.constant
            assert best == pytest.approx(float(reference["objective"]), 1e-7), reference["file"]
