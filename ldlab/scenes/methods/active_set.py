"""What active-set methods share: bars for a fit's free and held variables, and binding rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ldlab.scenes import objectives, transformed
from ldlab.scenes.model import Panel, Picture, Role, Shape, literal
from ldlab.scenes.readouts import bar_box, numbered
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space, marks
from solvers.arrays import Array, Mask
from solvers.linalg.nearest_point import HalfSpaces


@dataclass(frozen=True, eq=False)
class Guess:
    """Which of a fit's variables are free at a step."""

    x: Array
    free: Mask
    trial: Array | None
    """The best fit in the free variables, whatever its signs."""
    pulls: Array
    picked: Mask
    """The variables that this step frees."""


def bars(run: Run, guesses: Sequence[Guess], picked: str, caption: str) -> Picture:
    """The unknowns beside the pull on each. `picked` is the legend's word for those freed."""
    names = [literal(name) for name in run.problem.names]

    def values(index: int) -> Marks:
        x, free, z = guesses[index].x, guesses[index].free, guesses[index].trial
        drawn = chosen("bars", "iterate", x, free, "free", names)
        # A variable that has just been freed has no bar yet.
        drawn += chosen("points", "iterate", x, free, "free", names)
        drawn += chosen("points", "active", x, ~free, "held at 0", names)
        if z is None:
            return drawn
        wrong = run.problem.signed & (z < 0)
        drawn += chosen("points", "trial", z, free & ~wrong, "trial z", names)
        return drawn + chosen("points", "violated", z, wrong, "negative z", names)

    def pulls(index: int) -> Marks:
        guess = guesses[index]
        drawn = chosen("bars", "constraint", guess.pulls, ~guess.picked, "", names)
        return drawn + chosen("bars", "direction", guess.pulls, guess.picked, picked, names)

    def pull_box(index: int) -> Array:
        """The pulls shrink fast, so each iteration has the scale of the last that was picked."""
        last = next((g for g in guesses[index::-1] if g.picked.any()), guesses[0])
        return bar_box(len(names), np.append(last.pulls, guesses[index].pulls))

    seen = [run.points.ravel(), *(guess.trial for guess in guesses if guess.trial is not None)]
    box = bar_box(len(names), np.concatenate(seen))
    left = Panel(("", "x"), (), values, box, title="The unknowns", equal=False)
    right = Panel(("", "w"), (), pulls, pull_box, title="The pull w = A′(b − Ax)", equal=False)
    return Picture([replace(panel, ticks=names) for panel in (left, right)], caption)


def chosen(
    shape: Shape, role: Role, values: Array, which: Mask, name: str, names: Sequence[str]
) -> Marks:
    hover = [names[j] for j in np.flatnonzero(which).tolist()]
    return marks(shape, role, numbered(values)[which], {"name": name, "hover": hover})


def binding(
    run: Run, binds: Callable[[int], Mask | None], caption: str, more: Layer | None = None
) -> Picture:
    """A least distance run with the rows of `HalfSpaces` that it treats as equations."""
    image = transformed.least_norm_run(run)
    rows = HalfSpaces(image.problem.constraints)

    def moving(space: Space, index: int) -> Marks:
        members, opacity = binds(index), 0.5 if space.dimension == 3 else 1.0
        return [
            mark
            for row in ([] if members is None else np.flatnonzero(members).tolist())
            for mark in space.hyperplane(
                rows.G[row], rows.h[row], "cut", name="binding", opacity=opacity
            )
        ]

    drawn = [objectives.current_level(image), Layer(moving=moving), more or Layer()]
    seen = image.points[:1] if run.optimum is None else image.points
    return transformed.picture(run, transformed.Overlay(drawn, include=seen), caption)
