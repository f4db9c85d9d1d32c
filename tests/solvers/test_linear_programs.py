"""What the simplex and the projective method must both get right."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers
from solvers.algorithms.table import method_named
from solvers.examples import example_card
from solvers.reductions.standard_form import StandardForm
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest

HARD = sorted((Path(__file__).parents[1] / "data" / "hard").glob("lp_*.json"))
EXAMPLES = {
    "jillo": 0,
    "production": 29,
    "triangle": 18,
    "tetrahedron": 16,
    "klee-minty": 10_000,
    "degenerate-corner": 8,
    "unbounded": np.inf,
}
both = pytest.mark.parametrize("method", ["simplex", "projective"])


def integer_program(seed):
    """Small whole numbers and every kind of bound, so that ties and flat regions are common."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(1, 10)
    A, point = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 0.7), rng.integers(-2, 4, n)
    slack = rng.integers(-1, 3, m) * (rng.random(m) < 0.5)
    pinch = rng.integers(0, 2, m) * (slack == 0) * rng.integers(0, 2)
    low = np.where(rng.random(n) < 0.5, point - rng.integers(0, 3, n), -np.inf)
    high = np.where(rng.random(n) < 0.3, point + rng.integers(0, 3, n), np.inf)
    return solvers.LinearProgram(
        rng.integers(-3, 4, n) if rng.random() < 0.5 else -rng.integers(0, 2, m) @ A,
        A_ub=np.vstack([A, -pinch @ A]),
        b_ub=np.append(A @ point + slack, -pinch @ A @ point),
        bounds=np.column_stack([low, high]),
    )


@both
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_random_programs(method, flavour):
    for seed in range(8):
        result = solvers.solve(random_problem("lp", flavour, seed), method, tol=1e-6)
        assert_honest(result, must_finish=True)


@both
def test_degenerate_flat_empty_and_open_regions(method):
    results = [solvers.solve(integer_program(seed), method) for seed in range(70)]
    for result in results:
        assert_honest(result, must_finish=True)
    assert {result.status for result in results} == {"optimal", "infeasible", "unbounded"}


@both
@given(seed=st.integers(0, 10_000))
def test_units_change_nothing(method, seed):
    plain, rng = integer_program(seed), np.random.default_rng(seed)
    c = plain.constraints
    rows, units = 10.0 ** rng.integers(-6, 7, len(c.b_ub)), 10.0 ** rng.integers(-3, 4, plain.n)
    scaled = solvers.LinearProgram(
        plain.c * units,
        A_ub=c.A_ub * units * rows[:, None],
        b_ub=c.b_ub * rows,
        bounds=np.column_stack([c.lower / units, c.upper / units]),
    )
    expected, result = solvers.solve(plain, "simplex"), solvers.solve(scaled, method, tol=1e-6)
    assert result.status == expected.status
    assert result.objective == pytest.approx(expected.objective, rel=1e-6, abs=1e-6)


@both
@pytest.mark.parametrize(
    ("text", "status", "objective"),
    [
        ("maximize x + 7\nx <= 3", "optimal", 10),
        ("minimize x + y\nx + y >= 2", "optimal", 2),
        ("minimize x\nx + y >= 2", "unbounded", -np.inf),
        ("minimize x + 2y\nx + y = 3\nx - y = 1\n2x = 4", "optimal", 4),
        ("minimize x\nx + y = 1\nx + y = 2", "infeasible", np.inf),
        ("minimize x\nx >= 2\nx <= 1", "infeasible", np.inf),
        ("minimize x + y\nx + y <= 0\nx, y >= 0", "optimal", 0),
        ("maximize x\nx + y <= 4\nx + y >= 4\ny >= 1", "optimal", 3),
        ("minimize y\ny - x <= 1\nx, y >= 0", "optimal", 0),
        ("minimize 0x + 0y + 5\nx + y <= 1\nx, y >= 0", "optimal", 5),
        ("maximize x + y\nx - y <= -1\ny - x <= -1\nx, y >= 0", "infeasible", -np.inf),
    ],
)
def test_programs_as_typed(method, text, status, objective):
    result = solvers.solve(solvers.parse(text), method)
    assert result.status == status
    assert result.objective == pytest.approx(objective, abs=1e-7)


@both
@pytest.mark.parametrize("far", [1e6, 1e12, 1e30])
def test_a_distant_bound_costs_no_digits(method, far):
    problem = solvers.LinearProgram(
        [-2, -3], A_ub=[[-2, 0], [3, 3], [-2, 3], [1, 0]], b_ub=[-2, 3, -1.9, 1], bounds=(-far, far)
    )
    result = solvers.solve(problem, method)
    assert result.status == "optimal"
    assert result.x == pytest.approx([1, 0], abs=1e-7)


@both
@pytest.mark.parametrize("path", HARD, ids=lambda path: path.stem)
def test_hard_cases(method, path):
    case = json.loads(path.read_text())
    result, expect = solvers.solve(solvers.from_dict(case["problem"]), method), case["expect"]
    assert result.status == expect["status"]
    if "x" in expect:
        assert result.objective == pytest.approx(expect["objective"], rel=1e-8)
        assert result.x == pytest.approx(expect["x"], abs=1e-7 * max(expect["x"]))


@both
@pytest.mark.parametrize("name", ["afiro", "kb2", "blend", "scagr7", "recipe", "galenet", "itest6"])
def test_small_netlib_problems(corpus, method, name):
    with (corpus / "reference.csv").open() as table:
        row = next(row for row in csv.DictReader(table) if f"/{name}." in row["file"])
    result = solvers.solve(solvers.load(corpus / row["file"]), method)
    assert result.status == row["status"]
    if row["objective"]:
        assert result.objective == pytest.approx(float(row["objective"]), rel=1e-7)


@both
@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(method, name):
    card = example_card(name)
    options = card.options if method == card.method else {}
    result = solvers.solve(solvers.example(name), method, x0=card.start, **options)
    assert result.status.is_verdict
    assert result.objective == pytest.approx(EXAMPLES[name], rel=1e-8, abs=1e-8)


@both
def test_every_phase_has_a_short_sentence(method):
    phases = {phase.name: phase for phase in method_named(method).listing(integer_program(0))}
    met = set()
    for seed in range(40):
        for step in solvers.steps(integer_program(seed), method):
            met.add(step.phase)
            assert 20 < len(phases[step.phase].describe(step)) < 150
    assert met == set(phases)


@given(seed=st.integers(0, 10_000), flavour=st.sampled_from(["plain", "equalities", "open"]))
def test_the_standard_form_leads_back(seed, flavour):
    problem = random_problem("lp", flavour, seed)
    form, c = StandardForm(problem), problem.constraints
    assert np.linalg.matrix_rank(form.A) == len(form.b) if len(form.b) else not form.A.size
    x = np.random.default_rng(seed).normal(size=problem.n)
    x += np.linalg.lstsq(c.A_eq, c.b_eq - c.A_eq @ x)[0]
    z = form.slacks(x)
    assert form.A @ z == pytest.approx(form.b, abs=1e-8)
    assert form.point(z, x) == pytest.approx(x, abs=1e-8)
    assert form.stated(form.c @ z) == pytest.approx(problem.objective(form.point(z)), abs=1e-8)


def test_slacks_are_named_as_the_user_would():
    problem = solvers.LinearProgram(
        [1, 1],
        A_ub=[[1, 1], [1, 2]],
        b_ub=[4, 5],
        bounds=[(0, 3), (-2, None)],
        names=["x", "s2"],
        ub_names=["labour", ""],
    )
    assert StandardForm(problem).names == ("x", "s2+2", "labour", "s2′", "3−x")
