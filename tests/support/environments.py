"""Clean Python environments, and the lessons run in them."""

import os
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import refresh
from project import NOTEBOOKS, ROOT, read


def run(*command, **options):
    words = [*map(str, command)]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def create(folder, *requirements, python=sys.executable):
    """Returns its folder of programs. uv fills it ten times as fast as pip would."""
    run(sys.executable, "-m", "uv", "venv", "--python", python, folder)
    run(sys.executable, "-m", "uv", "pip", "install", "--python", folder, "pip", *requirements)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def install(route, folder, *pins):
    """The course and its runtime dependencies alone, from a "wheel", an "sdist" or by "git"."""
    source = clone(folder / "clone")
    if route == "git":
        requirement = f"git+{source.as_uri()}"
    else:
        run(sys.executable, "-m", "hatchling", "build", "-t", route, "-d", folder, cwd=source)
        (requirement,) = folder.glob("mclib-*")
    programs = create(folder / "env", requirement, *pins)
    pip(programs, "install", "--force-reinstall", "--no-deps", requirement)  # as a student does
    source.rename(folder / "out of reach")
    return programs


def extend(folder, *requirements):
    """This environment and some more packages, which is far quicker to make than a new one."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    own, new = (sysconfig.get_paths("venv", {"base": base}) for base in (sys.prefix, folder))
    Path(new["purelib"], "beneath.pth").write_text(
        f"import site; site.addsitedir({own['purelib']!r})"
    )
    shutil.copytree(
        Path(sys.prefix, "share/jupyter"),
        folder / "share/jupyter",
        ignore=shutil.ignore_patterns("lab*"),
    )
    pip(programs := Path(new["scripts"]), "install", "--no-compile", *requirements)
    return programs


def pip(programs, *arguments):
    return run(programs / "python", "-m", "pip", *arguments, env=os.environ | {"PIP_QUIET": "0"})


def activated(programs):
    return {"PATH": os.pathsep.join([str(programs), os.environ["PATH"]])}


def clone(folder):
    """A repository of the files as they are now, committed or not."""
    listed = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        run("git", *command, cwd=folder)
    return folder


def problems_in_lessons(programs, folder):
    """Runs the copies in `folder`, and leaves their outputs in them."""

    def execute(path):
        run(programs / "jupyter", "execute", "--inplace", path.name, cwd=folder,
            env=os.environ | activated(programs))  # fmt: skip

    def problems(path):
        try:
            execute(path)
        except AssertionError as failure:
            # Jupyter picks a kernel's ports before it binds them, so its neighbour can take one.
            if "ZMQError: Address already in use" not in str(failure):
                raise
            execute(path)
        return refresh.problems(read(folder / path.name))

    with ThreadPoolExecutor(2) as pool:
        return [found for found in pool.map(problems, NOTEBOOKS) if found]
