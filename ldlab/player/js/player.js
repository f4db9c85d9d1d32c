// The player: puts the parts together, and draws the wanted step.

import { Commentary } from "./commentary.js";
import { Convergence } from "./convergence.js";
import { html, labelledSwitch } from "./dom.js";
import { savePicture } from "./snapshot.js";
import { Stage } from "./stage.js";
import { themeOf } from "./theme.js";
import { Transport } from "./transport.js";

const LARGE = 1.3;
// Type and lines grow with a player that is wider and higher than this.
const PLAIN_SIZE = [1180, 780];
const LEAST_HEIGHT = 460;
// Keys typed into these are not for the player. A list that is closed has no use for them.
const TAKES_KEYS = "textarea, select, canvas, [contenteditable], [role=slider], [role=dialog], [role=listbox], " +
  "[role=menu], input:not([type=checkbox], [role=combobox][aria-expanded=false])";
// These keep their keys for someone who came to them by keyboard, but not after a click.
const TAKES_ARROWS = "[role=tab], [role=radio]";
const TAKES_SPACE = `${TAKES_ARROWS}, button, a, summary, input[type=checkbox]`;

let pointing = false;
document.addEventListener("pointerdown", () => (pointing = true), true);
document.addEventListener("keydown", (event) => (pointing &&= event.key !== "Tab"), true);

export class Player {
  /**
   * `host` is how a server is reached, and an exported file has none. It may have `view(name)` and
   * `page(index)` to ask for more, `move(move, final)` to take drags, `shown(view, index)`, and
   * `tools` for the tool bar.
   */
  constructor(parent, plotly, host = {}) {
    Object.assign(this, { host, run: null, follow: false, stale: new Set(), drawing: null });
    this.stage = new Stage(plotly, { zoomed: () => this.refresh(), move: host.move });
    this.transport = new Transport(() => this.refresh());
    this.convergence = new Convergence(plotly, (position) => this.transport.jump(this.transport.nearest("position", position)));
    this.commentary = new Commentary(this.convergence.element);
    this.tabs = html("div", { class: "ldl-tabs", role: "group", "aria-label": "View" });
    this.thinning = html("div", { class: "ldl-thinning" });
    const main = html("div", { class: "ldl-main" },
      html("div", { class: "ldl-bar" }, this.tabs, this.tools()),
      this.stage.element, this.thinning, this.transport.element);
    this.root = html("div", {
      class: "ldl-player", "data-testid": "player", tabindex: -1,
      // After a click the space bar should play, not press that button again.
      click: (event) => event.detail && event.target.closest("button, label") && this.root.focus({ preventScroll: true }),
      // The style sheet gives the colour a transition, which is how a change of theme is heard.
      transitionend: (event) => event.target === this.root && this.refresh("view", "side"),
    }, html("div", { class: "ldl-grid" }, main, this.commentary.element));
    parent.append(this.root);
    this.watch();
  }

  tools() {
    const button = (label, title, click) => html("button", { type: "button", title, click }, label);
    const unzoom = () => {
      this.stage.forget((memory) => this.stage.panels.some((panel) => panel.memory === memory));
      this.refresh();
    };
    const save = (format) => button(format.toUpperCase(), `Save the picture as ${format.toUpperCase()}`,
      () => savePicture(this.stage, this.theme, `${this.view}-step-${this.root.dataset.step}`, format));
    this.resetButton = button("Reset zoom", "Frame the whole run again", unzoom);
    this.followSwitch = labelledSwitch("Follow", "Zoom in with the iterate", (follow) => {
      this.follow = follow;
      this.stage.forget((memory) => memory.ranges);
      this.refresh();
    });
    return html("div", { class: "ldl-tools" }, this.resetButton, this.followSwitch, save("svg"), save("png"), ...(this.host.tools ?? []));
  }

  watch() {
    this.stop = new AbortController();
    const { signal } = this.stop;
    document.addEventListener("keydown", (event) => this.press(event), { signal, capture: true });
    // A button pressed straight after typing is meant for the run that the typing brings.
    document.addEventListener("pointerdown", ({ target }) => {
      const typing = document.activeElement?.matches("textarea");
      this.awaited = typing && this.transport.element.contains(target) ? target.closest("button") : null;
    }, { signal, capture: true });
    window.addEventListener("resize", () => this.fit(), { signal });
    document.fonts.addEventListener("loadingdone", () => this.refresh("side"), { signal });
    const sizes = new ResizeObserver(() => this.resized() && this.refresh("side"));
    [this.stage.row, this.convergence.canvas].forEach((element) => sizes.observe(element));
    signal.addEventListener("abort", () => sizes.disconnect());
  }

  /** Whether the room for the plots has changed since the last call. */
  resized() {
    const before = this.sizes;
    this.sizes = [this.stage.row, this.convergence.canvas].map((box) => [box.clientWidth, box.clientHeight]).join();
    return this.sizes !== before;
  }

  press(event) {
    const { target, key } = event;
    const takers = [TAKES_KEYS];
    if (!pointing) takers.push(key === " " ? TAKES_SPACE : TAKES_ARROWS);
    if (key.startsWith("Arrow")) takers.push("[data-handle]");
    const taken = target !== this.transport.scrubber && target.closest?.(takers.join());
    if (taken || event.altKey || event.ctrlKey || event.metaKey || !this.root.isConnected) return;
    if (!this.transport.press(key)) return;
    event.preventDefault();
    event.stopPropagation();
  }

  /**
   * Show a run. Beside what payload.py writes it may have: `subject`, which changes with the
   * problem and then resets the zoom; `cue`, which changes when the player must go to `step`;
   * `view`; `large`; `height` in pixels (without it the window is filled); `dragged` after a drag
   * and `live` during one; `locked`, which hides the handles; and `only`, which is "picture" for
   * no commentary and "still" for no controls either.
   */
  load(run) {
    const { transport, run: before } = this;
    const fresh = !before || before.subject !== run.subject;
    const wasAtEnd = transport.at === transport.end && transport.at > 0;
    const index = transport.moments[transport.at]?.index ?? 0;
    this.run = run;
    this.stage.forget((memory) => fresh || (memory.forDrag && !run.dragged));
    if (!run.dragged && !this.stage.dragging) this.stage.dropGhosts();
    this.stage.locked = Boolean(run.locked);
    if (fresh) transport.setPlaying(false);
    transport.open(run.moments);
    const cued = fresh || before.cue !== run.cue ? (run.step ?? 0) : wasAtEnd || (run.dragged && (before.live || this.stage.moved)) ? -1 : index;
    this.stage.moved &&= Boolean(run.live) || this.stage.dragging;
    transport.place(cued < 0 ? transport.end : transport.nearest("index", cued));
    this.root.dataset.only = run.only ?? "";
    this.commentary.open(run);
    this.noteThinning();
    this.fit();
    const named = (name) => run.views.find((view) => view.name === name);
    const drawn = this.choose((named(run.view) ?? run.views[0])?.name);
    if (fresh && !this.awaited?.matches(":active")) this.awaited?.click();
    if (fresh) this.awaited = null;
    return drawn;
  }

  /** Take the height that was asked for, or what is left of the window. */
  fit() {
    const top = this.root.getBoundingClientRect().top + window.scrollY + scrolledAbove(this.root);
    const height = this.run?.height ?? Math.max(window.innerHeight - top - 12, LEAST_HEIGHT);
    this.root.style.setProperty("--ldl-height", `${Math.floor(height)}px`);
    const room = Math.min(this.root.clientWidth / PLAIN_SIZE[0], height / PLAIN_SIZE[1], 1.5);
    const zoom = Math.max(room, 1) * (this.run?.large ? LARGE : 1);
    if (zoom !== this.zoom) this.stale.add("view");
    this.zoom = zoom;
    this.root.style.setProperty("--ldl-zoom", zoom);
  }

  choose(name) {
    const view = this.run.views.find((other) => other.name === name);
    const focused = this.tabs.contains(document.activeElement);
    this.tabs.replaceChildren(...this.run.views.map((other) => html("button", {
      type: "button", "aria-pressed": String(other === view), "data-view": other.name, click: () => this.choose(other.name),
    }, other.title)));
    if (focused) this.tabs.querySelector("[aria-pressed=true]")?.focus();
    if (view && !view.panels && !view.failed && this.run.moments.length) return this.host.view(name);
    this.view = name;
    return this.refresh("view", "side");
  }

  noteThinning() {
    const { moments, total, live } = this.run;
    if (live || this.stage.dragging) return;
    this.thinning.hidden = moments.length >= total;
    this.thinning.replaceChildren(`A long run: ${moments.length} of its ${total.toLocaleString("en")} steps are shown. `);
    const click = () => this.host.page(moments[this.transport.at].index);
    if (this.host.page) this.thinning.append(html("button", { type: "button", click }, "Show every step from here"));
  }

  /** Draw the wanted step. Requests that come while one is being drawn are merged. */
  refresh(...parts) {
    if (!this.run) return null;
    ["step", ...parts].forEach((part) => this.stale.add(part));
    this.drawing ??= (async () => {
      try {
        await null;
        while (this.stale.size && !this.stop.signal.aborted) await this.draw();
      } finally {
        this.drawing = null;
      }
    })();
    return this.drawing;
  }

  async draw() {
    const { run, stage, stale, view } = this;
    const { at } = this.transport;
    const moment = run.moments[at];
    this.stale = new Set();
    if (stale.has("view")) {
      this.theme = themeOf(this.root, this.zoom);
      this.root.dataset.theme = this.theme.dark ? "dark" : "light";
      stage.open(run.views.find((other) => other.name === view), this.theme);
      this.followSwitch.hidden = !stage.panels.some((panel) => panel.spec.focus);
    }
    this.resetButton.classList.toggle("ldl-idle", !stage.zoomed);
    if (stale.has("side") && !run.live) this.commentary.reserve(run.moments);
    if (moment) this.commentary.show(moment);
    const plots = stale.has("side") ? [this.convergence.draw(run, this.theme)] : [];
    if (stale.has("side")) this.resized();
    if (moment) {
      this.convergence.mark(moment.position);
      plots.push(stage.draw(at, moment.index, this.follow, this.theme));
    }
    await Promise.all(plots);
    Object.assign(this.root.dataset, { step: moment?.index ?? 0, steps: run.total, view: view ?? "", ack: run.ack ?? 0 });
    this.host.shown?.(view, moment?.index ?? 0);
  }

  remove() {
    this.stop.abort();
    this.transport.setPlaying(false);
    this.stage.open(null, this.theme);
    this.stage.plotly.purge(this.convergence.plot);
    this.root.remove();
  }
}

function scrolledAbove(element) {
  const parent = element.parentElement;
  return parent && parent !== document.documentElement ? parent.scrollTop + scrolledAbove(parent) : 0;
}
