// Runs unseen in each explorer. It supplies what ipywidgets cannot: names for the sliders and the
// picture that a screen reader can speak, and the number of real pixels that the picture covers.

const SHARPEST = 3;

function label(explorer, description) {
  for (const handle of explorer.querySelectorAll("[role=slider]")) {
    const row = handle.closest(".widget-inline-hbox");
    handle.setAttribute("aria-label", row.querySelector(".widget-label").textContent);
    handle.setAttribute("aria-valuetext", row.querySelector(".widget-readout").textContent);
  }
  for (const player of explorer.querySelectorAll(".widget-play")) {
    ["Play or pause", "Stop"].forEach((name, i) => {
      player.children[i]?.setAttribute("aria-label", name);
    });
  }
  for (const picture of explorer.querySelectorAll("img, canvas")) {
    picture.setAttribute("role", "img");
    picture.setAttribute("aria-label", description);
  }
}

function measure(explorer, model) {
  const pixels = (explorer.querySelector("img")?.clientWidth ?? 0) * devicePixelRatio;
  if (!pixels) return; // scrolled out of the page, or drawn by the browser
  // In quarters, so that dragging a window's edge does not redraw at every pixel.
  const quarters = Math.ceil((4 * pixels) / model.get("laid_out_for") - 0.1);
  const scale = Math.min(Math.max(quarters / 4, 1), SHARPEST);
  if (scale !== model.get("scale")) {
    model.set("scale", scale);
    model.save_changes();
  }
}

function render({ model, el }) {
  let explorer;
  const relabel = new MutationObserver(() => label(explorer, model.get("description")));
  const resized = new ResizeObserver(update);

  function update() {
    // This view is made before it is put into its explorer.
    if (!explorer && (explorer = el.closest(".mclib-explorer"))) {
      relabel.observe(explorer, { childList: true, subtree: true });
      resized.observe(explorer);
    }
    if (!explorer) return;
    label(explorer, model.get("description"));
    measure(explorer, model);
  }

  resized.observe(el);
  model.on("change:laid_out_for", () => requestAnimationFrame(update));
  window.addEventListener("resize", update); // also when the page is zoomed
  return () => {
    relabel.disconnect();
    resized.disconnect();
    window.removeEventListener("resize", update);
  };
}

export default { render };
