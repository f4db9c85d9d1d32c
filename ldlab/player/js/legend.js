// The legend of a view. It lists the names of all steps, so that it does not jump as they pass.

import { html, rich, svg } from "./dom.js";
import { styleOf } from "./theme.js";

export const SYMBOL_OUTLINES = {
  circle: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  square: "M-4.5-4.5h9v9h-9Z",
  diamond: "M0-6L6 0L0 6L-6 0Z",
  x: "M-5-3l2-2 3 3 3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3Z",
  star: "M0-7.5L1.8-2.4H7.1L2.8.9L4.4 6L0 2.9L-4.4 6L-2.8.9L-7.1-2.4H-1.8Z",
};

/** The first mark with each name. One that has a label explains itself. */
export function namedMarks(marks) {
  const firsts = new Map();
  for (const mark of marks) if (mark.name && !mark.label && !firsts.has(mark.name)) firsts.set(mark.name, mark);
  return [...firsts.values()];
}

/** A sample of the mark, 26 wide and 16 high. */
export function swatch(mark, theme) {
  const style = styleOf(mark, { ...theme, zoom: 1 });
  const { color } = style;
  const stroke = { stroke: color, "stroke-width": Math.min(style.width, 4), "stroke-dasharray": style.dash?.map((length) => length * 0.7).join() };
  const symbol = (scale) => svg("path", {
    d: SYMBOL_OUTLINES[style.symbol] ?? SYMBOL_OUTLINES.circle, transform: `translate(13,8) scale(${scale})`,
    ...(style.symbol.endsWith("open") ? { fill: "none", stroke: color, "stroke-width": 2 } : { fill: color }),
  });
  const line = () => svg("path", { d: "M1 8H25", ...stroke });
  const patch = () => svg("rect", {
    x: 2, y: 2, width: 22, height: 12, rx: 2, fill: color,
    "fill-opacity": mark.shape === "bars" ? 0.55 : style.fill + 0.1,
    ...(style.outlined && mark.shape === "area" ? { ...stroke, "stroke-width": 2 } : {}),
  });
  const samples = {
    points: () => [symbol(1)],
    line: () => [line()],
    path: () => [line(), symbol(0.7)],
    arrow: () => [line(), svg("path", { d: "M26 8L17 3.5V12.5Z", fill: color })],
  };
  return svg("g", {}, ...(samples[mark.shape]?.() ?? [patch()]));
}

export function legendItems(marks, theme) {
  return namedMarks(marks).map((mark) => html("span", {},
    svg("svg", { viewBox: "0 0 26 16", "aria-hidden": true }, swatch(mark, theme)),
    html("span", {}, ...rich(mark.name))));
}
