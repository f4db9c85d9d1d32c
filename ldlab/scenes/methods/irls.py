"""Reweighted least squares: the weights on the data, and the fit that they lead to."""

from dataclasses import replace

import numpy as np

from ldlab.scenes import fit
from ldlab.scenes.fit.data import DataPlot
from ldlab.scenes.model import Panel, Picture, View
from ldlab.scenes.readouts import bar_box, numbered
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space, marks
from solvers.arrays import Array

_CAPTION = "Each row pulls on the next fit with the weight that this fit's residual gives it."


def views(run: Run) -> list[View]:
    damped = run.result.options["damping"] < 1

    def full_step(index: int) -> Array | None:
        details = run.steps[index].details
        return details.full_step if details and damped else None

    def on_data(plot: DataPlot, index: int) -> Marks:
        drawn: Marks = []
        if run.steps[index].phase == "refit":
            drawn += plot.model(run.points[index - 1], "ghost", name="fit before")
        if (z := full_step(index)) is not None:
            drawn += plot.model(z, "trial", name="full step z")
        return drawn

    def in_unknowns(space: Space, index: int) -> Marks:
        if (z := full_step(index)) is None:
            return []
        rest = space.line([run.points[index], z], "guide")
        return rest + space.points(z, "trial", name="full step z", label="z")

    def weighted() -> Picture:
        plot = DataPlot(run)
        panels = [replace(plot.panel(on_data, []), weight=1.5), _weights(run, plot)]
        return Picture(panels, f"{_CAPTION} {plot.caption}".strip())

    more = fit.Additions(on_data=on_data, in_unknowns=Layer(moving=in_unknowns))
    return [View("weights", "Weights", weighted), *fit.views(run, more)]


def _weights(run: Run, plot: DataPlot) -> Panel:
    """A bar for each row, in the order in which the rows stand in the plot of the data."""
    order = np.argsort(plot.across, kind="stable")
    names = [plot.names[i] for i in order.tolist()]

    def frame(index: int) -> Marks:
        details = run.steps[index].details
        if details is None and run.steps[0].dual is None:
            return []  # a given start comes from no weights
        weights = details.weights[plot.rows[order]] if details else np.ones(len(order))
        style = {"name": "weight", "hover": names if plot.is_few else ""}
        return marks("bars", "trial", numbered(weights), style)

    return Panel(
        axes=("row" if plot.is_few else "rows, in the order of the plot", "weight"),
        frame=frame,
        box=bar_box(len(order), np.ones(1)),
        title="Weights, as shares of the largest",
        equal=False,
        ticks=[name.removeprefix("row ") for name in names] if plot.is_few else None,
    )
