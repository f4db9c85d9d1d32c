"""Outlines of convex sets, traced by rays from a point inside.

A chord of length L whose neighbours turn by θ strays about Lθ/8 from the curve. Chords that
stray too far get more rays, through points spread along the chord. That choice does not depend
on the axes, so it finds the tips of thin sets, and it closes in on corners.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Array

_STRAY = 3e-4
"""How far a chord may stray, as a share of the size of the picture that it is seen in."""
_CLOSEST = 1e-6
"""The smallest such picture, as a share of the whole."""
_SPLITS = np.arange(1, 6) / 6
_ROUNDS = 10
_MOST_POINTS = 1200


def compass(count: int) -> Array:
    """Unit vectors evenly spread round the circle, anticlockwise from the first axis."""
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)]).round(15)


_FIRST_RAYS = compass(96)


def traced(
    cast: Callable[[Array], Array],
    near: Array | None = None,
    size: float = np.inf,
    like: Array | None = None,
) -> Array:
    """Points round a convex set about the origin. `cast` takes directions to its boundary.

    They are dense enough for a picture of the set, or one of the given `size` if that is
    smaller, and for any zoom towards the point `near`. The outline of a set that is much `like`
    this one saves most of the work.
    """
    points = cast(_FIRST_RAYS if like is None else like)
    for _ in range(_ROUNDS):
        chords = closed(points)[1:] - points
        coarse = np.flatnonzero(_too_coarse(points, chords, near, size))
        if not len(coarse) or len(points) > _MOST_POINTS:
            break
        between = points[coarse, None] + _SPLITS[:, None] * chords[coarse, None]
        places = np.repeat(coarse + 1, len(_SPLITS))
        points = np.insert(points, places, cast(between.reshape(-1, 2)), axis=0)
    return points


def _too_coarse(points: Array, chords: Array, near: Array | None, size: float) -> Array:
    lengths = np.hypot(*chords.T)
    headings = chords[:, 0] + 1j * chords[:, 1]
    headings = np.concatenate([headings[-1:], headings, headings[:1]])
    turns = np.abs(np.angle(headings[1:] * headings[:-1].conj()))
    stray = lengths * np.maximum(turns[1:], turns[:-1]) / 8
    whole = np.ptp(points, axis=0).max()
    seen = np.minimum(whole, np.maximum(size, np.hypot(*points.T)))
    if near is not None:
        distance = np.hypot(*(points + chords / 2 - near).T) - lengths / 2
        seen = np.minimum(seen, np.maximum(4 * distance, _CLOSEST * min(whole, size)))
    return stray > _STRAY * seen


def closed(points: Array) -> Array:
    return np.concatenate([points, points[:1]])
