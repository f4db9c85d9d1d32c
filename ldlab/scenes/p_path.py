"""The path of the optimum as p goes from 1 to inf."""

import math
import time
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ldlab.scenes.labels import number
from ldlab.scenes.run import Run, certified
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Points, Space
from solvers import Fit, MinNorm
from solvers.arrays import Array
from solvers.norms import norm

# Evenly spread in 1/p, which is how evenly the ball changes shape.
_EXPONENTS = (*(16 / k for k in range(16, 0, -1)), 40.0, math.inf)
_LABELLED = (1.0, 2.0, math.inf)
# The labelled norms come first, and the others only while there is time.
_SECONDS = 3.0


@lru_cache(maxsize=4)
def optima_over_p(problem: Fit | MinNorm) -> dict[float, Array]:
    """The optimum for each p at which one could be certified, by rising p."""
    found, deadline = {}, time.monotonic() + _SECONDS
    for p in sorted(_EXPONENTS, key=lambda p: p not in _LABELLED):
        if (p in _LABELLED or time.monotonic() < deadline) and (
            proof := certified(problem.with_p(p))
        ):
            found[p] = proof.x
    return dict(sorted(found.items()))


def classic_optima(problem: Fit | MinNorm, is_slight: Callable[[Array], bool]) -> dict[str, Array]:
    """The optima at p = 1, 2 and inf, by label. Those a slight change apart share a label."""
    optima = optima_over_p(problem)
    groups: list[list[float]] = []
    for p in (p for p in _LABELLED if p in optima):
        if groups and is_slight(optima[p] - optima[groups[-1][0]]):
            groups[-1].append(p)
        else:
            groups.append([p])
    return {"p = " + ", ".join(map(number, group)): optima[group[0]] for group in groups}


def with_p_path(scene: Scene, run: Run) -> Scene:
    """A scene in the run's own variables, with the path over p if the user asked for it."""
    if not (run.p_path and isinstance(run.problem, Fit | MinNorm)) or run.optimum is None:
        return scene
    optima = optima_over_p(run.problem)
    points, name = list(optima.values()), "optimum as p varies"
    has_balls = isinstance(run.problem, MinNorm) and run.problem.n == 2
    radii = {p: norm(optima[p], p) for p in _LABELLED if has_balls and p in optima}

    def fixed(space: Space) -> Marks:
        drawn = space.path(points, "trial", name=name, hover=[f"p = {number(p)}" for p in optima])
        classic = classic_optima(run.problem, lambda d: np.abs(d).max() < 1e-3 * space.size)
        for label, x in classic.items():
            drawn += space.points(x, "trial", name=name, label=label)
        for p, radius in radii.items():
            drawn += space.ball(radius, p, "guide", hover=f"the {number(p)}-norm ball")
        return drawn

    tips: Points = np.vstack([np.eye(2), -np.eye(2)]) * max(radii.values()) if radii else []
    return scene.plus(Layer(fixed), include=[*points, *tips])
