"""Memory over a long lecture, and the rate at which the cube follows the mouse."""

import lab

# A new sample on each way out and back, or the page would have every frame already.
MOVES = """async ([explorer, moves]) => {
    const slider = explorer.querySelector('[type=range]');
    const buttons = [...explorer.querySelectorAll('.mclib-buttons button')];
    const resample = buttons.find(button => button.textContent.includes('New sample'));
    slider.focus();
    for (let k = 0; k < moves; k++) {
        if (k % 10 == 0) await timed(explorer, () => resample.click());
        await press(explorer, slider, k % 20 < 10 ? 'ArrowRight' : 'ArrowLeft');
    }
}"""
# One mouse move in every frame. Returns the page's frames a second, and the share that redrew.
SPIN = """async cubes => {
    const [frames, began, drawn] = [180, performance.now(), new Set()];
    for (let k = 0; k < frames; k++) {
        cubes.dispatchEvent(new PointerEvent('pointermove', {clientX: 2 * k, clientY: 400}));
        await new Promise(requestAnimationFrame);
        drawn.add(cubes.dataset.drawn);
    }
    return [1000 * frames / (performance.now() - began), drawn.size / frames];
}"""


def report(page, when):
    devtools = page.context.new_cdp_session(page)
    devtools.send("HeapProfiler.collectGarbage")
    usage = devtools.send("Runtime.getHeapUsage")
    heap = usage["usedSize"] + usage["backingStorageSize"]  # frames are in the second
    kernel = int(lab.evaluate(page, "gc.collect() * 0 + psutil.Process().memory_info().rss"))
    print(f"{when:18} kernel {kernel / 1e6:.0f} MB, page {heap / 1e6:.0f} MB")


with lab.scratch_lab() as open_with:
    page = open_with("import gc, psutil\nfrom mclib import explore\nexplore.darts()")
    page.evaluate(lab.PRESS)
    (explorer,) = lab.run_all(page)
    for moves, when in ((100, "100 moves"), (1000, "1,000 more")):
        page.evaluate(MOVES, [explorer.element_handle(), moves])
        report(page, when)
    for runs, when in ((10, "10 re-runs"), (50, "50 more"), (50, "50 more")):
        for _ in range(runs):
            lab.run_all(page)
        report(page, when)

    page = open_with("from mclib import explore\nexplore.cube()", "explore.cube().set(n=20_000)")
    for explorer, points in zip(lab.run_all(page), (2000, 20_000), strict=True):
        lab.picture(explorer).hover()
        page.mouse.down()
        rate, share = lab.picture(explorer).evaluate(SPIN)
        page.mouse.up()
        print(f"3 x {points:,} points: {rate:.0f} frames a second, {share:.0%} of them redrawn")
