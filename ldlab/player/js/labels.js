// Labels and arrowheads. Each label takes the least crowded of its possible places, and is left
// out rather than written over another.

import { richSvg, svg, textWidth } from "./dom.js";
import { SYMBOL_OUTLINES } from "./legend.js";
import { Solid, inFrame } from "./projection.js";
import { isPoint } from "./scene.js";
import { between, encloses, lengthOf } from "./sketch.js";
import { styleOf } from "./theme.js";

const CELL = 4;
const TAKEN = 1000;
const COMPASS = [[1, -1], [1, 1], [-1, -1], [-1, 1], [1, 0], [0, -1], [0, 1], [-1, 0]];
const ALONG = [0.82, 0.18, 0.7, 0.3, 0.9, 0.1, 0.6, 0.4, 0.5, 0.76, 0.24];

/** How much is drawn in each small square of the panel. */
class Crowding {
  constructor(frame) {
    this.frame = frame;
    this.columns = Math.ceil(frame.right / CELL) + 1;
    this.cells = new Uint16Array(this.columns * (Math.ceil(Math.max(frame.bottom, 0) / CELL) + 1));
  }

  cell([x, y]) {
    return Math.round(y / CELL) * this.columns + Math.round(x / CELL);
  }

  raise(points, weight) {
    for (const point of points) {
      const cell = this.cell(point);
      if (inFrame(point, this.frame) && this.cells[cell] < weight) this.cells[cell] = weight;
    }
  }

  cost(points) {
    let sum = 0;
    for (const point of points) {
      if (!inFrame(point, this.frame)) return Infinity;
      sum += this.cells[this.cell(point)];
    }
    return sum;
  }
}

/** Points that cover a turned rectangle. */
function footprint({ at, angle = 0 }, width, height) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const [across, down] = [width, height].map((size) => Math.ceil(size / (CELL * 0.75)));
  const points = [];
  for (let i = 0; i <= across; i++) {
    for (let j = 0; j <= down; j++) {
      const [u, v] = [(i / across - 0.5) * width, (j / down - 0.5) * height];
      points.push([at[0] + u * cos - v * sin, at[1] + u * sin + v * cos]);
    }
  }
  return points;
}

function crowdingOf(sketch, frame, obstacles, theme) {
  const crowding = new Crowding(frame);
  for (const { mark, dots, segments } of sketch) {
    const faint = mark.role === "level" || (mark.role === "feasible" && mark.shape === "area");
    for (const segment of faint ? [] : segments) {
      const count = Math.ceil(lengthOf(segment) / (CELL / 2)) + 1;
      const weight = mark.shape === "path" || mark.shape === "arrow" ? 4 : 2;
      crowding.raise(Array.from({ length: count }, (_, k) => between(segment, k / count)), weight);
    }
    if (mark.shape === "text") continue;
    const single = mark.shape === "points" && dots.length < 20;
    const size = single ? styleOf(mark, theme).size * 0.8 : 5;
    for (const at of dots) crowding.raise(footprint({ at }, size, size), single ? TAKEN : 8);
  }
  for (const at of obstacles) crowding.raise(footprint({ at }, 12, 12), 20);
  return crowding;
}

function placesBeside([x, y], width, height, clearance) {
  return [clearance, clearance + 9].flatMap((gap) => COMPASS.map(([across, down]) => {
    const reach = across && down ? gap * 0.6 : gap;
    return { at: [x + across * (width / 2 + reach), y + down * (height / 2 + reach)] };
  }));
}

function placesAlong(segments, width, height) {
  const total = segments.reduce((sum, segment) => sum + lengthOf(segment), 0);
  if (total < 14) return [];
  const shares = total < 2 * width ? [0.5, 0.3, 0.7] : ALONG;
  return shares.flatMap((share) => {
    let left = share * total;
    const segment = segments.find((piece) => (left -= lengthOf(piece)) <= 0) ?? segments.at(-1);
    const [x, y] = between(segment, 1 + left / (lengthOf(segment) || 1));
    const slope = Math.atan((segment[1][1] - segment[0][1]) / (segment[1][0] - segment[0][0])) || 0;
    const [sin, cos] = [Math.sin(slope), Math.cos(slope)];
    // A word or two stays level; only a long label leans with its line.
    const level = width < 2.5 * height;
    const gap = 4 + (level ? (Math.abs(sin) * width + cos * height) / 2 : height / 2);
    return [gap, -gap].map((side) => ({ at: [x + side * sin, y - side * cos], angle: level ? 0 : slope }));
  });
}

function placesInside(mark, projection) {
  const polygon = mark.points.filter(isPoint).map((point) => projection.pixel(point));
  const { left, top, right, bottom } = projection.frame;
  const inside = [];
  for (let y = top + 12; y < bottom; y += 20) {
    for (let x = left + 12; x < right; x += 20) if (encloses(polygon, [x, y])) inside.push([x, y]);
  }
  const middle = meanOf(inside);
  return inside
    .sort((one, other) => lengthOf([one, middle]) - lengthOf([other, middle]))
    .slice(0, 40)
    .map((at) => ({ at }));
}

function meanOf(points) {
  return [0, 1].map((k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);
}

function placesFor({ mark, dots, segments }, projection, width, height, style) {
  const beside = (at, gap = style.size / 2 + 4) => (at ? placesBeside(at, width, height, gap) : []);
  if (mark.shape === "text") return dots.length ? [{ at: dots[0] }, ...beside(dots[0], 2)] : [];
  if (mark.shape === "mesh") {
    const middle = meanOf(mark.points.map((point) => projection.pixel(point)).filter(isPoint));
    return [{ at: middle }, ...beside(middle)];
  }
  if (mark.shape === "arrow") return [...beside(segments.at(-1)?.[1]), ...placesAlong(segments, width, height)];
  if (mark.shape === "line") return placesAlong(segments, width, height);
  if (mark.shape !== "area") return beside(dots.at(-1));
  const onOutline = mark.role === "ball" || mark.role === "bound";
  return onOutline ? placesAlong(segments, width, height) : placesInside(mark, projection);
}

function arrowhead({ mark, segments }, theme) {
  const [from, to] = segments.at(-1);
  const style = styleOf(mark, theme);
  const size = Math.min(7 + 2.2 * style.width, 0.7 * lengthOf([from, to]));
  const angle = (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
  return svg("path", {
    d: `M2 0L${-size} ${0.42 * size}V${-0.42 * size}Z`, fill: style.color, opacity: style.opacity,
    transform: `translate(${to}) rotate(${angle})`,
  });
}

/** Plotly has no star in space. This one is hollow, so that the iterate shows when it gets there. */
function stars({ mark, dots }, theme) {
  const { color, size } = styleOf(mark, theme);
  return dots.map(([x, y]) => svg("path", {
    d: SYMBOL_OUTLINES.star, transform: `translate(${x},${y}) scale(${size / 14})`,
    fill: color, "fill-opacity": 0.45, stroke: color, "stroke-width": 0.9,
  }));
}

/** SVG elements for a sketch's arrowheads and labels. Labels keep off the `obstacles`. */
export function annotations(sketch, projection, obstacles, theme) {
  const arrows = sketch.filter(({ mark, segments }) => mark.shape === "arrow" && segments.length);
  const drawn = arrows.map((arrow) => arrowhead(arrow, theme));
  const optima = sketch.filter(({ mark }) => mark.role === "optimum" && projection instanceof Solid);
  drawn.push(...optima.flatMap((optimum) => stars(optimum, theme)));
  const crowding = crowdingOf(sketch, projection.frame, obstacles, theme);
  const labelled = sketch
    .filter(({ mark }) => mark.label)
    .map((item) => ({ item, style: styleOf(item.mark, theme) }))
    .sort((one, other) => one.style.rank - other.style.rank);
  for (const { item, style } of labelled) {
    const size = (style.rank < 2 ? 15 : 13.5) * theme.zoom;
    const [width, height] = [textWidth(item.mark.label, size, theme.family) + 4, size + 2];
    let best = { cost: TAKEN };
    placesFor(item, projection, width, height, style).forEach((place, order) => {
      const cost = order >= best.cost ? Infinity : order + crowding.cost(footprint(place, width, height));
      if (cost < best.cost) best = { ...place, cost };
    });
    if (!best.at) continue;
    crowding.raise(footprint(best, width + 2, height), TAKEN);
    drawn.push(svg("text", {
      transform: `translate(${best.at[0]},${best.at[1]}) rotate(${((best.angle ?? 0) * 180) / Math.PI})`,
      y: 0.34 * size, "text-anchor": "middle", "font-size": size, "font-weight": 600,
      fill: style.textColor, opacity: Math.max(style.opacity, 0.4),
      stroke: theme.paper, "stroke-width": 3, "stroke-opacity": 0.75, "stroke-linejoin": "round",
      "paint-order": "stroke",
    }, ...richSvg(item.mark.label)));
  }
  return drawn;
}
