"""Bahi's method under equations: a trial point on the ball, and its projection onto the set."""

from dataclasses import replace

import numpy as np

from ldlab.scenes import ball_section, kinds, readouts
from ldlab.scenes.labels import number
from ldlab.scenes.methods import root_search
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
    # Above three variables the picture leaves the feasible set to the view of the kind.
    name = "region" if run.problem.n <= 3 else "projection"
    return [View(name, "Ball and projection", lambda: _picture(run)), *root_search.views(run)]


def _picture(run: Run) -> Picture:
    n, p = run.problem.n, run.problem.p
    stages: list[Stage[Array]] = [step.details.stage for step in run.steps]

    def held(index: int) -> tuple[Array, Array]:
        return run.points[index], stages[index].trial_point(p)

    def plane(space: Space, index: int) -> Marks:
        y, beta = stages[index].plane.normal, stages[index].plane.level
        opacity = 0.6 if space.dimension == 3 else 1.0
        return space.hyperplane(y, beta, "cut", name="separating plane", opacity=opacity)

    def trial(space: Space, index: int) -> Marks:
        stage = stages[index]
        if (a := stage.contact) is None:
            return []
        drawn = space.points(a, "trial", name="trial point", label="a")
        if stage.offset is not None:
            drawn += space.arrow(a, a + stage.offset, name="projection r", label="r")
        if stage.phase == "root" and stage.search and space.dimension == 2:
            # The second plane passes through x, at right angles to r.
            turn = stage.search.root * stage.search.F.r
            level = stage.plane.level + float(turn @ stage.found)
            drawn += space.hyperplane(
                stage.plane.normal + turn, level, "guide", label="full tilt α"
            )
        return drawn

    def sliced(space: Space, index: int) -> Marks:
        y, beta, x = stages[index].plane.normal, stages[index].plane.level, run.points[index]
        return (
            space.halfspace(-y, -beta, "feasible", name="feasible side")
            + space.ball(run.problem.objective(x), p, "ball", name=f"{number(p)}-norm ball")
            + space.ball(beta, p, "bound", name="lower bound")
            + space.points(x, "iterate", name="iterate", label="x")
        )

    own = Layer(moving=plane), Layer(moving=trial)
    scene = kinds.least_norm(run, support=False).plus(*own, focus=held)
    if n <= 2:
        return scene.picture(_CAPTION)
    radius, drawn = run.problem.objective(run.points[0]), (Layer(moving=sliced), *own)
    section = ball_section.panel(np.zeros(n), "0", p, radius, len(stages), held, drawn)
    if n == 3:
        return Picture([scene.panel("All three variables"), section], _CAPTION)
    coordinates = readouts.coordinates(run.points, run.problem.names, run.optimum)
    return Picture([replace(section, weight=2.0), coordinates], _CAPTION)
