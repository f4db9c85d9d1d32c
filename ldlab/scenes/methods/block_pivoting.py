"""Block pivoting: a guess at what binds, and all its mistakes corrected at once."""

from ldlab.scenes import fit, transformed
from ldlab.scenes.methods import active_set
from ldlab.scenes.model import Picture, View
from ldlab.scenes.run import Run
from solvers import Fit
from solvers.algorithms.block_pivoting import Block
from solvers.arrays import Mask


def views(run: Run) -> list[View]:
    if not any(isinstance(step.details, Block) for step in run.steps):
        return []
    if isinstance(run.problem, Fit):
        return [View("active-set", "Active set", lambda: _bars(run)), *fit.views(run)]

    def binds(index: int) -> Mask | None:
        block = run.steps[index].details
        return block.members if isinstance(block, Block) else None

    caption = "Guess which constraints bind, go to the nearest point on them, and guess again."
    name = "binding" if transformed.change_of(run) is None else "transformed"
    return [View(name, "Binding constraints", lambda: active_set.binding(run, binds, caption))]


def _bars(run: Run) -> Picture:
    A, b, guesses = run.problem.A, run.problem.b, []
    for before, step in zip((run.steps[0], *run.steps), run.steps, strict=False):
        free = step.details.members
        picked = free & ~before.details.members
        # An exchange is decided by the pulls at the trial, not at the point that it leaves.
        x = before.x if before.phase == "solve" else step.x
        trial = step.x if step.phase == "solve" else None
        guesses.append(active_set.Guess(step.x, free, trial, (b - A @ x) @ A, picked))
    caption = "Hold every variable that went negative, and free every one that is pulled upward."
    return active_set.bars(run, guesses, "freed", caption)
