// The player as a Streamlit component. Streamlit calls the default export at every change of data.

import { keepAddress } from "./address.js";
import { Courier } from "./courier.js";
import { Player } from "./player.js";
import { shareButton } from "./share.js";

// Browsers refuse to rewrite the address many times a second.
const ADDRESS_MILLISECONDS = 250;

// These outlive the module, which Streamlit may load afresh when the page changes.
const shared = (window.leastDistanceLab ??= { plotly: null, places: new Map(), mounts: new WeakMap() });

function loadPlotly(address) {
  shared.plotly ??= new Promise((resolve, reject) => {
    // Streamlit's own charts put another Plotly under the same global name.
    const theirs = window.Plotly;
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => {
      resolve(window.Plotly);
      if (theirs) window.Plotly = theirs;
    };
    script.onerror = () => {
      shared.plotly = null;
      reject(new Error("The plotting library did not load. Start the app with ldlab, or streamlit run app.py."));
    };
    document.head.append(script);
  });
  return shared.plotly;
}

class Mount {
  constructor(parent, key) {
    Object.assign(this, { parent, key, player: null, data: null, removed: false });
    this.courier = new Courier(
      (request) => this.trigger("request", request),
      (busy) => this.player.root.setAttribute("aria-busy", busy));
  }

  async update(data, trigger) {
    const before = this.loaded;
    Object.assign(this, { data, trigger });
    const plotly = await loadPlotly(data.plotly);
    if (this.removed || this.data !== data) return;
    this.player ??= this.created(plotly);
    this.loaded = data;
    // The next request leaves before the drawing starts, so that the two overlap.
    this.courier.acknowledge(data.ack ?? 0);
    if (before && Object.keys({ ...before, ...data }).every((name) => before[name] === data[name])) return;
    const run = { ...JSON.parse(data.run), ...data };
    const left = shared.places.get(this.key);
    const origin = left?.cue === data.cue ? left : [...shared.places.values()].find(({ cue }) => data.cue?.startsWith(`${cue}/`));
    if (!before && origin) run.step = origin.step;
    await this.player.load(run);
  }

  created(plotly) {
    const post = (request) => this.courier.post({ view: this.player.view, ...request });
    const served = !this.data.served ? {} : {
      view: (view) => post({ view }),
      page: (around) => post({ around }),
      // The view in which a drag began comes back as soon as the run has it again.
      move: (move, final) => post({ move, final, view: this.player.stage.heldView }),
    };
    const tools = "link" in this.data ? [shareButton(() => this.link())] : [];
    return new Player(this.parent, plotly, { ...served, tools, shown: (view, step) => this.shown(view, step) });
  }

  shown(view, step) {
    this.place = { view, step };
    shared.places.set(this.key, { cue: this.loaded.cue, step });
    if (!("link" in this.data)) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => keepAddress({ view: view ?? null, step: step || null }), ADDRESS_MILLISECONDS);
  }

  link() {
    const { origin, pathname } = window.location;
    return this.data.link && `${origin}${pathname}?${new URLSearchParams({ link: this.data.link, ...this.place })}`;
  }

  remove() {
    this.removed = true;
    clearTimeout(this.timer);
    this.courier.stop();
    this.player?.remove();
    shared.mounts.delete(this.parent);
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (!shared.mounts.has(parentElement)) shared.mounts.set(parentElement, new Mount(parentElement, data.name));
  const mount = shared.mounts.get(parentElement);
  mount.update(data, setTriggerValue).catch((error) => {
    if (mount.player) throw error;
    parentElement.textContent = error.message;
  });
  return () => mount.remove();
}
