"""Record the real cube turning in JupyterLab, for the README: ``python tools/record_cube.py``."""

import io
import sys
from importlib import import_module
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
PIXELS_A_FRAME, FRAMES = 5, 19  # from 30 degrees to edge-on, at 58


def main() -> None:
    sys.path.append(str(ROOT / "tests/support"))
    lab = import_module("lab")
    frames = []
    with lab.scratch_lab() as open_with:
        page = open_with("from mclib import explore\nexplore.cube()")
        cubes = lab.picture(lab.run_all(page)[0])
        box = cubes.bounding_box()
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
