"""The cutting plane method phase by phase: ray, cut, direction, step and centring."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ldlab.geometry.polyhedra import Polyhedron
from ldlab.scenes import layers, objectives, transformed
from ldlab.scenes.labels import number
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers import Step
from solvers.algorithms.cutting_plane.stages import Cut, Stage, Start
from solvers.arrays import Array
from solvers.norms import norm

_CAPTION = "Each cut touches the ball, so the optimum is always in the part that is left."
_BOTH = "The method works in y, on the right, where the ellipses are circles."
# The opacity of a dropped cut, through the rest of the iteration that drops it.
_FADING = {"cut": 0.4, "direction": 0.22, "step": 0.1}
_OLDER = 0.6
# A jam piles up cuts that cannot be told apart. All of them shape what is left.
_MOST_CUTS_DRAWN = 6


def views(run: Run) -> list[View]:
    def overlay() -> transformed.Overlay:
        return _overlay(transformed.least_norm_run(run))

    def cuts() -> Picture:
        return transformed.scene(run, overlay(), close=True).picture(_CAPTION)

    alone = View("cuts", "Cuts", cuts)
    if transformed.change_of(run) is None:
        return [alone]
    return [transformed.view(run, overlay, _BOTH), alone]


def _overlay(run: Run) -> transformed.Overlay:
    steps, p = run.steps, run.problem.p
    stages = [step.details for step in steps if isinstance(step.details, Stage)]
    return transformed.Overlay(
        [
            _cuts(run),
            layers.ball(lambda index: _radius(steps[index], p), p, "ball", "ball"),
            objectives.bound_level(run),
            Layer(moving=lambda space, index: _moves(space, steps[index]), on_top=True),
        ],
        nearby=[stage.end for stage in stages[:10] if stage.end is not None and stage.blocked],
        focus=lambda index: _action(steps[index]),
        shades=True,
    )


def _radius(step: Step, p: float) -> float:
    """The ball stays at the boundary point while the iterate slides along its tangent."""
    stage = step.details
    if not isinstance(stage, Stage):
        return np.nan
    return norm(stage.y, p) if stage.radius is None else stage.radius


def _within(feasible: Polyhedron, cuts: Sequence[Cut]) -> Polyhedron:
    if not cuts:
        return feasible
    normals, levels = [cut.normal for cut in cuts], [cut.level for cut in cuts]
    return feasible & Polyhedron.of(np.array(normals), np.array(levels))


def _cuts(run: Run) -> Layer:
    """What is left of the feasible set, the piece just removed, and the cuts."""
    feasible = Polyhedron.feasible(run.problem.constraints)

    @lru_cache(maxsize=2)
    def left(space: Space, cuts: tuple[Cut, ...]) -> Marks:
        return space.polyhedron(_within(feasible, cuts), "feasible", name="what is left")

    @lru_cache(maxsize=4 * _MOST_CUTS_DRAWN)
    def plane(space: Space, cut: Cut, label: str, opacity: float) -> Marks:
        hover = f"cut {cut.number}, at norm {number(cut.level, 7)}"
        style = {"name": "cut", "label": label, "hover": hover, "opacity": opacity}
        if space.dimension == 2:
            return space.hyperplane(cut.normal, cut.level, "cut", **style)
        # Whole planes would hide the solid.
        section = Polyhedron.hyperplane(cut.normal, cut.level) & feasible
        return space.polyhedron(section, "cut", **style)

    def moving(space: Space, index: int) -> Marks:
        step = run.steps[index]
        if not isinstance(stage := step.details, Stage):
            return left(space, ())
        drawn = [*left(space, tuple(stage.cuts))]
        if step.phase == "cut":
            *older, newest = stage.cuts
            beyond = Polyhedron.of(-newest.normal, -newest.level)
            piece = _within(feasible, [*older, *stage.dropped]) & beyond
            drawn += space.polyhedron(piece, "violated", name="cut away", label="cut away")
        for cut in stage.dropped[-_MOST_CUTS_DRAWN:] if step.phase in _FADING else ():
            label = f"cut {cut.number}, dropped" if step.phase == "cut" else ""
            drawn += plane(space, cut, label, _FADING[step.phase])
        for cut in reversed(stage.cuts[-_MOST_CUTS_DRAWN:]):
            is_new = cut.number == step.iteration
            label = f"cut {cut.number}" if is_new or len(stage.cuts) <= 3 else ""
            drawn += plane(space, cut, label, 1.0 if is_new else _OLDER)
        return drawn

    return Layer(moving=moving)


def _moves(space: Space, step: Step) -> Marks:
    """The move that this phase makes, and the names of its points."""
    stage, k = step.details, step.iteration
    if isinstance(stage, Start) and stage.given is not None:
        given = space.points(stage.given, "trial", label="given start")
        return space.line([stage.given, step.x], "guide") + given + _named(space, step.x, "y_{0}")
    if not isinstance(stage, Stage):
        return _named(space, step.x, "y_{0}")
    drawn = _named(space, stage.y, f"y_{{{k}}}")
    if step.phase in ("ray", "cut"):
        drawn += space.line([stage.y, stage.target], "guide", hover="the ray")
    if step.phase == "ray":
        drawn += _move(space, stage.source, stage.y)
    if step.phase in ("direction", "step") and stage.end is not None:
        if stage.blocked:
            drawn += space.points(stage.end, "trial", hover="the far side, y + λd")
        if stage.z is None:
            drawn += space.arrow(stage.y, stage.end, label="λd")
        else:
            drawn += _move(space, stage.y, stage.z) + _named(space, stage.z, f"z_{{{k}}}")
    if stage.trail is not None:
        drawn += space.line([stage.y if stage.z is None else stage.z, stage.trail[0]], "guide")
        drawn += space.path(stage.trail, "trial", name="centring")
        drawn += _named(space, step.x, "centre")
    return drawn


def _move(space: Space, tail: Array, head: Array) -> Marks:
    """An arrow that shows on top of the run's own path, which goes the same way."""
    return space.arrow(tail, head) + space.path([tail, head], "direction")


def _named(space: Space, y: Array, label: str) -> Marks:
    return space.points(y, "iterate", label=label)


def _action(step: Step) -> list[Array]:
    """What the follow switch keeps in view."""
    stage = step.details
    if not isinstance(stage, Stage):
        return []
    if stage.trail is not None:
        return [stage.y, *stage.trail]
    return [stage.source, stage.y, *([] if stage.end is None else [stage.end])]
