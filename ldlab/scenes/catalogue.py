"""Which views a run has.

A method's own views are a module of `methods`, which exposes `views(run)` and has a row in the
table below. To write one, read `scene.py` (how layers make a picture), `space.py` (what can be
drawn) and `kinds.py` (the scenes to build on); `layers.py`, `boundaries.py` and `objectives.py`
hold the shared layers.
"""

from collections.abc import Sequence

import numpy as np

from ldlab.scenes import fit, inequalities, kinds, readouts, verdicts
from ldlab.scenes.methods import (
    bahi,
    bahi_equalities,
    bahi_inequalities,
    block_pivoting,
    closed_form,
    cutting_plane,
    generalized_dual,
    han,
    hildreth,
    interior_point,
    irls,
    ketabchi_moosaei,
    lawson_hanson,
    newton,
    projective,
    simplex,
)
from ldlab.scenes.model import Picture, View
from ldlab.scenes.race import race
from ldlab.scenes.run import DEFAULT_PLANE, Plane, Run
from solvers import Result
from solvers.problems import Problem

__all__ = ["Plane", "overlay", "views"]

_OF_METHOD = {
    "bahi": bahi.views,
    "bahi-equalities": bahi_equalities.views,
    "bahi-inequalities": bahi_inequalities.views,
    "block-pivoting": block_pivoting.views,
    "closed-form": closed_form.views,
    "cutting-plane": cutting_plane.views,
    "generalized-dual": generalized_dual.views,
    "han": han.views,
    "hildreth": hildreth.views,
    "interior-point": interior_point.views,
    "irls": irls.views,
    "ketabchi-moosaei": ketabchi_moosaei.views,
    "lawson-hanson": lawson_hanson.views,
    "newton": newton.views,
    "projective": projective.views,
    "simplex": simplex.views,
}
_OF_KIND = {"fit": fit.views, "inequalities": inequalities.views}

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
    own = _OF_METHOD[result.method](run) if result.method in _OF_METHOD else []
    found = [*verdicts.views(run), *own, *_OF_KIND.get(run.problem.kind, kinds.views)(run)]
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
