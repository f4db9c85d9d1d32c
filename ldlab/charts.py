"""Charts outside the player, as Vega-Lite, which takes new data without flickering."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from solvers.arrays import Array

Spec = dict[str, Any]
Curves = Mapping[str, tuple[np.ndarray, Array]]

# The player's series, in tones that show on both a light and a dark page.
COLOURS = ("#2b8fd0", "#e0601a", "#12a376", "#c26aa5", "#dd9a14", "#808b99")
DASHES = ([1, 0], [9, 4], [2, 4], [13, 4, 3, 4], [5, 3], [16, 5])
# Where an exact 0 is drawn, which a log scale has no place for.
_ZERO = 1e-16
_MOST_POINTS = 600
_MOST_NAMED_BARS = 24
_MOST_LEVEL_LETTERS = 36
_BINS = 41
_LEGEND = {"orient": "top", "labelLimit": 300, "offset": 2, "padding": 0, "symbolType": "stroke"}


def log_lines(curves: Curves, across: str, log_x: bool = False) -> Spec:
    """Named (x, y) curves on a log scale. Points that are not finite are left out."""
    spec = lines({name: (x, np.maximum(y, _ZERO)) for name, (x, y) in curves.items()}, across)
    values = [value for value in spec["data"]["values"] if value["y"] is not None]
    encoding = spec["encoding"]
    encoding["y"] |= _log_axis([value["y"] for value in values])
    if log_x and across == "iteration":
        last = max((value["x"] for value in values), default=1)
        ticks = [0, 1, 2, 5, 10, 20, 50] if last < 100 else [0, *(10**k for k in range(9))]
        encoding["x"]["scale"] = {"type": "symlog", "nice": False}
        encoding["x"]["axis"] = {"values": [t for t in ticks if t <= last], "format": "d"}
    elif log_x:
        encoding["x"] |= _log_axis([value["x"] for value in values if value["x"] > 0])
    return spec


def lines(curves: Curves, across: str, from_zero: bool = False) -> Spec:
    """Named (x, y) curves. The x may be words, which are then evenly spaced."""
    worded = any(x.dtype.kind == "U" for x, _ in curves.values())
    values = [
        {"x": x[i].item(), "y": float(y[i]), "name": name}
        for name, (x, y) in curves.items()
        for i in _spread(np.flatnonzero(np.isfinite(y) & (worded or np.isfinite(x))))
    ]
    names = list(curves)
    counts = Counter(value["name"] for value in values).values()
    # A curve of one point is no line at all.
    dots = {"size": 10} if 1 in counts else False
    series = {"field": "name", "title": None, "legend": _LEGEND}
    whole = {"tickMinStep": 1, "format": "d"} if across == "iteration" else {}
    place: Spec = {"type": "quantitative", "axis": whole, "scale": {"zero": False, "nice": False}}
    if worded:
        order = next(iter(curves.values()))[0].tolist()
        place = {"type": "ordinal", "scale": {"domain": order}, "axis": {"labelAngle": 0}}
    return {
        "data": {"values": values or [{"x": 0.0, "y": None, "name": ""}]},
        "mark": {"type": "line", "point": max(counts, default=0) <= 40 or dots, "tooltip": True},
        "encoding": {
            "x": {"field": "x", "title": across, **place},
            "y": {
                "field": "y",
                "type": "quantitative",
                "title": None,
                "scale": {"zero": from_zero},
                "axis": {"format": ".9~g", "tickCount": 5},
            },
            "color": series | {"scale": {"domain": names, "range": list(COLOURS)}},
            "strokeDash": series | {"scale": {"domain": names, "range": list(DASHES)}},
        },
    }


def titled(spec: Spec, title: str) -> Spec:
    """With a title, and with margins to suit a small chart."""
    config = {
        "title": {"offset": 4, "fontSize": 14},
        "axis": {"titlePadding": 2, "labelPadding": 4},
    }
    config["axisX"] = {"labelPadding": 4}
    return spec | {"title": title, "config": config, "padding": {"bottom": 4, "right": 6}}


def without_legend(spec: Spec) -> Spec:
    hidden = {name: spec["encoding"][name] | {"legend": None} for name in ("color", "strokeDash")}
    return spec | {"encoding": spec["encoding"] | hidden}


def legend(names: Sequence[str]) -> str:
    """HTML for one legend that serves several charts."""
    items = []
    for name, colour, dash in zip(names, COLOURS, DASHES, strict=False):
        ends = np.cumsum([0, *dash])
        stops = (
            f"{colour if i % 2 == 0 else '#0000'} {ends[i]}px {ends[i + 1]}px"
            for i in range(len(dash))
        )
        line = f"background: repeating-linear-gradient(90deg, {', '.join(stops)})"
        items.append(f'<span><i style="{line}"></i>{escape(name)}</span>')
    return f'<div class="chart-legend">{"".join(items)}</div>'


def raster(
    spells: list[Spec], names: Sequence[str], states: Sequence[str], span: tuple[float, float]
) -> Spec:
    """A row for each name. A spell has its row's "name", a "state", and "from" and "to"."""
    axis = {"tickMinStep": 1, "format": "d", "tickCount": min(int(span[1] - span[0]), 10)}
    return {
        "data": {"values": spells or [{"name": names[0], "from": 0, "to": 0, "state": states[0]}]},
        "mark": {"type": "bar", "tooltip": True, "orient": "horizontal"},
        "encoding": {
            "x": {
                "field": "from",
                "type": "quantitative",
                "title": "iteration",
                "scale": {"domain": list(span), "nice": False},
                "axis": axis,
            },
            "x2": {"field": "to"},
            "y": {
                "field": "name",
                "type": "nominal",
                "title": None,
                "scale": {"domain": list(names)},
                "axis": {"labelLimit": 160, "labelOverlap": False},
            },
            "color": {
                "field": "state",
                "title": None,
                "legend": _LEGEND | {"symbolType": "square"},
                "scale": {"domain": list(states), "range": list(COLOURS)},
            },
        },
    }


def bars(values: Array, names: Sequence[str], across: str, up: str) -> Spec:
    """One bar a value. Of very many, each stroke spans the least and greatest of its stretch."""
    height = {"type": "quantitative", "title": up, "axis": {"format": ".6~g"}}
    if len(values) <= _MOST_NAMED_BARS:
        rows = [{"name": n, "value": float(v)} for n, v in zip(names, values, strict=True)]
        level = len(names) * max(map(len, names), default=0) <= _MOST_LEVEL_LETTERS
        axis = {"labelAngle": 0 if level else -90, "labelLimit": 90}
        place = {"field": "name", "type": "nominal", "sort": None, "title": None, "axis": axis}
        encoding = {"x": place, "y": {"field": "value", **height}}
        return {"data": {"values": rows}, "mark": _mark("bar"), "encoding": encoding}
    firsts = np.unique(np.linspace(0, len(values), _MOST_POINTS, endpoint=False).astype(int))
    lows = np.minimum(np.minimum.reduceat(values, firsts), 0)
    highs = np.maximum(np.maximum.reduceat(values, firsts), 0)
    rows = [
        {across: int(first) + 1, "least": float(low), "greatest": float(high)}
        for first, low, high in zip(firsts, lows, highs, strict=True)
    ]
    encoding = {
        "x": {"field": across, "type": "quantitative", "scale": {"nice": False}},
        "y": {"field": "least", **height},
        "y2": {"field": "greatest"},
    }
    mark = _mark("rule") | {"strokeWidth": 1.5 if len(rows) > 120 else 3}
    return {"data": {"values": rows}, "mark": mark, "encoding": encoding}


def histogram(values: Array, across: str, up: str) -> Spec:
    low, high = float(values.min()), float(values.max())
    margin = 0.0 if high - low > 1e-9 * abs(high) else abs(high) / 2 or 1.0
    counts, edges = np.histogram(values, _BINS, (low - margin, high + margin))
    rows = [
        {"from": float(edges[i]), "to": float(edges[i + 1]), up: int(count)}
        for i, count in enumerate(counts)
    ]
    axis = {"format": ".6~g", "tickCount": 6}
    encoding = {
        "x": {"field": "from", "type": "quantitative", "title": across, "axis": axis},
        "x2": {"field": "to"},
        "y": {"field": up, "type": "quantitative"},
        "y2": {"datum": 0},
    }
    return {"data": {"values": rows}, "mark": _mark("rect"), "encoding": encoding}


def _mark(shape: str) -> Spec:
    return {"type": shape, "color": COLOURS[0], "tooltip": True}


def _log_axis(values: Sequence[Any]) -> Spec:
    """From one power of ten to another, with a line at no more than six."""
    low = math.floor(math.log10(min(values, default=1e-8)) - 0.01)
    high = min(math.ceil(math.log10(max(values, default=1.0))), 308)
    ticks = [10.0**power for power in range(high, low - 1, -math.ceil((high - low) / 5))]
    return {
        "scale": {"type": "log", "domain": [10.0**low, 10.0**high], "nice": False},
        "axis": {"values": ticks, "labelExpr": "replace(format(datum.value, '~e'), '+', '')"},
    }


def _spread(places: np.ndarray) -> np.ndarray:
    count = len(places)
    return places[np.unique(np.linspace(0, count - 1, min(count, _MOST_POINTS)).astype(int))]
