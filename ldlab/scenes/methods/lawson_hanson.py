"""Lawson and Hanson's method: which variables are released, or which constraints bind."""

import numpy as np

from ldlab.scenes import fit, transformed
from ldlab.scenes.boundaries import Boundaries
from ldlab.scenes.fit.data import DataPlot
from ldlab.scenes.methods import active_set
from ldlab.scenes.model import Panel, Picture, View
from ldlab.scenes.readouts import bar_box
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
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
    def guess(move: Move) -> active_set.Guess:
        picked = (np.arange(len(move.x)) == move.column) & (move.kind == "release")
        pulls = move.residual @ run.problem.A
        return active_set.Guess(move.x, move.released, move.trial, pulls, picked)

    caption = "Release the held variable with the strongest pull; stop when none is pulled upward."
    return active_set.bars(run, [guess(move) for move in moves], "strongest pull", caption)


def _binding(run: Run) -> Picture:
    image = transformed.least_norm_run(run)
    rows = HalfSpaces(image.problem.constraints)
    moves = {i: s.details.move for i, s in enumerate(run.steps) if isinstance(s.details, Exchange)}

    def binds(index: int) -> Mask | None:
        return moves[index].released if index in moves else None

    def moving(space: Space, index: int) -> Marks:
        move, y = moves.get(index), image.points[index]
        if move is None or move.kind not in ("release", "retreat"):
            return []
        normal, offset = rows.G[move.column], float(rows.h[move.column])
        if move.kind == "retreat":
            return space.hyperplane(normal, offset, "ghost", label="dropped")
        return space.arrow(y, y - (normal @ y - offset) * normal, label="farthest")

    caption = "The point goes to the nearest one on the binding constraints, until it breaks none."
    return active_set.binding(run, binds, caption, Layer(moving=moving))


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
        drawn = active_set.chosen("bars", "cut", weights[index], binds, "binding", names)
        drawn += active_set.chosen("points", "cut", weights[index], binds, "binding", names)
        return drawn + active_set.chosen(
            "points", "constraint", weights[index], ~binds, "not binding", names
        )

    box = bar_box(count, np.concatenate(list(weights.values())))
    panel = Panel(("", "multiplier"), (), frame, box, equal=False, ticks=list(rows.labels))
    return Picture([panel], "Each multiplier is for its constraint scaled to a row of length 1.")
