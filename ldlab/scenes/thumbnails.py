"""A run as a small picture without words or axes: the marks of its scene as SVG paths."""

import math
from typing import NamedTuple

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.outlines import compass
from ldlab.scenes.catalogue import views
from ldlab.scenes.model import Mark, Panel
from solvers import Fit, Result
from solvers.arrays import Array

SIZE = np.array([240, 140])
_LAYERS = ("mesh", "area", "line", "path", "arrow", "points")
# The screen's right and up, from about where the player's camera starts.
_CAMERA = np.array([[0.6, 0.8, 0.0], [-0.37, 0.28, 0.89]]).T
# A thumbnail of a run's end would show these methods' cuts and balls shrunk to nothing.
_TELLING_PHASES = {"cutting-plane": "cut", "projective": "project"}


class Stroke(NamedTuple):
    shape: str
    """`area`, `line`, or `points`, whose path has only moves and lines of length 0."""
    role: str
    path: str
    opacity: float


def thumbnail(result: Result, view: str | None = None) -> list[Stroke]:
    if isinstance(result.problem, Fit) and len(result.problem.b) > 3:
        view = "data"
    found = views(result)
    panels = next((each for each in found if each.name == view), found[0]).draw().panels
    panel = panels[-1 if result.method == "projective" else 0]
    phase = _TELLING_PHASES.get(result.method)
    telling = [index for index, step in enumerate(result.steps) if step.phase == phase]
    index = telling[:2][-1] if telling else max(len(result.steps) - 1, 0)
    marks = [mark for mark in (*panel.fixed, *panel.frame(index)) if mark.shape in _LAYERS]
    marks.sort(key=lambda mark: _LAYERS.index(mark.shape))
    clouds = [_points(mark, len(panel.axes), index) for mark in marks]
    box = panel.box(index) if callable(panel.box) else panel.box
    if box is None:
        every = np.vstack(clouds)
        box = boxes.framing(every[np.isfinite(every).all(axis=1)])
    strokes = (
        _stroke(mark, _on_screen(points, panel, box))
        for mark, points in zip(marks, clouds, strict=True)
        if len(points)
    )
    return list(dict.fromkeys(stroke for stroke in strokes if stroke.path))


def _points(mark: Mark, dimension: int, index: int) -> Array:
    points = np.reshape(mark.points, (-1, dimension)) * mark.scale
    points = points if mark.shift is None else points + mark.shift
    return points if mark.reveal is None else points[np.asarray(mark.reveal) <= index]


def _on_screen(points: Array, panel: Panel, box: Array) -> Array:
    sides, offsets = boxes.sides(box), points - box.mean(axis=1)
    if len(box) == 3:
        flat = offsets / (sides.max() if panel.equal else 1.35 * sides) @ _CAMERA * 0.95 * SIZE[1]
    else:
        scales = SIZE / sides
        flat = offsets * (scales.min() if panel.equal else scales)
    return SIZE / 2 + flat * [1, -1]


def _stroke(mark: Mark, pixels: Array) -> Stroke:
    if mark.shape == "mesh":
        return Stroke("area", mark.role, _path(_silhouette(pixels)), mark.opacity)
    if mark.shape == "points":
        inside = pixels[((pixels >= 0) & (pixels <= SIZE)).all(axis=1)]
        dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in inside)
        return Stroke("points", mark.role, dots, mark.opacity)
    shape = "area" if mark.shape == "area" else "line"
    return Stroke(shape, mark.role, _path(pixels), mark.opacity)


def _silhouette(pixels: Array) -> Array:
    """The outline of a convex body: its farthest point in each direction."""
    return pixels[(pixels @ compass(120).T).argmax(axis=0)]


def _path(pixels: Array) -> str:
    """A point within a pixel or two of the one before is left out. A row of NaN lifts the pen."""
    cells = np.round(pixels / 2)
    moves = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
    words, pen = [], "M"
    for x, y in pixels[moves].tolist():
        if math.isfinite(x + y):
            words.append(f"{pen}{x:.1f} {y:.1f}")
        pen = "L" if math.isfinite(x + y) else "M"
    return "".join(words)
