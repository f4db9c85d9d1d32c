// Where a data point lands on the screen, and the Plotly layout that makes it so.
// Margins are fixed, so that the overlay can be drawn without asking Plotly.

import { richPlotly, textWidth } from "./dom.js";

const USUAL_AZIMUTH = -37;
// Plotly's vertical field of view.
const FOCAL_LENGTH = 1 / Math.tan(Math.PI / 8);

function baseLayout(width, height, theme) {
  return {
    width, height, showlegend: false, paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: theme.family, size: 12 * theme.zoom, color: theme.slate },
  };
}

function usable([low, high]) {
  if (!Number.isFinite(low + high)) return [-1, 1];
  const least = 1e-13 * Math.abs(low) || 1e-300;
  return high - low > least ? [low, high] : [low - (Math.abs(low) || 1), high + (Math.abs(low) || 1)];
}

function widened([low, high], span) {
  return [(low + high - span) / 2, (low + high + span) / 2];
}

/** Ranges that hold `wanted` and change seldom, so that axes stand still during a drag. */
export function steadied(wanted, before) {
  return wanted.map(([low, high], axis) => {
    const [oldLow, oldHigh] = before[axis];
    const spare = 0.15 * (high - low);
    if (high - low < (oldHigh - oldLow) / 3) return [low - spare, high + spare];
    return [low < oldLow ? low - spare : oldLow, high > oldHigh ? high + spare : oldHigh];
  });
}

export class Flat {
  /** `ranges` are in axis units: powers of ten on a log axis. */
  constructor(panel, ranges, width, height, theme) {
    Object.assign(this, { panel, width, height, theme });
    const { zoom } = theme;
    let [x, y] = ranges.map(usable);
    const digits = Math.log10(Math.max(...y.map(Math.abs)) / (y[1] - y[0]));
    const bare = panel.equal && !panel.axes[1];
    const left = (bare ? 4 : digits > 3 ? 84 : digits > 1 ? 64 : panel.equal ? 44 : 50) * zoom;
    this.frame = { left, top: 4, right: width - 6, bottom: height - 38 * zoom };
    const across = Math.max(this.frame.right - left, 10);
    const down = Math.max(this.frame.bottom - this.frame.top, 10);
    if (panel.equal) {
      const unit = Math.max((x[1] - x[0]) / across, (y[1] - y[0]) / down);
      [x, y] = [widened(x, unit * across), widened(y, unit * down)];
    }
    this.ranges = [x, y];
    this.resolution = [(x[1] - x[0]) / across, (y[1] - y[0]) / down];
  }

  pixel([x, y]) {
    const { frame, ranges, resolution } = this;
    const up = this.panel.logY ? Math.log10(y) : y;
    return [frame.left + (x - ranges[0][0]) / resolution[0], frame.bottom - (up - ranges[1][0]) / resolution[1]];
  }

  point([across, down]) {
    const { frame, ranges, resolution } = this;
    const up = ranges[1][0] + (frame.bottom - down) * resolution[1];
    return [ranges[0][0] + (across - frame.left) * resolution[0], this.panel.logY ? 10 ** up : up];
  }

  /** The part of a segment that is in view, in pixels, or null. */
  segment(from, to) {
    const { left, top, right, bottom } = this.frame;
    return clipped(this.pixel(from), this.pixel(to), [[left, right], [top, bottom]]);
  }

  layout() {
    const { panel, theme, frame, width, height } = this;
    const axis = (which) => ({
      range: [...this.ranges[which]], automargin: false, exponentformat: "e",
      title: { text: richPlotly(panel.axes[which]), standoff: 4, font: { size: 14 * theme.zoom, color: theme.ink } },
      gridcolor: theme.grid, zerolinecolor: theme.mist, zerolinewidth: 1,
      showline: true, mirror: true, linecolor: theme.grid,
      nticks: Math.max(3, Math.round(which ? height / 60 : width / (frame.left + 30)) / theme.zoom) | 0,
    });
    const [xaxis, yaxis] = [axis(0), axis(1)];
    xaxis.tickangle = 0;
    if (panel.logY) Object.assign(yaxis, { type: "log", exponentformat: "power", minorloglabels: "none" });
    if (panel.equal) yaxis.scaleanchor = "x";
    if (panel.ticks) Object.assign(xaxis, this.namedTicks(), { showgrid: false, zeroline: false });
    if (!panel.axes[1]) Object.assign(yaxis, { showticklabels: !panel.equal, showgrid: !panel.equal, zeroline: !panel.equal });
    const margin = { l: frame.left, r: width - frame.right, t: frame.top, b: height - frame.bottom };
    return { ...baseLayout(width, height, theme), margin, xaxis, yaxis, dragmode: "pan", hovermode: false };
  }

  /** As many of the names as fit side by side. */
  namedTicks() {
    const { ticks } = this.panel;
    const widest = Math.max(...ticks.map((name) => textWidth(name, 12 * this.theme.zoom, this.theme.family)));
    const every = Math.ceil((widest + 2) * this.resolution[0]);
    const tickvals = ticks.map((_, at) => at).filter((at) => at % every === 0);
    return { tickvals, ticktext: tickvals.map((at) => richPlotly(ticks[at])) };
  }
}

const minus = (u, v) => u.map((entry, k) => entry - v[k]);
const dot = (u, v) => u.reduce((sum, entry, k) => sum + entry * v[k], 0);
const normalised = (u) => u.map((entry) => entry / Math.hypot(...u));
const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];
const triple = ({ x, y, z }) => [x, y, z];

function homeCamera({ azimuth }) {
  const turn = ((azimuth ?? USUAL_AZIMUTH) * Math.PI) / 180;
  const eye = { x: 2.4 * Math.cos(turn), y: 2.4 * Math.sin(turn), z: 1 };
  return { eye, center: { x: 0, y: 0, z: -0.12 }, up: { x: 0, y: 0, z: 1 } };
}

export class Solid {
  /** Without a `camera` it is seen as the panel asks. */
  constructor(panel, ranges, camera, width, height, theme) {
    Object.assign(this, { panel, width, height, theme });
    this.frame = { left: 0, top: 0, right: width, bottom: height };
    const spans = ranges.map(usable).map(([low, high]) => high - low);
    const longest = Math.max(...spans);
    // A flat box would hide the very direction in which the set is thin.
    const kept = spans.map((span) => (panel.equal ? Math.max(span, longest / 2) : span));
    this.ranges = ranges.map((range, k) => widened(usable(range), kept[k]));
    this.lookWith(homeCamera(panel));
    this.fit(kept.map((span) => (panel.equal ? span / longest : 1)));
    if (camera) this.lookWith(camera);
  }

  /** The largest box of this shape that leaves room for its ticks. Nameless axes have none. */
  fit(shape) {
    const { panel, width, height, theme } = this;
    const room = panel.axes[0] ? [width / 2 - 30 * theme.zoom, height / 2 - 10 * theme.zoom] : [0.55 * width, 0.55 * height];
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => this.ranges.map((range, k) => range[(bits >> k) & 1]));
    const fits = ([x, y]) => Math.abs(x - width / 2) <= room[0] && Math.abs(y - height / 2) <= room[1];
    for (let size = 2; size > 0.1; size *= 0.98) {
      this.aspect = shape.map((side) => size * side);
      if (corners.every((corner) => fits(this.pixel(corner)))) return;
    }
  }

  lookWith(camera) {
    this.camera = camera;
    this.eye = triple(camera.eye);
    this.ahead = normalised(minus(triple(camera.center), this.eye));
    this.right = normalised(cross(this.ahead, triple(camera.up)));
    this.up = cross(this.right, this.ahead);
  }

  pixel(point) {
    const shares = point.map((value, k) => (value - this.ranges[k][0]) / (this.ranges[k][1] - this.ranges[k][0]) - 0.5);
    if (shares.some((share) => !(Math.abs(share) < 0.5001))) return [NaN, NaN];
    const seen = minus(shares.map((share, k) => share * this.aspect[k]), this.eye);
    const scale = (FOCAL_LENGTH * this.height) / 2 / dot(seen, this.ahead);
    return [this.width / 2 + scale * dot(seen, this.right), this.height / 2 - scale * dot(seen, this.up)];
  }

  segment(from, to) {
    return clipped(from, to, this.ranges)?.map((point) => this.pixel(point)) ?? null;
  }

  layout() {
    const { panel, theme } = this;
    const axis = (which) => ({
      range: [...this.ranges[which]], visible: Boolean(panel.axes[which]), nticks: 5, tickangle: 0, showspikes: false, showbackground: false,
      title: { text: withoutEntities(richPlotly(panel.axes[which])), font: { size: 14 * theme.zoom, color: theme.ink } },
      gridcolor: theme.dark ? "#2c3442" : "#dfe4ea", zerolinecolor: theme.mist,
      exponentformat: Math.abs(Math.log10(Math.max(...this.ranges[which].map(Math.abs))) - 1) < 4 ? "none" : "e",
    });
    const [x, y, z] = this.aspect;
    const scene = {
      xaxis: axis(0), yaxis: axis(1), zaxis: axis(2), camera: structuredClone(this.camera),
      aspectmode: "manual", aspectratio: { x, y, z }, dragmode: "turntable",
    };
    return { ...baseLayout(this.width, this.height, theme), margin: { l: 0, r: 0, t: 0, b: 0 }, scene };
  }
}

/** Plotly's 3D titles show an entity as it is written, so signs that look the same stand in. */
function withoutEntities(text) {
  return text.replaceAll("&#60;", "˂").replaceAll("&#62;", "˃").replaceAll("&#38;", "&");
}

/** The part of a segment inside a box of [low, high] ranges, or null (Liang and Barsky). */
export function clipped(from, to, ranges) {
  let [enter, leave] = [0, 1];
  for (const [k, [low, high]] of ranges.entries()) {
    const change = to[k] - from[k];
    if (!Number.isFinite(change)) return null;
    if (change === 0) {
      if (from[k] < low || from[k] > high) return null;
    } else {
      const ends = [(low - from[k]) / change, (high - from[k]) / change];
      [enter, leave] = [Math.max(enter, Math.min(...ends)), Math.min(leave, Math.max(...ends))];
    }
  }
  if (enter > leave) return null;
  return [enter, leave].map((share) => from.map((start, k) => start + share * (to[k] - start)));
}

export function inFrame([x, y], { left, top, right, bottom }, inset = 0) {
  return x >= left + inset && x <= right - inset && y >= top + inset && y <= bottom - inset;
}
