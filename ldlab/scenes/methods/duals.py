"""A dual problem in its own plane, beside the primal."""

from collections.abc import Callable
from dataclasses import replace

from ldlab.scenes import kinds, layers, objectives, transformed
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Plane, Run
from ldlab.scenes.scene import Scene
from solvers import QuadraticProgram, Status, Step
from solvers.arrays import Array
from solvers.linalg.unit_rows import UnitRows


def views(run: Run, picture: Callable[[Run], Picture]) -> list[View]:
    """A dual method's picture if there is a constraint to have a dual, and the transformation."""
    own = [View("dual", "Primal and dual", lambda: picture(run))]
    return (own if UnitRows.count(run.problem.constraints) else []) + transformed.views(run)


def dual_scene(run: Run, dual: QuadraticProgram, track: Array) -> Scene:
    """The dual's feasible set and level curves, with the dual point of each of the run's steps."""
    steps = tuple(
        Step(step.iteration, step.phase, point, objective=dual.objective(point))
        for step, point in zip(run.steps, track, strict=True)
    )
    result = replace(run.result, problem=dual, x=track[-1], steps=steps)
    optimum = track[-1] if result.status == Status.OPTIMAL else None
    shadow = transformed.Restated(result, Plane(run.plane.kind), known_optimum=optimum)
    return kinds.base(shadow, objectives.contours(shadow)).plus(
        objectives.current_level(shadow), layers.origin(dual.n), include=[track[0], 0 * track[0]]
    )


def beside(run: Run, overlay: transformed.Overlay, dual: Scene, title: str, words: str) -> Picture:
    """The primal in the user's variables, and the dual, which has nothing to drag."""
    primal = transformed.scene(run, overlay).halved().panel("The primal")
    return Picture([primal, replace(dual.halved().panel(title), handles=())], words)
