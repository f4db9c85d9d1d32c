"""Level sets of convex functions within a box: two ends, a curve or a surface.

Along a ray from a point below the level a convex function crosses the level at most once. The
secant through two points beyond the crossing never overshoots it, so the secant method comes in
from outside, and ends exactly on a piecewise linear function.
"""

from collections import deque
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.balls import ball_mesh
from ldlab.geometry.outlines import closed, compass, traced
from solvers.arrays import Array, Indices, Mask

# A convex function that takes many points at once, one in each row.
Convex: TypeAlias = Callable[[Array], Array]

_SECANT_STEPS = 60
_SEARCHES = 12
_MOST_REUSED = 500


def level_ends(f: Convex, level: float, box: Array, hint: Array) -> Array:
    """In one dimension, the ends of the interval f ≤ level. It has no rows if that is empty."""
    rays = _Rays.inside(f, level, box, hint)
    return np.zeros((0, 1)) if rays is None else rays.placed(rays.cast(np.array([[-1.0], [1.0]])))


def level_curve(
    f: Convex, level: float, box: Array, hint: Array, near: Array | None = None, zoom: float = 1.0
) -> Array:
    """The curve f = level, broken by a row of NaN where it leaves the box.

    `hint` is a point at which f is low. The curve is smooth in a view `zoom` times smaller than
    the box, and under any zoom towards `near`. It has no rows if f is nowhere below the level.
    """
    return LevelCurves(f, box, near, zoom).at(level, hint)


class LevelCurves:
    """`level_curve` for many levels of one function. Each starts from a recent one near it."""

    def __init__(self, f: Convex, box: Array, near: Array | None, zoom: float) -> None:
        self._f, self._box, self._near, self._zoom = f, box, near, zoom
        self._recent: deque[tuple[_Rays, Array]] = deque(maxlen=3)

    def at(self, level: float, hint: Array) -> Array:
        rays, like = self._start(level, hint)
        if rays is None:
            return np.zeros((0, 2))
        towards = None if self._near is None else (self._near - rays.start) / rays.units
        offsets = traced(rays.cast, towards, 1 / self._zoom, like)
        if len(offsets) <= _MOST_REUSED:
            self._recent.appendleft((rays, offsets))
        offsets = closed(offsets)
        points, at_wall = rays.placed(offsets), rays.at_wall(offsets)
        points[at_wall] = np.nan
        return points[~(at_wall & np.append(True, at_wall[:-1]))]

    def _start(self, level: float, hint: Array) -> tuple["_Rays | None", Array | None]:
        for rays, offsets in self._recent:
            if abs(level - rays.level) < 0.3 * rays.depth:
                return _Rays(self._f, level, self._box, rays.start), offsets
        return _Rays.inside(self._f, level, self._box, hint), None


def level_surface(f: Convex, level: float, box: Array, hint: Array) -> tuple[Array, Indices]:
    """Vertices and triangles of the surface f = level, without the parts outside the box."""
    rays = _Rays.inside(f, level, box, hint)
    if rays is None:
        return np.zeros((0, 3)), np.zeros((0, 3), np.intp)
    sphere, triangles = ball_mesh(2.0)
    offsets = rays.cast(sphere)
    # Rays that are spread like the set itself reach the tips of a thin one.
    for _ in range(3):
        _, spread, axes = np.linalg.svd(offsets, full_matrices=False)
        offsets = rays.cast(sphere * np.maximum(spread, 1e-9 * spread[0]) @ axes)
    return rays.placed(offsets), triangles[~rays.at_wall(offsets)[triangles].any(axis=1)]


class _Rays:
    """Rays from a point below the level. Offsets from it are in units of the box's sides."""

    def __init__(self, f: Convex, level: float, box: Array, start: Array) -> None:
        self.f, self.level, self.start = f, level, start
        self.depth = level - float(f(start[None])[0])
        self.units = boxes.sides(box)
        self.walls = (box - start[:, None]) / self.units[:, None]

    @staticmethod
    def inside(f: Convex, level: float, box: Array, hint: Array) -> "_Rays | None":
        """Search round the hint, at all scales, for a point well below the level."""
        room = boxes.enlarged(box, 0.98)
        start, lowest = hint, np.inf
        for search in range(_SEARCHES):
            trials = np.clip(start + _probes(len(box)) * boxes.sides(box), *room.T)
            values = f(trials)
            best = int(np.argmin(values))
            if not values[best] < lowest:
                break
            # Of points that are equally low the first is the nearest.
            start, lowest = trials[best], values[best]
            if lowest < level and (search or best == 0):
                break
        if not lowest < level - 1e-14 * abs(level):
            return None
        # The lowest point of an open set is at a wall. Half way back is still below the level.
        middle = (start + np.clip(hint, *room.T)) / 2
        is_deep = f(middle[None])[0] <= lowest + 0.75 * (level - lowest)
        return _Rays(f, level, box, middle if is_deep else start)

    def placed(self, offsets: Array) -> Array:
        return self.start + offsets * self.units

    def at_wall(self, offsets: Array) -> Mask:
        return self._exits(offsets) <= 1 + 1e-9

    def cast(self, directions: Array) -> Array:
        """Where each ray meets the level, or else the wall."""

        def excess(t: Array) -> Array:
            return self.f(self.placed(t[:, None] * directions)) - self.level

        # Past t = 1 the function lies above its chord from the start, which bounds the crossing.
        rise = excess(np.ones(len(directions))) + self.depth
        beyond = np.full(len(rise), np.inf)
        np.divide(self.depth, rise, out=beyond, where=rise > 0)
        t = np.minimum(self._exits(directions), np.maximum(beyond, 1.0))
        before, above, high = 1.1 * t, excess(t), excess(1.1 * t)
        for _ in range(_SECANT_STEPS):
            step, going = np.zeros(len(t)), (above > 0) & (high > above)
            np.divide(above * (before - t), high - above, out=step, where=going)
            if not (step > 1e-11 * t).any():
                break
            before, high = t, above
            t = np.maximum(t - step, 1e-3 * t)
            above = excess(t)
        return t[:, None] * directions

    def _exits(self, directions: Array) -> Array:
        return boxes.exit_times(self.walls, np.zeros(len(self.start)), directions)


@cache
def _probes(d: int) -> Array:
    directions = {1: np.array([[-1.0], [1.0]]), 2: compass(24), 3: ball_mesh(2.0)[0][::9]}[d]
    steps = np.geomspace(1e-9, 0.5, 20)[:, None, None] * directions
    return np.vstack([np.zeros(d), steps.reshape(-1, d)])
