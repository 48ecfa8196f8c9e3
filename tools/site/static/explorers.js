// Turns each still on the page into a live explorer. If that fails, the still stays.

import { Controls } from "./controls.js";
import { painter as cubes } from "./cubes.js";
import { Files } from "./files.js";
import { Frames } from "./frames.js";
import { painter as image } from "./image.js";
import { Stage } from "./stage.js";

const PAINTERS = { cubes, image };
const NEARLY_IN_SIGHT = "400px";
const TURN_MILLISECONDS = 50; // a degree
const EDGE_ON_TICKS = 40;

function bringToLife(holder) {
  const plan = { ...JSON.parse(holder.dataset.plan), ahead: true, chained: false };
  const [controls, files, painter] = [new Controls(plan), new Files(plan), PAINTERS[plan.painter]];
  const frames = new Frames(plan, controls, files, painter);
  const [explorer, host] = [document.createElement("div"), document.createElement("div")];
  explorer.className = `mclib-explorer mclib-${plan.painter}`;
  Object.assign(host, { className: "mclib-stage", inert: true }); // nothing to drag as yet
  // So that the page does not jump when the picture comes.
  for (const [name, size] of Object.entries(plan.sizes)) {
    explorer.style.setProperty(`--site-${name}`, size.join(" / "));
  }
  explorer.append(controls.element, host);
  holder.append(explorer);
  const stage = new Stage(host, frames, painter.surface(frames), () => files.why());
  frames.addEventListener("change", () => stage.refresh());
  let [inSight, started] = [false, undefined];

  function measure() {
    stage.measure(inSight);
    frames.screen = stage.screen && { narrow: stage.screen.narrow, pixels: 1 }; // there is one size
    if (!inSight) frames.pause();
    if (stage.screen) started ??= start();
    frames.update();
  }

  async function start() {
    try {
      await files.start(frames, stage.screen.narrow);
    } catch {
      explorer.replaceWith("The sliders could not be loaded. Reload the page to try again.");
      return;
    }
    controls.start(frames, files.numbers.keys());
    host.inert = false;
    frames.update();
    if ("turns" in holder.dataset) turnUntilTouched(explorer, frames);
  }

  new ResizeObserver(() => requestAnimationFrame(measure)).observe(host);
  const look = (entries) => {
    inSight = entries.at(-1).isIntersecting;
    measure();
  };
  new IntersectionObserver(look, { rootMargin: NEARLY_IN_SIGHT }).observe(explorer);
}

// The front page's cubes. They rest for a moment each time that they reach the first preset.
function turnUntilTouched(explorer, frames) {
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const [[, [edgeOn]]] = frames.plan.presets;
  let rest = 0;
  const timer = setInterval(() => {
    if (!frames.screen || rest-- > 0) return;
    frames.jump(frames.stepped(0));
    if (frames.controls.at()[0] === edgeOn) rest = EDGE_ON_TICKS;
  }, TURN_MILLISECONDS);
  for (const kind of ["pointerdown", "focusin"]) {
    explorer.addEventListener(kind, () => clearInterval(timer));
  }
}

if (window.DecompressionStream) document.querySelectorAll(".site-explorer").forEach(bringToLife);
