"""Full-size solves in the background."""

from threading import Semaphore

import pytest

import solvers
from ldlab import hosting, jobs
from ldlab.jobs import Job

FIT = solvers.example("barrodale-young")
ENDLESS = {"method": "bahi", "damping": 1e-6, "max_iter": 10**8}


def test_the_hosts_time_limit_overrules_a_longer_one(monkeypatch):
    monkeypatch.setattr(hosting, "MAX_SECONDS", 0.05)
    job = Job(FIT, 3600, **ENDLESS)
    assert job.wait(30)
    assert job.result.status == "time_limit"
    assert job.result.objective == pytest.approx(FIT.objective(job.result.x))


def test_jobs_wait_their_turn_and_pass_it_on(monkeypatch):
    monkeypatch.setattr(jobs, "_TURNS", Semaphore(1))
    first = Job(FIT, 60, **ENDLESS)
    while first.started is None:
        first.wait(0.01)
    second, third = Job(FIT, 60), Job(FIT, 60)
    third.cancel()
    assert third.wait(30) and third.result is None and "before it started" in third.error
    assert second.started is None
    first.cancel()
    assert second.wait(30) and second.result.status == "optimal"
    assert first.wait(30) and first.result.interrupted


def test_a_refused_job_gives_its_turn_back(monkeypatch):
    monkeypatch.setattr(jobs, "_TURNS", Semaphore(1))
    refused = Job(FIT, 60, method="simplex")
    assert refused.wait(30) and "simplex" in refused.error
    assert Job(FIT, 60).wait(30)


def test_a_long_job_keeps_few_steps_but_both_ends(monkeypatch):
    monkeypatch.setattr(jobs, "_MOST_STEPS", 30)
    job = Job(FIT, 60, **ENDLESS | {"max_iter": 200})
    assert job.wait(60)
    iterations = [step.iteration for step in job.result.steps]
    assert 15 <= len(iterations) <= 31
    assert iterations == sorted(set(iterations)) and (iterations[0], iterations[-1]) == (0, 200)


@pytest.mark.parametrize("text", ["0", "-1", "many", "inf", "nan"])
def test_a_bad_setting_is_named(monkeypatch, text):
    monkeypatch.setenv("LDLAB_CACHE_MB", text)
    with pytest.raises(SystemExit, match="LDLAB_CACHE_MB must be a number above 0"):
        hosting._setting("LDLAB_CACHE_MB", 1)
