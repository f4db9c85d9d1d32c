"""The views of a fit: its data, the space of its equations, and its unknowns.

They serve any method. One that has more to show passes its `Additions` to `views`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ldlab.scenes import fit_residuals, fit_unknowns
from ldlab.scenes.fit_data import DataPlot
from ldlab.scenes.labels import number
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks
from solvers.arrays import Array


@dataclass(frozen=True, eq=False)
class Additions:
    on_data: Callable[[DataPlot, int], Marks] = lambda plot, index: []
    in_equations: Layer = field(default_factory=Layer)
    """Drawn in the space of b and Ax."""
    in_unknowns: Layer = field(default_factory=Layer)
    targets: Sequence[Array] = ()
    """Points of the space of b to have in view."""
    trials: Sequence[Array] = ()
    """Values of x to have in view."""
    through: Callable[[int], Array] | None = None
    """With more than three equations, a point that the slice through b and Ax must hold."""
    caption: str = ""
    """On the additions to the data and to the space of b."""


def views(run: Run, more: Additions | None = None) -> list[View]:
    more = more or Additions()
    sliced = 3 < len(run.problem.b) <= fit_residuals.MOST_SECTION_ROWS
    found = [
        View("data", "Balls and data" if sliced else "Data", lambda: _data(run, more, sliced)),
        View(
            "region", "Unknowns", lambda: fit_unknowns.picture(run, more.in_unknowns, more.trials)
        ),
    ]
    if len(run.problem.b) in (2, 3):
        return [View("residual", "Residual space", lambda: _residual(run, more)), *found]
    return found


def _residual(run: Run, more: Additions) -> Picture:
    scene = fit_residuals.whole_space(run, more.in_equations, more.targets)
    return scene.picture(more.caption or _balls(run))


def _data(run: Run, more: Additions, sliced: bool) -> Picture:
    plot = DataPlot(run)
    panels = [plot.panel(more.on_data, list(more.targets))]
    caption = f"The best fit makes the {number(run.problem.p)}-norm of the residuals least."
    if sliced:
        balls = fit_residuals.section(run, more.in_equations, more.through)
        panels, caption = [replace(balls, weight=1.25), *panels], _balls(run)
    return Picture(panels, f"{more.caption or caption} {plot.caption}".strip())


def _balls(run: Run) -> str:
    p = number(run.problem.p)
    return f"The best fit is where the smallest {p}-norm ball about b reaches an Ax."
