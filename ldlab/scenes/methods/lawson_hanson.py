"""Lawson and Hanson's method: which variables are released, or which constraints bind."""

from dataclasses import replace

import numpy as np

from ldlab.scenes import fit, objectives, transformed
from ldlab.scenes.boundaries import Boundaries
from ldlab.scenes.fit.data import DataPlot
from ldlab.scenes.model import Panel, Picture, Role, Shape, View, literal
from ldlab.scenes.readouts import bar_box, numbered
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space, marks
from solvers import Fit
from solvers.algorithms.lawson_hanson import Exchange
from solvers.arrays import Array, Mask
from solvers.linalg.active_set import Move
from solvers.linalg.nearest_point import HalfSpaces


def views(run: Run) -> list[View]:
    if not any(isinstance(step.details, Exchange) for step in run.steps):
        return []
    if isinstance(run.problem, Fit):
        return _fit_views(run)
    name = "region" if transformed.change_of(run) is None else "transformed"
    return [
        View(name, "Binding constraints", lambda: _binding(run)),
        View("multipliers", "Multipliers", lambda: _multipliers(run)),
    ]


def _fit_views(run: Run) -> list[View]:
    A, moves = run.problem.A, [step.details.move for step in run.steps]
    trials = [move.trial for move in moves if move.trial is not None]

    def toward(space: Space, start: Array, z: Array, label: str) -> Marks:
        return space.line([start, z], "guide") + space.points(z, "trial", name="trial", label=label)

    def in_unknowns(space: Space, index: int) -> Marks:
        move = moves[index]
        if move.kind == "release":
            return space.pointer(move.x, np.eye(len(move.x))[move.column], name="release")
        return [] if move.trial is None else toward(space, move.x, move.trial, "z")

    def in_equations(space: Space, index: int) -> Marks:
        move = moves[index]
        return [] if move.trial is None else toward(space, A @ move.x, A @ move.trial, "Az")

    def on_data(plot: DataPlot, index: int) -> Marks:
        z = moves[index].trial
        return [] if z is None else plot.model(z, "trial", name="trial")

    more = fit.Additions(
        on_data=on_data,
        # A slice of more equations does not hold Az.
        in_equations=Layer(moving=in_equations) if len(run.problem.b) <= 3 else Layer(),
        in_unknowns=Layer(moving=in_unknowns),
        targets=[A @ z for z in trials],
        trials=trials,
    )
    return [
        View("active-set", "Active set", lambda: _active_set(run, moves)),
        *fit.views(run, more),
    ]


def _active_set(run: Run, moves: list[Move]) -> Picture:
    names = [literal(name) for name in run.problem.names]
    n = len(names)

    def values(index: int) -> Marks:
        move = moves[index]
        drawn = _chosen("bars", "iterate", move.x, move.released, "released", names)
        # A variable that has just been released has no bar yet.
        drawn += _chosen("points", "iterate", move.x, move.released, "released", names)
        drawn += _chosen("points", "active", move.x, ~move.released, "held at 0", names)
        if move.trial is None:
            return drawn
        wrong = run.problem.signed & (move.trial < 0)
        drawn += _chosen("points", "trial", move.trial, move.released & ~wrong, "trial z", names)
        return drawn + _chosen("points", "violated", move.trial, wrong, "negative z", names)

    def pulls(index: int) -> Array:
        return moves[index].residual @ run.problem.A

    def slopes(index: int) -> Marks:
        move = moves[index]
        picked = (np.arange(n) == move.column) & (move.kind == "release")
        drawn = _chosen("bars", "constraint", pulls(index), ~picked, "", names)
        return drawn + _chosen("bars", "direction", pulls(index), picked, "strongest pull", names)

    def pull_box(index: int) -> Array:
        """The pulls shrink fast, so each iteration has the scale of its release."""
        releases = [i for i in range(index + 1) if moves[i].kind == "release"]
        return bar_box(n, np.append(pulls(releases[-1] if releases else 0), pulls(index)))

    seen = np.concatenate([run.points.ravel(), *(m.trial for m in moves if m.trial is not None)])
    left = Panel(("", "x"), (), values, bar_box(n, seen), title="The unknowns", equal=False)
    right = Panel(("", "w"), (), slopes, pull_box, title="The pull w = A′(b − Ax)", equal=False)
    return Picture(
        [replace(panel, ticks=names) for panel in (left, right)],
        "Release the held variable with the strongest pull; stop when none is pulled upward.",
    )


def _chosen(
    shape: Shape, role: Role, values: Array, chosen: Mask, name: str, names: list[str]
) -> Marks:
    hover = [names[j] for j in np.flatnonzero(chosen).tolist()]
    return marks(shape, role, numbered(values)[chosen], {"name": name, "hover": hover})


def _binding(run: Run) -> Picture:
    image = transformed.least_norm_run(run)
    rows = HalfSpaces(image.problem.constraints)

    def moving(space: Space, index: int) -> Marks:
        step = image.steps[index]
        if not isinstance(step.details, Exchange):
            return []
        move, drawn = step.details.move, []
        opacity = 0.5 if space.dimension == 3 else 1.0
        for row in np.flatnonzero(move.released).tolist():
            drawn += space.hyperplane(
                rows.G[row], rows.h[row], "cut", name="binding", opacity=opacity
            )
        if move.kind == "release":
            normal = rows.G[move.column]
            foot = step.x - (normal @ step.x - rows.h[move.column]) * normal
            drawn += space.arrow(step.x, foot, label="farthest")
        if move.kind == "retreat":
            normal, offset = rows.G[move.column], float(rows.h[move.column])
            drawn += space.hyperplane(normal, offset, "ghost", label="dropped")
        return drawn

    ball = objectives.current_level(image)
    overlay = transformed.Overlay([ball, Layer(moving=moving)], include=image.points[:1])
    if run.optimum is not None:
        overlay = replace(overlay, include=image.points)
    caption = "The point goes to the nearest one on the binding constraints, until it breaks none."
    return transformed.picture(run, overlay, caption)


def _multipliers(run: Run) -> Picture:
    """One bar for each constraint. That of an equation may have either sign."""
    rows = Boundaries.of(run.problem)
    count, equal = len(rows), rows.region.equal

    def merged(halves: Array) -> Array:
        return np.r_[halves[: count - equal.sum()], halves[:count][equal] - halves[count:]]

    exchanges = {
        index: step.details for index, step in enumerate(run.steps) if step.phase != "transform"
    }
    weights = {index: merged(exchange.multipliers) for index, exchange in exchanges.items()}

    def frame(index: int) -> Marks:
        if index not in exchanges:
            return []
        binds = merged(exchanges[index].move.released.astype(float)) != 0
        names = list(rows.relations)
        drawn = _chosen("bars", "cut", weights[index], binds, "binding", names)
        drawn += _chosen("points", "cut", weights[index], binds, "binding", names)
        return drawn + _chosen("points", "constraint", weights[index], ~binds, "not binding", names)

    box = bar_box(count, np.concatenate(list(weights.values())))
    panel = Panel(("", "multiplier"), (), frame, box, equal=False, ticks=list(rows.labels))
    return Picture([panel], "Each multiplier is for its constraint scaled to a row of length 1.")
