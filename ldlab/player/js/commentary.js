// The column beside the picture: verdict, listing, sentence and numbers.

import { html, rich } from "./dom.js";

export class Commentary {
  constructor(convergence) {
    this.verdict = html("div", { class: "ldl-verdict", "data-testid": "verdict" });
    this.title = html("div", { class: "ldl-method" });
    this.listing = html("ol", { class: "ldl-listing" });
    this.sentence = html("p", { class: "ldl-sentence", "aria-live": "polite" });
    this.numbers = html("dl", { class: "ldl-numbers" });
    this.words = html("div", { class: "ldl-words" }, this.title, this.listing, this.sentence, this.numbers);
    this.element = html("div", { class: "ldl-side" }, this.verdict, this.words, convergence);
  }

  open(run) {
    this.verdict.textContent = run.verdict;
    this.verdict.title = run.message;
    this.verdict.dataset.status = run.status;
    this.title.textContent = run.title;
    this.listing.replaceChildren(...run.listing.map(([phase, line]) => html("li", { "data-phase": phase }, ...rich(line))));
    this.sentence.replaceChildren(run.message);
    this.numbers.replaceChildren();
  }

  /** Make room for the wordiest step, so that nothing below jumps as the steps pass. */
  reserve(moments) {
    const numbersLength = ({ numbers }) => 1000 * numbers.length + numbers.join().length;
    for (const [element, size] of [[this.sentence, ({ sentence }) => sentence.length], [this.numbers, numbersLength]]) {
      element.style.minHeight = "";
      const longest = [...moments].sort((one, other) => size(other) - size(one)).slice(0, 2);
      const heights = longest.map((moment) => {
        this.show(moment);
        return element.offsetHeight;
      });
      element.style.minHeight = `${Math.max(0, ...heights)}px`;
    }
  }

  show({ phase, sentence, numbers }) {
    for (const line of this.listing.children) {
      if (line.dataset.phase === phase) line.setAttribute("aria-current", "step");
      else line.removeAttribute("aria-current");
    }
    this.sentence.replaceChildren(...rich(sentence));
    this.numbers.replaceChildren(...numbers.map(([name, value]) =>
      html("div", {}, html("dt", {}, ...rich(name)), html("dd", {}, ...rich(value)))));
  }
}
