// Dragging. A handle follows the pointer at once, here; the new solution comes from the server.

import { svg } from "./dom.js";
import { clipped, inFrame } from "./projection.js";
import { between, lengthOf, nearestOn } from "./sketch.js";

const KEY_MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEY_PIXELS = 10;
const TURN_ARM = 64;
const HANDLE_NAMES = {
  constraint: "Shift this constraint", start: "Move the start", objective: "Turn the objective",
  minimum: "Move the unconstrained minimum", datum: "Move this data point", target: "Move the point b",
};

export class Handles {
  /** `listener` hears `hold()` when a drag begins and `move(move, final)` as it goes. */
  constructor(layer, listener) {
    Object.assign(this, { layer, listener, held: null, grips: [] });
  }

  /** Lay the handles out, unless one is in the user's hand. */
  show(handles, projection, theme) {
    Object.assign(this, { projection, theme });
    if (this.held) return;
    const focused = this.layer.contains(document.activeElement) && document.activeElement.dataset.handle;
    const placed = handles.map((handle) => this.placed(handle)).filter(Boolean);
    this.grips = placed.map(({ grip }) => grip);
    this.layer.replaceChildren(...placed.map((item) => this.drawn(item)));
    if (focused) this.layer.querySelector(`[data-handle="${focused}"]`)?.focus();
  }

  placed(handle) {
    const { projection } = this;
    const at = projection.pixel(handle.at);
    if (handle.kind !== "constraint") return inFrame(at, projection.frame) && { handle, grip: at };
    const [a, b] = handle.normal;
    const along = [b / projection.resolution[0], a / projection.resolution[1]];
    const direction = along.map((entry) => entry / Math.hypot(...along));
    const line = this.across(at, direction, 12);
    if (!line) return null;
    const grip = nearestOn(line, at);
    const far = lengthOf([grip, line[0]]) > lengthOf([grip, line[1]]) ? line[0] : line[1];
    const turns = handle.block !== "lower" && handle.block !== "upper";
    const knob = turns && between([grip, far], Math.min(TURN_ARM / lengthOf([grip, far]), 1));
    return { handle, grip, knob, direction };
  }

  /** The line through a pixel, cut to the panel. */
  across([x, y], [dx, dy], inset = 0) {
    const { left, top, right, bottom } = this.projection.frame;
    const reach = Math.hypot(x, y) + right + bottom;
    const ends = [-reach, reach].map((t) => [x + t * dx, y + t * dy]);
    return clipped(...ends, [[left + inset, right - inset], [top + inset, bottom - inset]]);
  }

  drawn(item) {
    const { handle, grip, knob } = item;
    const group = svg("g", { class: `ldl-handle ldl-${handle.kind}` });
    const id = `${handle.kind}-${handle.block}-${handle.index}`;
    const control = (at, turning, radius, label) => svg("circle", {
      cx: at[0], cy: at[1], r: radius * this.theme.zoom, tabindex: 0, role: "button",
      class: turning ? "ldl-knob" : "ldl-grip", "data-handle": turning ? `${id}-turn` : id,
      "aria-label": `${label} (arrow keys)`,
      pointerdown: (event) => this.grab(event, item, turning, group),
      keydown: (event) => this.nudge(event, item, turning),
    }, svg("title", {}, label));
    if (handle.kind === "constraint") {
      const d = `M${this.across(grip, item.direction).join("L")}`;
      group.append(svg("path", { d, class: "ldl-rail", pointerdown: (event) => this.grab(event, item, false, group) }));
    }
    group.append(control(grip, false, handle.kind === "constraint" ? 5 : 10, HANDLE_NAMES[handle.kind]));
    if (knob) group.append(control(knob, true, 5, "Turn this constraint"));
    return group;
  }

  grab(event, item, turning, group) {
    if (event.button) return;
    event.preventDefault();
    const target = event.currentTarget;
    const from = [event.clientX, event.clientY];
    const stop = new AbortController();
    let offset = null;
    const follow = ({ clientX, clientY }) => {
      if (!offset && Math.hypot(clientX - from[0], clientY - from[1]) < 3) return;
      if (!offset) this.listener.hold();
      offset = [clientX - from[0], clientY - from[1]];
      const moved = this.moved(item, turning, offset);
      this.preview(group, moved);
      this.listener.move(this.request(moved, turning), false);
    };
    const release = () => {
      stop.abort();
      this.held = null;
      if (offset) this.listener.move(this.request(this.moved(item, turning, offset), turning), true);
      else group.classList.remove("ldl-held");
    };
    this.held = item;
    group.classList.add("ldl-held");
    target.setPointerCapture(event.pointerId);
    target.addEventListener("pointermove", follow, { signal: stop.signal });
    target.addEventListener("lostpointercapture", release, { signal: stop.signal });
  }

  nudge(event, item, turning) {
    if (!KEY_MOVES[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    this.listener.hold();
    const offset = KEY_MOVES[event.key].map((sign) => sign * KEY_PIXELS);
    this.listener.move(this.request(this.moved(item, turning, offset), turning), true);
  }

  moved(item, turning, [dx, dy]) {
    const slide = ([x, y]) => [item.handle.free_x ? x + dx : x, y + dy];
    if (!turning) return { ...item, grip: slide(item.grip), knob: item.knob && slide(item.knob) };
    const [arm, knob] = [(end) => end.map((entry, k) => entry - item.grip[k]), slide(item.knob)];
    // The line keeps its sense, so that the feasible side turns with it.
    const sense = Math.sign(arm(item.knob).reduce((sum, entry, k) => sum + entry * item.direction[k], 0));
    const length = lengthOf([item.grip, knob]);
    return length < 1 ? item : { ...item, knob, direction: arm(knob).map((entry) => (sense * entry) / length) };
  }

  preview(group, { grip, knob, direction }) {
    const put = (selector, at) => ["cx", "cy"].forEach((name, k) => group.querySelector(selector).setAttribute(name, at[k]));
    put(".ldl-grip", grip);
    if (knob) put(".ldl-knob", knob);
    const line = direction && this.across(grip, direction);
    if (line) group.querySelector(".ldl-rail").setAttribute("d", `M${line.join("L")}`);
  }

  /** The move as ldlab/editing.py reads it. */
  request({ handle, grip, direction }, turning) {
    const { resolution } = this.projection;
    const { kind, block, index, anchor, free_x } = handle;
    const move = { kind, block, index, anchor, free_x, resolution, at: this.projection.point(grip) };
    if (turning) move.normal = [direction[1] * resolution[1], direction[0] * resolution[0]];
    return move;
  }
}
