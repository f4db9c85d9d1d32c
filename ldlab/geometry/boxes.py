"""Boxes: arrays with one row (low, high) for each axis."""

import math

import numpy as np

from solvers.arrays import Array, Mask

# No side of a frame is shorter than this share of its longest, so that a straight path has room.
_SLIMMEST = 0.6
# Points closer than this share of their distance from 0 cannot be told apart on an axis.
_FINEST = 1e-10


def framing(
    points: Array, margin: float = 0.14, least: float = 0.0, units: Array | None = None
) -> Array:
    """A box round the finite points, with a margin, whose longest side is at least `least`.

    Lengths along each axis are measured in its `units`.
    """
    units = np.ones(points.shape[1]) if units is None else units
    if not math.isfinite(points.sum()):
        points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        points = np.zeros((1, len(units)))
    low, high = points.min(axis=0) / units, points.max(axis=0) / units
    size, longest = max(high.tolist() + (-low).tolist()), max(*(high - low).tolist(), least)
    if longest <= _FINEST * size:
        longest = _FINEST * size if least else size
    longest = longest or 1.0
    half = np.maximum(high - low, _SLIMMEST * longest) / 2 + margin * longest
    return around((low + high) / 2 * units, half * units)


def around(centre: Array, half: Array | float) -> Array:
    return np.array([centre - half, centre + half]).T


def sides(box: Array) -> Array:
    return box[:, 1] - box[:, 0]


def enlarged(box: Array, factor: float) -> Array:
    return around(box.mean(axis=1), factor * sides(box) / 2)


def within(box: Array, points: Array) -> Mask:
    return np.asarray(((points >= box[:, 0]) & (points <= box[:, 1])).all(axis=-1))


def exit_times(box: Array, start: Array, directions: Array) -> Array:
    """For each direction d, the t at which start + t·d leaves the box."""
    walls = np.where(directions > 0, box[:, 1], box[:, 0])
    times = np.full(directions.shape, np.inf)
    np.divide(walls - start, directions, out=times, where=directions != 0)
    return times.min(axis=-1)
