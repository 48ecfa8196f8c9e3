"""The ``mclib`` command: copy the lessons for a student, and open JupyterLab on them."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

DEFAULT_FOLDER = "my-lessons"


def main(arguments: list[str] | None = None) -> None:
    """Run the command line."""
    folder, options = _parse(sys.argv[1:] if arguments is None else arguments)
    lessons = _shipped_lessons()
    try:
        copied = _copy_missing(lessons, folder)
    except OSError as error:
        reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        sys.exit(f"mclib: cannot write to {folder}: {reason}. Name another: mclib lab DIR")
    kept = len(lessons) - copied
    print(f"mclib: {copied} lessons copied to {folder}, {kept} already there.", flush=True)
    _start(_lab_command(folder, lessons[0].name, options), _lab_environment())


def _parse(arguments: list[str]) -> tuple[Path, list[str]]:
    parser = argparse.ArgumentParser(
        prog="mclib", description="An interactive course on Monte Carlo methods."
    )
    lab = parser.add_subparsers(dest="command", required=True).add_parser(
        "lab",
        usage="mclib lab [DIR] [JupyterLab options]",
        help="open your own copy of the lessons in JupyterLab",
        description="Copy the lessons that DIR lacks into it and open JupyterLab there. "
        "A file that is already in DIR is never changed.",
        epilog="Other options go to JupyterLab, such as --no-browser or --port 8890.",
        allow_abbrev=False,
    )
    lab.add_argument("DIR", nargs="?", help=f"your folder (default: {DEFAULT_FOLDER})")
    for each in (parser, lab):
        each.add_argument("--version", action="version", version=f"mclib {version('mclib')}")
    parser.parse_known_args(arguments)  # for --help, --version and a wrong command
    if arguments[0] != "lab":
        parser.error("options for JupyterLab go after 'lab'")
    # argparse would take the 8890 of "--port 8890" for DIR.
    folders: list[str] = []
    options: list[str] = []
    previous = ""
    for word in arguments[1:]:
        (options if word.startswith("-") or _wants_value(previous) else folders).append(word)
        previous = word
    if len(folders) > 1:
        lab.error(f"give one folder, not {folders}; put quotes round a name with spaces")
    return Path(folders[0] if folders else DEFAULT_FOLDER).expanduser().absolute(), options


def _wants_value(option: str) -> bool:
    if not option.startswith("-") or "=" in option:
        return False
    from jupyter_server.serverapp import ServerApp
    from jupyterlab.labapp import LabApp  # slow to import, and seldom needed

    flags = [*LabApp.flags, *ServerApp.flags]
    return not any(option.lstrip("-") in ([f] if isinstance(f, str) else f) for f in flags)


def _shipped_lessons() -> list[Path]:
    package = Path(__file__).parent
    for folder in (package / "lessons", package.parent / "notebooks"):  # a wheel; a checkout
        if lessons := sorted(folder.glob("*.ipynb")):
            return lessons
    sys.exit("mclib: this installation has no lessons in it. Install mclib again.")


def _copy_missing(lessons: list[Path], folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    # Even with nothing to copy, find out now, and not at the first save, if it is read-only.
    tempfile.TemporaryFile(dir=folder).close()
    return sum(_copy_if_absent(lesson, folder / lesson.name) for lesson in lessons)


def _copy_if_absent(lesson: Path, target: Path) -> bool:
    content = lesson.read_bytes()
    try:
        file = target.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        target.unlink()  # half a lesson would be taken for the student's work next time
        raise
    return True


def _lab_command(folder: Path, first_lesson: str, options: list[str]) -> list[str]:
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    if not any("default_url" in option for option in options):
        command.append(f"--LabApp.default_url=/lab/tree/{quote(first_lesson)}")
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in options:
        command.append("--allow-root")
    return command + options


def _lab_environment() -> dict[str, str]:
    """Put this environment first, so that no other "python3" kernel can shadow its own."""
    environment = dict(os.environ)
    for name, first in [
        ("PATH", Path(sys.executable).parent),
        ("JUPYTER_PATH", Path(sys.prefix, "share", "jupyter")),
    ]:
        environment[name] = os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))
    return environment


def _start(command: list[str], environment: dict[str, str]) -> None:
    if os.name == "posix":
        os.execve(command[0], command, environment)  # so that Ctrl-C and kill reach JupyterLab
    # Windows has no true exec. There, Ctrl-C reaches both processes: let JupyterLab answer it.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command, env=environment))
