// Frames from a kernel. link.py is the other end.
//
// Messages arrive in order or not at all. So after a silence a question is sent, and when that is
// answered, whatever was asked for before it and has not come is known to be lost.

const WHY = {
  gone: "The kernel has restarted or stopped. Run the cell again.",
  cut: "The connection to the server is lost. Trying to restore it…",
  interrupted: "The kernel was interrupted. Move a control to try again.",
  drawing: "Still drawing…",
  busy: "The kernel is busy. The picture will follow when it is free.",
  silent: "No answer from the kernel: the connection may be lost. Still trying…",
};

// Front ends differ in the form that they give bytes: Colab's are a Uint8Array.
const asDataView = (bytes) =>
  new DataView(bytes.buffer ?? bytes, bytes.byteOffset, bytes.byteLength);

export class Kernel {
  frames;
  #link;
  #page = Math.random().toString(36).slice(2); // two pages may share a kernel
  #count = 0;
  #serial;
  #latest; // the last message sent, until it is answered
  #needed; // the unanswered message that asked for a real move's frame
  #unanswered = new Map();
  #expected = [];
  #ignored = 0; // messages in a row that the kernel took in, and did not answer
  #gone = false;
  #watchdog;

  constructor(link) {
    this.#link = link;
  }

  // `pushed(at)` is called when Python has moved the controls.
  start(frames, pushed) {
    this.frames = frames;
    const take = () => {
      const frame = this.#link.get("pushed");
      if (frame.serial === this.#serial) return false; // restored after a lost connection
      [this.#serial, this.#expected] = [frame.serial, []];
      frames.replaceAll(frame, frame.parts.map(asDataView));
      return true;
    };
    take(); // after a reload the controls may have moved since, so they are left as they are
    this.#link.on("change:pushed", () => take() && pushed(this.#link.get("pushed").at));
    this.#link.on("msg:custom", (message, buffers) => this.#hear(message, buffers));
  }

  stop() {
    clearTimeout(this.#watchdog);
    this.#gone = true;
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
    const kernel = this.#kernel;
    const stopped = kernel === null || kernel?.status === "dead" || !this.#link.comm_live;
    if (this.#gone || stopped) return { text: WHY.gone, sure: true };
    if (this.#isCut) return { text: WHY.cut, sure: true };
    if (this.frames.refused) return { text: WHY.interrupted, sure: true };
    if (!this.#needed || this.#needed.begun) return { text: WHY.drawing };
    return { text: kernel && kernel.status !== "busy" ? WHY.silent : WHY.busy };
  }

  // JupyterLab, Notebook 7 and Voilà have this. Elsewhere the reasons are less exact.
  get #kernel() {
    return this.#link.widget_manager.kernel;
  }

  get #isCut() {
    return (this.#kernel?.connectionStatus ?? "connected") !== "connected";
  }

  #send(content) {
    const message = (this.#latest = { id: this.newId(), isQuestion: !content.at });
    const status = ({ content: { execution_state: state } }) => {
      // A new kernel, which has never heard of this explorer, goes busy and idle without a word.
      // An "idle" alone means nothing: Colab makes one up for every message that it has sent.
      if (state === "busy") message.begun = true;
      else if (message.begun && !message.answered && ++this.#ignored >= 3) this.stop();
    };
    try {
      this.#link.send({ ...content, id: message.id, serial: this.#serial }, { iopub: { status } });
    } catch {
      this.stop(); // its channel was closed with the kernel
    }
    this.#unanswered.set(message.id, message);
  }

  #hear({ frame, answers, interrupted }, buffers) {
    if (!(frame?.id ?? answers).startsWith(this.#page)) return;
    this.#ignored = 0;
    if (frame) this.frames.arrived(frame, buffers.map(asDataView));
    const message = this.#unanswered.get(answers);
    if (message) {
      message.answered = true;
      const earlier = [];
      for (const [id, each] of this.#unanswered) {
        this.#unanswered.delete(id);
        if (each.frame && !each.frame.picture) earlier.push(each.frame);
        if (each === this.#needed) this.#needed = undefined;
        if (each === message) break;
      }
      const isLatest = message === this.#latest;
      if (isLatest) this.#latest = undefined;
      if (interrupted) {
        this.frames.refused = message.frame.name;
        this.frames.pause();
      }
      if (isLatest && message.isQuestion) {
        this.#expected = [];
        this.frames.lost();
      } else if (earlier.length) this.frames.lost(earlier);
      else this.frames.update();
    }
    this.#watch();
  }

  #watch(silence = 0) {
    clearTimeout(this.#watchdog);
    const waiting = () => this.#latest || this.#expected.some((frame) => !frame.picture);
    if (this.#gone || !waiting()) return;
    const wait = Math.min(Math.max(silence / 4, 2000), 30_000);
    this.#watchdog = setTimeout(() => {
      // JupyterLab's own tries grow far apart, and then stop.
      if (this.#isCut) this.#kernel.reconnect().catch(() => {});
      if (waiting()) this.#send({});
      this.#watch(silence + wait);
    }, wait);
  }
}
