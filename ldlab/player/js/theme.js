// One colour a role, from Okabe and Ito's palette for colour-blind eyes, backed by line style.

const LIGHT = {
  ink: "#1a1d24", slate: "#5f6b7a", mist: "#a9b2bf", grid: "#edf0f4", paper: "#ffffff",
  sky: "#56b4e9", blue: "#0072b2", orange: "#d98a00", red: "#d14900", green: "#00875f",
  purple: "#b0508f",
};
const DARK = {
  ink: "#f4f6fa", slate: "#a3aebd", mist: "#566070", grid: "#1f2530", paper: "#0e1117",
  sky: "#3d9bd4", blue: "#6cc0f5", orange: "#f5b83d", red: "#ff7a3d", green: "#2fd0a0",
  purple: "#e79ccb",
};

// `fill` is the opacity of an area, and `rank` says whose label is placed first.
const ROLES = {
  feasible: { hue: "sky", words: "blue", width: 6, fill: 0.24, size: 13, rank: 5 },
  constraint: { hue: "slate", width: 1.5, fill: 0.1, rank: 4 },
  active: { hue: "blue", width: 3.5, fill: 0.22, rank: 2 },
  violated: { hue: "red", width: 2.5, dash: [5, 3], fill: 0.16, symbol: "x", rank: 2 },
  ball: { hue: "orange", width: 3, fill: 0.12, rank: 3 },
  bound: { hue: "orange", width: 2.25, dash: [9, 6], fill: 0.1, symbol: "circle-open", rank: 3 },
  cut: { hue: "purple", width: 2.75, dash: [13, 4, 3, 4], fill: 0.18, symbol: "square", rank: 2 },
  iterate: { hue: "ink", width: 2.25, fill: 0.55, size: 12, rank: 0 },
  trial: { hue: "purple", width: 2, dash: [2, 4], fill: 0.3, symbol: "diamond", size: 11, rank: 1 },
  direction: { hue: "green", width: 3, fill: 0.2, rank: 1 },
  optimum: { hue: "green", width: 3, fill: 0.25, symbol: "star", size: 25, rank: 1 },
  data: { hue: "blue", width: 2, fill: 0.45, rank: 3 },
  level: { hue: "mist", words: "slate", width: 1, fill: 0.12, size: 6, rank: 6 },
  guide: { hue: "slate", width: 1.5, dash: [2, 4], fill: 0.08, size: 7, rank: 5 },
  ghost: { hue: "mist", words: "slate", width: 2.5, dash: [6, 4], fill: 0.2, size: 8, rank: 6 },
};

const SERIES = [
  { hue: "blue" },
  { hue: "red", dash: [9, 4], symbol: "square" },
  { hue: "green", dash: [2, 4], symbol: "diamond" },
  { hue: "purple", dash: [13, 4, 3, 4], symbol: "x" },
  { hue: "orange", dash: [5, 3], symbol: "circle-open" },
  { hue: "ink", dash: [16, 5] },
];

/** The look that suits the text colour which the element inherits. */
export function themeOf(element, zoom) {
  const computed = getComputedStyle(element);
  const [red, green, blue] = computed.color.match(/[\d.]+/g).map(Number);
  const dark = red + green + blue > 384;
  return { ...(dark ? DARK : LIGHT), dark, zoom, family: computed.fontFamily };
}

export function styleOf(mark, theme) {
  const series = mark.series === undefined ? {} : { dash: null, ...SERIES[mark.series % SERIES.length] };
  const role = { size: 10, symbol: "circle", ...ROLES[mark.role], ...series };
  return {
    ...role,
    color: theme[role.hue],
    textColor: theme[role.words ?? role.hue],
    width: role.width * theme.zoom,
    size: role.size * theme.zoom,
    dash: role.dash?.map((length) => length * theme.zoom),
    opacity: mark.opacity ?? 1,
    // Part of an open set's outline is only where the drawing stops.
    outlined: mark.role !== "feasible",
  };
}

export function translucent(color, alpha) {
  const channel = (at) => parseInt(color.slice(at, at + 2), 16);
  return `rgba(${channel(1)},${channel(3)},${channel(5)},${alpha})`;
}
