// Traces on axes. Plotly draws the axes, and everything in space. Flat traces are painted here,
// because Plotly takes longer over each one than a whole step should.

import { svg } from "./dom.js";
import { SYMBOL_OUTLINES } from "./legend.js";
import { Flat, inFrame } from "./projection.js";
import { between } from "./sketch.js";

// Shapes are cut this far outside the frame, where the cut cannot be seen.
const BLEED = 30;
// The outlines of the symbols are for this size.
const SYMBOL_SIZE = 10;
// Where a log axis has 0.
const FAR_BELOW = 1e6;

export class Figure {
  /** `layer` is to be laid over the element `plot`, whose `figure` is what the two show. */
  constructor(plotly, plot, config) {
    Object.assign(this, { plotly, plot, config, layer: svg("g"), axes: null });
  }

  async show(data, layout, projection) {
    const flat = projection instanceof Flat;
    const axes = JSON.stringify(layout);
    this.plot.figure = { data, layout };
    this.paint(projection);
    if (flat && axes === this.axes) return;
    this.axes = axes;
    await this.plotly.react(this.plot, flat ? [] : data, JSON.parse(axes), this.config);
  }

  /** Keep up with axes that the user is moving. */
  track(projection) {
    this.axes = null;
    this.paint(projection);
  }

  paint(projection) {
    if (!(projection instanceof Flat)) return;
    const { left, top, right, bottom } = projection.frame;
    const [width, height] = [right - left, bottom - top].map((length) => Math.max(length, 1));
    const frame = { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` };
    this.layer.replaceChildren(svg("svg", frame, ...this.plot.figure.data.map((trace) =>
      (trace.mode === "markers" ? paintedMarkers : paintedLines)(trace, chainsOf(trace, projection), projection.frame))));
  }
}

/** A trace's unbroken runs of points, in pixels. */
function chainsOf({ x, y }, projection) {
  const chains = [[]];
  x.forEach((across, at) => {
    const pixel = projection.pixel([across, y[at]]);
    if (projection.panel.logY && y[at] <= 0) pixel[1] = FAR_BELOW;
    if (across === null || !pixel.every(Number.isFinite)) chains.push([]);
    else chains.at(-1).push(pixel);
  });
  return chains;
}

function paintedMarkers({ marker: { symbol, size, color, line }, opacity }, chains, frame) {
  const scale = size / SYMBOL_SIZE;
  const d = SYMBOL_OUTLINES[symbol] ?? SYMBOL_OUTLINES.circle;
  const colours = symbol.endsWith("open") ? { fill: "none", stroke: color } : { fill: color, stroke: line.color };
  const group = svg("g", { ...colours, opacity, "stroke-width": line.width / scale });
  for (const pixel of chains.flat()) {
    if (inFrame(pixel, frame, -BLEED)) group.append(svg("path", { d, transform: `translate(${written(pixel)}) scale(${scale})` }));
  }
  return group;
}

function paintedLines({ line, fillcolor, opacity }, chains, frame) {
  const filled = Boolean(fillcolor);
  const d = chains
    .map((chain) => cropped(chain, frame, filled))
    .filter((chain) => chain.length > 1)
    .map((chain) => `M${chain.map(written).join("L")}${filled ? "Z" : ""}`);
  return svg("path", {
    d: d.join(""), opacity, fill: fillcolor ?? "none", stroke: line.color, "stroke-width": line.width,
    "stroke-dasharray": line.dash !== "solid" && line.dash, "stroke-miterlimit": 2,
  });
}

function written([x, y]) {
  return `${Math.round(x * 100) / 100},${Math.round(y * 100) / 100}`;
}

/** A chain cut to the frame (Sutherland and Hodgman), since SVG misdraws huge coordinates. */
function cropped(chain, { left, top, right, bottom }, closed) {
  const sides = [[0, left - BLEED, 1], [0, right + BLEED, -1], [1, top - BLEED, 1], [1, bottom + BLEED, -1]];
  return sides.reduce((points, [axis, edge, sign]) => {
    const kept = [];
    const within = (point) => sign * (point[axis] - edge) >= 0;
    points.forEach((point, at) => {
      const before = points.at(at - 1);
      if ((at || closed) && within(before) !== within(point)) {
        // From the nearer end, which loses no digits to the other.
        const [near, far] = Math.abs(point[axis] - edge) < Math.abs(before[axis] - edge) ? [point, before] : [before, point];
        kept.push(between([near, far], (edge - near[axis]) / (far[axis] - near[axis])));
      }
      if (within(point)) kept.push(point);
    });
    return kept;
  }, chain);
}
