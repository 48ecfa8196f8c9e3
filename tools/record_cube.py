"""Record the README's pictures in a real JupyterLab: ``python tools/record_cube.py``."""

import io
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
PIXELS_A_FRAME, FRAMES = 5, 19  # from 30 degrees to edge-on, at 58
WINDOW = {"width": 1100, "height": 680}


def main() -> None:
    sys.path += [str(ROOT / "tests/support"), str(ROOT / "tools/site")]
    lab = import_module("lab")
    with lab.scratch_lab() as open_with:
        page = open_with("from mclib import explore\nexplore.cube()")
        record_cube(page, lab.picture(lab.run_all(page)[0]))
        code = "from mclib import explore\nexplore.metropolis_chain()"
        page = open_with(code, viewport=WINDOW, device_scale_factor=1.5)
        lab.command(page, "application:toggle-left-area")
        lab.nudge(lab.run_all(page)[0])
        window = Image.open(io.BytesIO(page.locator(".jp-NotebookPanel:visible").screenshot()))
        window.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(ROOT / "docs/lab.png")


def record_cube(page: Any, cubes: Any) -> None:
    frames, box = [], cubes.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    for frame in range(FRAMES + 1):
        page.mouse.move(x - min(PIXELS_A_FRAME * frame, 93.5), y)
        page.evaluate("() => new Promise(requestAnimationFrame)")
        frames.append(Image.open(io.BytesIO(cubes.screenshot())).convert("RGB").quantize(8))
    loop = [*reversed(frames), *frames[1:-1]]  # it opens on the planes
    pauses = [2000 if k == 0 else 600 if k == FRAMES else 70 for k in range(len(loop))]
    loop[0].save(
        ROOT / "docs/cube.gif", save_all=True, append_images=loop[1:], duration=pauses, loop=0
    )


if __name__ == "__main__":
    main()
