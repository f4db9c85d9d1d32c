// Building elements. Words only ever enter the page as text nodes, never as markup.

const SVG = "http://www.w3.org/2000/svg";
const SCRIPTS = /([_^])\{([^{}]*)\}/g;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** An HTML element. A function among the attributes listens for the event of that name. */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

/** Text with x_{k} and x^{2}, as [words, "" | "sub" | "sup"] pieces. */
export function pieces(text) {
  const found = [];
  let from = 0;
  for (const match of text.matchAll(SCRIPTS)) {
    found.push([text.slice(from, match.index), ""], [match[2], match[1] === "_" ? "sub" : "sup"]);
    from = match.index + match[0].length;
  }
  return [...found, [text.slice(from), ""]].filter(([words]) => words);
}

export function rich(text) {
  return pieces(text).map(([words, tag]) => (tag ? html(tag, {}, words) : words));
}

export function richSvg(text) {
  return pieces(text).map(([words, tag]) => {
    const shift = { "baseline-shift": tag === "sub" ? "-22%" : "35%", "font-size": "72%" };
    return svg("tspan", tag ? shift : {}, words);
  });
}

/** The same text in the small HTML dialect that Plotly reads. */
export function richPlotly(text) {
  const safe = (words) => words.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return pieces(text)
    .map(([words, tag]) => (tag ? `<${tag}>${safe(words)}</${tag}>` : safe(words)))
    .join("");
}

const ruler = document.createElement("canvas").getContext("2d");

export function textWidth(text, size, family) {
  ruler.font = `600 ${size}px ${family}`;
  const width = ([words, tag]) => ruler.measureText(words).width * (tag ? 0.72 : 1);
  return pieces(text).reduce((sum, piece) => sum + width(piece), 0);
}

export function iconButton(label, outline, click) {
  const icon = svg("svg", { viewBox: "0 0 24 24", "aria-hidden": true }, svg("path", { d: outline }));
  return html("button", { type: "button", "aria-label": label, title: label, click }, icon);
}

export function labelledSwitch(label, title, change) {
  const box = html("input", { type: "checkbox", change: () => change(box.checked) });
  return html("label", { class: "ldl-switch", title }, box, label);
}
