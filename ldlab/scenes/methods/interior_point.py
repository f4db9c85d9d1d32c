"""The interior-point method: the central path, and the predictor and corrector that follow it."""

import numpy as np

from ldlab.scenes import kinds
from ldlab.scenes.labels import number
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers import Status
from solvers.algorithms.interior_point.path import central_path
from solvers.arrays import Array

# Multiples of the first μ at which the path is traced. It bends in the middle of this range.
_SAMPLES = np.concatenate(
    [np.geomspace(1e5, 30, 6), np.geomspace(10, 1e-3, 28), np.geomspace(3e-4, 1e-8, 7)]
)


def views(run: Run) -> list[View]:
    has_rows = run.problem.kind not in ("fit", "inequalities")
    return [View("region" if has_rows else "central-path", "Central path", lambda: _picture(run))]


def _picture(run: Run) -> Picture:
    targets = _targets(run)
    first = next((step.details.mu for step in run.steps if step.phase == "start"), None)
    mus = np.zeros(0)
    if first and run.optimum is not None:
        mus = np.unique([*(first * _SAMPLES), *targets.values()])[::-1]
    points = central_path(run.problem, mus) if len(mus) else np.zeros((0, run.problem.n))
    found = np.isfinite(points).all(axis=1)
    mus, points = mus[found], points[found]
    on_path = dict(zip(mus.tolist(), points, strict=True))
    aimed = {index: (mu, on_path[mu]) for index, mu in targets.items() if mu in on_path}
    # The supporting line would be drawn in the style of the central path.
    is_ball = run.problem.kind == "min_norm"
    scene = (kinds.least_norm(run, support=False) if is_ball else kinds.scene_of(run)).plus(
        _central_path(mus, points),
        _steps(run, aimed),
        focus=lambda index: [aimed[index][1]] if index in aimed else [],
    )
    return scene.picture(_caption(run, has_path=len(points) > 1, has_barrier=bool(first)))


def _targets(run: Run) -> dict[int, float]:
    """The μ that each corrector aims at, up to a second start, which may be on another problem."""
    targets: dict[int, float] = {}
    for index, step in enumerate(run.steps):
        if step.phase == "start" and targets:
            break
        if step.phase == "correct" and step.details.mu:
            targets[index] = step.details.sigma * step.details.mu
    return targets


def _central_path(mus: Array, points: Array) -> Layer:
    hover = [f"central path, μ = {number(mu, 3)}" for mu in mus]
    return Layer(lambda space: space.line(points, "cut", name="central path", hover=hover))


def _steps(run: Run, aimed: dict[int, tuple[float, Array]]) -> Layer:
    def moving(space: Space, index: int) -> Marks:
        step = run.steps[index]
        if step.phase == "predict":
            return space.arrow(step.x, step.details.aim, "trial", name="predictor")
        if step.phase != "correct":
            return []
        predicted = run.steps[index - 1].details.aim
        drawn = space.arrow(step.x, predicted, "trial", name="predictor", opacity=0.45)
        drawn += space.arrow(step.x, step.details.aim, name="corrector")
        if index in aimed:
            mu, point = aimed[index]
            drawn += space.points(point, "cut", name="target", label=f"μ = {number(mu, 3)}")
        return drawn

    return Layer(moving=moving, on_top=True)


def _caption(run: Run, *, has_path: bool, has_barrier: bool) -> str:
    if has_path:
        return (
            "On the central path every slack times its multiplier is μ; "
            "as μ falls to 0 it leads to the optimum."
        )
    if run.result.status == Status.INFEASIBLE:
        return "No point meets all the constraints, so there is no central path to follow."
    if run.result.status == Status.UNBOUNDED:
        return "The objective has no bound, so there is no central path to follow."
    if not has_barrier:
        return "No inequality is in the way, so no path is needed."
    return "A central path needs room inside the constraints, and optima that do not run off."
