"""The path of the optimum as p goes from 1 to inf."""

import math
from functools import lru_cache

import numpy as np

from ldlab.scenes.labels import number
from ldlab.scenes.run import Run, certified_optimum
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Space
from solvers import Fit, MinNorm
from solvers.arrays import Array

# Evenly spread in 1/p, which is how evenly the ball changes shape.
_EXPONENTS = (*(16 / k for k in range(16, 0, -1)), 40.0, math.inf)
_LABELLED = (1.0, 2.0, math.inf)


@lru_cache(maxsize=4)
def optima_over_p(problem: Fit | MinNorm) -> dict[float, Array]:
    """The optimum for each p at which one could be certified, by rising p."""
    found = {p: certified_optimum(problem.with_p(p)) for p in _EXPONENTS}
    return {p: x for p, x in found.items() if x is not None}


def with_p_path(scene: Scene, run: Run) -> Scene:
    """A scene in the run's own variables, with the path over p if the user asked for it."""
    if not (run.p_path and isinstance(run.problem, Fit | MinNorm)) or run.optimum is None:
        return scene
    optima = optima_over_p(run.problem)
    points, name = list(optima.values()), "optimum as p varies"

    def fixed(space: Space) -> Marks:
        drawn = space.line(points, "trial", name=name, hover=[f"p = {number(p)}" for p in optima])
        # Norms that share an optimum share a label.
        groups: list[list[float]] = []
        for p in (p for p in _LABELLED if p in optima):
            if groups and np.abs(optima[p] - optima[groups[-1][0]]).max() < 1e-3 * space.size:
                groups[-1].append(p)
            else:
                groups.append([p])
        for group in groups:
            label = "p = " + ", ".join(number(p) for p in group)
            drawn += space.points(optima[group[0]], "trial", name=name, label=label)
        return drawn

    return scene.plus(Layer(fixed), include=points)
