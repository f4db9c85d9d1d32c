"""Which views a run has.

A method's own views are in the module of this package that bears its name, and those of fits and
of inequalities in `fit` and `inequalities`. Each such module exposes `views(run)`. To write one,
read `scene.py` (how layers make a picture), `space.py` (what can be drawn) and `kinds.py` (the
scenes to build on); `layers.py`, `boundaries.py` and `objectives.py` hold the shared layers.
"""

import importlib
import importlib.util
from collections.abc import Sequence

import numpy as np

from ldlab.scenes import kinds, readouts, verdicts
from ldlab.scenes.model import Picture, View
from ldlab.scenes.race import race
from ldlab.scenes.run import DEFAULT_PLANE, Plane, Run
from solvers import Result
from solvers.algorithms.table import is_built_in
from solvers.problems import Problem

__all__ = ["Plane", "overlay", "views"]

# Beyond these a plane shows nothing of the geometry, and takes long to draw.
_MOST_VARIABLES = 60
_MOST_CONSTRAINTS = 200
_MOST_DATA = 100_000
_MOST_BARS = 200


def views(result: Result, plane: Plane = DEFAULT_PLANE, p_path: bool = False) -> list[View]:
    """The verdict's view if there is one, then the method's, then those of the problem's kind.

    Of two views with one name only the first is kept.
    """
    run = Run(result, plane, p_path)
    if not _is_small(run.problem):
        return [View("coordinates", "Coordinates", lambda: _coordinates(run))]
    # A user's method may bear any name, even that of a module here.
    own = _views_in(result.method, run) if is_built_in(result.method) else []
    found = [*verdicts.views(run), *own, *(_views_in(run.problem.kind, run) or kinds.views(run))]
    first = {view.name: view for view in reversed(found)}
    return [view for view in found if first[view.name] is view]


def overlay(
    results: Sequence[Result], labels: Sequence[str], plane: Plane = DEFAULT_PLANE
) -> list[View]:
    """Runs of one problem in one picture, if it is small. Frame i shows each at iteration i."""
    if not results or not _is_small(results[0].problem):
        return []
    runs = [Run(result, plane) for result in results]
    return [View("paths", "Paths", lambda: race(runs, labels))]


def _is_small(problem: Problem) -> bool:
    rows = len(problem.constraints.b_ub) + len(problem.constraints.b_eq)
    data = problem.n * len(getattr(problem, "b", ()))
    return problem.n <= _MOST_VARIABLES and rows <= _MOST_CONSTRAINTS and data <= _MOST_DATA


def _views_in(name: str, run: Run) -> list[View]:
    module = f"{__package__}.{name.replace('-', '_')}"
    if not importlib.util.find_spec(module):
        return []
    return list(importlib.import_module(module).views(run))


def _coordinates(run: Run) -> Picture:
    """Of very many coordinates, those that end up largest."""
    n, names = run.problem.n, run.problem.names
    kept = np.sort(np.argsort(-np.abs(run.result.x), kind="stable")[:_MOST_BARS])
    track = np.array([step.x[kept] for step in run.steps])
    panel = readouts.coordinates(track, [names[j] for j in kept])
    caption = "The problem is too large for its geometry to be drawn."
    if n > len(kept):
        caption += f" These are the {len(kept)} of its {n:,} coordinates that end up largest."
    return Picture([panel], caption)
