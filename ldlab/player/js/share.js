// The button that gives a link to the step on show.

import { html } from "./dom.js";

const TOO_LARGE = "This problem is too large for a link. Export it as text or JSON instead.";

/** `link()` is the address to share, or null if the problem does not fit in one. */
export function shareButton(link) {
  const field = html("input", { type: "text", readonly: "", "aria-label": "Share link" });
  const note = html("div", { role: "status" });
  const box = html("div", { class: "ldl-share", popover: "auto" }, note, field);
  const click = async () => {
    const address = link();
    const { bottom, right } = button.getBoundingClientRect();
    Object.assign(box.style, { top: `${bottom + 4}px`, right: `${Math.max(window.innerWidth - right, 4)}px` });
    Object.assign(field, { value: address ?? "", hidden: !address });
    note.textContent = address ? "Copy this link. It opens this step of this run." : TOO_LARGE;
    box.showPopover();
    if (!address) return;
    field.focus();
    field.select();
    // A page served over plain HTTP to a class has no clipboard; the field is there for that.
    await navigator.clipboard?.writeText(address).then(
      () => (note.textContent = "Copied. The link opens this step of this run."), () => {});
  };
  const button = html("button", { type: "button", title: "Copy a link to this step", click }, "Link");
  return html("span", {}, button, box);
}
