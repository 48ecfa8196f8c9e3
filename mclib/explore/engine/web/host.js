// All that the page asks of Jupyter beyond anywidget's own model. An explorer works without any of
// it, so an upgrade that takes a part away costs only what is said of that part below.

// The widget that carries the messages. anywidget finds it by `host` from version 0.11, and by
// `widget_manager` before that. If neither can, the explorer's own model carries them, and then an
// explorer that took over 2 s to load must be run again.
export async function findWire(model, host) {
  const id = wireId(model);
  const found = (find) => attempt(find)?.catch(() => {});
  const wire = await found(() => host.getModel(`anywidget:${id}`));
  return wire ?? (await found(() => model.widget_manager.get_model(id))) ?? model;
}

// What JupyterLab, Notebook 7 and Voilà know of the kernel. Without it, the line on a dimmed
// picture is less exact, and restoring a lost connection is left to the front end.
export function connectionOf(model) {
  const kernel = () => model.widget_manager.kernel;
  const isCut = () => attempt(() => /^(connecting|disconnected)$/.test(kernel().connectionStatus));
  return {
    isCut,
    isGone: () => attempt(() => kernel() === null || !kernel().hasComm(wireId(model))),
    // JupyterLab's own tries grow far apart, and then stop.
    restore: () => isCut() && attempt(() => kernel().reconnect().catch(() => {})),
  };
}

const wireId = (model) => model.get("wire").replace("IPY_MODEL_", "");

function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}
