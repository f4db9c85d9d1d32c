// What is under the pointer in a flat panel. Plotly finds only vertices; this finds lines too.

import { hoverText } from "./scene.js";
import { encloses, lengthOf, nearestOn } from "./sketch.js";

const REACH = 9;

function coordinates(point) {
  return `(${point.map((value) => Number(value.toPrecision(7))).join(", ")})`.replaceAll("-", "−");
}

/** The words for the mark nearest to a pixel, or "" if there is none. */
export function describeAt(pixel, sketch, projection) {
  let best = { distance: REACH };
  const offer = (distance, mark, at, point) => {
    if (distance <= best.distance) best = { distance, text: `${hoverText(mark, at)}  ${coordinates(point)}` };
  };
  for (const { mark, dots } of sketch) {
    if (mark.shape === "text") continue;
    for (const dot of dots) offer(lengthOf([dot, pixel]), mark, dot[2], mark.points[dot[2]]);
  }
  if (best.text) return best.text.trim();
  // A pointer is only as exact as a pixel.
  const rounded = (near) => projection.point(near).map((value, k) => {
    const unit = 10 ** Math.floor(Math.log10(projection.resolution[k]));
    return k && projection.panel.logY ? Number(value.toPrecision(2)) : Math.round(value / unit) * unit;
  });
  for (const { mark, segments } of sketch) {
    if (!hoverText(mark, 0) || mark.shape === "path") continue;
    for (const segment of segments) {
      const near = nearestOn(segment, pixel);
      const distance = lengthOf([near, pixel]);
      if (distance <= best.distance) offer(distance, mark, 0, rounded(near));
    }
  }
  if (best.text) return best.text;
  const around = ({ mark }) => mark.shape === "area" && hoverText(mark, 0) &&
    encloses(mark.points.map((point) => projection.pixel(point)), pixel);
  const area = sketch.findLast(around);
  return area ? `${hoverText(area.mark, 0)}  ${coordinates(rounded(pixel))}` : "";
}
