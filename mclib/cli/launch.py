"""Starting JupyterLab on a folder, with this environment's kernel."""

import os
import signal
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from urllib.parse import quote

# Defaults for JupyterLab, which a user's own settings outrank: no pop-up about news or updates,
# and sliders answered on the kernel's main thread, where they cannot spoil a running cell's figure.
CONFIG = Path(__file__).with_name("config")


def start_lab(folder: Path, first_lesson: str, options: list[str]) -> None:
    """Hand this process over to JupyterLab."""
    _become(_command(folder, first_lesson, options), _environment())


def widgets_are_mismatched() -> bool:
    """Some releases of ipywidgets 7 let pip pair them with the extension that is meant for 8."""
    try:
        python, page = (int(version(n).split(".")[0]) for n in ("ipywidgets", "jupyterlab_widgets"))
    except PackageNotFoundError:
        return False
    return python == 7 and page >= 3


def takes_value(option: str) -> bool:
    """Does this JupyterLab option use up the next word, as --port does?"""
    if not option.startswith("-") or "=" in option:
        return False
    from jupyter_server.serverapp import ServerApp
    from jupyterlab.labapp import LabApp  # slow to import, and seldom needed

    flags = [*LabApp().flags, *ServerApp().flags]
    return not any(option.lstrip("-") in ([f] if isinstance(f, str) else f) for f in flags)


def _command(folder: Path, first_lesson: str, options: list[str]) -> list[str]:
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    if not any("default_url" in option for option in options):
        command.append(f"--LabApp.default_url=/lab/tree/{quote(first_lesson)}")
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in options:
        command.append("--allow-root")
    return command + options


def _environment() -> dict[str, str]:
    """Put this environment first, so that no other "python3" kernel can shadow its own."""
    environment = dict(os.environ)
    if sys.getfilesystemencoding() == "ascii":  # Jupyter could not name a folder with an accent
        environment["PYTHONUTF8"] = "1"
    for name, first in [
        ("PATH", Path(sys.executable).parent),
        ("JUPYTER_PATH", Path(sys.prefix, "share", "jupyter")),
        ("JUPYTER_CONFIG_PATH", CONFIG),
    ]:
        environment[name] = os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))
    return environment


def _become(command: list[str], environment: dict[str, str]) -> None:
    if os.name == "posix":
        os.execve(command[0], command, environment)  # so that Ctrl-C and kill reach JupyterLab
    # Windows has no true exec. There, Ctrl-C reaches both processes: let JupyterLab answer it.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command, env=environment))
