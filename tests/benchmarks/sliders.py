"""From the hand to the changed picture in a real JupyterLab, timed inside the page."""

from statistics import median

import lab
import sweep
from mclib import explore
from relay import relay

BASELINE = """
import matplotlib.pyplot as plt, numpy as np, mclib
from ipywidgets import interact
%config InlineBackend.figure_formats = ['{format}']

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
# Each slider goes four notches from its start, with a pause before each, and then back untimed.
KEYS = """async ([area, pause]) => {
    const [times, rest] = [[], ms => new Promise(done => setTimeout(done, ms))];
    for (const slider of area.querySelectorAll('[type=range], [role=slider]')) {
        const [low, now, high] = slider.type === 'range' ? [0, slider.value, slider.max]
            : [slider.ariaValueMin, slider.ariaValueNow, slider.ariaValueMax];
        const keys = ['ArrowRight', 'ArrowLeft'];
        const [out, back] = high - now >= now - low ? keys : keys.reverse();
        const notches = Math.min(4, Math.max(high - now, now - low));
        slider.focus();
        for (let k = 0; k < notches; k++) {
            await rest(pause);
            times.push(await press(area, slider, out));
        }
        for (let k = 0; k < notches; k++) await press(area, slider, back);
    }
    return times;
}"""
# A bare click(), with no hand on the button first, so that nothing can foresee it.
JUMPS = """async area => {
    const [times, rest] = [[], () => new Promise(done => setTimeout(done, 400))];
    const buttons = [...area.querySelectorAll('.mclib-buttons button')];
    const reset = buttons.pop();
    for (const button of buttons) {
        await rest();
        times.push(await timed(area, () => button.click()));
        await timed(area, () => reset.click());
    }
    return times;
}"""
# Pictures a second, from the slider's start, over the first 30 or to its end.
PLAY = """async area => {
    const [play, stop] = area.querySelectorAll('.mclib-player button');
    const slider = area.querySelector('[type=range]');
    await timed(area, () => stop.click());
    const frames = Math.min(30, slider.max);
    await timed(area, () => play.click());
    const began = performance.now();
    for (let k = 1; k < frames; k++) await timed(area, () => {});
    const took = performance.now() - began;
    await timed(area, () => stop.click());
    return 1000 * (frames - 1) / took;
}"""
PAUSE = 400  # milliseconds


def timings(area, script, *arguments):
    area.scroll_into_view_if_needed()
    area.page.wait_for_timeout(600)
    times = area.evaluate(
        f"(area, rest) => ({script})(rest.length ? [area, ...rest] : area)", arguments
    )
    return [took for took in times if took] if isinstance(times, list) else times


def measure(open_with, setting, density, **route):
    options = {"device_scale_factor": density, **route}
    sharp = BASELINE.format(format="retina" if density > 1 else "png")
    yardsticks = open_with(sharp, EMPTY, **options)
    lab.command(yardsticks, "notebook:run-all-cells")
    baseline, empty = (yardsticks.locator(".jp-Cell-outputArea").nth(k) for k in (0, 1))
    for area in (baseline, empty):
        area.locator("img").wait_for()
    yardsticks.evaluate(lab.PRESS)
    names = sweep.explorer_names()
    page = open_with(*(f"from mclib import explore\nexplore.{name}()" for name in names), **options)
    page.evaluate(lab.PRESS)
    keys, jumps, plays, slow, fast = {}, {}, {}, [], []
    explorers = lab.run_all(page)
    page.wait_for_timeout(3000)  # those that scrolled by are still being sharpened
    for k, (name, explorer) in enumerate(zip(names, explorers, strict=True)):
        if times := timings(explorer, JUMPS):
            jumps[name] = median(times)
        keys[name] = median(timings(explorer, KEYS, PAUSE))
        controls = getattr(explore, name)()._controls.values()
        if fps := [control.fps for control in controls if getattr(control, "play", False)]:
            plays[name] = f"{timings(explorer, PLAY):.1f} of {fps[0]:g}"
        if k % 4 == 0:
            slow += timings(baseline, KEYS, PAUSE)
            fast += timings(empty, KEYS, PAUSE)
    slow, fast = median(slow), median(fast)
    print(f"\n{setting}: interact {slow:.0f} ms; empty round trip {fast:.0f} ms")
    for name in names:
        jump = f"{jumps[name]:4.0f}" if name in jumps else "none"
        print(f"  {name:18} key {keys[name]:4.0f}  jump {jump}  {plays.get(name, '')}")
    key, jump = median(keys.values()), median(jumps.values())
    print(f"  median key {key:.0f} ms, {key / fast:.2f} of the round trip")
    print(f"  median jump {jump:.0f} ms, {slow / jump:.1f} times faster than interact", flush=True)
    for each in (page, yardsticks):
        lab.close(each)


with lab.scratch_lab() as open_with:
    measure(open_with, "plain screen", 1)
    measure(open_with, "dense screen", 2)
    with relay(open_with.args[1].info["port"], round_trip=0.08, bits_a_second=10e6) as far:
        measure(open_with, "remote", 2, port=far.port)
