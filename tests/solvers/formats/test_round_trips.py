import json
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import solvers
from solvers import ProblemError, from_dict, parse
from solvers.formats import from_json, to_dict, to_json, to_latex, to_text

DATA = Path(__file__).parents[2] / "data"
KINDS = ("fit", "min_norm", "inequalities", "qp", "lp")
AWKWARD = (
    "x|y|xy|x1|x2|x10|x_1|x₁|x_i|e|e1|E|min|st|s|t|inf|pi|free|and|norm|residual|violation|hard|"
    'response|where|end|int|constraints|sqrt|for all i|air flow|cost ($)|2|a"b|a\\b|#|é|x;y|x\ny'
)
names = st.sampled_from(AWKWARD.split("|")) | st.text(min_size=1, max_size=4)
numbers = st.sampled_from([0.0, 0.0, 1.0, -1.0, 2.0, 1 / 3]) | st.floats(-1e150, 1e150)


@st.composite
def problems(draw, kind):
    def array(*shape, entries=numbers):
        size = int(np.prod(shape))
        return np.reshape(draw(st.lists(entries, min_size=size, max_size=size)), shape)

    def labels(count):
        return draw(st.none() | st.lists(names, min_size=count, max_size=count))

    n, m, ub, eq = (draw(st.integers(low, 3)) for low in (1, 1, 0, 0))
    p = draw(st.sampled_from([1, 2, "inf", 4 / 3]) | st.floats(1, 1e20))
    fields = {"names": draw(st.lists(names, min_size=n, max_size=n, unique=True))}
    if kind == "fit":
        signs, response = array(n, entries=st.booleans()), draw(st.none() | names)
        fields |= {"row_names": labels(m), "response": response}
        return solvers.Fit(array(m, n), array(m), p, signs, **fields)
    fields |= {"A_ub": array(ub, n), "b_ub": array(ub), "ub_names": labels(ub)}
    fields |= {"A_eq": array(eq, n), "b_eq": array(eq), "eq_names": labels(eq)}
    fields["bounds"] = array(n, 2, entries=st.none() | numbers).tolist()
    if kind == "min_norm":
        return solvers.MinNorm(p, **fields)
    if kind == "inequalities":
        fields |= {"least_norm": draw(st.booleans()), "row_names": labels(m + eq)}
        return solvers.Inequalities(array(m, n), array(m), array(eq, n), array(eq), **fields)
    fields["constant"] = draw(numbers)
    if kind == "lp":
        return solvers.LinearProgram(array(n), maximize=draw(st.booleans()), **fields)
    root = array(m, n, entries=st.integers(-9, 9)) / 7
    return solvers.QuadraticProgram(root.T @ root, array(n), **fields)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=30)
@given(data=st.data())
def test_text_and_json_give_the_problem_back(kind, data):
    problem = data.draw(problems(kind))
    text = to_text(problem)
    assert to_dict(parse(text)) == to_dict(problem)
    assert to_text(parse(text)) == text
    assert to_dict(from_json(to_json(problem))) == to_dict(problem)
    latex = to_latex(problem).replace("\\\\", "").replace(r"\{", "").replace(r"\}", "")
    assert latex.count("{") == latex.count("}")


def test_every_example_reads_back():
    for name in solvers.example_names():
        problem = solvers.example(name)
        assert to_dict(parse(to_text(problem))) == to_dict(problem), name


def test_the_stored_sample_of_format_1():
    path = DATA / "problem-format-1.json"
    problem = solvers.load(path)
    c = problem.constraints
    assert (problem.kind, problem.p, problem.names) == ("min_norm", np.inf, ("wood", "steel"))
    assert (c.A_ub.toarray().tolist(), c.b_ub.tolist()) == ([[-1, -2], [0, 1]], [-4, 5])
    assert (c.lower.tolist(), c.upper.tolist()) == ([0, -np.inf], [3, np.inf])
    assert json.loads(to_json(problem)) == json.loads(path.read_text())


def test_the_hard_cases_load_as_they_are_written():
    for path in (DATA / "hard").glob("*.json"):
        written, read = json.loads(path.read_text())["problem"], to_dict(solvers.load(path))
        assert all(read.get(key, False) == value for key, value in written.items()), path.name


def test_from_dict_keeps_sparse_input_sparse_and_unchanged():
    A = sp.csr_array([[1.0, 0], [0, 2]])
    problem = from_dict({"kind": "fit", "A": A, "b": np.ones(2), "p": 3, "nonneg": True})
    assert sp.issparse(problem.A) and problem.A is not A
    assert (problem.p, problem.nonneg) == (3, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"kind": "fit",\n "A": [[1]] "b": [1]}', "Line 2, column 13"),
        ('{"format": 2, "kind": "lp", "c": [1]}', "format 2, which is newer"),
        ('{"A": [[1]], "b": [1]}', "kind must be one of"),
        ('{"kind": "lp", "c": [1], "maximise": true}', "Did you mean 'maximize'"),
        ('{"kind": "lp", "c": [1], "c": [2]}', "twice"),
        ('{"kind": "fit", "A": [[1], [2]], "b": [1]}', "b has 1 entries but A has 2 rows"),
        ('{"kind": "fit", "A": [[1], [NaN]], "b": [1, 2]}', "NaN at row 2, column 1"),
        ('{"kind": "fit", "A": [[1], [2, 3]], "b": [1, 2]}', "rows differ in length"),
        ('{"kind": "fit", "A": [[1]], "b": [1], "p": 0.5}', "at least 1"),
        ('{"kind": "fit", "A": [], "b": []}', "empty"),
        ("[" * 100_000, "nesting"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_json(text, cause):
    with pytest.raises(ProblemError, match=cause):
        from_json(text)
