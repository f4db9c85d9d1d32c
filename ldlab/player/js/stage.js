// The picture of the chosen view: its panels, table, legend and caption.

import { html, rich } from "./dom.js";
import { legendItems } from "./legend.js";
import { Panel } from "./panel.js";
import { Scene } from "./scene.js";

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

  open(view, theme) {
    this.scene = view?.panels ? new Scene(view) : null;
    const specs = this.scene?.panels ?? [];
    // Panels that stay the same are kept, or a new solution would flicker and drop the handle.
    const memories = specs.map((spec, place) => {
      const key = JSON.stringify([view.name, place, spec.axes]);
      return this.memories.get(key) ?? this.memories.set(key, {}).get(key);
    });
    const panels = memories.map((memory) =>
      this.panels.find((panel) => panel.memory === memory) ?? new Panel(this.plotly, memory, this.listener));
    this.panels.filter((panel) => !panels.includes(panel)).forEach((panel) => panel.remove());
    this.panels = panels;
    panels.forEach((panel, place) => {
      panel.describe(specs[place]);
      if (this.row.children[place] !== panel.element) this.row.insertBefore(panel.element, this.row.children[place]);
    });
    this.row.classList.toggle("ldl-titled", specs.some((spec) => spec.title));
    // A legend or caption of another height would move the picture under the pointer.
    if (!this.dragging) this.explain(view, theme);
  }

  explain(view, theme) {
    const { scene } = this;
    const missing = view?.failed ? "This picture cannot be drawn for this problem." : "There is no picture for this run.";
    this.caption.replaceChildren(...rich(scene ? scene.caption : missing));
    this.legend.replaceChildren(...legendItems(scene?.marks ?? [], theme));
    this.row.setAttribute("aria-label", view?.title ?? "");
    const rows = Math.max(0, ...(scene?.tables ?? []).map((table) => (table ? table.rows.length + 1 : 0)));
    this.table.hidden = !rows;
    this.table.style.height = `${rows * 1.4 + 0.3}em`;
  }

  async draw(moment, index, follow, theme) {
    const { scene } = this;
    if (!scene) return;
    this.drawTable(scene.tables[moment]);
    await Promise.all(this.panels.map((panel) =>
      panel.draw(scene.marksAt(panel.spec, moment, index), scene.boxAt(panel.spec, moment, follow), theme)));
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
