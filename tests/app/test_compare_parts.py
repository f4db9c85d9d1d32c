import json
import math
from dataclasses import replace

import numpy as np
import pytest

import ldlab
import solvers
from ldlab import charts
from ldlab.compare import plots, sweeps
from ldlab.compare.bench import MOST_RUNS, Bench, Entry, Limits, Trial
from ldlab.compare.drawings import race_drawing, race_story, run_drawing
from ldlab.compare.iterates import read_iterates
from ldlab.compare.papers import TABLES
from ldlab.experiment import Experiment
from ldlab.export.tables import iterations_csv
from solvers import ProblemError
from solvers.diagnosis import History, recording
from solvers.examples.generated import gaussian_fit, linear_program
from tests.papers import BARRODALE_YOUNG_NORMS, TABLE_4_2

NEAREST = solvers.parse("minimize 2-norm\nx + y >= 2\nx <= 5")


def bench_of(example):
    bench, experiment = Bench(), Experiment.of_example(example)
    bench.limits = Limits(time_limit=30, max_iter=30)
    bench.turn_to(experiment.problem, example, experiment)
    return bench


def trials_of(bench):
    return dict(zip(bench.labels, map(bench.outcome, bench.entries), strict=True))


def drawn(text):
    return [view for view in json.loads(text)["views"] if "panels" in view or "failed" in view]


@pytest.mark.parametrize("example", solvers.example_names())
def test_every_example_opens_on_a_race_that_can_be_drawn(example):
    trials = trials_of(bench_of(example))
    assert len(trials) >= 2 and all(isinstance(trial, Trial) for trial in trials.values())
    assert drawn(race_drawing(trials))[0]["panels"]
    histories = {label: trial.history for label, trial in trials.items()}
    specs = [plots.convergence(histories, by_time, True) for by_time in (False, True)]
    specs += [(plots.inner_workings(h), plots.activity(h)) for h in histories.values()]
    assert json.dumps(specs, allow_nan=False)


@pytest.mark.parametrize(
    "example",
    ["barrodale-young", "three-equations", "kunzi", "conflict", "infeasible", "unbounded"],
)
def test_every_view_draws_replayed_and_cut_down_runs(example, monkeypatch):
    monkeypatch.setattr(recording, "_BYTES", 100)
    bench = bench_of(example)
    light = bench.outcome(bench.entries[0])
    for trial in (light, Trial(solvers.replay(bench.problem, light.history.x))):
        for view in json.loads(run_drawing(trial, "mine", None, None))["views"]:
            assert drawn(run_drawing(trial, "mine", view["name"], None))[0].get("panels")


def test_a_large_problem_races_without_geometry():
    bench = Bench()
    bench.turn_to(gaussian_fit(3000, 40), "large", None)
    trials = trials_of(bench)
    assert race_drawing(trials) is None
    assert drawn(run_drawing(trials["newton"], "newton", None, None))[0]["name"] == "coordinates"


def test_a_race_is_told_by_iteration():
    trials = trials_of(bench_of("barrodale-young"))
    story = race_story(trials)
    assert story.verdict.startswith("newton is first")
    assert [moment.iteration for moment in story.moments] == list(range(31))
    shown = dict(story.moments[5].numbers)["bahi"]
    assert float(shown) == pytest.approx(trials["bahi"].history.gap[5], rel=0.05)


def test_a_race_and_a_replay_show_in_a_notebook():
    problem = solvers.example("barrodale-young")
    runs = solvers.race(problem, {"<b>mine": "bahi", "theirs": "newton"})
    html = ldlab.view(runs)._repr_html_()
    assert "theirs is first" in html and "&lt;b&gt;mine" not in html
    assert "your iterates" in ldlab.view(solvers.replay(problem, [[1, 1], [0, 0]]))._repr_html_()
    for wrong in ({}, {"a": 3}, solvers.sweep(problem, "newton", "p", [2, 3])):
        with pytest.raises(ProblemError):
            ldlab.view(wrong)


def test_advice_adds_the_cured_run_with_the_same_start():
    bench = bench_of("cutting-plane-jam")
    jam = bench.outcome(bench.entries[0])
    cured = bench.apply(jam.findings[0].remedy, jam.result)
    assert cured == Entry("cutting-plane", (), bench.entries[0].start)
    assert bench.outcome(cured).result.status == "optimal"
    assert bench.outcome(bench.entries[0]) is jam


def test_chosen_runs_outlive_another_p_but_not_another_kind():
    bench = bench_of("barrodale-young")
    for _ in range(9):
        bench.add(Entry("irls", start=(1.0, 1.0)))
    assert len(set(bench.labels)) == MOST_RUNS
    bench.turn_to(bench.problem.with_p(1), "p = 1", None)
    assert {entry.method for entry in bench.entries} == {"irls", "interior-point"}
    bench.turn_to(solvers.example("production"), "lp", None)
    assert "simplex" in bench.labels


def test_a_refused_run_leaves_its_reason():
    bench = bench_of("kunzi")
    assert "2 variables" in bench.outcome(replace(bench.entries[0], start=(50.0,)))


def test_the_raster_has_a_spell_for_each_stretch():
    history = History(solvers.replay(NEAREST, [[5, 4], [5, -3], [0, 0], [1, 1]]))
    spec, rows = plots.activity(history)
    assert rows == 2
    assert {tuple(spell.values()) for spell in spec["data"]["values"]} == {
        ("x + y ≥ 2", 0.5, 1.5, "active"),
        ("x + y ≥ 2", 1.5, 2.5, "violated"),
        ("x + y ≥ 2", 2.5, 3.5, "active"),
        ("x ≤ 5", -0.5, 1.5, "active"),
    }


def test_the_papers_bound_and_the_conditioning_are_plotted():
    bench = bench_of("jillo")
    spec = plots.inner_workings(bench.outcome(bench.entries[0]).history)[
        "Against the paper's bound"
    ]
    potential, bound = np.reshape([value["y"] for value in spec["data"]["values"]], (2, -1))
    assert (potential <= bound).all()
    condition = History(solvers.solve(linear_program(40, 90), record=True)).condition
    assert 1 <= np.nanmin(condition) < np.nanmax(condition) < math.inf


@pytest.mark.parametrize(
    "text",
    ["1,2\n3,4", "y;x\n2;1\n4;3", "k,a,b\n0,1,2\n1,3,4", "1,1,2\n2,3,4", "f,x,y\n9,1,2\n8,3,4"],
)
def test_iterates_are_matched_to_the_variables(text):
    assert read_iterates(text.encode(), "x.csv", NEAREST)[0].tolist() == [[1, 2], [3, 4]]


def test_our_own_table_of_iterations_reads_back():
    result = solvers.solve(NEAREST, "cutting-plane", record=True)
    points, notes = read_iterates(iterations_csv(result).encode(), "x.csv", NEAREST)
    assert points.tolist() == History(result).x.tolist()
    assert any("objective" in note for note in notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("5,1,2\n9,3,4", "3 columns"), ("x,y\n1,2\n3,?\n5,6", "y"), ("1,2\n" * 10_001, "10,000")],
)
def test_iterates_that_do_not_fit_are_refused(text, cause):
    with pytest.raises(ProblemError, match=cause):
        read_iterates(text.encode(), "x.csv", NEAREST)


def test_values_of_a_sweep():
    assert sweeps.parsed("inf, 3; 1.5 3", "newton", "p") == (1.5, 3, math.inf)
    assert sweeps.parsed("1 to 3", "newton", "p") == tuple(np.linspace(1, 3, 9))
    for text in ("", "two", "0.5", "1 to", "1 to 2, 3 to 4, 5 to 6"):
        with pytest.raises(ProblemError):
            sweeps.parsed(text, "newton", "p")


@pytest.mark.parametrize("example", ["kunzi", "production", "least-norm", "least-norm-solution"])
def test_every_suggested_sweep_runs_and_plots(example):
    problem, limits = solvers.example(example), Limits(max_iter=3)
    for method in solvers.methods(problem):
        for name in sweeps.parameters(problem, method):
            values = sweeps.parsed(sweeps.suggested(method, name), method, name)
            found = [sweeps.point(problem, Entry(method), name, v, limits) for v in values[::3]]
            points = [point for point in found if isinstance(point, sweeps.Point)]
            assert points or name in ("p", "optimum"), found
            assert not points or json.dumps(
                sweeps.plots(points, name, problem.names), allow_nan=False
            )


def test_the_papers_tables_are_recomputed():
    norms, dampings, han = (make() for make in TABLES.values())
    now = {row["p"]: row["norm, now"] for row in norms.rows}
    assert now == pytest.approx(BARRODALE_YOUNG_NORMS, rel=2e-6)
    assert "p = 1.8, 4.5, 5 are not the least" in norms.caption
    for row in dampings.rows[2:]:
        assert row["iterations, printed"] == TABLE_4_2[row["δ"]]
        assert abs(row["iterations, now"] - row["iterations, printed"]) <= 3
    assert han.rows[4]["n = 20"] == "8, 11" and len(han.rows) == 8


def test_a_legend_keeps_names_as_text():
    assert "<b>" not in charts.legend(["<b>mine</b>"])
