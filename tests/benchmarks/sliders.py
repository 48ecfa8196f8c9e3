"""Key press to changed picture in a real JupyterLab, timed inside the page."""

from statistics import median

import lab
import sweep

BASELINE = """
import matplotlib.pyplot as plt, numpy as np, mclib
from ipywidgets import interact

@interact(delta=(1, 20))
def show(delta=4):
    x = mclib.metropolis(lambda x: -0.2 * x * x, 0, 5000, step=delta, rng=1).samples
    fig, (trace, pile) = plt.subplots(1, 2, figsize=(9, 3.5), dpi=100)
    trace.plot(x[:1000])
    pile.hist(x, 35, (-7, 7), density=True)
    grid = np.linspace(-7, 7, 200)
    pile.plot(grid, np.exp(-0.2 * grid**2) / np.sqrt(5 * np.pi))
    trace.set(xlabel="step", ylabel="x")
    pile.set(xlabel="x", ylabel="density")
    plt.show()
"""
EMPTY = """
import io, ipywidgets as w, PIL.Image

def png(k):
    PIL.Image.new("L", (1, 1), k).save(file := io.BytesIO(), "png")
    return file.getvalue()

frames, slider, image = [png(k) for k in range(21)], w.IntSlider(4, max=20), w.Image(value=png(4))
slider.observe(lambda change: setattr(image, "value", frames[change.new]), "value")
w.VBox([slider, image])
"""
# Three notches out from each slider's start, so that no frame has been cached, and back.
LATENCIES = """async area => {
    const times = [];
    for (const slider of area.querySelectorAll('[role=slider]')) {
        const up = +slider.ariaValueMax - +slider.ariaValueNow >= 3;
        const [out, back] = up ? ['ArrowRight', 'ArrowLeft'] : ['ArrowLeft', 'ArrowRight'];
        for (const key of [out, out, out, back, back, back]) {
            const took = await press(area, slider, key);
            if (key === out && took) times.push(took);
            await new Promise(done => setTimeout(done, 60));
        }
    }
    return times;
}"""


def latencies(page, area):
    area.scroll_into_view_if_needed()
    page.wait_for_timeout(300)
    return area.evaluate(LATENCIES)


with lab.scratch_lab() as open_with:
    yardsticks = open_with(BASELINE, EMPTY)
    lab.command(yardsticks, "notebook:run-all-cells")
    baseline, empty = (yardsticks.locator(".jp-Cell-outputArea").nth(k) for k in (0, 1))
    for area in (baseline, empty):
        area.locator("img").wait_for()
    yardsticks.evaluate(lab.PRESS)
    names = sweep.explorer_names()
    page = open_with(*(f"from mclib import explore\nexplore.{name}()" for name in names))
    page.evaluate(lab.PRESS)
    times, slow, fast = {}, [], []
    for name, explorer in zip(names, lab.run_all(page), strict=True):
        times[name] = median(latencies(page, explorer))
        slow += latencies(yardsticks, baseline)
        fast += latencies(yardsticks, empty)

for name in sorted(times, key=times.get):
    print(f"{name:18} {times[name]:4.0f} ms  {median(slow) / times[name]:4.1f} x")
middle = median(times.values())
print(f"interact {median(slow):.0f} ms; empty round trip {median(fast):.0f} ms")
print(f"median explorer {middle:.0f} ms, {median(slow) / middle:.1f} x")
