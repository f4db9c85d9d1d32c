// Marks as Plotly traces. Marks that look alike share a trace, because a trace is what costs time.

import { richPlotly } from "./dom.js";
import { hoverText, isPoint } from "./scene.js";
import { styleOf, translucent } from "./theme.js";

// A long path shows dots on its latest points only.
const MOST_DOTS = 40;
const LAYER = { area: 0, mesh: 0, bars: 1, line: 2, path: 3, arrow: 4, points: 5 };
const SOLID_SYMBOL = { star: "circle" };

export function tracesOf(marks, size, theme) {
  const groups = new Map();
  marks.flatMap(parts).forEach((mark, place) => {
    // Overlapping areas in one trace would cancel each other.
    const own = mark.shape === "area" || mark.shape === "mesh" ? place : "";
    const key = [mark.shape, mark.role, mark.opacity, mark.series, mark.small, own].join();
    groups.set(key, [...(groups.get(key) ?? []), mark]);
  });
  const depth = ([mark]) => LAYER[mark.shape] + (mark.role === "level" ? -1.5 : 0) +
    (mark.shape === "points" && mark.role === "iterate" && !mark.small ? 0.5 : 0);
  return [...groups.values()]
    .sort((one, other) => depth(one) - depth(other))
    .map((group) => (size === 3 ? solidTrace : flatTrace)(group, styleOf(group[0], theme), theme));
}

/** A mark as the shapes that Plotly draws. Text and arrowheads are left to the overlay. */
function parts(mark) {
  if (mark.shape === "text") return [];
  if (mark.shape === "points") return [{ ...mark, small: mark.points.length > MOST_DOTS }];
  if (mark.shape !== "path") return [mark];
  const hover = Array.isArray(mark.hover) ? mark.hover.slice(0, mark.points.length).slice(-MOST_DOTS) : mark.hover;
  return [mark, { ...mark, shape: "points", small: true, points: mark.points.slice(-MOST_DOTS), hover }];
}

function outlineOf(mark) {
  if (mark.shape === "area") return [...mark.points, mark.points[0]];
  if (mark.shape !== "bars") return mark.points;
  return mark.points.flatMap(([x, y]) => [
    [x - 0.36, 0], [x - 0.36, y], [x + 0.36, y], [x + 0.36, 0], [NaN, NaN],
  ]);
}

/** The group's coordinates, one list an axis, with a gap between marks. */
function columns(group, size) {
  const lists = Array.from({ length: size }, () => []);
  for (const mark of group) {
    if (lists[0].length) lists.forEach((list) => list.push(null));
    for (const point of outlineOf(mark)) {
      const drawn = isPoint(point);
      lists.forEach((list, axis) => list.push(drawn ? point[axis] : null));
    }
  }
  return lists;
}

export function lineStyle(style) {
  return { color: style.color, width: style.width, dash: style.dash?.join("px,").concat("px") ?? "solid" };
}

function flatTrace(group, style, theme) {
  const [{ shape, small }] = group;
  const [x, y] = columns(group, 2);
  const trace = { type: "scatter", x, y, opacity: style.opacity, hoverinfo: "skip" };
  if (shape === "points") {
    const open = style.symbol.endsWith("open");
    const edge = { color: theme.paper, width: open ? 2 : small ? 0.5 : 1.25 };
    const size = small ? 6.5 * theme.zoom : style.size;
    const symbol = small && style.symbol === "star" ? "circle" : style.symbol;
    return { ...trace, mode: "markers", marker: { color: style.color, size, symbol, line: edge } };
  }
  Object.assign(trace, { mode: "lines", line: lineStyle(style) });
  if (shape === "area" || shape === "bars") {
    const alpha = shape === "bars" ? Math.max(style.fill, 0.55) : style.fill;
    Object.assign(trace, { fill: "toself", fillcolor: translucent(style.color, alpha) });
    if (!style.outlined || shape === "bars") trace.line.width = 0;
  }
  return trace;
}

function solidTrace(group, style) {
  const [{ shape, small, faces }] = group;
  const [x, y, z] = columns(group, 3);
  if (shape === "mesh") {
    const corner = (which) => faces.filter((_, at) => at % 3 === which);
    return {
      type: "mesh3d", x, y, z, hoverinfo: "skip", color: style.color,
      i: Array.from(corner(0)), j: Array.from(corner(1)), k: Array.from(corner(2)),
      opacity: Math.max(style.fill * 1.2, 0.2) * style.opacity,
      flatshading: faces.length < 300,
      lighting: { ambient: 0.8, diffuse: 0.45, specular: 0.05, fresnel: 0 },
    };
  }
  const trace = { type: "scatter3d", x, y, z, opacity: style.opacity };
  if (shape !== "points") {
    // WebGL lines come out thinner than their width says, and their dashes as speckles.
    const line = { color: style.color, width: Math.min(style.width, 3.5) * (style.dash ? 1.1 : 2) };
    return { ...trace, mode: "lines", line, hoverinfo: "skip" };
  }
  const texts = (mark) => mark.points.map((_, at) => richPlotly(hoverText(mark, at)));
  const symbol = SOLID_SYMBOL[style.symbol] ?? style.symbol;
  const size = small || style.symbol === "star" ? 3 : Math.min(style.size, 13) * (symbol === "x" ? 0.28 : 0.55);
  return {
    ...trace, mode: "markers", marker: { color: style.color, size, symbol },
    text: group.flatMap((mark) => [...texts(mark), ""]),
    hovertemplate: "%{text}<br>(%{x:.6g}, %{y:.6g}, %{z:.6g})<extra></extra>",
  };
}
