// Joins the frames to ipywidgets' controls. One session serves all the views of an explorer.

import { Frames } from "./frames.js";
import { painter } from "./image.js";
import { Kernel } from "./kernel.js";
import { Stage } from "./stage.js";

class Controls {
  moving = false;

  constructor(plans, models) {
    Object.assign(this, { plans, models });
  }

  at() {
    return this.plans.map(({ trait, low }, k) => this.models[k].get(trait) - low);
  }

  // Moves them all at once. `first` runs before the kernel is told, so that it draws sooner.
  move(at, first) {
    const changes = this.plans.map(({ trait, low }, k) => ({ [trait]: low + at[k] }));
    const before = this.at();
    this.#quietly(changes);
    first();
    this.models.forEach((model, k) => {
      if (at[k] !== before[k] && model.comm_live) this.#tell(model, changes[k]);
    });
  }

  // Where the kernel has put them, so it need not be told.
  follow(at) {
    this.#quietly(this.plans.map(({ trait, low }, k) => ({ [trait]: low + at[k] })));
  }

  // After a lost connection, JupyterLab fetches every widget's whole state, which is out of date
  // by the time it comes. The controls keep their places, and `restored` can tell the kernel.
  keepThroughRestores(restored) {
    this.models.forEach((model, k) => {
      const [{ trait }, setState] = [this.plans[k], model.set_state.bind(model)];
      model.set_state = (state) => {
        if (!("_model_name" in state)) return setState(state);
        setState({ ...state, [trait]: model.get(trait) });
        restored();
      };
    });
  }

  #quietly(changes) {
    this.moving = true;
    this.models.forEach((model, k) => model.set_state(changes[k]));
    this.moving = false;
  }

  // Without this, the echo of an earlier move could put the control back.
  #tell(model, change) {
    model.sync("patch", model, { attrs: change });
  }
}

async function openSession(model) {
  const plan = model.get("plan");
  const find = (reference) => model.widget_manager.get_model(reference.replace("IPY_MODEL_", ""));
  const references = [plan.link, ...plan.controls.map((control) => control.widget)];
  const [link, ...models] = await Promise.all(references.map(find));
  const [controls, kernel] = [new Controls(plan.controls, models), new Kernel(link)];
  const frames = new Frames(plan, controls, kernel, painter);
  kernel.start(frames, (at) => {
    controls.follow(at);
    frames.update();
  });
  controls.keepThroughRestores(() => frames.lost([]));
  models.forEach((each, k) => {
    each.on(`change:${plan.controls[k].trait}`, () => controls.moving || frames.update());
  });
  link.once("destroy", () => {
    kernel.stop();
    frames.close();
  });
  return { frames, kernel, stages: new Set() };
}

// The number in a class such as mclib-action-3, on the element or round it.
function numbered(element, kind) {
  const name = element.closest(`[class*="mclib-${kind}-"]`)?.className;
  return name ? Number(name.match(`mclib-${kind}-(\\d+)`)[1]) : undefined;
}

// The buttons are worked from here: through the kernel, each press would cost a round trip more.
function listen(explorer, frames, signal) {
  const target = (action) => frames.controls.at().map((position, k) => action.to[k] ?? position);

  function hold({ target: element }) {
    const control = numbered(element, "control");
    const action = frames.plan.actions[numbered(element, "action")];
    if (control !== undefined) frames.hold({ control });
    else if (action?.to) frames.hold({ to: target(action) });
    else if (action && !("stop" in action)) {
      frames.hold({ control: action.step ?? action.play, direction: 1, notches: 1 });
    }
  }

  function press(event) {
    const action = frames.plan.actions[numbered(event.target, "action")];
    if (!action) return;
    event.stopPropagation();
    if (action.to) frames.jump(target(action), true);
    else if ("step" in action) frames.jump(frames.stepped(action.step));
    else if ("play" in action && frames.playing?.control !== action.play) {
      frames.play(action.play, action.fps);
    } else {
      frames.pause();
      const at = frames.controls.at().map((position, k) => (k === action.stop ? 0 : position));
      frames.jump(at);
    }
  }

  for (const kind of ["focusin", "pointerdown", "keydown"]) {
    explorer.addEventListener(kind, hold, { capture: true, signal });
  }
  // A mouse rests on a button for long enough to draw its one frame.
  const hover = (event) => event.target.closest("button") && !event.buttons && hold(event);
  explorer.addEventListener("pointermove", hover, { signal });
  explorer.addEventListener("click", press, { capture: true, signal });
}

// What ipywidgets leaves out: names that a screen reader can speak, and our play button's icon.
function label(explorer, frames) {
  const say = (element, name, text) =>
    element.getAttribute(name) === text || element.setAttribute(name, text);
  for (const handle of explorer.querySelectorAll("[role=slider]")) {
    const row = handle.closest(".widget-inline-hbox");
    say(handle, "aria-label", row.querySelector(".widget-label").textContent);
    say(handle, "aria-valuetext", row.querySelector(".widget-readout").textContent);
  }
  frames.plan.actions.forEach((action, k) => {
    const button = explorer.querySelector(`.mclib-action-${k}`);
    if (button && "stop" in action) say(button, "aria-label", "Stop");
    if (button && "play" in action) {
      const playing = frames.playing?.control === action.play;
      say(button, "aria-label", "Play or pause");
      button.querySelector("i")?.classList.toggle("fa-pause", playing);
      button.querySelector("i")?.classList.toggle("fa-play", !playing);
    }
  });
}

function show({ frames, kernel, stages }, host, signal) {
  const stage = new Stage(host, frames, painter.surface(frames), () => kernel.why());
  let [explorer, inSight] = [undefined, false];
  const relabel = new MutationObserver(() => label(explorer, frames));
  const resized = new ResizeObserver(() => requestAnimationFrame(measure));
  const seen = new IntersectionObserver((entries) => {
    inSight = entries.at(-1).isIntersecting;
    measure();
  });

  function measure() {
    // This view is made before it is put into its explorer.
    if (!signal.aborted && !explorer && (explorer = host.closest(".mclib-explorer"))) {
      relabel.observe(explorer, { childList: true, subtree: true });
      seen.observe(explorer);
      listen(explorer, frames, signal);
    }
    stage.measure(inSight);
    if (stage.screen) {
      const besides = explorer.offsetHeight - stage.surface.element.offsetHeight;
      host.style.setProperty("--mclib-besides", `${besides}px`);
    }
    const screens = [...stages].map((each) => each.screen).filter(Boolean);
    frames.screen = screens.sort((a, b) => b.pixels - a.pixels)[0];
    frames.update();
  }

  function refresh() {
    stage.refresh();
    if (explorer) label(explorer, frames);
  }

  stages.add(stage);
  resized.observe(host);
  frames.addEventListener("change", refresh, { signal });
  window.addEventListener("resize", measure, { signal }); // also when the page is zoomed
  signal.addEventListener("abort", () => {
    for (const observer of [relabel, resized, seen]) observer.disconnect();
    stage.close();
    stages.delete(stage);
    if (!stages.size) frames.pause();
    measure();
  });
  refresh();
}

export default () => {
  let session;
  return {
    initialize({ model }) {
      session = openSession(model);
    },
    render({ el }) {
      const removed = new AbortController();
      session.then((opened) => removed.signal.aborted || show(opened, el, removed.signal));
      return () => removed.abort();
    },
  };
};
