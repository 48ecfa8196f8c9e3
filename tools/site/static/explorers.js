// Turns each still on the page into a live explorer. If that fails, the still stays.

import { painter as cubes } from "./cubes.js";
import { Files } from "./files.js";
import { painter as image } from "./image.js";
import { NearestFrames } from "./nearest.js";
import { addView } from "./view.js";

const PAINTERS = { cubes, image };
const NEARLY_IN_SIGHT = "400px";
const TURN_MILLISECONDS = 50; // a degree
const EDGE_ON_TICKS = 40;

function bringToLife(holder) {
  const plan = JSON.parse(holder.dataset.plan);
  const files = new Files(plan);
  const frames = new NearestFrames(plan, files, PAINTERS[plan.painter]);
  const view = addView(holder, frames, measured, { rootMargin: NEARLY_IN_SIGHT });
  let started;
  // So that the page does not jump when the picture comes.
  for (const [name, size] of Object.entries(plan.sizes)) {
    view.element.style.setProperty(`--site-${name}`, size.join(" / "));
  }

  function measured() {
    const { screen } = view.stage;
    frames.screen = screen && { narrow: screen.narrow, pixels: 1 }; // there is one size
    if (screen) started ??= start(screen.narrow);
    else frames.pause();
    frames.update();
  }

  async function start(narrow) {
    try {
      await files.start(frames, narrow);
    } catch {
      view.element.replaceWith("The sliders could not be loaded. Reload the page to try again.");
      return;
    }
    frames.offer(files.numbers.keys());
    frames.update();
    if ("turns" in holder.dataset) turnUntilTouched(view.element, frames);
  }
}

// The front page's cubes. They rest for a moment each time that they reach the first preset.
function turnUntilTouched(explorer, frames) {
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const [[, [edgeOn]]] = frames.plan.presets;
  let rest = 0;
  const timer = setInterval(() => {
    if (!frames.screen || rest-- > 0) return;
    frames.jump(frames.stepped(0));
    if (frames.at[0] === edgeOn) rest = EDGE_ON_TICKS;
  }, TURN_MILLISECONDS);
  for (const kind of ["pointerdown", "focusin"]) {
    explorer.addEventListener(kind, () => clearInterval(timer));
  }
}

if (window.DecompressionStream) document.querySelectorAll(".site-explorer").forEach(bringToLife);
