"""Hildreth's method: the pushes that add up to the point, beside the multipliers' staircase."""

import numpy as np

from ldlab.scenes import transformed
from ldlab.scenes.labels import number
from ldlab.scenes.methods import duals
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers import QuadraticProgram
from solvers.algorithms.hildreth import Pushes
from solvers.arrays import Array
from solvers.linalg.unit_rows import UnitRows

_CAPTION = "The point is the sum of one push λ_{i} from each constraint. Each move changes one λ."
_MOST_LABELS = 4


def views(run: Run) -> list[View]:
    return duals.views(run, _picture)


def _picture(run: Run) -> Picture:
    image = transformed.least_norm_run(run)
    rows = UnitRows(image.problem.constraints)
    idle = np.zeros(len(rows.c))
    track = np.array(
        [s.details.multipliers if isinstance(s.details, Pushes) else idle for s in run.steps]
    )
    # A multiplier that never leaves 0 needs no axis, except to make up a plane.
    used = track.any(axis=0)
    kept = np.sort(np.argsort(~used, kind="stable")[: max(used.sum(), 2)])
    B = rows.B[kept]
    dual = QuadraticProgram(
        B @ B.T,
        rows.c[kept],
        bounds=[(None if equal else 0, None) for equal in rows.equal[kept]],
        names=[f"λ{row + 1}" for row in kept],
    )
    pushes = Layer(moving=lambda space, index: _pushes(space, rows.B, track[index]))
    elbows = -np.cumsum(track[-1, :, None] * rows.B, axis=0)
    overlay = transformed.Overlay([*transformed.balls(image), pushes], nearby=elbows)
    caption = _CAPTION if len(kept) == len(idle) else f"{_CAPTION} The other λ stay 0."
    scene = duals.dual_scene(run, dual, track[:, kept])
    return duals.beside(run, overlay, scene, "The dual", caption)


def _pushes(space: Space, B: Array, multipliers: Array) -> Marks:
    """Arrows from head to tail, from the origin to the point."""
    pushing = np.flatnonzero(multipliers)
    drawn: Marks = []
    tail = np.zeros(B.shape[1])
    for row in pushing:
        head, name = tail - multipliers[row] * B[row], f"λ_{{{row + 1}}}"
        label = name if len(pushing) <= _MOST_LABELS else ""
        hover = f"{name} = {number(multipliers[row], 7)}"
        drawn += space.arrow(tail, head, name="push", label=label, hover=hover)
        tail = head
    return drawn
