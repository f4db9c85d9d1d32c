"""The player's data for a race, and for one of its runs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ldlab.compare.bench import Trial
from ldlab.player.payload import payload, to_json
from ldlab.player.story import MOST_MOMENTS, Curve, Moment, Story, story_of, thinned
from ldlab.scenes.catalogue import overlay, views
from ldlab.scenes.model import literal
from ldlab.wording import number_text
from solvers import Status
from solvers.diagnosis.errors import proved_error
from solvers.diagnosis.own import REPLAYED
from solvers.diagnosis.recording import ITERATE
from solvers.formats.reading import counted


def race_drawing(trials: Mapping[str, Trial]) -> str | None:
    """None if the problem is too large for its geometry to be drawn."""
    data = race_payload(trials)
    return to_json(data) if data["views"] else None


def race_payload(trials: Mapping[str, Trial]) -> dict[str, Any]:
    story = race_story(trials)
    return payload(story, overlay([trial.result for trial in trials.values()], list(trials)))


def race_story(trials: Mapping[str, Trial]) -> Story:
    errors = {label: proved_error(trial.history) for label, trial in trials.items()}
    count = 1 + max(trial.result.iterations for trial in trials.values())
    moments = []
    for k in thinned(range(count), MOST_MOMENTS):
        places = {
            label: max(int(np.searchsorted(trial.history.iterations, k, "right")) - 1, 0)
            for label, trial in trials.items()
        }
        numbers = [(literal(name), number_text(errors[name][at], 2)) for name, at in places.items()]
        going = sum(trial.result.iterations > k for trial in trials.values())
        sentence = f"Still running: {going} of {len(trials)}." if going else "Every run has ended."
        moments.append(Moment(k, k, ITERATE, sentence, numbers, float(k)))
    curves = [
        Curve(literal(label), trial.history.iterations.astype(float), errors[label], series)
        for series, (label, trial) in enumerate(trials.items())
    ]
    first = min(trials, key=lambda label: _finish(trials[label]))
    winner = trials[first].result
    verdict = f"{first} is first, in {counted(winner.iterations, 'iteration')}"
    if not winner.status.is_verdict:
        verdict = "No run reaches a verdict"
    elif winner.status != Status.OPTIMAL:
        verdict = f"{first} is first to prove it {winner.status}"
    title = "The larger of each run's gap and infeasibility"
    return Story(title, winner.status.value, verdict, winner.message, [], moments, count, curves)


def _finish(trial: Trial) -> float:
    return trial.result.iterations if trial.result.status.is_verdict else math.inf


def run_drawing(trial: Trial, label: str, view: str | None, around: int | None) -> str:
    """One view of the run. A thinned run keeps the steps near `around`."""
    result = trial.result
    # A long run has been cut down to its points, which the method's own scenes cannot draw.
    bare = result.steps[0].phase == ITERATE
    result = replace(result, method=REPLAYED) if bare else result
    story, found = story_of(result, around), views(result)
    names = [each.name for each in found]
    view = view if view in names else next(iter(names), None)
    story = replace(story, title=label) if bare else story
    return to_json(payload(story, found, view) | {"view": view})
