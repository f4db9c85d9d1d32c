"""Bahi's method under inequalities, with its fit in the dual norm read back as geometry.

The aim of the fit is the tangent of the ball at x. The weights u that it finds add the constraints
up to one, which proves the lower bound, and its miss r says which way x can move.
"""

from ldlab.scenes import kinds
from ldlab.scenes.methods import root_search
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers.arrays import Array
from solvers.linalg.dual_ascent import Stage
from solvers.linalg.nearest_point import HalfSpaces
from solvers.norms import dual_vector, norm

_CAPTION = "x slides until the ball's tangent there is a weighted sum of the constraints."


def views(run: Run) -> list[View]:
    if run.steps[0].details is None:
        return []
    return [View("region", "Ball and tangent", lambda: _picture(run)), *root_search.views(run)]


def _picture(run: Run) -> Picture:
    problem = run.problem
    rows = HalfSpaces(problem.constraints)
    stages: list[Stage[Array]] = [step.details.stage for step in run.steps]
    # The method measures x in units of its first point's norm.
    scale = norm(run.points[0], problem.p)

    def full_step(index: int) -> list[Array]:
        """The point that the whole root α would lead to, if it is not beyond the horizon."""
        stage = stages[index]
        if stage.phase != "root" or stage.search is None:
            return []
        y = stage.plane.normal + stage.search.root * stage.search.F.r
        return [-scale * y[:-1] / y[-1]] if y[-1] > 0 else []

    def moving(space: Space, index: int) -> Marks:
        stage, x, drawn = stages[index], run.points[index], []
        opacity = 0.6 if space.dimension == 3 else 1.0
        if stage.phase in ("touch", "project", "root"):
            normal = dual_vector(x, problem.p)
            drawn += space.tangent(normal, x, "trial", name="tangent at x", label="tangent at x")
        if stage.phase != "touch":
            normal, offset = stage.found @ rows.G, float(stage.found @ rows.h)
            drawn += space.hyperplane(normal, offset, "cut", name="weighted sum", opacity=opacity)
        for point in full_step(index):
            drawn += space.arrow(x, point, name="full step α", label="α")
        return drawn

    scene = kinds.least_norm(run, support=False)
    return scene.plus(Layer(moving=moving), focus=full_step).picture(_CAPTION)
