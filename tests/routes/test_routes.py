"""Each way of installing, in a clean environment with the runtime dependencies alone.

These download packages, so they run only when asked for: ``pytest tests/routes``.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import urllib.request
import venv
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

import lab
import refresh
from project import LESSONS, NOTEBOOKS, ROOT, read


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def clean_environment(folder, *requirements):
    """Returns its folder of programs."""
    venv.create(folder, with_pip=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "python", "-m", "pip", "install", "--no-compile", *requirements)
    return programs


@pytest.fixture
def clone(tmp_path):
    """A repository of the files as they are now, committed or not."""
    listed = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    folder = tmp_path / "clone"
    for name in listed.splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        run("git", *command, cwd=folder)
    return folder


@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_installed_away_from_the_checkout(browser, clone, tmp_path, route):
    if route == "git":
        requirement = f"git+{clone.as_uri()}"
    else:
        run(sys.executable, "-m", "hatchling", "build", "-t", route, "-d", tmp_path, cwd=clone)
        (requirement,) = tmp_path.glob("mclib-*")
    programs = clean_environment(tmp_path / "env", requirement)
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
        lab.close(page)

    def problems(name):
        path = os.pathsep.join([str(programs), os.environ["PATH"]])
        run(programs / "jupyter", "execute", "--inplace", name, cwd=server.folder,
            env=os.environ | {"PATH": path})  # fmt: skip
        return refresh.problems(read(server.folder / name))

    with ThreadPoolExecutor(2) as pool:
        assert [found for found in pool.map(problems, served) if found] == []


@pytest.mark.skipif(os.name == "nt", reason="Binder runs on Linux")
def test_binder_post_build_installs_mclib_and_opens_the_first_lesson(browser, clone, tmp_path):
    # pip stands in for conda: another test holds the two lists of packages equal.
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    programs = clean_environment(tmp_path / "env", *packages)
    activated = lab.environment(tmp_path) | {"PATH": f"{programs}:{os.environ['PATH']}"}
    run("./binder/postBuild", cwd=clone, env=activated)
    jupyter = [programs / "jupyter-lab", "--allow-root", f"--ServerApp.root_dir={clone}"]
    with lab.running_lab(tmp_path, command=jupyter) as server:
        page = lab.open_lesson(browser, server)
        expect(page.locator(".jp-mod-current.lm-TabBar-tab").last).to_have_text(LESSONS[0].name)
        lab.nudge(lab.run_all(page)[0])
        lab.close(page)
