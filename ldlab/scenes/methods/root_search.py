"""The search for the step length of Bahi's methods: F(α), its trial points and its root."""

from bisect import bisect_left
from functools import cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.scenes.labels import number
from ldlab.scenes.model import Mark, Panel, Picture, Table, View
from ldlab.scenes.run import Run
from ldlab.scenes.space import Marks
from solvers.arrays import Array
from solvers.linalg.root_search import RootSearch

_SAMPLES = 40
_MOST_COLUMNS = 6
# Trials beyond this multiple of the root would flatten the hump of F, and are only listed.
_FARTHEST = 2.0
_CAPTION = "F(α) = 1 + αμ − ‖y + αr‖. While F is positive, a step of α along r makes progress."


def views(run: Run) -> list[View]:
    """The view, if the run searched for a root at all."""
    searches = {
        step.iteration: step.details.stage.search for step in run.steps if step.phase == "root"
    }
    return [View("root", "Root search", lambda: _picture(run, searches))] if searches else []


def _picture(run: Run, searches: dict[int, RootSearch]) -> Picture:
    searched = list(searches)

    def shown(index: int) -> int:
        """The step's own iteration if it has a search, or else the next that does, or the last."""
        place = bisect_left(searched, run.steps[index].iteration)
        return searched[min(place, len(searched) - 1)]

    @cache
    def curve(iteration: int) -> Array:
        search = searches[iteration]
        near = [t.alpha for t in search.trials if t.alpha <= _FARTHEST * search.root]
        alphas = np.linspace(0, 1.05 * max([1.15 * search.root, *near]), _SAMPLES)
        alphas = np.union1d(alphas, near)
        return np.column_stack([alphas, [search.F(alpha) for alpha in alphas.tolist()]])

    def frame(index: int) -> Marks:
        step, iteration = run.steps[index], shown(index)
        search = searches[iteration]
        if step.phase not in ("root", "update"):
            label = f"F in iteration {iteration}"
            return [Mark("line", "ghost", curve(iteration), label=label)]
        drawn = [Mark("line", "data", curve(iteration), name="F"), *_trials(search)]
        if step.phase == "update":
            taken = run.result.options["damping"] * search.root
            ends = np.array([[taken, 0.0], [taken, search.F(taken)]])
            drawn.append(Mark("line", "guide", ends))
            drawn.append(Mark("points", "iterate", ends[1:], name="step taken", label="λα"))
        return drawn

    def table(index: int) -> Table | None:
        step = run.steps[index]
        return _table(searches[step.iteration]) if step.phase in ("root", "update") else None

    def box(index: int) -> Array:
        return np.vstack([boxes.framing(axis[:, None], 0.07) for axis in curve(shown(index)).T])

    return Picture([Panel(("α", "F(α)"), frame=frame, box=box, equal=False)], _CAPTION, table)


def _trials(search: RootSearch) -> Marks:
    """Trials that crowd round the root are not labelled."""
    root = Mark("points", "optimum", np.array([[search.root, 0.0]]), name="root", label="α")
    drawn = [root]
    for count, (kind, alpha, value) in enumerate(search.trials, 1):
        words = f"{count}: {kind}"
        label = words if abs(alpha - search.root) > 0.01 * search.root else ""
        drawn.append(Mark("points", "trial", np.array([[alpha, value]]), "trial", label, words))
    return drawn[::-1]


def _table(search: RootSearch) -> Table:
    """The trials in turn; of a long search, the first two and the last ones."""
    columns = [
        (f"{count}: {kind}", number(alpha, 6), number(value, 2))
        for count, (kind, alpha, value) in enumerate(search.trials, 1)
    ]
    if len(columns) > _MOST_COLUMNS:
        columns[2 : 3 - _MOST_COLUMNS] = [("…", "", "")]
    header, *rows = zip(("trial", "α", "F(α)"), *columns, strict=True)
    return Table(header, rows)
