import numpy as np
import pytest

import solvers
from solvers import ProblemError, diagnose, race, register, replay, solve, sweep
from solvers.algorithms import table
from solvers.diagnosis import History, recording
from solvers.examples.generated import gaussian_fit
from tests.papers import BARRODALE_YOUNG_NORMS
from tests.random_problems import random_problem

FIT = solvers.example("barrodale-young")
SQUARES = solvers.Fit([[1, 0], [0, 2], [0, 0]], [1, 4, 1])


@pytest.fixture(autouse=True)
def no_method_is_left_behind(monkeypatch):
    monkeypatch.setattr(table, "_added", {})


def test_a_race_runs_methods_options_and_starts():
    entries = [
        "bahi",
        {"method": "bahi", "damping": 0.1},
        {"method": "newton", "x0": [1, 1]},
        "bahi",
    ]
    runs = race(FIT, entries, tol=1e-6)
    assert list(runs) == ["bahi", "bahi, damping=0.1", "newton, from (1, 1)", "bahi (2)"]
    assert runs["bahi, damping=0.1"].iterations == solve(FIT, "bahi", 1e-6, damping=0.1).iterations
    assert runs["newton, from (1, 1)"].steps[0].x.tolist() == [1, 1]
    assert [row["status"] for row in runs.table()] == ["optimal"] * 4
    assert "linear ×0.5" in str(runs).splitlines()[1]


def test_by_default_every_method_races():
    assert list(race(FIT, max_iter=5)) == solvers.methods(FIT)
    assert list(race(FIT, {"mine": "newton"})) == ["mine"]


def test_sweeps_of_p_and_of_an_option():
    runs = sweep(FIT, "newton", "p", BARRODALE_YOUNG_NORMS)
    assert {p: run.objective for p, run in runs.items()} == pytest.approx(BARRODALE_YOUNG_NORMS)
    slow, quick = sweep(FIT, "bahi", "damping", np.array([0.1, 0.5])).values()
    assert slow.iterations > 3 * quick.iterations


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: race(FIT, "bahi"), "list of methods"),
        (lambda: race(FIT, [3]), "method's name"),
        (lambda: race(FIT, ["simplex"]), "does not apply"),
        (lambda: race("x + y = 1"), "Expected a problem"),
        (lambda: sweep(FIT, "bahi", "speed", [1]), "no option 'speed'"),
        (lambda: sweep(FIT, "bahi", "p", 3), "must be a list"),
        (lambda: sweep(solvers.example("production"), "simplex", "p", [2]), "no p"),
        (lambda: replay(FIT, [[1, 2, 3]]), "2 variables"),
        (lambda: replay(FIT, []), "shape"),
        (lambda: replay(FIT, [[np.nan, 0]]), "first iterate"),
        (lambda: register("bahi")(lambda problem, x: [x]), "built-in"),
        (lambda: register(lambda problem, x: [x]), "needs a name"),
        (lambda: register("mine", "fits"), "Unknown kind"),
        (lambda: register("mine")(lambda problem: []), r"\(problem, x\)"),
        (lambda: register("mine")(lambda problem, x, tol=0.1: []), "option 'tol'"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ProblemError, match=cause):
        call()


def test_a_long_run_is_thinned_but_keeps_its_end_and_its_numbers(monkeypatch):
    problem = gaussian_fit(200, 20).with_p(3)
    whole = History(solve(problem, "bahi", max_iter=300, record=True))
    monkeypatch.setattr(recording, "_BYTES", 200_000)
    result = race(problem, ["bahi"], max_iter=300)["bahi"]
    thin = History(result)
    assert len(result.steps) <= 120 and thin.iterations[0] == 0
    assert thin.iterations[-40:].tolist() == list(range(261, 301))
    assert thin.gap == pytest.approx(whole.gap[thin.iterations])
    assert thin.condition == pytest.approx(whole.condition[thin.iterations])
    for label, values in whole.quantities.items():
        assert thin.quantities[label] == pytest.approx(values[thin.iterations], nan_ok=True)
    assert diagnose(result)[0].kind == "sublinear"


def test_a_history_measures_steps_distances_and_active_constraints():
    problem = solvers.parse("minimize 2-norm\nx + y >= 2\nx <= 5\ny >= 0")
    history = History(replay(problem, [[5, 4], [2, 0], [0, 0], [1, 1]]))
    assert history.step_length[1:] == pytest.approx([5, 2, 2**0.5])
    assert history.distance == pytest.approx([5, 2**0.5, 2**0.5, 0], abs=1e-9)
    G, h = problem.constraints.inequalities()
    for x in history.x:
        active, violated = history.standing(x)
        assert (active == (G @ x == h)).all() and (violated == (G @ x > h)).all()


@pytest.mark.parametrize("kind", ["fit", "min_norm", "inequalities", "qp", "lp"])
def test_replayed_iterates_are_optimal_only_if_they_get_there(kind):
    problem = random_problem(kind, "plain", 2, p=3)
    run = solve(problem, "interior-point", tol=1e-10, record=True)
    points = History(run).x
    again, early = replay(problem, points), replay(problem, points[:2])
    assert again.status == "optimal" and again.objective == pytest.approx(run.objective)
    assert early.status == "iteration_limit" and early.gap > 1e-8


def test_a_generator_becomes_a_method():
    @register("descent", kinds="fit")
    def descend(problem, x, rate=0.2, repeats=1):
        """Goes downhill."""
        while True:
            for _ in range(repeats):
                x -= rate * problem.A.T @ problem.residual(x)
            yield x

    assert "descent" in solvers.methods(SQUARES)
    assert "descent" not in solvers.methods(solvers.example("production"))
    result = solve(SQUARES, "descent", record=True)
    assert result.status == "optimal" and result.x == pytest.approx([1, 2], abs=1e-3)
    assert result.steps[1].x == pytest.approx([0.2, 1.6])
    assert diagnose(result)[0].factor == pytest.approx(0.8, abs=1e-3)
    assert solve(SQUARES, "descent", repeats=2).iterations < result.iterations
    assert diagnose(solve(SQUARES, "descent", rate=0.6, record=True))[0].kind == "divergence"


@pytest.mark.parametrize("count", [10, 13])
def test_a_generator_that_runs_out_is_not_taken_to_be_stuck(count):
    register("brief")(lambda problem, x: ([1 - 0.5**k, 2 - 2 * 0.5**k] for k in range(1, count)))
    (finding,) = diagnose(solve(SQUARES, "brief", record=True))
    assert finding.factor == pytest.approx(0.5)


def test_a_generator_cannot_claim_an_optimum_or_yield_the_wrong_shape():
    register("lazy")(lambda problem, x: [x + 1])
    assert solve(SQUARES, "lazy").status == "stalled"
    register("lazy")(lambda problem, x: [[1, 2, 3]])
    with pytest.raises(ProblemError, match="3 numbers in iteration 1"):
        solve(SQUARES, "lazy")


@pytest.mark.parametrize(
    ("example", "method"),
    [
        ("least-norm-equations", "bahi-equalities"),
        ("least-norm", "bahi-inequalities"),
        ("least-norm-solution", "ketabchi-moosaei"),
    ],
)
def test_a_method_that_solves_systems_records_their_conditioning(example, method):
    condition = History(solvers.solve(solvers.example(example), method, record=True)).condition
    assert np.nanmin(condition) >= 1 and np.nanmax(condition) < 1e8
