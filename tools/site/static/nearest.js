// The site has only some settings. When the reader asks for others, the controls go to the nearest.

import { Frames } from "./frames.js";

const A_CHANGE = 1; // moving one control far is better than moving two a little
const A_NEW_SEED = 0.1; // the seed matters least
const list = new Intl.ListFormat("en-GB");

export class NearestFrames extends Frames {
  #drawn = [];
  #held; // the control whose move the note explains

  // Takes the names of the frames that there are.
  offer(names) {
    const { controls, inPage } = this.plan;
    this.#drawn = [...names].map((name) => {
      const positions = name.split(",").map(Number);
      return controls.map((control) => (inPage.includes(control.name) ? null : positions.shift()));
    });
  }

  jump(to, { afresh, note } = {}) {
    const { controls } = this.plan;
    const asked = [...to.keys()].filter((k) => to[k] !== this.at[k]);
    const held = asked.length === 1 && !afresh ? asked[0] : undefined;
    const at = nearest(to, held, this.#drawn, controls);
    const moved = [...to.keys()].filter((k) => to[k] !== at[k]);
    // Play stops, or its next tick could move this control back.
    if (held !== this.playing?.control) this.pause();
    if (moved.length) {
      const changes = list.format(moved.map((k) => `${controls[k].label} to ${this.textOf(k, at[k])}`));
      const text = `Moved ${changes}: the nearest that this site has. The notebook has every setting.`;
      this.#held = note ? undefined : held;
      note = { text: `${note?.text ?? ""} ${text}`.trim(), marked: [...(note?.marked ?? []), ...moved] };
    } else if (!note && held !== undefined && held === this.#held) {
      note = this.note; // it stays while the same control moves, so that it can be read
    } else this.#held = undefined;
    super.jump(at, { afresh, note });
  }
}

// Of the `drawn` positions, the nearest to `to` that has the control `held` where it was put.
// A control that the page answers alone is null in `drawn`, and stays where it is.
function nearest(to, held, drawn, controls) {
  const cost = (position, k) => {
    if (position === null || position === to[k]) return 0;
    if (k === held) return Infinity;
    const { kind, size } = controls[k];
    if (kind === "seed") return A_NEW_SEED;
    return A_CHANGE + (kind === "choice" ? 1 : Math.abs(position - to[k]) / (size - 1));
  };
  let [best, least] = [undefined, Infinity];
  for (const at of drawn) {
    const distance = at.reduce((sum, position, k) => sum + cost(position, k), 0);
    if (distance < least) [best, least] = [at, distance];
  }
  return best.map((position, k) => position ?? to[k]);
}
