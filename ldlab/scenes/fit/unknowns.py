"""A fit in its unknowns: level sets of the residual norm, the signs of x, and the path."""

from dataclasses import replace
from functools import cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.levels import level_curve
from ldlab.scenes import kinds, objectives
from ldlab.scenes.model import Picture
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Points
from solvers.arrays import dense
from solvers.linalg.least_squares import column_scales, least_squares

# Tracing a level set costs thousands of passes over the rows.
_MOST_ROWS_MOVING = 40
_MOST_ROWS_FIXED = 1000
# A path that spans less than this share of the view gets a close-up.
_SMALL_PATH = 0.15


def picture(run: Run, more: Layer, seen: Points, caption: str) -> Picture:
    m, n = run.problem.A.shape
    contours = objectives.contours(run) if m <= _MOST_ROWS_FIXED else Layer()
    levels = _levels(run) if m <= _MOST_ROWS_MOVING else []
    scene = kinds.base(run, contours).plus(*levels, more, include=_round_optimum(run), nearby=seen)
    has_levels = m <= _MOST_ROWS_MOVING or (n == 2 and m <= _MOST_ROWS_FIXED)
    whole = scene.picture(
        caption or "Every x on one level set leaves a residual of the same norm."
        if has_levels
        else "There are too many rows for level sets to be drawn."
    )
    if n != 2:
        return whole
    # Both panels show the same marks, which are then traced and sent once.
    wide = replace(whole.panels[0], frame=cache(whole.panels[0].frame))
    units = None if wide.equal else boxes.sides(scene.space.box)
    path = np.vstack([run.points, run.goal])
    if not 1e-9 < (np.ptp(path, axis=0) / boxes.sides(scene.space.box)).max() < _SMALL_PATH:
        return whole
    close = replace(wide, box=boxes.framing(path, 0.2, units=units), title="Close-up of the path")
    wide = replace(
        wide, focus=None, handles=(), title="Level sets of the residual norm", weight=3.0
    )
    return replace(whole, panels=[wide, close])


def _levels(run: Run) -> list[Layer]:
    # Unless a sign holds the optimum back, no x at all does as well as the lower bound.
    held_back = run.problem.signed & (run.goal <= 1e-3 * np.abs(run.points).max(axis=0))
    if run.problem.n == 2 and held_back.any():
        return [objectives.current_level(run), objectives.bound_level(run)]
    return [objectives.current_level(run)]


def _round_optimum(run: Run) -> Points:
    """For two unknowns, the extremes of a level curve just above the optimum's, if it is closed."""
    problem = run.problem
    m, n = problem.A.shape
    if n != 2 or m > _MOST_ROWS_FIXED:
        return []
    A = dense(problem.A)
    scales = column_scales(A)
    if np.linalg.matrix_rank(A / scales, tol=1e-8) < 2:
        return []
    level = 1.1 * problem.objective(run.goal)
    if level <= 1e-7 * np.abs(problem.b).max():
        return []
    # Within the level, ‖A(x − centre)‖₂ ≤ ‖Ax − b‖₂ ≤ √m · level.
    half = 1.1 * level * np.sqrt(m) * np.linalg.norm(np.linalg.pinv(A / scales), axis=1) / scales
    box = boxes.around(least_squares(A, problem.b), half)
    curve = level_curve(objectives.objective_function(problem), level, box, run.goal)
    curve = curve[np.isfinite(curve).all(axis=1)]
    return curve[[*curve.argmin(axis=0), *curve.argmax(axis=0)]] if len(curve) else []
