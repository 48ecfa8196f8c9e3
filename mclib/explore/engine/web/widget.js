// The anywidget module. All the views of an explorer share one set of frames.

import { Frames } from "./frames.js";
import { connectionOf, findWire } from "./host.js";
import { painter } from "./image.js";
import { Kernel } from "./kernel.js";
import { addView } from "./view.js";

export default () => {
  const views = new Set();
  let kernel;

  function measured() {
    const screens = [...views].map((view) => view.stage.screen).filter(Boolean);
    kernel.frames.screen = screens.sort((a, b) => b.pixels - a.pixels)[0];
    if (!views.size) kernel.frames.pause();
    kernel.frames.update();
  }

  return {
    async render({ model, el, host }) {
      const [wire, removed] = [await findWire(model, host), new AbortController()];
      kernel ??= new Kernel(connectionOf(model));
      kernel.frames ??= new Frames(model.get("plan"), kernel, painter);
      kernel.attach(wire, removed.signal);
      const view = addView(el, kernel.frames, measured, { signal: removed.signal });
      views.add(view);
      return () => {
        removed.abort();
        views.delete(view);
        measured();
      };
    },
  };
};
