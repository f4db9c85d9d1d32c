// The marks of one step as they lie on the screen: what labels avoid and the pointer finds.

import { inFrame } from "./projection.js";
import { isPoint } from "./scene.js";

const DOTTED = new Set(["points", "path", "text", "bars"]);
const STROKED = new Set(["line", "area", "path", "arrow"]);
// Only the end of a very long path is worth pointing at.
const MOST_POINTS = 600;

/** For each mark, its visible `dots` ([x, y, number]) and `segments` ([from, to]) in pixels. */
export function sketchOf(marks, projection) {
  return marks.map((mark) => {
    const first = mark.shape === "path" ? Math.max(mark.points.length - MOST_POINTS, 0) : 0;
    const points = mark.points.slice(first);
    const dots = !DOTTED.has(mark.shape) ? [] : points
      .map((point, at) => [...projection.pixel(point), first + at])
      .filter((dot) => inFrame(dot, projection.frame));
    const chain = mark.shape === "area" ? [...points, points[0]] : points;
    const segments = !STROKED.has(mark.shape) ? [] : chain
      .slice(1)
      .map((point, at) => projection.segment(chain[at], point))
      .filter((segment) => segment?.every(isPoint));
    return { mark, dots, segments };
  });
}

export function lengthOf([from, to]) {
  return Math.hypot(to[0] - from[0], to[1] - from[1]);
}

export function between([from, to], share) {
  return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
}

export function nearestOn(segment, [x, y]) {
  const [from, to] = segment;
  const along = (x - from[0]) * (to[0] - from[0]) + (y - from[1]) * (to[1] - from[1]);
  return between(segment, Math.min(Math.max(along / (lengthOf(segment) ** 2 || 1), 0), 1));
}

export function encloses(polygon, [x, y]) {
  let inside = false;
  polygon.forEach(([x1, y1], at) => {
    const [x2, y2] = polygon.at(at - 1);
    if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1)) inside = !inside;
  });
  return inside;
}
