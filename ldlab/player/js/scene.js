// Unpacks a view as ldlab/player/payload.py packs it.

function doubles(encoded) {
  const text = atob(encoded);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

export class Scene {
  constructor(view) {
    Object.assign(this, view);
    this.values = doubles(view.numbers);
  }

  /** The marks of a panel at a moment, whose step has the given index. */
  marksAt(panel, moment, index) {
    const marks = [...panel.fixed, ...panel.frames[moment]];
    return marks
      .map((number) => this.unpacked(this.marks[number], panel.axes.length, index))
      .filter((mark) => mark.points.length);
  }

  /** [low, high] for each axis. */
  boxAt(panel, moment, follow) {
    const spans = (follow && panel.focus) || panel.boxes;
    const flat = this.values.subarray(...spans[Math.min(moment, spans.length - 1)]);
    return panel.axes.map((_, axis) => [flat[2 * axis], flat[2 * axis + 1]]);
  }

  unpacked(mark, size, index) {
    const flat = this.values.subarray(...mark.points);
    const [scale, ...shift] = mark.place ? this.values.subarray(...mark.place) : [1];
    let count = flat.length / size;
    if (mark.reveal) {
      const hidden = this.values.subarray(...mark.reveal).findIndex((step) => step > index);
      if (hidden >= 0) count = hidden;
    }
    const points = [];
    for (let i = 0; i < count; i++) {
      const point = [];
      for (let k = 0; k < size; k++) point.push(flat[i * size + k] * scale + (shift[k] ?? 0));
      points.push(point);
    }
    return { ...mark, points, faces: mark.faces && this.values.subarray(...mark.faces) };
  }
}

export function isPoint(point) {
  return point.every(Number.isFinite);
}

/** What a mark says about its point number `at`. */
export function hoverText(mark, at) {
  return (Array.isArray(mark.hover) ? mark.hover[at] : mark.hover) || mark.label || mark.name || "";
}
