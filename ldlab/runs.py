"""Running an experiment for the player: within a time limit, and once for all who ask."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from threading import Condition
from typing import Any

import cachetools

from ldlab.experiment import Experiment, row_count
from ldlab.player.payload import payload, to_json
from ldlab.player.story import story_of
from ldlab.scenes.catalogue import views
from ldlab.scenes.run import DEFAULT_PLANE
from solvers import ProblemError, Result, solve
from solvers.algorithms.table import method_named

TIME_LIMIT = 5.0
# While a handle is held, an unfinished run now is worth more than a finished one later.
_LIVE_TIME_LIMIT = 0.25
_LIVE_MOMENTS = 2
_RUNS_BYTES = 160 * 2**20
_DRAWINGS_BYTES = 48 * 2**20


@dataclass(frozen=True, eq=False)
class Outcome:
    result: Result
    experiment: Experiment
    """What was run: the experiment, less any setting that its problem does not allow."""
    notes: tuple[str, ...]
    """What was left out, and why."""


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


@cachetools.cached(cachetools.LRUCache(_DRAWINGS_BYTES, len), condition=Condition())
def drawing(experiment: Experiment, view: str | None, around: int | None) -> str:
    """The player's data, with one view drawn. A thinned run keeps the steps near `around`."""
    result = outcome(experiment).result
    return to_json(_payload(experiment, result, view, around=around))


def live_drawing(experiment: Experiment, view: str | None) -> str:
    """The same in the middle of a drag, when only the end of the run is on show."""
    result = _run(experiment, _LIVE_TIME_LIMIT).result
    return to_json(_payload(experiment, result, view, most=_LIVE_MOMENTS))


def _payload(
    experiment: Experiment, result: Result, view: str | None, **thinning: Any
) -> dict[str, Any]:
    found = views(result, experiment.plane, experiment.p_path)
    names = [each.name for each in found]
    view = view if view in names else next(iter(names), None)
    return payload(story_of(result, **thinning), found, view) | {"view": view}


def _bytes(kept: Outcome) -> int:
    """A guess at the memory held, capped so that even the longest run is kept for a while."""
    problem = kept.result.problem
    step = 2000 + 32 * (row_count(problem) + problem.n)
    return min(50_000 + step * len(kept.result.steps), _RUNS_BYTES // 2)


@cachetools.cached(cachetools.LRUCache(_RUNS_BYTES, _bytes), condition=Condition())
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
            result = solve(attempt.problem, time_limit=seconds, record=True, **arguments(attempt))
        except ProblemError as error:
            refusal = refusal or error
        else:
            return Outcome(result, attempt, (*notes, f"{refusal} {remedy}") if refusal else notes)
    assert refusal is not None
    raise refusal


def _attempts(experiment: Experiment) -> Iterator[tuple[Experiment, str]]:
    yield experiment, ""
    if experiment.start:
        yield replace(experiment, start=None), "This run uses the method's own start."
    plain = replace(experiment, start=None, options=())
    yield plain, "This run uses the method's own start and options."
    yield replace(plain, method="auto"), "So auto picks the method."
