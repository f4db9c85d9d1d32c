"""The arrow along which a linear objective improves. Its head is a handle."""

from functools import lru_cache
from itertools import product

import numpy as np

from ldlab.geometry import boxes
from ldlab.scenes.boundaries import Boundaries
from ldlab.scenes.labels import combination, short
from ldlab.scenes.model import Handle
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Space
from solvers.arrays import Array


def compass(run: Run) -> Layer:
    """It stands apart and in the colour of data, or it would be taken for a method's step."""
    problem = run.problem
    if not problem.c.any():
        return Layer()
    stated = f"{'max' if problem.maximize else 'min'} {combination(problem.c, problem.names)}"
    label = short(stated, "better") if problem.n <= 3 else "better"

    @lru_cache(maxsize=1)
    def ends(space: Space) -> tuple[Array, Array]:
        tail = _emptiest(space.box, run) if problem.n == space.dimension else run.goal
        return tail, tail + space.stride(space.across(-problem.cost), 0.14)

    def handles(space: Space) -> list[Handle]:
        (a, b), (x, y) = (end.tolist() for end in ends(space))
        return [Handle("objective", (x, y), anchor=(a, b))]

    return Layer(lambda space: space.arrow(*ends(space), "data", label=label), handles=handles)


def _emptiest(box: Array, run: Run) -> Array:
    """The corner of the view that is farthest from the boundaries and the path."""
    region, sides = Boundaries.of(run.problem).region, boxes.sides(box)
    corners = np.array(list(product(*boxes.enlarged(box, 0.66)[:, ::-1])))
    lengths = np.linalg.norm(region.A * sides, axis=1)
    slacks = (region.b - corners @ region.A.T)[:, lengths > 0] / lengths[lengths > 0]
    path = np.linalg.norm((corners[:, None] - run.points[:200]) / sides, axis=2)
    room = np.hstack([np.abs(slacks), path]).min(axis=1)
    is_inside = (slacks > 0).all(axis=1)
    return corners[np.where(is_inside, room / 2, room).argmax()]
