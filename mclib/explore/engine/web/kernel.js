// Frames from a kernel. link.py is the other end.
//
// Messages arrive in order or not at all. So after a silence a question is sent, and when that is
// answered, whatever was asked for before it and has not come is known to be lost.

// A connection can be lost with no sign, so a silent kernel is never said for certain to be busy.
const WHY = {
  gone: "The kernel has restarted or stopped. Run all the cells again, from the top.",
  cut: "The connection to the server is lost. Trying to restore it…",
  interrupted: "The kernel was interrupted. Move a control to try again.",
  drawing: "Still drawing…",
  long: "Still drawing, unless the connection is lost. The picture will follow.",
  silent: "The kernel is busy, or the connection is lost. The picture will follow.",
};

// Front ends differ in the form that they give bytes: Colab's are a Uint8Array.
const asDataView = (bytes) =>
  new DataView(bytes.buffer ?? bytes, bytes.byteOffset, bytes.byteLength);

export class Kernel {
  frames;
  #wires = new Set(); // one for each view, all to the same widget in the kernel
  #connection;
  #heard;
  #page = Math.random().toString(36).slice(2); // two pages may share a kernel
  #count = 0;
  #serial = null;
  #latest; // the last message sent, until it is answered
  #needed; // the unanswered message that asked for a real move's frame
  #unanswered = []; // oldest first
  #expected = [];
  #ignored = 0; // messages in a row that the kernel took in, and did not answer
  #gone = false;
  #watchdog;

  // `connection` is from host.js.
  constructor(connection) {
    this.#connection = connection;
  }

  // Listens through `wire` until `signal` says that its view has gone.
  attach(wire, signal) {
    const take = () => this.#take(wire.get("pushed"));
    const hear = (message, buffers) => this.#hear(message, buffers);
    this.#wires.add(wire);
    wire.on("change:pushed", take);
    wire.on("msg:custom", hear);
    signal.addEventListener("abort", () => {
      wire.off("change:pushed", take);
      wire.off("msg:custom", hear);
      this.#wires.delete(wire);
    });
    take();
    if (this.#serial === null) this.#send({}); // the kernel does not yet know of this wire
    this.#watch();
  }

  newId() {
    return `${this.#page}-${++this.#count}`;
  }

  get free() {
    return !this.#latest;
  }

  ask({ at, shown, now, ahead }) {
    const wish = ({ id, at, after, held, narrow, pixels }) =>
      ({ id, at, after: after.id, held: held.backdrop, narrow, pixels });
    this.#expected = now ? [now, ...ahead] : ahead;
    this.#send({ at, shown: shown.id, now: now && wish(now), ahead: ahead.map(wish) });
    if (now) this.#needed = Object.assign(this.#latest, { frame: now });
    this.#watch();
  }

  // Why the picture is not that of the controls, and whether that is past doubt.
  why() {
    if (this.#gone || this.#connection.isGone()) return { text: WHY.gone, sure: true };
    if (this.#connection.isCut()) return { text: WHY.cut, sure: true };
    if (this.frames.refused) return { text: WHY.interrupted, sure: true };
    if (!this.#needed?.begun) return { text: WHY.silent };
    return { text: this.#latest.isQuestion ? WHY.long : WHY.drawing };
  }

  // Python has moved the controls, unless this is only the same state again after a reconnection.
  #take(pushed) {
    if (!pushed.serial || pushed.serial === this.#serial) return;
    const isReloaded = this.#serial === null;
    [this.#serial, this.#expected] = [pushed.serial, []];
    this.frames.pause();
    this.frames.replaceAll(pushed, pushed.parts.map(asDataView));
    this.frames.jump((isReloaded && pushed.movedTo) || pushed.at);
  }

  #send(content) {
    const message = (this.#latest = { id: this.newId(), isQuestion: !content.at });
    const status = ({ content: { execution_state: state } }) => {
      // A new kernel, which has never heard of this explorer, goes busy and idle without a word.
      // An "idle" alone means nothing: Colab makes one up for every message that it has sent.
      if (state === "busy") message.begun = true;
      else if (message.begun && !message.answered && ++this.#ignored >= 3) this.#gone = true;
    };
    try {
      const [wire] = this.#wires;
      wire?.send({ ...content, id: message.id, serial: this.#serial }, { iopub: { status } });
    } catch {
      this.#gone = true; // its channel was closed with the kernel
    }
    this.#unanswered.push(message);
  }

  #hear(heard, buffers) {
    const { frame, answers, interrupted } = heard;
    if (heard === this.#heard || !(frame?.id ?? answers).startsWith(this.#page)) return;
    [this.#heard, this.#ignored] = [heard, 0];
    if (frame) this.frames.arrived(frame, buffers.map(asDataView));
    const count = this.#unanswered.findIndex(({ id }) => id === answers) + 1;
    if (count) this.#settle(this.#unanswered.splice(0, count), interrupted);
    this.#watch();
  }

  // The last of these messages has been answered, so nothing more will come of any of them.
  #settle(messages, interrupted) {
    const message = Object.assign(messages.at(-1), { answered: true });
    const wasLatest = message === this.#latest;
    if (wasLatest) this.#latest = undefined;
    if (messages.includes(this.#needed)) this.#needed = undefined;
    const missing = messages.map(({ frame }) => frame).filter((frame) => frame && !frame.picture);
    if (interrupted) {
      this.frames.refused = message.frame.name;
      this.frames.pause();
    }
    if (wasLatest && message.isQuestion) {
      this.#expected = [];
      this.frames.lost();
    } else if (missing.length) this.frames.lost(missing);
    else this.frames.update();
  }

  #watch(silence = 0) {
    clearTimeout(this.#watchdog);
    const waiting = () => this.#latest || this.#expected.some((frame) => !frame.picture);
    if (this.#gone || !this.#wires.size || !waiting()) return;
    const wait = Math.min(Math.max(silence / 4, 2000), 30_000);
    this.#watchdog = setTimeout(() => {
      this.#connection.restore();
      if (waiting()) this.#send({});
      this.#watch(silence + wait);
    }, wait);
  }
}
