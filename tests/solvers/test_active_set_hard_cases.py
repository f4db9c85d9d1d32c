"""The methods that are built on the active set solver are never wrong on the hard cases."""

import json
from pathlib import Path

import pytest

import solvers

METHODS = ("bahi", "bahi-equalities", "bahi-inequalities", "lawson-hanson", "irls")
CASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((Path(__file__).parents[1] / "data/hard").glob("*.json"))
}
PAIRS = [
    (name, method)
    for name, case in CASES.items()
    for method in solvers.methods(solvers.from_dict(case["problem"]))
    if method in METHODS
]


@pytest.mark.parametrize(("name", "method"), PAIRS)
def test_the_gap_is_true(name, method):
    problem, least = solvers.from_dict(CASES[name]["problem"]), CASES[name]["expect"]["objective"]
    is_finite = method == "lawson-hanson"
    result = solvers.solve(problem, method, max_iter=None if is_finite else 100)
    assert result.status == "optimal" or not (is_finite or result.status.is_verdict)
    assert abs(result.objective - least) <= (result.gap + 1e-7) * abs(result.objective)
