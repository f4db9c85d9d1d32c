"""The views of a fit: its data, the space of its equations, and its unknowns.

They serve any method. One that has more to show passes its `Additions` to `views`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ldlab.scenes.fit import residuals, unknowns
from ldlab.scenes.fit.data import DataPlot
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
    """For the pictures of the space of b."""
    data_caption: str = ""
    unknowns_caption: str = ""


def views(run: Run, more: Additions | None = None) -> list[View]:
    more, m = more or Additions(), len(run.problem.b)
    found = [
        View("data", "Data", lambda: _data(run, more)),
        View(
            "region",
            "Unknowns",
            lambda: unknowns.picture(run, more.in_unknowns, more.trials, more.unknowns_caption),
        ),
    ]
    if 1 < m <= residuals.MOST_SECTION_ROWS:
        return [View("residual", "Residual space", lambda: _residual(run, more)), *found]
    return found


def _residual(run: Run, more: Additions) -> Picture:
    p = number(run.problem.p)
    caption = more.caption or f"The best fit is where the least {p}-norm ball about b meets an Ax."
    if len(run.problem.b) <= 3:
        return residuals.whole_space(run, more.in_equations, more.targets).picture(caption)
    plot = DataPlot(run, in_legend=False)
    balls = replace(residuals.section(run, more.in_equations, more.through), weight=1.25)
    panels = [balls, plot.panel(more.on_data, more.targets)]
    return Picture(panels, f"{caption} {plot.caption}".strip())


def _data(run: Run, more: Additions) -> Picture:
    plot, p = DataPlot(run), number(run.problem.p)
    caption = f"The best fit makes the {p}-norm of the residuals least."
    caption = (plot.is_few and more.data_caption) or caption
    return Picture([plot.panel(more.on_data, more.targets)], f"{caption} {plot.caption}".strip())
