// First, back, play, forward, last, the scrubber and the speed: which moment is wanted.

import { html, iconButton } from "./dom.js";

const ICONS = {
  first: "M5 5h2.5v14H5zM19 5v14L8.5 12z",
  back: "M15.5 4.5l1.8 1.8L11.6 12l5.7 5.7-1.8 1.8L8 12z",
  play: "M7.5 4.5v15L20 12z",
  pause: "M6 5h4v14H6zM14 5h4v14h-4z",
  forward: "M8.5 4.5L6.7 6.3 12.4 12l-5.7 5.7 1.8 1.8L16 12z",
  last: "M16.5 5H19v14h-2.5zM5 5v14l10.5-7z",
};
const STEP_MILLISECONDS = 800;
const SPEEDS = [0.5, 1, 2, 4, 16];

export class Transport {
  /** `moved()` is called when `at` has changed, and resolves once that is drawn. */
  constructor(moved) {
    Object.assign(this, { moved, moments: [], at: 0, total: 0, timer: null, playing: false });
    const choice = (label, options, chosen) => html("select", { "aria-label": label, title: label },
      ...options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)));
    this.speed = choice("Speed", SPEEDS.map((speed) => [speed, `${speed}×`]), 1);
    this.stride = choice("Step by", [["phase", "by phase"], ["iteration", "by iteration"]], "phase");
    this.scrubber = html("input", {
      type: "range", min: 0, "aria-label": "Step", input: () => this.jump(Number(this.scrubber.value)),
    });
    this.playButton = iconButton("Play", ICONS.play, () => this.toggle());
    this.playButton.className = "ldl-play";
    this.counter = html("span", { class: "ldl-counter" });
    this.element = html("div", { class: "ldl-transport" },
      iconButton("First", ICONS.first, () => this.jump(0)),
      iconButton("Back", ICONS.back, () => this.jump(this.neighbour(-1))),
      this.playButton,
      iconButton("Forward", ICONS.forward, () => this.jump(this.neighbour(1))),
      iconButton("Last", ICONS.last, () => this.jump(this.end)),
      this.scrubber, this.counter, this.stride, this.speed);
  }

  get end() {
    return Math.max(this.moments.length - 1, 0);
  }

  open(moments) {
    this.moments = moments;
    this.scrubber.max = this.end;
    const last = moments.at(-1)?.iteration ?? 0;
    this.counter.style.minWidth = `${10 + 2 * String(last).length}ch`;
  }

  /** The place of the moment whose `field` is nearest to `value`. */
  nearest(field, value) {
    const distances = this.moments.map((moment) => Math.abs(moment[field] - value));
    return Math.max(distances.indexOf(Math.min(...distances)), 0);
  }

  neighbour(sign) {
    const { moments } = this;
    let at = this.at + sign;
    if (this.stride.value === "iteration") {
      while (at > 0 && at < this.end && moments[at].iteration === moments[at + 1].iteration) at += sign;
    }
    return at;
  }

  place(at) {
    this.at = Math.min(Math.max(at, 0), this.end);
    this.scrubber.value = this.at;
    const { iteration = 0, phase = "" } = this.moments[this.at] ?? {};
    this.counter.textContent = `iteration ${iteration} / ${this.moments.at(-1)?.iteration ?? 0}`;
    this.scrubber.setAttribute("aria-valuetext", `iteration ${iteration}, ${phase}`);
  }

  jump(at) {
    this.setPlaying(false);
    this.place(at);
    this.moved();
  }

  toggle() {
    this.setPlaying(!this.playing);
    if (this.playing) this.tick(this.at === this.end ? 0 : this.neighbour(1));
  }

  async tick(at) {
    const due = performance.now() + STEP_MILLISECONDS / this.speed.value;
    this.place(at);
    await this.moved();
    if (this.at === this.end) this.setPlaying(false);
    clearTimeout(this.timer);
    if (this.playing) this.timer = setTimeout(() => this.tick(this.neighbour(1)), due - performance.now());
  }

  setPlaying(playing) {
    clearTimeout(this.timer);
    this.playing = playing;
    const label = playing ? "Pause" : "Play";
    this.playButton.title = label;
    this.playButton.setAttribute("aria-label", label);
    this.playButton.querySelector("path").setAttribute("d", playing ? ICONS.pause : ICONS.play);
  }

  /** Act on a key, and say whether it was one of ours. */
  press(key) {
    const targets = { ArrowLeft: this.neighbour(-1), ArrowRight: this.neighbour(1), Home: 0, End: this.end };
    if (key === " ") this.toggle();
    else if (key in targets) this.jump(targets[key]);
    else return false;
    return true;
  }
}
