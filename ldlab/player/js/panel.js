// One plot: a figure of the marks, and over it the labels and handles.

import { html, rich, svg } from "./dom.js";
import { Figure } from "./figure.js";
import { Handles } from "./handles.js";
import { describeAt } from "./hover.js";
import { annotations } from "./labels.js";
import { Flat, Solid, steadied } from "./projection.js";
import { sketchOf } from "./sketch.js";
import { tracesOf } from "./traces.js";

export const PLOT_CONFIG = {
  displayModeBar: false, showSendToCloud: false, scrollZoom: true, doubleClick: false, showTips: false,
};

export class Panel {
  /**
   * `memory` keeps the user's zoom or camera, and outlives the panel.
   * `listener` hears `zoomed()` and `hold()`, and the drags if it has `move`.
   */
  constructor(plotly, memory, listener) {
    Object.assign(this, { plotly, memory, listener });
    this.plot = html("div", { class: "ldl-plot" });
    this.figure = new Figure(plotly, this.plot, PLOT_CONFIG);
    this.notes = svg("g");
    const grips = svg("g");
    this.tip = html("div", { class: "ldl-tip", hidden: true });
    this.title = html("div", { class: "ldl-panel-title" });
    this.canvas = html("div", {
      class: "ldl-canvas",
      pointermove: (event) => this.point(event),
      pointerleave: () => (this.tip.hidden = true),
    }, this.plot, svg("svg", { class: "ldl-overlay" }, this.figure.layer, this.notes, grips), this.tip);
    this.element = html("div", { class: "ldl-panel" }, this.title, this.canvas);
    this.handles = new Handles(grips, {
      hold: () => {
        // The picture must not move under the pointer.
        if (!memory.ranges) Object.assign(memory, { ranges: this.projection.ranges, forDrag: true });
        memory.compass = this.grips.find((handle) => handle.anchor);
        listener.hold();
      },
      move: listener.move,
    });
  }

  /** Without a `spec` the panel is idle, and fades. */
  describe(spec) {
    this.idle = !spec;
    this.element.style.opacity = spec ? "" : 0.15;
    if (!spec) return;
    this.spec = spec;
    this.title.replaceChildren(...rich(spec.title));
    this.element.style.flexGrow = spec.weight;
  }

  async draw(marks, box, theme, dragging) {
    Object.assign(this, { theme });
    this.take(marks);
    const wanted = box.map((range, axis) => (axis === 1 && this.spec.logY ? range.map(Math.log10) : range));
    this.box = dragging && this.box ? steadied(wanted, this.box) : wanted;
    this.project();
    const first = !this.plot.on;
    const traces = tracesOf(this.marks, box.length, theme);
    // Without a trace of its kind Plotly would fall back to flat axes.
    if (!traces.length && box.length === 3) traces.push({ type: "scatter3d", x: [], y: [], z: [] });
    const drawn = this.figure.show(traces, this.projection.layout(), this.projection);
    this.annotate();
    await drawn;
    if (first) this.listen();
  }

  /** A new solution has its objective's arrow elsewhere, but in a held frame the arrow stays put. */
  take(marks) {
    const { compass: held, ranges } = this.memory;
    const now = this.spec.handles.find((handle) => handle.anchor);
    Object.assign(this, { marks, grips: this.spec.handles });
    if (!(held && now && ranges)) return;
    const reach = ({ at, anchor }) => Math.hypot(...at.map((end, k) => (end - anchor[k]) / (ranges[k][1] - ranges[k][0])));
    const at = now.at.map((end, k) => held.anchor[k] + ((end - now.anchor[k]) * reach(held)) / reach(now));
    const isCompass = ({ shape, points }) => shape === "arrow" && points.join() === [now.anchor, now.at].join();
    this.marks = marks.map((mark) => (isCompass(mark) ? { ...mark, points: [held.anchor, at] } : mark));
    this.grips = this.grips.map((handle) => (handle === now ? { ...now, at, anchor: held.anchor } : handle));
  }

  project() {
    const { spec, memory, box, theme } = this;
    const size = [this.canvas.clientWidth, this.canvas.clientHeight].map((length) => Math.max(length, 80));
    this.projection = box.length === 3
      ? new Solid(spec, box, memory.camera, ...size, theme)
      : new Flat(spec, memory.ranges ?? box, ...size, theme);
  }

  annotate() {
    const { projection, theme } = this;
    this.sketch = sketchOf(this.marks, projection);
    this.handles.show(this.listener.move ? this.grips : [], projection, theme);
    this.notes.replaceChildren(...annotations(this.sketch, projection, this.handles.grips, theme));
  }

  listen() {
    const remember = (change) => {
      const old = this.projection.ranges;
      const ranges = ["xaxis", "yaxis"].map((axis, k) => change[`${axis}.range`] ??
        [0, 1].map((end) => change[`${axis}.range[${end}]`] ?? old[k][end]));
      if (change["scene.camera"]) this.memory.camera = change["scene.camera"];
      else if (Object.keys(change).some((key) => /^[xy]axis\.range/.test(key))) {
        Object.assign(this.memory, { ranges, forDrag: false });
      } else return false;
      return true;
    };
    this.plot.on("plotly_relayouting", (change) => {
      if (!remember(change)) return;
      this.project();
      this.figure.track(this.projection);
      this.annotate();
    });
    this.plot.on("plotly_relayout", (change) => remember(change) && this.listener.zoomed());
  }

  point(event) {
    const corner = this.canvas.getBoundingClientRect();
    const pixel = [event.clientX - corner.left, event.clientY - corner.top];
    const idle = this.projection instanceof Flat && !event.buttons;
    const text = idle ? describeAt(pixel, this.sketch, this.projection) : "";
    this.tip.hidden = !text;
    if (!text) return;
    this.tip.replaceChildren(...rich(text));
    const left = Math.max(Math.min(pixel[0] + 12, corner.width - this.tip.offsetWidth), 0);
    Object.assign(this.tip.style, { left: `${left}px`, top: `${Math.max(pixel[1] - 34, 0)}px` });
  }

  remove() {
    this.plotly.purge(this.plot);
    this.element.remove();
  }
}
