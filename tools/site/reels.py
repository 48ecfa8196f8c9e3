"""Drawing each explorer's frames into a folder, its *reel*. static/files.js reads them.

A reel is named by all that it depends on, so one that is there need not be drawn again, and a
browser cannot mix old frames with new. It holds:

- ``N.wide.bin`` and ``N.narrow.bin``: neighbouring frames, as the kernel would send them. A file is
  a little-endian 32-bit length, a JSON header of that length, and then each frame's data in turn.
  The header lists their names, lengths, readouts, notes and backdrops.
- ``BACKDROP.bin``: each backdrop, once.
- ``files.json``: the names of the frames in each file.
- ``plan.json``: the controls, and where each page opens. It is written last.
"""

import json
import multiprocessing
import os
import shutil
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import matplotlib

from mclib.explore.engine import packing, style
from mclib.explore.engine.picture import FAILURE, Frame, Screen
from recipes import Opening, Recipe, digest
from refusal import Refused
from stops import RESAMPLED, Stops

SCREENS = {"wide": Screen(style.DESK, 1200), "narrow": Screen(style.NARROW, 600)}
WORKERS = min(os.cpu_count() or 1, 8)  # each takes as much memory as a lesson
FILE_BYTES = 100_000  # one wait then serves many notches, and is short on a phone


def draw_all(openings: Iterable[Opening], folder: Path) -> dict[Opening, dict[str, Any]]:
    """Bring `folder` up to date. Returns what a page needs for each opening."""
    moves: dict[Recipe, list[str]] = defaultdict(list)
    for opening in sorted(set(openings)):
        moves[opening.recipe].append(opening.moves)
    reels = {r: folder / f"{r.name}-{digest(r.fingerprint(), moves[r])}" for r in moves}
    due = [recipe for recipe, reel in reels.items() if not (reel / "plan.json").exists()]
    print(f"Drawing {len(due)} of {len(reels)} explorers.", flush=True)
    # A forked copy of a program with threads can hang.
    pool = ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn"))
    try:
        jobs = {pool.submit(draw, r, moves[r], reels[r]): r for r in due}
        for job in as_completed(jobs):
            print(f"  {jobs[job].expression}: {job.result():,} frames", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    found = {}
    for recipe, reel in reels.items():
        plan = json.loads((reel / "plan.json").read_bytes())
        for move, at in plan.pop("openings").items():
            found[Opening(recipe, move)] = plan | {"at": at, "reel": reel.name}
    return found


def draw(recipe: Recipe, moves: list[str], reel: Path) -> int:
    """Write one reel, and count its frames."""
    matplotlib.use("agg")
    try:
        names = recipe.namespace()
        opened = {move: dict(eval(recipe.expression + move, names)._settings) for move in moves}
        explorer = eval(recipe.expression, names)
        stops = Stops(explorer, list(opened.values()), RESAMPLED.get(recipe.name))
    except Exception as error:
        raise Refused(f"could not make {recipe.expression}: {error!r}") from None
    shutil.rmtree(reel, ignore_errors=True)
    reel.mkdir(parents=True)
    # The page draws its cubes at any size.
    screens = {"wide": SCREENS["wide"]} if stops.picture.in_page else SCREENS
    files: list[list[str]] = []
    sizes = {}
    for batch in _batches(stops, screens):
        for size in screens:
            frames = {name: each[size] for name, each in batch.items()}
            (reel / f"{len(files)}.{size}.bin").write_bytes(_packed(frames))
            for backdrop, frame in {f.backdrop: f for f in frames.values() if f.backdrop}.items():
                (reel / f"{frame.backdrop_name}.bin").write_bytes(backdrop)
                sizes[size] = packing.HEADER.unpack_from(backdrop)[:2]
        files.append(list(batch))
    at = {move: stops.positions(settings) for move, settings in opened.items()}
    plan = stops.plan() | {"openings": at, "sizes": sizes}
    (reel / "files.json").write_bytes(_as_json(files))
    (reel / "plan.part").write_bytes(_as_json(plan))
    (reel / "plan.part").replace(reel / "plan.json")
    return sum(map(len, files))


def _batches(stops: Stops, screens: dict[str, Screen]) -> Iterator[dict[str, dict[str, Frame]]]:
    """The frames for each file, by name and by screen."""
    done: set[str] = set()
    for control, line in stops.lines():
        batch: dict[str, dict[str, Frame]] = {}
        before = None
        for settings in line:
            if (name := stops.name_of(settings)) in done:
                continue
            done.add(name)
            # Only play carries a picture on. Any other frame is that of a fresh explorer.
            before = before if stops.plays(control) else None
            batch[name] = {}
            for size, screen in screens.items():
                before = batch[name][size] = stops.picture.frame(settings, screen, before)
                if before.readout.startswith(FAILURE):
                    raise Refused(f"{stops.explorer._description} At {settings}: {before.readout}")
            if sum(len(each["wide"].data) for each in batch.values()) > FILE_BYTES:
                yield batch
                batch = {}
        if batch:
            yield batch


def _packed(frames: dict[str, Frame]) -> bytes:
    header = _as_json(
        [
            {
                "name": name,
                "length": len(frame.data),
                "readout": frame.readout,
                "notes": dict(frame.notes),
                "backdrop": frame.backdrop_name if frame.backdrop else None,
            }
            for name, frame in frames.items()
        ]
    )
    return b"".join([struct.pack("<I", len(header)), header, *(f.data for f in frames.values())])


def _as_json(thing: object) -> bytes:
    return json.dumps(thing, separators=(",", ":")).encode()
