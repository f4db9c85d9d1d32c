"""Running an experiment for the player: within a time limit, and once for all who ask."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from threading import Condition
from typing import Any

import cachetools

from ldlab import hosting
from ldlab.experiment import Experiment, row_count
from ldlab.player.payload import payload, to_json
from ldlab.player.story import MOST_MOMENTS, story_of
from ldlab.recording import recorded
from ldlab.scenes.catalogue import views
from ldlab.scenes.run import DEFAULT_PLANE
from solvers import ProblemError, Result
from solvers.algorithms.table import method_named

TIME_LIMIT = 5.0
# While a handle is held, an unfinished run now is worth more than a finished one later.
_LIVE_TIME_LIMIT = 0.25
_LIVE_MOMENTS = 2
_RUNS_BYTES = hosting.CACHE_BYTES * 7 // 10
_DRAWINGS_BYTES = hosting.CACHE_BYTES * 2 // 10
_LIVE_BYTES = hosting.CACHE_BYTES // 10
# A run that a busy server cut short is kept only this long, and then gets another chance.
_CROWDED_SECONDS = 60.0
# A step of a problem with more rows and variables than this may be slow to draw.
_QUICKLY_DRAWN = 16
_DRAWING_SECONDS = 1.5
_FEWEST_MOMENTS = 24
_TRIAL_MOMENTS = 6


@dataclass(frozen=True, eq=False)
class Outcome:
    result: Result
    experiment: Experiment
    """What was run: the experiment, less any setting that its problem does not allow."""
    notes: tuple[str, ...]
    """What was left out, and why."""
    size: int
    crowded: bool
    """These two are as in a `Recording`."""


def outcome(experiment: Experiment) -> Outcome:
    return _kept(replace(experiment, plane=DEFAULT_PLANE, p_path=False, example=""))


def arguments(experiment: Experiment) -> dict[str, Any]:
    """The keyword arguments with which `solve` runs the experiment."""
    method = None if experiment.method == "auto" else method_named(experiment.method)
    options = dict(experiment.options)
    # A link may name anything, even another argument of `solve`.
    if method:
        method.checked_options(options)
    elif options:
        raise ProblemError("auto takes no options.")
    takes_start = method is None or method.takes_start
    named = {
        "method": experiment.method,
        "tol": experiment.tol,
        "max_iter": experiment.max_iter,
        "x0": list(experiment.start) if experiment.start and takes_start else None,
    }
    return {k: v for k, v in named.items() if v is not None} | options


def drawing(experiment: Experiment, view: str | None, around: int | None) -> str:
    """The player's data, with one view drawn. A thinned run keeps the steps near `around`."""
    return _drawing(outcome(experiment).result, experiment, view, around)


def _runs_cache(size: int) -> "cachetools.TLRUCache[Any, Outcome]":
    def share(kept: Outcome) -> int:
        # Even the longest run must be kept for a while, since one page asks for it many times.
        data = 8 * row_count(kept.result.problem) * kept.result.problem.n
        return min(20_000 + len(kept.experiment.text) + 2 * data + kept.size, size // 2)

    def expiry(key: Any, kept: Outcome, now: float) -> float:
        return now + _CROWDED_SECONDS if kept.crowded else math.inf

    return cachetools.TLRUCache(size, expiry, getsizeof=share)


@cachetools.cached(_runs_cache(_LIVE_BYTES), condition=Condition())
def live_outcome(experiment: Experiment) -> Outcome:
    """The run in the middle of a drag, kept just long enough for a picture and its numbers."""
    return _run(experiment, _LIVE_TIME_LIMIT)


def live_drawing(experiment: Experiment, view: str | None) -> str:
    """The same in the middle of a drag, when only the end of the run is on show."""
    result = live_outcome(experiment).result
    return to_json(_payload(experiment, result, view, most=_LIVE_MOMENTS))


@cachetools.cached(
    cachetools.LRUCache(_DRAWINGS_BYTES, len),
    # A run that is made again may get further before its time limit.
    key=lambda result, *others: (len(result.steps), *others),
    condition=Condition(),
)
def _drawing(result: Result, experiment: Experiment, view: str | None, around: int | None) -> str:
    most = _moments_in_time(experiment, result, view)
    return to_json(_payload(experiment, result, view, around=around, most=most))


def _moments_in_time(experiment: Experiment, result: Result, view: str | None) -> int:
    """How many steps can be drawn without a long wait, going by a trial of a few."""
    size = row_count(result.problem) + result.problem.n
    if size <= _QUICKLY_DRAWN or len(result.steps) <= _FEWEST_MOMENTS:
        return MOST_MOMENTS
    # The first drawing also finds the optimum and its path, which are then remembered.
    _payload(experiment, result, view, most=_LIVE_MOMENTS)
    began = time.thread_time()
    drawn = len(_payload(experiment, result, view, most=_TRIAL_MOMENTS)["moments"])
    each = max(time.thread_time() - began, 1e-6) / drawn
    return min(max(int(_DRAWING_SECONDS / each), _FEWEST_MOMENTS), MOST_MOMENTS)


def _payload(
    experiment: Experiment, result: Result, view: str | None, **thinning: Any
) -> dict[str, Any]:
    found = views(result, experiment.plane, experiment.p_path)
    names = [each.name for each in found]
    view = view if view in names else next(iter(names), None)
    return payload(story_of(result, **thinning), found, view) | {"view": view}


@cachetools.cached(_runs_cache(_RUNS_BYTES), condition=Condition())
def _kept(experiment: Experiment) -> Outcome:
    return _run(experiment, TIME_LIMIT)


def _run(experiment: Experiment, seconds: float) -> Outcome:
    """There is always a run to show: a setting that cannot be used is dropped, with a note."""
    notes: tuple[str, ...] = ()
    if reason := experiment.objection:
        notes = (f"{experiment.method} {reason}, so auto picks the method.",)
        experiment = replace(experiment, method="auto", options=())
    refusal = None
    for attempt, remedy in _attempts(experiment):
        try:
            run = recorded(attempt.problem, seconds, **arguments(attempt))
        except ProblemError as error:
            refusal = refusal or error
        else:
            notes += (f"{refusal} {remedy}",) if refusal else ()
            notes += ("The server was busy, so this run got less far.",) if run.crowded else ()
            return Outcome(run.result, attempt, notes, run.size, run.crowded)
    assert refusal is not None
    raise refusal


def _attempts(experiment: Experiment) -> Iterator[tuple[Experiment, str]]:
    yield experiment, ""
    if experiment.start:
        yield replace(experiment, start=None), "This run uses the method's own start."
    plain = replace(experiment, start=None, options=())
    yield plain, "This run uses the method's own start and options."
    yield replace(plain, method="auto"), "So auto picks the method."
