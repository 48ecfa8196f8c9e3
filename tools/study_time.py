"""The time that a student needs for a lesson: ``python tools/study_time.py NOTEBOOK ...``."""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat

from refresh import is_folded

OPTIONAL, EXERCISES = "## Going further (optional)", "## Exercises"
# Minutes for each. They are assumptions, and have not been measured on students.
WORD, EQUATION, LINE_OF_CODE, PICTURE, EXPLORER, QUESTION = 1 / 80, 1, 1 / 3, 1, 4, 2


def parts(notebook: Any) -> tuple[list[Any], list[Any]]:
    """The cells of the core, and those of "Going further"."""
    first_lines = [cell.source.partition("\n")[0] for cell in notebook.cells]
    middle, end = first_lines.index(OPTIONAL), first_lines.index(EXERCISES)
    return notebook.cells[:middle], notebook.cells[middle:end]


def minutes(cells: Iterable[Any]) -> int:
    """To the nearest five."""
    return 5 * round(sum(map(_minutes, cells)) / 5)


def _minutes(cell: Any) -> float:
    if cell.cell_type == "markdown":
        prose, equations = re.subn(r"\$\$.+?\$\$", "", cell.source, flags=re.S)
        words = sum(bool(re.search(r"\w", w)) for w in re.sub(r"\$.+?\$", "x", prose).split())
        return words * WORD + equations * EQUATION + prose.count("<details>") * QUESTION
    lines = 0 if is_folded(cell) else sum(bool(line.strip()) for line in cell.source.splitlines())
    pictures = [output for output in cell.outputs if "image/png" in output.get("data", {})]
    explorers = sum("alt" in output.metadata.get("image/png", {}) for output in pictures)
    return lines * LINE_OF_CODE + explorers * EXPLORER + (len(pictures) - explorers) * PICTURE


def main() -> None:
    parser = argparse.ArgumentParser(description="Estimate the time that lessons take.")
    parser.add_argument("notebooks", nargs="+", type=Path, help="with their outputs stored")
    for path in parser.parse_args().notebooks:
        try:
            core, optional = parts(nbformat.read(path, as_version=4))
        except OSError as error:
            parser.error(f"cannot read {path}: {error.strerror}")
        except ValueError:
            parser.error(f"{path} needs cells that begin with {OPTIONAL!r} and {EXERCISES!r}")
        print(f"{path.name}: core {minutes(core)} min, going further {minutes(optional)} min")


if __name__ == "__main__":
    main()
