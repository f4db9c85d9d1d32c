"""A closed form: the origin's projections, and their sum."""

import numpy as np

from ldlab.scenes import transformed
from ldlab.scenes.model import View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers import Step
from solvers.algorithms.closed_form import Formula
from solvers.arrays import Array
from solvers.linalg.unit_rows import UnitRows

_CAPTION = "The nearest point is the sum of the origin's projections on what it breaks."
_BOTH = "In y, on the right, the optimum is the sum of the origin's projections on what it breaks."
# The side of the square that marks a right angle, as a share of the distance to the answer.
_SQUARE = 0.07


def views(run: Run) -> list[View]:
    def overlay() -> transformed.Overlay:
        return _overlay(transformed.least_norm_run(run))

    if transformed.change_of(run) is not None:
        return [transformed.view(run, overlay, _BOTH)]
    return [View("projection", "Projection", lambda: transformed.picture(run, overlay(), _CAPTION))]


def _overlay(run: Run) -> transformed.Overlay:
    rows = UnitRows(run.problem.constraints)
    parts = _parts(run.steps[-1])
    projections = Layer(moving=lambda space, index: _projections(space, run.steps[index], rows))
    return transformed.Overlay(
        [*transformed.balls(run), projections], include=parts, focus=lambda index: parts
    )


def _parts(step: Step) -> Array:
    known = isinstance(step.details, Formula) and step.details.parts is not None
    return step.details.parts if known else np.zeros((0, len(step.x)))


def _projections(space: Space, step: Step, rows: UnitRows) -> Marks:
    parts = _parts(step)
    total, origin = parts.sum(axis=0), np.zeros(len(step.x))
    drawn: Marks = []
    for part in parts:
        drawn += space.arrow(origin, part, name="projection")
        if step.details.structure != "partial isometry" and len(part) in (2, 3):
            drawn += _right_angle(space, part, total, rows)
        if len(parts) > 1:
            drawn += space.points(part, "trial", hover="foot")
            drawn += space.line([part, total], "guide") if step.phase == "answer" else []
    return drawn


def _right_angle(space: Space, foot: Array, total: Array, rows: UnitRows) -> Marks:
    """A small square between a projection and the flat that it meets."""
    along = total - foot
    if np.linalg.norm(along) <= 1e-9 * np.linalg.norm(total):
        _, strengths, directions = np.linalg.svd(
            np.vstack([rows.B[rows.equal], foot / np.linalg.norm(foot)])
        )
        if (strengths > 1e-9).sum() == len(foot):
            return []
        along = directions[-1]
    side = min(_SQUARE * np.linalg.norm(total), np.linalg.norm(foot) / 2)
    back, along = (side * v / np.linalg.norm(v) for v in (-foot, along))
    return space.line([foot + back, foot + back + along, foot + along], "constraint")
