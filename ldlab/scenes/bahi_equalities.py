"""Bahi's method under equations: a trial point on the ball, and its projection onto the set."""

from ldlab.scenes import kinds, root_search
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers.arrays import Array
from solvers.linalg.dual_ascent import Stage

_CAPTION = (
    "Project a, where the inner ball touches the plane; r tilts the plane, and the ball grows."
)


def views(run: Run) -> list[View]:
    if run.steps[0].details is None:
        return []
    return [View("region", "Ball and projection", lambda: _picture(run)), *root_search.views(run)]


def _picture(run: Run) -> Picture:
    stages: list[Stage[Array]] = [step.details.stage for step in run.steps]

    def plane(space: Space, index: int) -> Marks:
        y, beta = stages[index].plane.normal, stages[index].plane.level
        opacity = 0.6 if space.dimension == 3 else 1.0
        return space.hyperplane(y, beta, "cut", name="separating plane", opacity=opacity)

    def trial(space: Space, index: int) -> Marks:
        a, r = stages[index].contact, stages[index].offset
        if a is None:
            return []
        drawn = space.points(a, "trial", name="trial point", label="a")
        return drawn if r is None else drawn + space.arrow(a, a + r, name="projection r")

    def focus(index: int) -> list[Array]:
        contact = stages[index].contact
        return [] if contact is None else [contact]

    scene = kinds.least_norm(run, support=False)
    return scene.plus(Layer(moving=plane), Layer(moving=trial), focus=focus).picture(_CAPTION)
