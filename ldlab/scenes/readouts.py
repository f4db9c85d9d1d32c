"""Bar charts that stand beside a picture of many variables."""

from collections.abc import Sequence

import numpy as np

from ldlab.geometry import boxes
from ldlab.scenes.boundaries import Boundaries
from ldlab.scenes.model import Panel, literal
from ldlab.scenes.space import Marks, marks
from solvers.arrays import Array, Mask

_FEW = 24


def coordinates(track: Array, names: Sequence[str], optimum: Array | None = None) -> Panel:
    """The current point's coordinates, and those of the optimum."""
    names = [literal(name) for name in names]

    def frame(index: int) -> Marks:
        return marks("bars", "iterate", numbered(track[index]), {"hover": names})

    best = np.zeros((0, 2)) if optimum is None else numbered(optimum)
    return Panel(
        axes=("", ""),
        fixed=marks("points", "optimum", best, {"name": "optimum", "hover": names}),
        frame=frame,
        box=lambda index: bar_box(len(names), np.r_[track[index], track[-1], best[:, 1]]),
        title="Coordinates",
        equal=False,
        ticks=names,
    )


def slacks(track: Array, boundaries: Boundaries) -> Panel:
    """How far the current point is from each boundary."""
    count, last = len(boundaries), boundaries.slacks(track[-1])
    # These are sent again at every step, so many of them must be short.
    hovers = (
        boundaries.labels if count > _FEW else [f"distance to {r}" for r in boundaries.relations]
    )
    size = float(np.abs(track[-1]).max() or np.abs(last).max())

    def frame(index: int) -> Marks:
        bars = numbered(boundaries.slacks(track[index]))
        active, violated = boundaries.states(track[index], size)

        def style(name: str, rows: Mask) -> dict[str, object]:
            return {
                "name": name,
                "hover": [hovers[i] for i in np.flatnonzero(rows).tolist()],
            }

        idle = ~active & ~violated
        return (
            marks("bars", "constraint", bars[idle], style("", idle))
            + marks("bars", "violated", bars[violated], style("violated", violated))
            + marks("points", "active", bars[active], style("active", active))
        )

    return Panel(
        axes=("constraint", ""),
        frame=frame,
        box=lambda index: bar_box(count, np.append(boundaries.slacks(track[index]), last)),
        title="Slacks",
        equal=False,
        ticks=[str(row + 1) for row in range(count)],
    )


def numbered(values: Array) -> Array:
    return np.column_stack([np.arange(len(values)), values])


def bar_box(count: int, values: Array) -> Array:
    return np.vstack([[-0.7, count - 0.3], boxes.framing(np.append(values, 0.0)[:, None], 0.08)])
