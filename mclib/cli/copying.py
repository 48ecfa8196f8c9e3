"""Handing out the lessons. Nothing here replaces or changes a student's file."""

import itertools
import json
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PARTIAL = ".mclib-{}.part"
SECONDS_BEFORE_ABANDONED = 600


def shipped_lessons() -> list[Path]:
    """The notebooks that came with this installation, in order."""
    package = Path(__file__).parents[1]
    for folder in (package / "lessons", package.parent / "notebooks"):  # a wheel; a checkout
        if lessons := sorted(folder.glob("*.ipynb")):
            return lessons
    return []


def copy_missing(lessons: list[Path], folder: Path) -> list[Path]:
    """Copy the lessons that `folder` lacks, and return those."""
    folder.mkdir(parents=True, exist_ok=True)
    # Even with nothing to copy, find out now, and not at the first save, if it is read-only.
    # Not by tempfile, which on Windows takes a refusal for a clash of names, and tries on and on.
    with _partial(folder) as probe:
        probe.open("xb").close()
    for leftover in folder.glob(PARTIAL.format("*")):  # from a copy that was killed outright
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime > SECONDS_BEFORE_ABANDONED:
                leftover.unlink()
    return [lesson for lesson in lessons if create(folder / lesson.name, lesson.read_bytes())]


def copy_beside(lesson: Path, folder: Path) -> Path:
    """Put a clean copy beside the student's, under the first name that holds no other work."""
    for number in itertools.count(1):
        target = folder / f"{lesson.stem}.fresh{number if number > 1 else ''}.ipynb"
        if create(target, lesson.read_bytes()) or not differs(lesson, target):
            break
    return target


def differs(lesson: Path, copy: Path) -> bool:
    """Is the text or code different? Running and saving a lesson does not make it so."""
    try:
        return _cells(copy) != _cells(lesson)
    except (OSError, ValueError, LookupError, TypeError):
        return True


def _cells(path: Path) -> list[tuple[str, str]]:
    cells = json.loads(path.read_bytes())["cells"]
    sources = [(cell["cell_type"], "".join(cell["source"])) for cell in cells]
    return [cell for cell in sources if cell[1].strip()]  # Shift + Enter adds an empty last cell


@contextmanager
def _partial(folder: Path) -> Iterator[Path]:
    """A new name in `folder`, whose file is removed afterwards."""
    path = folder / PARTIAL.format(uuid.uuid4().hex)
    try:
        yield path
    finally:
        with suppress(
            OSError
        ):  # on Windows a virus scanner may have it open; a later run clears it
            path.unlink()


def create(target: Path, content: bytes) -> bool:
    """Make `target` whole or not at all. False if the name is taken."""
    if os.path.lexists(target):
        return False
    with _partial(target.parent) as partial:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        try:
            os.link(partial, target)  # unlike a rename, this fails if the name has been taken
        except OSError:
            if os.path.lexists(target):
                return False
            partial.rename(target)  # a memory stick or a shared drive may have no links
    return True
