// One view of an explorer's frames: the picture, its readout, and a line when they are not true.

import { add } from "./controls.js";

const NARROW = 520; // CSS pixels, below which the panels are stacked
const SHARPEST = 2700; // as in link.py
const GRACE = 400; // milliseconds; an ordinary wait is not worth a flicker

export class Stage {
  screen; // what this view needs of a frame, or undefined while it is out of sight
  #frame;
  #staleSince;
  #timer;

  // `surface` has an `element` and paint(frame). It may have its own readout(frame), and warm() for
  // when a frame is on its way.
  constructor(host, frames, surface) {
    Object.assign(this, { host, frames, surface });
    const { description } = frames.plan;
    host.append(Object.assign(surface.element, { role: "img", ariaLabel: description }));
    this.notice = add(host, "div", { className: "mclib-notice", role: "alert" });
    this.readout = add(host, "div", { className: "mclib-readout", role: "status" });
  }

  measure(inSight) {
    const width = this.host.clientWidth;
    // In steps, so that dragging a window's edge does not redraw at every pixel.
    const pixels = Math.min(100 * Math.ceil((width * devicePixelRatio) / 100 - 0.1), SHARPEST);
    if (width !== this.width) this.readout.style.minHeight = "";
    this.width = width;
    this.screen = inSight && width ? { narrow: width < NARROW, pixels } : undefined;
  }

  refresh() {
    const { frames, surface, readout } = this;
    if (!frames.shown) return;
    if (frames.shown !== this.#frame) [this.#frame, this.#staleSince] = [frames.shown, undefined];
    surface.paint(frames.shown);
    const line = surface.readout?.(frames.shown) ?? frames.shown.readout;
    if (line !== readout.textContent) {
      // It grows to show any line whole, but never shrinks: that would move the page again.
      if (this.screen) readout.style.minHeight = `${readout.offsetHeight}px`;
      readout.textContent = line;
    }
    readout.classList.toggle("mclib-failed", frames.shown.failed);
    this.#explain();
  }

  #explain() {
    clearTimeout(this.#timer);
    let text = "";
    if (this.frames.isTrue) this.#staleSince = undefined;
    else {
      const why = this.frames.source.why();
      if (!this.#staleSince) this.surface.warm?.();
      this.#staleSince ??= performance.now();
      if (why.sure || performance.now() - this.#staleSince >= GRACE) text = why.text;
      this.#timer = setTimeout(() => this.host.isConnected && this.#explain(), GRACE / 2);
    }
    this.host.setAttribute("aria-busy", !this.frames.isTrue);
    this.host.classList.toggle("mclib-stale", Boolean(text));
    if (text !== this.notice.textContent) this.notice.textContent = text;
  }
}
