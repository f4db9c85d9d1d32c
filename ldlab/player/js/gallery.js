// A component for a row of the gallery: cards with small pictures in the player's own colours.

import { html, svg } from "./dom.js";
import { styleOf, themeOf, translucent } from "./theme.js";

const SMALL = 0.6;

function strokeOf([shape, role, d, opacity], theme) {
  const { color, width, size, dash, fill, outlined } = styleOf({ role }, theme);
  const look = { d, opacity, fill: "none", stroke: color, "stroke-linejoin": "round" };
  if (shape === "points") return svg("path", { ...look, "stroke-width": Math.min(size, 9), "stroke-linecap": "round" });
  if (shape === "area") Object.assign(look, { fill: translucent(color, fill), stroke: outlined ? color : "none" });
  return svg("path", { ...look, "stroke-width": width, "stroke-dasharray": dash?.join(" ") });
}

export default function ({ data, parentElement, setTriggerValue }) {
  const theme = themeOf(parentElement, SMALL);
  const card = ({ name, title, notice, credit, strokes }) => html("button", {
    type: "button", class: "ldl-card", "aria-current": name === data.current && "true",
    click: () => setTriggerValue("picked", name),
  },
  svg("svg", { viewBox: `0 0 ${data.size.join(" ")}`, "aria-hidden": true }, ...strokes.map((stroke) => strokeOf(stroke, theme))),
  html("strong", {}, title), html("span", {}, notice), html("small", {}, credit));
  parentElement.replaceChildren(html("div", { class: "ldl-cards" }, ...data.cards.map(card)));
}
