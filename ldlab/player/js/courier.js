// Requests to the server, one in flight at a time, so that a drag never builds up a queue.

// A request is sent again if the connection has lost it.
const PATIENCE_MILLISECONDS = 8000;

export class Courier {
  /** `busy(flag)` hears whether an answer is awaited. */
  constructor(send, busy) {
    Object.assign(this, { send, busy, seq: 0, flying: null, waiting: [], timer: null });
  }

  /** A later move replaces one that is still waiting, unless that one ended a drag. */
  post(request) {
    const last = this.waiting.at(-1);
    if (request.move && last?.move && !last.final) this.waiting.pop();
    this.waiting.push(request);
    if (!this.flying) this.dispatch(this.waiting.shift());
  }

  /** Hear the number of the last request that the server has answered. */
  acknowledge(ack) {
    this.seq = Math.max(this.seq, ack);
    if (this.flying && ack === this.flying.seq) this.dispatch(this.waiting.shift());
  }

  dispatch(request) {
    clearTimeout(this.timer);
    this.flying = request ? { ...request, seq: ++this.seq } : null;
    this.busy(Boolean(request));
    if (!request) return;
    this.send(this.flying);
    this.timer = setTimeout(() => this.dispatch(request), PATIENCE_MILLISECONDS);
  }

  stop() {
    clearTimeout(this.timer);
  }
}
