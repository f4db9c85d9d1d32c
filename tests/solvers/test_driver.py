"""The driver, on methods that misbehave on purpose."""

import dataclasses
import itertools
import math

import numpy as np
import pytest

import solvers
from solvers import ProblemError, Step
from solvers.algorithms import table
from solvers.method import Method, Phase
from solvers.step import Farkas, Ray

FIT = solvers.example("barrodale-young")
NEAREST = solvers.parse("x + 2y >= 4\n3x + y >= 1")


@pytest.fixture
def run(monkeypatch):
    def run(problem, steps, **limits):
        phases = (Phase("go", "", ""),)
        method = Method("own", "", "", (problem.kind,), lambda *_: (s for s in steps), phases)
        monkeypatch.setitem(table._added, "own", method)
        return solvers.solve(problem, "own", **limits)

    return run


def points(*xs):
    return [Step(k, "go", np.array(x, float)) for k, x in enumerate(xs)]


def test_only_the_certificate_grants_optimal(run):
    assert run(NEAREST, points([0.8, 1.6])).status == "optimal"
    boast = Step(0, "go", np.array([2.0, 2.0]), gap=0.0, lower_bound=math.sqrt(8))
    result = run(NEAREST, [boast])
    assert result.status == "stalled"
    assert result.gap >= 1 - math.hypot(0.8, 1.6) / math.sqrt(8) - 1e-12
    assert run(NEAREST, points([0, 0])).gap == math.inf


def test_false_evidence_is_ignored(run):
    x = np.array([4.0, 4.0])
    assert run(NEAREST, [Step(0, "go", x, evidence=Farkas(np.ones(2)))]).status == "stalled"
    bounded = solvers.parse("max x + y\nx <= 5\ny <= 5")
    assert run(bounded, [Step(0, "go", x, evidence=Ray(x, np.ones(2)))]).status == "stalled"


def test_a_run_that_blows_up_returns_its_best_point(run):
    result = run(NEAREST, points([9, 9], [1, 2], [5, 5], [math.inf, 0]))
    assert (result.status, result.x.tolist()) == ("stalled", [1, 2])
    assert "not finite" in result.message


def test_a_method_that_goes_nowhere_is_stopped(run):
    forever = (Step(k, "go", np.array([3.0, 3.0])) for k in itertools.count())
    result = run(NEAREST, forever, max_iter=10**9)
    assert result.status == "stalled" and result.iterations < 100


def test_limits_are_not_convergence():
    short = solvers.solve(FIT, "bahi", max_iter=3)
    assert (short.status, short.iterations) == ("iteration_limit", 3)
    assert 0 < 1 - 1.69791477 / short.objective <= short.gap
    assert solvers.solve(FIT, "bahi", time_limit=0).status == "time_limit"


def test_a_callback_sees_every_step_and_can_stop_the_run():
    seen = []
    result = solvers.solve(FIT, "bahi", callback=seen.append, record=True)
    assert [step.objective for step in seen] == [step.objective for step in result.steps]
    stopped = solvers.solve(FIT, "bahi", callback=lambda step: step.iteration == 2)
    assert stopped.interrupted and stopped.iterations == 2 and stopped.steps == ()


def test_steps_are_those_recorded_and_cannot_be_changed():
    recorded = solvers.solve(FIT, "bahi", record=True).steps
    walked = list(solvers.steps(FIT, "bahi"))
    assert [(s.iteration, s.phase, s.objective) for s in walked] == [
        (s.iteration, s.phase, s.objective) for s in recorded
    ]
    with pytest.raises(dataclasses.FrozenInstanceError):
        walked[0].iteration = 5
    with pytest.raises(ValueError, match="read-only"):
        walked[0].x[0] = 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "magic"}, "Unknown method 'magic'"),
        ({"method": "simplex"}, "does not apply"),
        ({"method": "bahi", "speed": 1}, "no option 'speed'"),
        ({"method": "bahi", "damping": 1.5}, "damping must lie in"),
        ({"speed": 1}, "no option 'speed'"),
        ({"tol": 0}, "tol"),
        ({"max_iter": 2.5}, "max_iter"),
        ({"time_limit": -1}, "time_limit"),
        ({"x0": [1, 2, 3]}, "x0 has 3 entries"),
        ({"callback": 3}, "callback"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, cause):
    with pytest.raises(ProblemError, match=cause):
        solvers.solve(FIT, **arguments)
