"""method="auto" reaches a true verdict on everything: hard cases, public sets, random problems."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import solvers
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest

HARD = sorted((Path(__file__).parents[1] / "data" / "hard").glob("*.json"))
PS = [1, 1.01, 1.1, 1.5, 2, 3, 20, 1000, math.inf]
KINDS = [
    *((kind, {"p": p}) for kind in ("fit", "min_norm") for p in PS),
    ("lp", {}),
    ("qp", {}),
    ("qp", {"singular": True}),
    ("inequalities", {}),
    ("inequalities", {"hard": True}),
    ("inequalities", {"hard": True, "least_norm": True}),
]
METHODS = ["auto", "interior-point"]


def assert_farkas(problem, proof):
    """Adding up the constraints with these weights gives 0 ≤ −1."""
    c = problem.constraints
    assert (proof.ub >= 0).all()
    combined = c.A_ub.T @ proof.ub + c.A_eq.T @ proof.eq + proof.bounds
    terms = abs(c.A_ub.T) @ proof.ub + abs(c.A_eq.T) @ np.abs(proof.eq)
    assert (np.abs(combined) <= 1e-11 * terms).all()
    used = proof.bounds != 0
    bounds = np.where(proof.bounds > 0, c.upper, c.lower)[used]
    total = c.b_ub @ proof.ub + c.b_eq @ proof.eq + bounds @ proof.bounds[used]
    assert total == pytest.approx(-1, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("path", HARD, ids=lambda path: path.stem)
def test_hard_cases(path, method):
    case = json.loads(path.read_text())
    result, expected = solvers.solve(solvers.from_dict(case["problem"]), method), case["expect"]
    assert result.status == expected["status"]
    if "objective" in expected:
        assert result.objective == pytest.approx(expected["objective"], rel=1e-7, abs=0)
    if "x" in expected:
        assert result.x == pytest.approx(expected["x"], abs=1e-6 * np.abs(expected["x"]).max())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1e9, 1e30])
@pytest.mark.parametrize("path", HARD, ids=lambda path: path.stem)
def test_hard_cases_in_other_units_and_sparse(path, unit, method):
    case = json.loads(path.read_text())
    fields, expected = case["problem"], case["expect"]
    for name in {"A", "A_ub", "A_eq", "c", "q"} & set(fields):
        values = np.array(fields[name], float) / unit
        fields[name] = sp.csr_array(values) if values.ndim == 2 else values
    if "P" in fields:
        fields["P"] = sp.csr_array(np.array(fields["P"]) / unit**2)
    result = solvers.solve(solvers.from_dict(fields), method)
    assert result.status == expected["status"]
    if "objective" in expected:
        objective = expected["objective"] * (unit if fields["kind"] == "min_norm" else 1)
        assert result.objective == pytest.approx(objective, rel=1e-7, abs=0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("kind", "extra"), KINDS, ids=str)
def test_random_problems(kind, extra, method):
    for flavour in FLAVOURS:
        for seed in (0, 1) if method == "auto" else (2, 3):
            result = solvers.solve(random_problem(kind, flavour, seed, **extra), method)
            assert_honest(result, must_finish=True)
            if result.status == "infeasible":
                assert_farkas(result.problem, result.certificate)


@pytest.mark.parametrize(
    ("folder", "count"), [("netlib", 39), ("infeasible", 11), ("maros_meszaros", 49)]
)
def test_public_sets(corpus, folder, count):
    with (corpus / "reference.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith(folder)]
    assert len(rows) >= count
    for row in rows:
        problem = solvers.load(corpus / row["file"])
        result = solvers.solve(problem)
        assert result.status == row["status"], row["file"]
        if row["status"] == "infeasible":
            assert_farkas(problem, result.certificate)
        else:
            expected = pytest.approx(float(row["objective"]), rel=1e-6, abs=1e-9)
            assert result.objective == expected, row["file"]


@pytest.mark.parametrize(("p", "least"), [(1, 42.0811594), (math.inf, 4.7436206)])
def test_stack_loss(corpus, p, least):
    path = corpus / "regression" / "stackloss.csv"
    result = solvers.solve(solvers.load(path, p=p, nonneg=False, intercept=True))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least, abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", PS)
def test_longley_is_solved_in_every_norm(corpus, p, method):
    path = corpus / "regression" / "longley.csv"
    result = solvers.solve(solvers.load(path, p=p, nonneg=False, intercept=True), method)
    # An orthonormal basis of the columns gives the same fit without the ill conditioning.
    basis = np.linalg.qr(result.problem.A)[0]
    easy = solvers.solve(solvers.Fit(basis, result.problem.b, p))
    assert result.status == easy.status == "optimal"
    assert result.objective == pytest.approx(easy.objective, rel=1e-7)
