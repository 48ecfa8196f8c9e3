// Frames from files, in place of a kernel. reels.py has the format.

const KEPT_FILES = 24;
const PATIENCE_MILLISECONDS = 60_000;
const WHY = {
  fetching: "Fetching this picture…",
  failed: "This picture could not be fetched. Move a control to try again, or reload the page.",
};

async function fetched(url) {
  const response = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MILLISECONDS) });
  if (!response.ok) throw new Error(`${response.status} for ${url}`);
  return response;
}

function framesIn(buffer) {
  let at = 4 + new DataView(buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(buffer.slice(4, at))).map((frame) => {
    const data = new DataView(buffer, at, frame.length);
    at += frame.length;
    return { ...frame, data };
  });
}

export class Files {
  free = true;
  frames;
  numbers = new Map(); // for each frame's name, the file that has it
  #folder;
  #plan;
  #count = 0;
  #kept = new Map(); // least lately used first

  constructor(plan) {
    this.#plan = plan;
    this.#folder = new URL(`../../_frames/${plan.reel}/`, import.meta.url);
  }

  // Shows the first frame. Rejects if it cannot be had.
  async start(frames, narrow) {
    this.frames = frames;
    const files = await (await fetched(new URL("files.json", this.#folder))).json();
    files.forEach((names, k) => names.forEach((name) => this.numbers.set(name, k)));
    const frame = { id: this.newId(), at: this.#plan.at, narrow, pixels: 1 };
    frames.replaceAll(...(await this.#read({ ...frame, name: frames.nameOf(frame.at) })));
  }

  newId() {
    return ++this.#count;
  }

  ask({ now, ahead }) {
    for (const frame of [now, ...ahead].filter((each) => this.numbers.has(each?.name))) {
      this.#read(frame).then(
        (found) => this.frames.arrived(...found),
        () => frame === now && this.#refuse(frame),
      );
    }
  }

  // The old picture is dimmed at once. A frame whose file is here undoes that before any paint.
  why() {
    return { text: this.frames.refused ? WHY.failed : WHY.fetching, sure: true };
  }

  #refuse(frame) {
    this.frames.refused = frame.name;
    this.frames.pause();
    this.frames.lost([frame]);
  }

  async #read({ id, at, name, narrow, pixels }) {
    const size = narrow && this.#plan.sizes.narrow ? "narrow" : "wide";
    const frames = await this.#open(`${this.numbers.get(name)}.${size}`, framesIn);
    const { data, backdrop, readout, notes } = frames.find((frame) => frame.name === name);
    const behind = backdrop ? [await this.#open(backdrop, (bytes) => new DataView(bytes))] : [];
    return [{ id, at, narrow, pixels, readout, notes, failed: false }, [data, ...behind]];
  }

  #open(name, unpack) {
    let file = this.#kept.get(name);
    if (!file) {
      file = fetched(new URL(`${name}.bin`, this.#folder))
        .then((response) => response.arrayBuffer())
        .then(unpack);
      file.catch(() => this.#kept.delete(name));
    }
    this.#kept.delete(name);
    this.#kept.set(name, file);
    if (this.#kept.size > KEPT_FILES) this.#kept.delete(this.#kept.keys().next().value);
    return file;
  }
}
