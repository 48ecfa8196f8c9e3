"""The slowest frame of each explorer, over every corner of its controls, with nothing cached."""

import itertools
import time
import warnings

import sweep
from mclib import explore

warnings.simplefilter("error")  # so that the explorer shows it, and the run stops
slowest = []
for name in sweep.explorer_names():
    explorer, frames = getattr(explore, name)(), []
    assert explorer.readout
    ends = {
        key: control.values
        if isinstance(control, explore.Choice)
        else control.values[:: len(control.values) - 1]
        for key, control in explorer._controls.items()
        if key != "seed"
    }
    for seed, corner in enumerate(itertools.product(*ends.values()), start=2):
        settings = dict(zip(ends, corner, strict=True))
        began = time.perf_counter()
        explorer.set(**settings, **({"seed": seed} if "seed" in explorer._defaults else {}))
        frames.append((time.perf_counter() - began, name, str(settings)))
        assert "Could not" not in explorer.readout, (settings, explorer.readout)
    slowest.append(max(frames))
    explorer.close()
for took, name, settings in sorted(slowest):
    print(f"{1000 * took:4.0f} ms  {name}  {settings}")
