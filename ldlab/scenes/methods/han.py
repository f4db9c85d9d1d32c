"""Han's method: the full step, the exact one, and the line search that tells them apart."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.scenes import inequalities, kinds
from ldlab.scenes.labels import number
from ldlab.scenes.model import Panel, Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space, marks
from solvers.algorithms.han import HanDetails
from solvers.arrays import Array

# With more breakpoints than this in view, they would hide the curve.
_MOST_BREAKPOINTS = 30
# A best λ under this would be lost in a plot that also shows λ = 1.
_SHORT = 0.08
_ALONE = "rows of I alone"
_STEPPING = ("direction", "line search")
_BREAK = {"name": "breakpoint"}


def views(run: Run) -> list[View]:
    own = [View("region", _title(run), lambda: _picture(run, with_search=False))]
    if not _searches(run):
        return own
    return [View("line-search", "Line search", lambda: _picture(run, with_search=True)), *own]


def _title(run: Run) -> str:
    return "Feasible set" if run.problem.kind == "lp" else "Half-planes"


def _searches(run: Run) -> dict[int, HanDetails]:
    """Each iteration's finished line search."""
    return {step.iteration: step.details for step in run.steps if step.phase == "line search"}


def _picture(run: Run, *, with_search: bool) -> Picture:
    is_program = run.problem.kind == "lp"

    def measured(index: int) -> bool:
        """The distances give way to the step, and come back once it has been taken."""
        return run.steps[index].phase not in _STEPPING or index == len(run.steps) - 1

    faint = 0 if with_search else 3
    plain = kinds.linear(run) if is_program else inequalities.scene(run, faint, measured)

    def aimed_at(index: int) -> list[Array]:
        full_step = getattr(run.steps[index].details, "full_step", None)
        return [] if full_step is None else [full_step]

    ends = [point for index in range(len(run.steps)) for point in aimed_at(index)]
    scene = plain.plus(_steps(run), nearby=ends, focus=aimed_at)
    if is_program:
        caption = (
            "Only x is drawn. The dual variables move too, and their rows count in the search."
        )
        scene = replace(scene, caption=caption)
    if not with_search:
        return scene.picture()
    picture = scene.picture(
        scene.caption
        if is_program
        else "Along d the violation is one parabola after another: a new one wherever a boundary "
        "is crossed."
    )
    return replace(picture, panels=[replace(picture.panels[0], weight=1.8), _line_search(run)])


def _steps(run: Run) -> Layer:
    """The arrow to the full step, and where its line crosses a boundary."""
    searches = _searches(run)

    def moving(space: Space, index: int) -> Marks:
        step = run.steps[index]
        if step.phase not in _STEPPING:
            return []
        origin, full_step = step.details.origin, step.details.full_step
        search = searches.get(step.iteration)
        drawn: Marks = []
        # The rows of a program's system are not the lines in its picture.
        if search and run.problem.kind != "lp" and run.problem.n in (2, 3):
            d = full_step - origin
            drawn += space.line([origin, origin + _reach(search) * d], "guide")
            drawn += space.points(origin + np.outer(_breakpoints(search), d), "data", **_BREAK)
        return (
            drawn
            + space.arrow(origin, full_step, hover="the direction d")
            + space.points(full_step, "trial", name="full step", label="x + d")
        )

    return Layer(moving=moving, on_top=True)


def _line_search(run: Run) -> Panel:
    """θ(λ). Before an iteration has its direction, its curve is faint."""
    searches = _searches(run)

    def search_at(index: int) -> HanDetails:
        return searches[min(max(run.steps[index].iteration, 1), max(searches))]

    @lru_cache(maxsize=4)
    def curves(search: HanDetails) -> tuple[Array, Array]:
        grid = np.linspace(0, _reach(search), 81)
        lengths = np.unique(np.r_[grid, _breakpoints(search), search.length])
        return _graph(search, lengths), np.column_stack([grid, _parabola(search, grid)])

    def frame(index: int) -> Marks:
        step, search = run.steps[index], search_at(index)
        curve, parabola = curves(search)
        if step.phase in ("start", "active rows") or step.iteration not in searches:
            return marks("line", "level", curve, {})
        drawn = (
            marks("line", "bound", parabola, {"name": _ALONE, "label": _ALONE})
            + marks("line", "data", curve, {"name": "θ(λ)", "label": "θ"})
            + marks("points", "data", _graph(search, _breakpoints(search)), _BREAK)
            + marks(
                "points",
                "trial",
                _graph(search, np.ones(1)),
                {"name": "full step", "label": "x + d"},
            )
        )
        length = 0.0 if step.phase == "direction" else float(search.length or 0.0)
        style = {"name": "iterate", "label": f"λ = {number(length, 3)}" if length else ""}
        return drawn + marks("points", "iterate", _graph(search, np.array([length])), style)

    def box(index: int) -> Array:
        search = search_at(index)
        curve, parabola = curves(search)
        start, lowest = curve[0, 1], curve[:, 1].min()
        fall = max(start - lowest, 1e-9 * start) or 1.0
        low = max(min(lowest, parabola[:, 1].min()), lowest - fall)
        high = max(min(curve[:, 1].max(), start + fall), lowest + fall)
        heights = boxes.framing(np.array([[low], [high]]), 0.1)
        return np.vstack([np.array([-0.05, 1.0]) * _reach(search), heights])

    return Panel(
        axes=("step λ", ""), frame=frame, box=box, title="θ(λ) = ½ violation²", equal=False
    )


def _reach(search: HanDetails) -> float:
    """The largest λ that is drawn."""
    length = search.length or 1.0
    return 4 * length if length < _SHORT else 1.4 * max(length, 1.0)


def _breakpoints(search: HanDetails) -> Array:
    assert search.line is not None
    found, reach = search.line.breakpoints(), _reach(search)
    found = found[(found > 1e-9 * reach) & (found <= reach)]
    return found if len(found) <= _MOST_BREAKPOINTS else found[:0]


def _graph(search: HanDetails, lengths: Array) -> Array:
    assert search.line is not None
    return np.column_stack([lengths, [search.line.value(length) for length in lengths]])


def _parabola(search: HanDetails, lengths: Array) -> Array:
    """θ if the rows of I were equations and there were no others. It is lowest at λ = 1."""
    assert search.line is not None
    excess, rate = search.line.excess[search.active], search.line.rate[search.active]
    return 0.5 * np.array([np.sum((excess + length * rate) ** 2) for length in lengths])
