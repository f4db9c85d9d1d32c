"""Bahi's method on a fit: the aim a on the ball of the lower bound, and the miss that tilts y."""

from ldlab.scenes import fit
from ldlab.scenes.fit.data import DataPlot
from ldlab.scenes.methods import root_search
from ldlab.scenes.model import View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers.arrays import Array
from solvers.linalg.dual_ascent import Stage

_CAPTION = (
    "Aim where the inner ball touches the plane. The miss tilts the plane, so the ball grows."
)
# The early aims are the farthest from the fit, so they set the view.
_EARLY = 20


def views(run: Run) -> list[View]:
    if run.steps[0].details is None:
        return []
    problem = run.problem
    stages: list[Stage[Array]] = [step.details.stage for step in run.steps]

    def aim(index: int) -> Array:
        return problem.b - stages[index].trial_point(problem.p)

    def on_data(plot: DataPlot, index: int) -> Marks:
        stage = stages[index]
        if stage.contact is None or not plot.is_few:
            return []
        drawn = plot.points(aim(index), "trial", name="aim a", hover="aim a")
        if stage.offset is None:
            return drawn
        return plot.gaps(aim(index), stage.found, "direction") + drawn

    def in_equations(space: Space, index: int) -> Marks:
        stage = stages[index]
        if stage.contact is None:
            return []
        drawn = space.points(aim(index), "trial", name="aim a", label="a", hover="aim a")
        if stage.offset is not None:
            drawn += space.arrow(problem.A @ stage.found, aim(index), name="miss r")
        if stage.phase == "root" and stage.search:
            tilted = stage.plane.normal + stage.search.root * stage.search.F.r
            drawn += space.hyperplane(tilted, 0.0, "guide", label="full tilt α")
        return drawn

    more = fit.Additions(
        on_data=on_data,
        in_equations=Layer(moving=in_equations),
        targets=[aim(index) for index in range(min(len(stages), _EARLY))],
        through=aim,
        caption=_CAPTION,
        data_caption="The aims are the data, moved by a residual of norm β. The fit chases them.",
    )
    return fit.views(run, more) + root_search.views(run)
