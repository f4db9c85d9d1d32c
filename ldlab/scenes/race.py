"""Several runs of one problem as paths in one picture, moving by iteration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldlab.scenes import kinds, layers, objectives
from ldlab.scenes.boundaries import Boundaries, feasible_set
from ldlab.scenes.labels import number
from ldlab.scenes.model import Picture, literal
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from solvers import Status, Step


def race(runs: Sequence[Run], labels: Sequence[str]) -> Picture:
    """A run that has ended stays at its last point. A slice passes through the optimum."""
    lead = next((run for run in runs if run.result.status == Status.OPTIMAL), runs[0])
    count = 1 + max(run.steps[-1].iteration for run in runs)
    ends = [_by_iteration(run, count) for run in runs]
    tracks = [np.array([step.x for step in steps]) for steps in ends]
    paths = [
        layers.path(track, hover=_hovers(steps, label), name=literal(label), series=series)
        for series, (track, steps, label) in enumerate(zip(tracks, ends, labels, strict=True))
    ]
    rows = Boundaries.of(lead.problem)
    still = np.broadcast_to(lead.goal, (count, lead.problem.n))
    scene = replace(kinds.stage(lead, rows), track=still, beside=lambda: ()).plus(
        objectives.contours(lead),
        replace(feasible_set(rows), handles=lambda space: ()),
        layers.optimum(lead),
        layers.origin(lead.problem.n) if lead.problem.kind == "min_norm" else Layer(),
        *paths,
        include=[np.zeros(lead.problem.n)] if lead.problem.kind == "min_norm" else [],
        nearby=np.unique(np.vstack(tracks), axis=0),
        focus=lambda index: [t[i] for t in tracks for i in (max(index - 1, 0), index)],
    )
    return scene.picture("Each run is shown at the same iteration.")


def _by_iteration(run: Run, count: int) -> list[Step]:
    """The last step of each iteration."""
    iterations = [step.iteration for step in run.steps]
    places = np.searchsorted(iterations, np.arange(count), side="right") - 1
    return [run.steps[max(place, 0)] for place in places]


def _hovers(steps: Sequence[Step], label: str) -> list[str]:
    name = literal(label)
    return [f"{name}, iteration {s.iteration}, objective {number(s.objective, 7)}" for s in steps]
