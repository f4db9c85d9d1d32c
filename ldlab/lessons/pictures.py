"""Still pictures for lessons: a solution without its method, and a question's picture."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ldlab.experiment import Experiment
from ldlab.lessons.settings import Setup
from ldlab.player.payload import payload, to_json
from ldlab.player.story import Moment, Story
from ldlab.scenes.catalogue import views
from ldlab.scenes.model import Mark, Panel, Picture, View
from solvers import Result, Step

# The optimum, and what closes in on it.
_TELLING = ("optimum", "bound", "level")


def views_for(setup: Setup, experiment: Experiment, result: Result) -> list[View]:
    if setup.show == "solution":
        # Without a method and its steps, only the views of the problem's kind are left.
        # The start keeps its place in the frame, which is then steady under a drag.
        points = [*([np.array(experiment.start)] if experiment.start else []), result.x]
        steps = tuple(Step(0, "", x, objective=result.problem.objective(x)) for x in points)
        result = replace(result, method="", steps=steps)
    return views(result, experiment.plane, experiment.p_path)


def view_for(setup: Setup, experiment: Experiment, result: Result) -> View:
    found = views_for(setup, experiment, result)
    return next((view for view in found if view.name == setup.view), found[0])


def still(setup: Setup, experiment: Experiment, result: Result, asking: bool) -> str:
    """The player's data for one step of one view, with no word on how the run ends."""
    view, is_solution = view_for(setup, experiment, result), setup.show == "solution"
    last = int(bool(experiment.start)) if is_solution else max(len(result.steps) - 1, 0)
    index = last if is_solution or setup.step < 0 else min(setup.step, last)

    def kept(marks: Sequence[Mark]) -> list[Mark]:
        if is_solution and result.status.is_verdict:
            # The only iterate is the optimum, which has a mark of its own.
            return [mark for mark in marks if mark.role != "iterate"]
        return [_so_far(mark, index) for mark in marks if not (asking and mark.role in _TELLING)]

    def draw() -> Picture:
        picture = view.draw()
        panels = [_filtered(panel, kept) for panel in picture.panels]
        return replace(picture, panels=panels, caption="" if asking else picture.caption)

    story = Story("", "", "", "", [], [Moment(index, 0, "", "", [], 0.0)], 1, [])
    return to_json(payload(story, [replace(view, draw=draw)]) | {"view": view.name})


def _so_far(mark: Mark, index: int) -> Mark:
    """A growing path without its future, which a drag would show as a ghost."""
    if mark.reveal is None:
        return mark
    return replace(mark, points=mark.points[: bisect_right(mark.reveal, index)], reveal=None)


def _filtered(panel: Panel, kept: Callable[[Sequence[Mark]], list[Mark]]) -> Panel:
    return replace(panel, fixed=kept(panel.fixed), frame=lambda index: kept(panel.frame(index)))
