"""The generalised dual: w among its bounds and ellipses, beside the point y = B†w."""

import numpy as np

from ldlab.scenes import transformed
from ldlab.scenes.methods import duals
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers import QuadraticProgram, Step
from solvers.algorithms.generalized_dual import DualPoint
from solvers.linalg.unit_rows import UnitRows

_CAPTION = "w_{i} is the left side of constraint i, as ≤ with a row of length 1."


def views(run: Run) -> list[View]:
    return duals.views(run, _picture)


def _picture(run: Run) -> Picture:
    image = transformed.least_norm_run(run)
    rows = UnitRows(image.problem.constraints)
    inverse = np.linalg.pinv(rows.B)
    track = np.array(
        [s.details.w if isinstance(s.details, DualPoint) else rows.B @ s.x for s in image.steps]
    )
    dual = QuadraticProgram(
        2 * inverse.T @ inverse,
        np.zeros(len(rows.c)),
        bounds=np.column_stack([np.where(rows.equal, rows.c, -np.inf), rows.c]),
        names=[f"w{row + 1}" for row in range(len(rows.c))],
    )

    def preimage(space: Space, index: int) -> Marks:
        y, step = inverse @ track[index], image.steps[index]
        link = space.line([y, step.x], "guide") if step.phase == "recover" else []
        return link + space.points(y, "trial", label="B†w") if step.iteration else []

    overlay = transformed.Overlay(
        [*transformed.balls(image), Layer(moving=preimage)],
        focus=lambda index: [inverse @ track[index]],
    )
    moves = Layer(moving=lambda space, index: _moves(space, run.steps[index]), on_top=True)
    scene = duals.dual_scene(run, dual, track).plus(moves)
    return duals.beside(run, overlay, scene, "The generalised dual", _CAPTION)


def _moves(space: Space, step: Step) -> Marks:
    """The step downhill, and the way back within the bounds."""
    point = step.details
    if not isinstance(point, DualPoint):
        return []
    drawn = space.points(point.w, "iterate", label="w")
    if point.trial is not None:
        drawn += space.arrow(point.w, point.trial, label="−Hw")
    if point.clipped is not None:
        start = point.w if point.trial is None else point.trial
        drawn += space.line([start, point.clipped], "guide")
        drawn += space.points(point.clipped, "trial", name="clipped", label="clipped")
    return drawn
