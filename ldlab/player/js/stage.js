// The picture of the chosen view: its panels, table, legend and caption.

import { html, rich } from "./dom.js";
import { legendItems } from "./legend.js";
import { Panel } from "./panel.js";
import { Scene } from "./scene.js";

const GHOSTLY = new Set(["path", "line", "points"]);

function alike(one, other) {
  return one.axes.join() === other.axes.join() && !one.handles.length === !other.handles.length;
}

export class Stage {
  constructor(plotly, listener) {
    Object.assign(this, { plotly, listener, panels: [], heldPanels: [], memories: new Map(), scene: null });
    this.row = html("div", { class: "ldl-panels" });
    this.table = html("div", { class: "ldl-table", tabindex: 0 });
    this.legend = html("div", { class: "ldl-legend" });
    // In the legend it could start a new line, which would move the picture after a drag.
    this.ghostKey = html("div", { class: "ldl-legend ldl-ghost-key" });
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
      if (applies(memory)) Object.assign(memory, { ranges: null, camera: null, compass: null, forDrag: false });
    }
  }

  /** A drag begins: the run as it stands stays behind as a ghost. */
  hold() {
    const { scene } = this;
    this.moved = true;
    this.heldView = scene.name;
    this.heldPanels = this.panels.filter(({ idle, spec }) => !idle && spec.handles.length);
    // Panels without handles have coordinates of the run's own making, where a ghost means nothing.
    for (const { spec, memory } of this.heldPanels) {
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
    if (this.dragging && view) return this.refill(specs);
    // Panels that stay the same are kept, or a new solution would flicker and drop the handle.
    const memories = specs.map((spec, place) => {
      const key = JSON.stringify([view.name, place, spec.axes]);
      // A drag that ends in another view takes its frame and its ghost along.
      const held = this.heldPanels.find((panel) => panel === this.panels[place] && alike(panel.spec, spec));
      if (held) this.memories.set(key, held.memory);
      return this.memories.get(key) ?? this.memories.set(key, {}).get(key);
    });
    const panels = memories.map((memory) =>
      this.panels.find((panel) => panel.memory === memory) ?? new Panel(this.plotly, memory, { ...this.listener, hold: () => this.hold() }));
    this.panels.filter((panel) => !panels.includes(panel)).forEach((panel) => panel.remove());
    Object.assign(this, { panels, heldPanels: [] });
    panels.forEach((panel, place) => {
      panel.describe(this.locked ? { ...specs[place], handles: [] } : specs[place]);
      if (this.row.children[place] !== panel.element) this.row.insertBefore(panel.element, this.row.children[place]);
    });
    const [main, ...beside] = specs.map((spec) => spec.weight);
    this.row.classList.toggle("ldl-stacked", beside.length === 2 && main >= beside[0] + beside[1]);
    this.row.classList.toggle("ldl-titled", specs.some((spec) => spec.title));
    this.explain(view, theme);
  }

  /**
   * In mid-drag nothing may move under the pointer, though the run may now have other panels, or
   * another view. So each panel stays where it is, and shows the new one that has its axes.
   */
  refill(specs) {
    const left = [...specs];
    // Words that are no longer true keep their room.
    this.caption.style.visibility = this.scene?.caption === this.explained.caption ? "" : "hidden";
    this.legend.style.visibility = this.scene?.name === this.explained.name ? "" : "hidden";
    for (const panel of this.panels) {
      const place = left.findIndex((spec) => alike(spec, panel.spec));
      panel.describe(place < 0 ? null : { ...left.splice(place, 1)[0], weight: panel.spec.weight });
    }
  }

  explain(view, theme) {
    const { scene } = this;
    this.explained = { name: scene?.name, caption: scene?.caption };
    this.caption.style.visibility = this.legend.style.visibility = "";
    const ghosts = this.panels.flatMap(({ memory }) => memory.ghost ?? []);
    const missing = view?.failed ? "This picture cannot be drawn for this problem." : "There is no picture for this run.";
    this.caption.replaceChildren(...rich(scene ? scene.caption : missing));
    this.legend.replaceChildren(...legendItems(scene?.marks ?? [], theme));
    this.ghostKey.replaceChildren(...legendItems(ghosts, theme));
    this.panels.find(({ memory }) => memory.ghost)?.canvas.append(this.ghostKey);
    this.row.setAttribute("aria-label", view?.title ?? "");
    const rows = Math.max(0, ...(scene?.tables ?? []).map((table) => (table ? table.rows.length + 1 : 0)));
    this.table.hidden = !rows;
    this.table.style.height = `${rows * 1.4 + 0.3}em`;
  }

  async draw(moment, index, follow, theme) {
    const { scene } = this;
    if (!scene) return;
    this.drawTable(scene.tables[moment]);
    await Promise.all(this.panels.filter((panel) => !panel.idle).map((panel) => {
      const marks = [...(panel.memory.ghost ?? []), ...scene.marksAt(panel.spec, moment, index)];
      return panel.draw(marks, scene.boxAt(panel.spec, moment, follow), theme, this.dragging);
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
