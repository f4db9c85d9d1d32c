"""What is worth having in view.

Distances are measured from the goal. What must be seen sets a radius; corners of the region and
points of the path are let in if they lie within a few times that radius. So one wild iterate or
one distant bound does not shrink the rest to a dot.
"""

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.polyhedra import Polyhedron
from solvers.arrays import Array, Indices

_CORNERS_WITHIN = 3.0
_PATH_WITHIN = 10.0
# Beyond this ratio of its sides a picture with equal scales shows only a line.
_MOST_UNEVEN = 25.0
# In order of preference. None looks along an axis or a diagonal, where edges hide one another.
_AZIMUTHS = (-37.0, 25.0, -65.0, 58.0, -118.0, 122.0, -152.0)
_HEIGHT_OF_EYE = 0.44


def action(goal: Array, include: Array, path: Array, region: Polyhedron | None) -> Array:
    """The points to frame."""

    def distances(points: Array) -> Array:
        return np.abs(points - goal).max(axis=1)

    landmarks = _landmarks(region, goal, path) if region else np.zeros((0, len(goal)))
    noise = 1e-6 * max(np.abs(goal).max(), np.median(distances(path)))
    marked = np.sort(distances(landmarks))
    marked = marked[marked > noise]
    radius = distances(include).max(initial=0.0)
    if radius <= noise:
        radius = _cluster(marked) or np.abs(goal).max() or np.median(distances(path))
    radius = max(radius, _quartile(distances(path)) / _PATH_WITHIN, marked[:1].sum() / _PATH_WITHIN)
    path = path[distances(path) <= _PATH_WITHIN * radius]
    radius = max(radius, distances(path).max(initial=0.0) / 2)
    landmarks = landmarks[distances(landmarks) <= _CORNERS_WITHIN * radius]
    seen = np.vstack([goal, include, path, landmarks])
    return (
        seen if distances(seen).max() > noise else np.vstack([seen, goal - radius, goal + radius])
    )


def with_interior(
    seen: Array, goal: Array, region: Polyhedron | None, units: Array | None
) -> Array:
    """The points and one well inside the region, or a goal on its rim would show only a sliver."""
    if region is None or not len(region.b):
        return seen
    half = 0.4 * boxes.sides(boxes.framing(seen, units=units))
    inside = region.clipped(boxes.around(goal, half)).vertices
    return np.vstack([seen, inside.mean(axis=0)]) if len(inside) else seen


def close_up(track: Array, moves: Indices, index: int, goal: Array, more: Array) -> Array:
    """The points to follow: the current one, the one before, the goal and `more`."""
    # Before the first move, it is the point after that which is kept in view.
    before = moves[np.searchsorted(moves, index, side="right") - 1] - 1
    other = before if before >= 0 else moves[min(1, len(moves) - 1)]
    return np.concatenate([track[[index, other]], goal[None], more])


def best_azimuth(box: Array, points: Array, equal: bool) -> float:
    """A direction from which some points in space spread widely, and are not seen edge on."""
    points = points[boxes.within(box, points)]
    centred = (points - points.mean(axis=0)) / (1.0 if equal else boxes.sides(box))
    turns = np.radians(_AZIMUTHS)
    eyes = np.column_stack([np.cos(turns), np.sin(turns), np.full(len(turns), _HEIGHT_OF_EYE)])
    # The shadow of the points' ellipsoid has an area of this, along each eye.
    spreads, axes = np.linalg.eigh(centred.T @ centred)
    spreads = np.maximum(spreads, 1e-6 * spreads[-1])
    areas = np.sqrt((eyes @ axes) ** 2 @ (np.roll(spreads, 1) * np.roll(spreads, 2)))
    return _AZIMUTHS[int(np.argmax(areas >= 0.8 * areas.max()))]


def moves_of(track: Array) -> Indices:
    """The steps at which the track is at a new point, and the first."""
    return np.flatnonzero(np.append(True, (track[1:] != track[:-1]).any(axis=1)))


def uneven_units(seen: Array, region: Polyhedron | None) -> Array | None:
    """A length for each axis if the variables' units differ too much for one scale, else None.

    A path may be flat by chance, so the sizes of the coefficients have to agree.
    """
    spans = np.ptp(seen, axis=0)
    if region is None or not spans.max() > _MOST_UNEVEN * spans.min() > 0:
        return None
    sizes = np.abs(region.A)
    short, long = sizes[:, spans.argmin()], sizes[:, spans.argmax()]
    both = (short > 0) & (long > 0)
    if both.any():
        ratio = np.median(short[both] / long[both])
        return spans if _MOST_UNEVEN / 5 < ratio > 1e-3 * spans.max() / spans.min() else None
    # With no row to compare them by, the short side must at least be more than rounding.
    noise = max(1e-6 * np.abs(seen[:, spans.argmin()]).max(), 1e-10 * spans.max())
    tells = (short > 0) & (region.b != 0)
    intercepts = np.abs(region.b[tells]) / short[tells]
    is_backed = not tells.any() or intercepts.min() < _MOST_UNEVEN * spans.min()
    return spans if spans.min() > noise and is_backed else None


def _landmarks(region: Polyhedron, goal: Array, path: Array) -> Array:
    """The region's corners; if it has none, the nearest point of each boundary."""
    lengths = np.linalg.norm(region.A, axis=1)
    normals = region.A[lengths > 0] / lengths[lengths > 0, None]
    gaps = region.b[lengths > 0] / lengths[lengths > 0] - normals @ goal
    if len(goal) <= 3 and len(gaps):
        size = max(np.median(np.abs(gaps)), np.abs(goal).max(), _quartile(np.abs(path - goal)))
        corners = region.clipped(boxes.around(goal, 1e3 * (size or 1.0))).corners
        if len(corners) > 1:
            return corners
    return goal + gaps[:, None] * normals


def _cluster(distances: Array) -> float:
    """The largest of some rising distances before a wide gap, once half of them are in."""
    if not len(distances):
        return 0.0
    rest = distances[(len(distances) - 1) // 2 :]
    gaps = np.flatnonzero(rest[1:] > _PATH_WITHIN * rest[:-1])
    return float(rest[gaps[0] if len(gaps) else -1])


def _quartile(values: Array) -> float:
    return float(np.quantile(values, 0.25, method="lower"))
