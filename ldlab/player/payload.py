"""A story and its views as the JSON that the player's JavaScript reads.

Coordinates travel as one base64 block of doubles, which is exact under any zoom and far quicker
to write than decimal text. Equal arrays and equal marks are sent once, and a step is a list of
the marks that it shows.
"""

import base64
import json
import logging
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ldlab.player.story import Curve, Story
from ldlab.scenes.model import Mark, Panel, View
from solvers.arrays import Array

_LOG = logging.getLogger(__name__)
_MOST_CURVE_POINTS = 600
# Where the convergence plot draws an exact 0, which a log scale has no place for.
_ZERO = 1e-16


def payload(story: Story, views: Sequence[View], only: str | None = None) -> dict[str, Any]:
    """Everything the player needs. With `only`, the other views are named but not drawn."""
    indices = [moment.index for moment in story.moments]
    return {
        "title": story.title,
        "status": story.status,
        "verdict": story.verdict,
        "message": story.message,
        "listing": list(story.listing),
        "moments": [vars(moment) for moment in story.moments],
        "total": story.total,
        "curves": [_curve(curve) for curve in story.curves],
        "views": [
            {"name": view.name, "title": view.title}
            | (_drawn(view, indices) if only in (None, view.name) and indices else {})
            for view in views
        ],
    }


def to_json(data: Any) -> str:
    """JSON that is also safe inside an HTML script element."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, default=_plain)
    return text.replace("<", "\\u003c")


def _plain(value: Any) -> Any:
    return value.tolist()


def _curve(curve: Curve) -> dict[str, Any]:
    count = len(curve.values)
    kept = np.unique(np.linspace(0, count - 1, min(count, _MOST_CURVE_POINTS)).astype(int))
    kept = np.union1d(kept, np.arange(min(count, 50)))
    values = np.maximum(curve.values[kept], _ZERO)
    return {
        "name": curve.name,
        "series": curve.series,
        "x": curve.positions[kept].round(4).tolist(),
        "y": [float(f"{value:.4g}") if np.isfinite(value) else None for value in values],
    }


def _drawn(view: View, indices: Sequence[int]) -> dict[str, Any]:
    pool = _Pool()
    try:
        with np.errstate(all="ignore"):
            picture = view.draw()
            panels = [_panel(panel, indices, pool) for panel in picture.panels]
            tables = [picture.table(index) for index in indices] if picture.table else []
    except Exception:
        # The numbers and the other views are still worth having.
        _LOG.exception("The view %r could not be drawn.", view.name)
        return {"failed": True}
    return {
        "caption": picture.caption,
        "panels": panels,
        "tables": [table and asdict(table) for table in tables],
        "marks": pool.marks,
        "numbers": base64.b64encode(b"".join(pool.blocks)).decode(),
    }


class _Pool:
    """The distinct arrays and marks of one view."""

    def __init__(self) -> None:
        self.blocks: dict[bytes, tuple[int, int]] = {}
        self.marks: list[dict[str, Any]] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._length = 0

    def span(self, values: ArrayLike) -> tuple[int, int]:
        """Where the values start and end in the block of doubles."""
        block = np.asarray(values, dtype="<f8").tobytes()
        if block not in self.blocks:
            self.blocks[block] = (self._length, self._length + len(block) // 8)
            self._length += len(block) // 8
        return self.blocks[block]

    def add(self, marks: Sequence[Mark]) -> list[int]:
        return [self._number(mark) for mark in marks if np.size(mark.points)]

    def _number(self, mark: Mark) -> int:
        fields = {
            "shape": mark.shape,
            "role": mark.role,
            "points": self.span(mark.points),
            "name": mark.name or None,
            "label": mark.label or None,
            "hover": (mark.hover if isinstance(mark.hover, str) else tuple(mark.hover)) or None,
            "faces": None if mark.faces is None else self.span(mark.faces),
            "opacity": None if mark.opacity == 1 else round(float(mark.opacity), 2),
            "reveal": None if mark.reveal is None else self.span(mark.reveal),
            "place": self._placement(mark),
            "series": mark.series,
        }
        key = tuple(fields.values())
        if key not in self._numbers:
            self._numbers[key] = len(self.marks)
            self.marks.append({name: value for name, value in fields.items() if value is not None})
        return self._numbers[key]

    def _placement(self, mark: Mark) -> tuple[int, int] | None:
        if mark.scale == 1 and mark.shift is None:
            return None
        return self.span([mark.scale, *(() if mark.shift is None else mark.shift)])


def _panel(panel: Panel, indices: Sequence[int], pool: _Pool) -> dict[str, Any]:
    frames = [panel.frame(index) for index in indices]
    if callable(panel.box):
        boxes = [panel.box(index) for index in indices]
    elif panel.box is not None:
        boxes = [panel.box]
    else:
        boxes = [_fitted([*panel.fixed, *(mark for frame in frames for mark in frame)], panel)]
    return {
        "axes": panel.axes,
        "title": panel.title,
        "equal": bool(panel.equal),
        "logY": panel.log_y,
        "ticks": panel.ticks and list(panel.ticks),
        "weight": panel.weight,
        "azimuth": panel.azimuth,
        "fixed": pool.add(panel.fixed),
        "frames": [pool.add(frame) for frame in frames],
        "boxes": [pool.span(box) for box in boxes],
        "focus": panel.focus and [pool.span(panel.focus(index)) for index in indices],
        "handles": [vars(handle) for handle in panel.handles if np.isfinite(handle.at).all()],
    }


def _fitted(marks: Sequence[Mark], panel: Panel) -> Array:
    """The box round all the marks, with a margin."""
    size = len(panel.axes)
    clouds = [np.zeros((0, size))]
    for mark in marks:
        points = np.reshape(mark.points, (-1, size)) * mark.scale
        clouds.append(points if mark.shift is None else points + mark.shift)
        if mark.shape == "bars":
            clouds += [points * [1, 0] + [side, 0] for side in (-0.5, 0.5)]
    cloud = np.vstack(clouds)
    if panel.log_y:
        cloud[:, 1] = np.log10(cloud[:, 1])
    cloud = cloud[np.isfinite(cloud).all(axis=1)]
    low, high = (cloud.min(axis=0), cloud.max(axis=0)) if len(cloud) else np.zeros((2, size))
    margin = np.where(high > low, 0.08 * (high - low), np.where(low == 0, 1, 0.1 * np.abs(low)))
    box = np.column_stack([low - margin, high + margin])
    if panel.log_y:
        box[1] = 10 ** box[1]
    return box
