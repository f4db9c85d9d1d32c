"""Ketabchi and Moosaei's method: all the minimisers, then the ball that picks the shortest."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.scenes import inequalities, layers
from ldlab.scenes.labels import number
from ldlab.scenes.model import Panel, Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Space, marks
from solvers.arrays import Array
from solvers.norms import norm


def views(run: Run) -> list[View]:
    phases = {step.phase for step in run.steps}
    if "solution set" not in phases:
        return []
    found = [View("shortest", "Shortest solution", lambda: _scene(run).picture())]
    if "penalty" in phases:
        found.append(View("penalty", "Penalty", lambda: _with_penalty(run)))
    return found


def _scene(run: Run) -> Scene:
    problem, n = run.problem, run.problem.n
    phases = [step.phase for step in run.steps]
    turn, end = phases.index("solution set"), len(phases)
    rows = inequalities.half_planes(run)
    if n == 3:  # their planes would hide the solution set and the ball
        rows = [_during(layer, 0, turn) for layer in rows]
    solutions = inequalities.solution_set(problem, run.points[turn])

    def bound(index: int) -> float:
        return run.steps[index].details.bound or 0.0

    def trial(space: Space, index: int) -> Marks:
        x = run.steps[index].details.trial
        return (
            []
            if x is None
            else space.points(x, "trial", hover="Newton's trial point", label="trial")
        )

    radius = norm(run.goal)
    scene = inequalities.stage(run).plus(
        *(_during(layer, 0, turn) for layer in inequalities.level_curves(run)),
        *rows,
        _during(inequalities.violations(run), 0, turn),
        _during(layers.ball(lambda i: norm(run.points[i]), 2, "ball", "‖x‖ ball"), turn + 1, end),
        _during(layers.ball(bound, 2, "bound", "lower bound"), turn + 1, end),
        _during(solutions, turn, end),
        _during(Layer(moving=trial, on_top=True), turn + 1, end),
        layers.origin(n),
        include=np.vstack([np.eye(n), -np.eye(n)]) * radius if n <= 3 else [np.zeros(n)],
    )
    return replace(
        scene,
        caption="First all the points of least violation are found; then the smallest ball about "
        "0 that reaches them.",
    )


def _during(layer: Layer, first: int, end: int) -> Layer:
    """The layer, for the steps from `first` up to `end` only."""
    fixed = lru_cache(maxsize=2)(layer.fixed)

    def moving(space: Space, index: int) -> Marks:
        return fixed(space) + layer.moving(space, index) if first <= index < end else []

    return Layer(moving=moving, on_top=layer.on_top)


def _with_penalty(run: Run) -> Picture:
    picture = _scene(run).picture(
        "As the penalty rises, the length of x and the bound under it close in on the shortest."
    )
    return replace(picture, panels=[replace(picture.panels[0], weight=1.7), _lengths(run)])


def _lengths(run: Run) -> Panel:
    """‖x‖ and its lower bound at each penalty."""
    at = [index for index, step in enumerate(run.steps) if step.phase == "penalty"]
    details = [run.steps[index].details for index in at]
    exponents = np.log10([each.mu for each in details])
    hover = [f"μ = {number(each.mu, 3)}" for each in details]

    def series(values: list[float]) -> Array:
        return np.column_stack([exponents, values])

    lengths, bounds = series([d.length for d in details]), series([d.bound for d in details])
    across = boxes.framing(exponents[:, None], 0.08, 1.0)
    heights = np.r_[lengths[:, 1], bounds[:, 1], norm(run.goal)]
    style = {"hover": hover, "reveal": at}
    fixed = marks("path", "ball", lengths, style | {"label": "‖x‖"})
    fixed += marks("path", "bound", bounds, style | {"label": "at least"})
    if run.optimum is not None:
        shortest = np.column_stack([across[0], np.full(2, norm(run.optimum))])
        fixed = marks("line", "guide", shortest, {"label": "shortest"}) + fixed
    return Panel(
        axes=("log_{10} μ", ""),
        fixed=fixed,
        box=np.vstack([across, boxes.framing(heights[:, None], 0.1)]),
        title="Length against penalty",
        equal=False,
    )
