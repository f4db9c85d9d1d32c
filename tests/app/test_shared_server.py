"""What keeps one person's run from taking the server: giving way, and bounds on time and memory."""

import gc
import json
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from threading import Event, Thread
from types import SimpleNamespace

import numpy as np
import pytest

import solvers
from ldlab import recording, runs, traffic
from ldlab.experiment import Experiment
from solvers.formats import to_text

OPENING = Experiment.of_example("barrodale-young")
ENDLESS = replace(OPENING, options=(("damping", 1e-6),), max_iter=10**8)


def tall_fit(rows, seed=0):
    random = np.random.default_rng(seed)
    return solvers.Fit(random.normal(size=(rows, 2)), random.normal(size=rows), p=3, nonneg=False)


@pytest.fixture
def pausing_for_good(monkeypatch):
    monkeypatch.setattr(traffic, "_PAUSE_SECONDS", 600)
    monkeypatch.setattr(traffic, "_URGENT_SECONDS", 600)
    monkeypatch.setattr(traffic, "_QUICK_SECONDS", 0)


def one_step():
    """Set once a solve in another thread has got past its callback."""
    passed = Event()
    Thread(target=lambda: (traffic.GiveWay()(None), passed.set()), daemon=True).start()
    return passed


def test_a_long_solve_waits_until_the_page_is_answered(pausing_for_good):
    with traffic.answering():
        with traffic.answering():
            passed = one_step()
        assert not passed.wait(0.1)
    assert passed.wait(30)


@pytest.mark.parametrize(
    ("limit", "value"), [("_QUICK_SECONDS", 600), ("_URGENT_SECONDS", 0), ("_PAUSE_SECONDS", 0.01)]
)
def test_giving_way_has_limits(pausing_for_good, monkeypatch, limit, value):
    monkeypatch.setattr(traffic, limit, value)
    with traffic.answering():
        assert one_step().wait(30)


def test_a_page_that_is_cut_off_holds_nobody_up(pausing_for_good):
    with pytest.raises(KeyboardInterrupt), traffic.answering():
        traffic.GiveWay()(None)
        raise KeyboardInterrupt
    assert one_step().wait(30)


def test_a_recording_stops_at_its_memory_and_knows_its_size(monkeypatch):
    monkeypatch.setattr(recording, "MOST_BYTES", 2**21)
    problem = tall_fit(1000)
    tracemalloc.start()
    try:
        run = recording.recorded(problem, 600, method="bahi", damping=1e-6)
        gc.collect()
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert held == pytest.approx(run.size, rel=0.3) and run.size < 1.1 * 2**21
    assert run.result.status == "iteration_limit" and not run.result.interrupted
    assert "no room for more" in run.result.message and "best point" in run.result.message


@pytest.mark.parametrize("crowded", [False, True])
def test_only_a_run_that_a_busy_server_cut_short_is_made_again(monkeypatch, crowded):
    ticks = count(step=0 if crowded else 1)
    monkeypatch.setattr(recording, "time", SimpleNamespace(thread_time=lambda: next(ticks)))
    monkeypatch.setattr(runs, "TIME_LIMIT", 1e-9)
    experiment = replace(ENDLESS, tol=1e-7 if crowded else 1e-6)
    first = runs.outcome(experiment)
    assert first.result.status == "time_limit" and bool(first.notes) == crowded
    assert runs.outcome(experiment) is first
    runs.drawing(experiment, None, None)

    runs._kept.cache.expire(time.monotonic() + 3600)
    monkeypatch.setattr(runs, "TIME_LIMIT", 0.05)
    again = runs.outcome(experiment)
    assert (again is not first) == crowded
    assert json.loads(runs.drawing(experiment, None, None))["total"] == len(again.result.steps)


def test_a_class_that_opens_one_link_shares_one_run():
    experiment = OPENING.with_p(3.123)
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(runs.outcome, [experiment] * 8))) == 1


def test_a_run_that_is_slow_to_draw_is_thinned_further(monkeypatch):
    experiment = replace(ENDLESS, text=to_text(tall_fit(30)), max_iter=40)
    monkeypatch.setattr(runs, "_DRAWING_SECONDS", 0)
    drawn = json.loads(runs.drawing(experiment, None, 60))
    indices = [moment["index"] for moment in drawn["moments"]]
    assert len(indices) <= 30 < drawn["total"]
    assert {0, 60, 61, drawn["total"] - 1} <= set(indices)
    assert len(drawn["views"][0]["panels"][0]["frames"]) == len(indices)
