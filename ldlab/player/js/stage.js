// The picture of the chosen view: its panels, table, legend and caption.

import { html, rich } from "./dom.js";
import { legendItems } from "./legend.js";
import { Panel } from "./panel.js";
import { Scene } from "./scene.js";

const GHOSTLY = new Set(["path", "line", "points"]);

export class Stage {
  constructor(plotly, listener) {
    Object.assign(this, { plotly, listener, panels: [], memories: new Map(), scene: null });
    this.row = html("div", { class: "ldl-panels" });
    this.table = html("div", { class: "ldl-table", tabindex: 0 });
    this.legend = html("div", { class: "ldl-legend" });
    this.caption = html("div", { class: "ldl-caption" });
    this.element = html("div", { class: "ldl-stage" }, this.row, this.table, this.legend, this.caption);
  }

  get zoomed() {
    return this.panels.some(({ memory }) => memory.ranges || memory.camera);
  }

  get dragging() {
    return this.panels.some((panel) => panel.handles.held);
  }

  /** Drop the zoom and the camera where `applies(memory)`. */
  forget(applies) {
    for (const memory of this.memories.values()) {
      if (applies(memory)) Object.assign(memory, { ranges: null, camera: null, forDrag: false });
    }
  }

  /** A drag begins: the run as it stands stays behind as a ghost. */
  hold() {
    const { scene } = this;
    this.moved = true;
    for (const { spec, memory } of this.panels) {
      memory.ghost = scene.marksAt(spec, spec.frames.length - 1, Infinity)
        .filter(({ role, shape }) => role === "iterate" && GHOSTLY.has(shape))
        .map(({ shape, points }) => ({ shape, points, role: "ghost", name: "before the drag" }));
    }
  }

  dropGhosts() {
    for (const memory of this.memories.values()) memory.ghost = null;
  }

  open(view, theme) {
    this.scene = view?.panels ? new Scene(view) : null;
    const specs = this.scene?.panels ?? [];
    // Panels that stay the same are kept, or a new solution would flicker and drop the handle.
    const memories = specs.map((spec, place) => {
      const key = JSON.stringify([view.name, place, spec.axes]);
      return this.memories.get(key) ?? this.memories.set(key, {}).get(key);
    });
    const panels = memories.map((memory) =>
      this.panels.find((panel) => panel.memory === memory) ?? new Panel(this.plotly, memory, { ...this.listener, hold: () => this.hold() }));
    this.panels.filter((panel) => !panels.includes(panel)).forEach((panel) => panel.remove());
    this.panels = panels;
    panels.forEach((panel, place) => {
      panel.describe(this.locked ? { ...specs[place], handles: [] } : specs[place]);
      if (this.row.children[place] !== panel.element) this.row.insertBefore(panel.element, this.row.children[place]);
    });
    const [main, ...beside] = specs.map((spec) => spec.weight);
    this.row.classList.toggle("ldl-stacked", beside.length === 2 && main >= beside[0] + beside[1]);
    this.row.classList.toggle("ldl-titled", specs.some((spec) => spec.title));
    // A legend or caption of another height would move the picture under the pointer.
    if (!this.dragging) this.explain(view, theme);
  }

  explain(view, theme) {
    const { scene } = this;
    const ghosts = this.panels.flatMap(({ memory }) => memory.ghost ?? []);
    const missing = view?.failed ? "This picture cannot be drawn for this problem." : "There is no picture for this run.";
    this.caption.replaceChildren(...rich(scene ? scene.caption : missing));
    this.legend.replaceChildren(...legendItems([...(scene?.marks ?? []), ...ghosts], theme));
    this.row.setAttribute("aria-label", view?.title ?? "");
    const rows = Math.max(0, ...(scene?.tables ?? []).map((table) => (table ? table.rows.length + 1 : 0)));
    this.table.hidden = !rows;
    this.table.style.height = `${rows * 1.4 + 0.3}em`;
  }

  async draw(moment, index, follow, theme) {
    const { scene } = this;
    if (!scene) return;
    this.drawTable(scene.tables[moment]);
    await Promise.all(this.panels.map((panel) => {
      const marks = [...(panel.memory.ghost ?? []), ...scene.marksAt(panel.spec, moment, index)];
      return panel.draw(marks, scene.boxAt(panel.spec, moment, follow), theme);
    }));
  }

  drawTable(table) {
    if (!table) return this.table.replaceChildren();
    const row = (cells, tag, lit) => html("tr", {}, ...cells.map((cell, column) =>
      html(tag, { class: `ldl-lit-${Number(lit) + Number(column === table.lit_column)}` }, ...rich(cell))));
    this.table.replaceChildren(html("table", {},
      row(table.header, "th", false),
      ...table.rows.map((cells, at) => row(cells, "td", at === table.lit_row))));
  }
}
