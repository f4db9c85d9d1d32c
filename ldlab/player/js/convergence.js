// The convergence plot. It is drawn once a run; the current step is a line laid over it.

import { html, svg } from "./dom.js";
import { Figure } from "./figure.js";
import { legendItems } from "./legend.js";
import { Flat, steadied } from "./projection.js";
import { tracesOf } from "./traces.js";

export class Convergence {
  /** `jump(position)` is called with a place on the iteration axis. */
  constructor(plotly, jump) {
    this.plot = html("div", { class: "ldl-plot" });
    this.figure = new Figure(plotly, this.plot, { staticPlot: true });
    this.cursor = html("div", { class: "ldl-cursor" });
    this.legend = html("div", { class: "ldl-legend" });
    const pick = (event) => {
      if (event.buttons !== 1 || !this.projection) return;
      jump(this.projection.point([event.clientX - this.canvas.getBoundingClientRect().left, 0])[0]);
    };
    this.canvas = html("div", {
      class: "ldl-canvas", "data-testid": "convergence", title: "Click to go to that iteration",
      pointerdown: pick, pointermove: pick,
    }, this.plot, svg("svg", { class: "ldl-overlay" }, this.figure.layer), this.cursor);
    this.element = html("div", { class: "ldl-convergence" }, this.legend, this.canvas);
  }

  async draw({ curves, moments, live }, theme) {
    const marks = curves.map(({ name, series, x, y }) => ({
      name, series, role: "iterate", shape: x.length > 30 ? "line" : "path",
      points: x.map((position, at) => [position, y[at] ?? NaN]),
    }));
    // A value between two gaps would make no line at all.
    const lone = marks.filter(({ shape }) => shape === "line").map((mark) => ({
      ...mark, shape: "path",
      points: mark.points.flatMap((point, at, all) =>
        (point[1] && !all[at - 1]?.[1] && !all[at + 1]?.[1] ? [point, [NaN, NaN]] : [])),
    })).filter(({ points }) => points.length);
    this.legend.replaceChildren(...legendItems(marks, theme));
    const powers = curves.flatMap(({ y }) => y.filter(Boolean).map(Math.log10));
    const [low, high] = powers.length ? [Math.min(...powers) - 0.6, Math.max(...powers) + 0.6] : [-1, 1];
    const [first, last] = [moments[0]?.position ?? 0, Math.max(moments.at(-1)?.position ?? 0, 1)];
    const pad = 0.03 * (last - first);
    const spec = { axes: ["iteration", ""], logY: true };
    const size = [this.canvas.clientWidth, this.canvas.clientHeight].map((length) => Math.max(length, 70));
    const wanted = [[first - pad, last + pad], [low, high]];
    const ranges = live && this.projection ? steadied(wanted, this.projection.ranges) : wanted;
    this.projection = new Flat(spec, ranges, ...size, theme);
    const layout = this.projection.layout();
    Object.assign(layout.xaxis, { zeroline: false, nticks: 6 }, ranges[0][1] < 6 ? { dtick: 1 } : {});
    layout.xaxis.title.font = layout.font;
    layout.yaxis.dtick = Math.ceil(((ranges[1][1] - ranges[1][0]) * 24 * theme.zoom) / Math.max(size[1] - 40, 30));
    await this.figure.show(tracesOf([...marks, ...lone], 2, theme), layout, this.projection);
  }

  mark(position) {
    const { top, bottom } = this.projection.frame;
    const [left] = this.projection.pixel([position, 1]);
    Object.assign(this.cursor.style, { transform: `translate(${left}px,${top}px)`, height: `${bottom - top}px` });
  }
}
