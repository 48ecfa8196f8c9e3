"""Each way of installing, in a clean environment with the runtime dependencies alone.

These download packages, so they run only when asked for: ``pytest tests/routes``.
"""

import json
import sys
import urllib.request

import pytest

import environments
import lab
from environments import run
from project import NOTEBOOKS


@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_installed_away_from_the_checkout(browser, tmp_path, route):
    clone = environments.clone(tmp_path / "clone")
    if route == "git":
        requirement = f"git+{clone.as_uri()}"
    else:
        run(sys.executable, "-m", "hatchling", "build", "-t", route, "-d", tmp_path, cwd=clone)
        (requirement,) = tmp_path.glob("mclib-*")
    programs = environments.create(tmp_path / "env", requirement)
    clone.rename(tmp_path / "out of reach")

    # Another environment's "python3" kernel is first on PATH and in the user's own folder.
    decoy = tmp_path / "data/kernels/python3/kernel.json"
    decoy.parent.mkdir(parents=True)
    decoy.write_text(json.dumps({"argv": ["no-such-python"], "display_name": "Decoy"}))
    with lab.running_lab(tmp_path, command=[programs / "mclib", "lab"]) as server:
        with urllib.request.urlopen(server.url("api/contents")) as reply:
            served = sorted(item["name"] for item in json.load(reply)["content"])
        assert served == [path.name for path in NOTEBOOKS]
        page = lab.open_lesson(browser, server)
        for explorer in lab.run_all(page):
            lab.nudge(explorer)
        assert lab.evaluate(page, "__import__('sys').prefix") == repr(str(tmp_path / "env"))
        assert page.locator(".Toastify__toast").all_inner_texts() == []
        lab.close(page)

    assert environments.problems_in_lessons(programs, server.folder) == []
