// The picture as it stands, saved as SVG or PNG with its labels and legend.

import { html, richSvg, svg, textWidth } from "./dom.js";
import { namedMarks, swatch } from "./legend.js";

const PNG_SCALE = 2.5;

async function composed(stage, theme) {
  const origin = stage.row.getBoundingClientRect();
  const size = 14 * theme.zoom;
  const words = (text, x, y, more) => svg("text", { x, y, fill: theme.ink, "font-size": size, ...more }, ...richSvg(text));
  const parts = [];
  for (const panel of stage.panels) {
    const { left, top, width, height } = panel.canvas.getBoundingClientRect();
    const address = await stage.plotly.toImage(panel.plot, { format: "svg", width, height });
    const source = decodeURIComponent(address.slice(address.indexOf(",") + 1));
    const plot = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
    const title = words(panel.spec.title, width / 2, -5, { "text-anchor": "middle", "font-weight": 600 });
    const transform = `translate(${left - origin.left},${top - origin.top})`;
    parts.push(svg("g", { transform }, plot, panel.figure.layer.cloneNode(true), panel.notes.cloneNode(true), title));
  }
  let [x, y] = [8, origin.height + 4];
  for (const mark of namedMarks(stage.panels.flatMap((panel) => panel.marks))) {
    const width = 44 + textWidth(mark.name, size, theme.family);
    if (x + width > origin.width) [x, y] = [8, y + 1.5 * size];
    parts.push(svg("g", { transform: `translate(${x},${y})` }, swatch(mark, theme), words(mark.name, 30, 13)));
    x += width;
  }
  const extent = { width: Math.ceil(origin.width), height: Math.ceil(y + 1.7 * size) };
  const picture = svg("svg", { ...extent, "font-family": theme.family }, svg("rect", { ...extent, fill: theme.paper }), ...parts);
  return new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
}

async function rasterised(vector) {
  const image = html("img", { src: URL.createObjectURL(vector) });
  await image.decode();
  const canvas = html("canvas", { width: image.width * PNG_SCALE, height: image.height * PNG_SCALE });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export async function savePicture(stage, theme, name, format) {
  const vector = await composed(stage, theme);
  const href = URL.createObjectURL(format === "svg" ? vector : await rasterised(vector));
  html("a", { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
