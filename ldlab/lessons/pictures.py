"""Still pictures for lessons: a solution without its method, and a question's picture."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ldlab.experiment import Experiment
from ldlab.lessons.settings import Setup
from ldlab.player.payload import payload, to_json
from ldlab.player.story import Moment, Story
from ldlab.scenes.catalogue import views
from ldlab.scenes.model import Mark, Panel, Picture, View
from solvers import Result

# The optimum, and what closes in on it.
_TELLING = ("optimum", "bound", "level")


def views_for(setup: Setup, experiment: Experiment, result: Result) -> list[View]:
    if setup.show == "solution":
        # Without a method and its steps, only the views of the problem's kind are left.
        result = replace(result, method="", steps=())
    return views(result, experiment.plane, experiment.p_path)


def view_for(setup: Setup, experiment: Experiment, result: Result) -> View:
    found = views_for(setup, experiment, result)
    return next((view for view in found if view.name == setup.view), found[0])


def still(setup: Setup, experiment: Experiment, result: Result, asking: bool) -> str:
    """The player's data for one step of one view, with no word on how the run ends."""
    view, is_solution = view_for(setup, experiment, result), setup.show == "solution"
    last = 0 if is_solution else max(len(result.steps) - 1, 0)
    index = last if setup.step < 0 else min(setup.step, last)

    def kept(marks: Sequence[Mark]) -> list[Mark]:
        if is_solution and result.status.is_verdict:
            # The only iterate is the optimum, which has a mark of its own.
            rest = (mark for mark in marks if mark.role != "iterate")
            return [replace(mark, name=mark.name.replace("iterate", "optimum")) for mark in rest]
        return [mark for mark in marks if not (asking and mark.role in _TELLING)]

    def draw() -> Picture:
        picture = view.draw()
        panels = [_filtered(panel, kept) for panel in picture.panels]
        return replace(picture, panels=panels, caption="" if asking else picture.caption)

    story = Story("", "", "", "", [], [Moment(index, 0, "", "", [], 0.0)], 1, [])
    return to_json(payload(story, [replace(view, draw=draw)]) | {"view": view.name})


def _filtered(panel: Panel, kept: Callable[[Sequence[Mark]], list[Mark]]) -> Panel:
    return replace(panel, fixed=kept(panel.fixed), frame=lambda index: kept(panel.frame(index)))
