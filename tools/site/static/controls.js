// An explorer's controls and buttons, as plain HTML. They rest only on what was drawn.

import { nearest } from "./nearest.js";

const NOTEBOOK = "The notebook has every setting.";
const list = new Intl.ListFormat("en-GB");

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// How the explorer differs from the notebook's, if in more than its missing combinations.
function caveat({ controls, livesOn }) {
  if (livesOn) {
    const { label } = controls.find(({ fps }) => fps) ?? controls[0];
    return `Unlike the notebook, this plays fast, and any control but the ${label} starts it anew.`;
  }
  const isThinned = controls.some(({ kind, size, of }) => kind === "slider" && size < of);
  return isThinned ? `This site has only some of the notches. ${NOTEBOOK}` : "";
}

export class Controls {
  element = Object.assign(document.createElement("fieldset"), { className: "site-controls" });
  #plan;
  #at;
  #frames;
  #drawn;
  #rows = [];
  #note;
  #held; // the control that the note is about

  constructor(plan) {
    [this.#plan, this.#at] = [plan, plan.at];
    this.element.disabled = true;
    this.element.setAttribute("aria-label", "Controls of the picture below");
    const [players, grid, buttons] = ["players", "grid", "buttons"].map((name) =>
      add(this.element, "div", { className: `site-${name}` }),
    );
    for (const preset of plan.presets) this.#jumper(buttons, ...preset).className = "site-preset";
    plan.controls.forEach(({ kind, fps }, k) => {
      if (kind === "seed") this.#sampler(buttons, k);
      else if (fps) this.#player(add(players, "div"), k);
      else this.#row(grid, k);
    });
    this.#jumper(buttons, "Reset", plan.reset);
    this.#note = add(this.element, "div", { className: "site-note", role: "status" });
    this.#show();
    this.#say();
  }

  // Wakes them, given the names of the frames that there are.
  start(frames, names) {
    const { controls, inPage } = this.#plan;
    this.#frames = frames;
    this.#drawn = [...names].map((name) => {
      const positions = name.split(",").map(Number);
      return controls.map((control) => (inPage.includes(control.name) ? null : positions.shift()));
    });
    frames.addEventListener("change", () => this.#showPlaying());
    this.element.disabled = false;
  }

  at() {
    return this.#at;
  }

  move(to, then) {
    const { controls, inPage } = this.#plan;
    const asked = [...to.keys()].filter((k) => to[k] !== this.#at[k]);
    const held = asked.length === 1 ? asked[0] : undefined;
    this.#at = nearest(to, held, this.#drawn, controls);
    const moved = [...to.keys()].filter((k) => to[k] !== this.#at[k]);
    if (moved.length) {
      const changes = moved.map((k) => `${controls[k].label} to ${this.#text(k)}`);
      this.#say(`Moved ${list.format(changes)}: the nearest that this site has.`, held, moved);
    } else if (held !== this.#held && !inPage.includes(controls[held]?.name)) this.#say();
    this.#show();
    then();
  }

  #text(k) {
    return String(this.#plan.controls[k].texts[this.#at[k]]);
  }

  // A note stays for as long as the same control is in hand, so that it can be read.
  #say(text, held, moved = []) {
    this.#note.textContent = text ? `${text} ${NOTEBOOK}` : caveat(this.#plan);
    this.#held = text ? held : null;
    this.#rows.forEach(({ row }, k) => row.classList.toggle("site-moved", moved.includes(k)));
  }

  #show() {
    this.#rows.forEach(({ input, value }, k) => {
      if (input) input.value = this.#at[k];
      if (input?.type === "range") input.setAttribute("aria-valuetext", this.#text(k));
      if (value) value[value.type === "number" ? "value" : "textContent"] = this.#text(k);
    });
  }

  #showPlaying() {
    this.#rows.forEach(({ play }, k) => {
      const text = this.#frames.playing?.control === k ? "Pause" : "Play";
      if (play && play.textContent !== text) play.textContent = text;
    });
  }

  // Play stops, or its next tick would take back what the hand has done.
  #put(k, position) {
    if (this.#frames.playing?.control !== k) this.#frames.pause();
    this.#frames.jump(this.#at.with(k, position));
  }

  #type(k, typed) {
    const { texts, label } = this.#plan.controls[k];
    if (Number.isNaN(typed)) return this.#show();
    // Next to the present value, as an arrow key gives, it means the next that there is.
    const by = typed - texts[this.#at[k]];
    const gaps = texts.map((value) => Math.abs(value - typed));
    const next = Math.abs(by) === 1 && this.#at[k] + by in texts;
    this.#say();
    this.#put(k, next ? this.#at[k] + by : gaps.indexOf(Math.min(...gaps)));
    if (texts[this.#at[k]] === typed) return;
    const lack = `This site lacks ${label} = ${typed}, so this is ${this.#text(k)}.`;
    if (this.#held === k) this.#note.prepend(`${lack} `);
    else this.#say(lack, null, [k]);
  }

  #row(parent, k) {
    const { kind, label, size, texts, low } = this.#plan.controls[k];
    const row = add(parent, "div", { className: `site-row site-${kind}` });
    add(row, "span", { textContent: label, ariaHidden: true });
    const parts = (this.#rows[k] = { row });
    if (kind === "choice") {
      parts.input = add(row, "select", { ariaLabel: label });
      texts.forEach((text, position) => parts.input.add(new Option(text, position)));
    } else if (kind === "slider") {
      parts.input = add(row, "input", { type: "range", min: 0, max: size - 1, ariaLabel: label });
    }
    if (low !== null) {
      parts.value = add(row, "input", { type: "number", ariaLabel: label });
      parts.value.onchange = () => this.#type(k, parts.value.valueAsNumber);
    } else if (kind === "slider") parts.value = add(row, "span", { ariaHidden: true });
    if (parts.input) {
      parts.input.oninput = () => this.#put(k, Number(parts.input.value));
      parts.input.onfocus = parts.input.onpointerdown = () => this.#frames?.hold({ control: k });
    }
  }

  #button(parent, textContent, onclick) {
    return add(parent, "button", { type: "button", textContent, onclick });
  }

  #jumper(parent, name, to) {
    return this.#button(parent, name, () => {
      this.#frames.pause();
      this.#say();
      this.#frames.jump(this.#at.map((position, k) => to[k] ?? position));
    });
  }

  #player(parent, k) {
    const { fps, size } = this.#plan.controls[k];
    this.#row(parent, k);
    this.#rows[k].play = this.#button(parent, "Play", () =>
      this.#frames.playing?.control === k ? this.#frames.pause() : this.#frames.play(k, fps),
    );
    this.#button(parent, "Stop", () => {
      this.#frames.pause();
      this.#put(k, 0);
    });
    this.#button(parent, "Step", () => this.#put(k, (this.#at[k] + 1) % size));
  }

  #sampler(parent, k) {
    const { size } = this.#plan.controls[k];
    this.#row(parent, k);
    this.#button(parent, "New sample", () => {
      const isLast = this.#at[k] === size - 1;
      this.#put(k, isLast ? 0 : this.#at[k] + 1);
      if (isLast) this.#say(`This site has ${size} samples. Back to the first.`, null, [k]);
    });
  }
}
