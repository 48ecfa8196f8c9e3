"""Which explorers each notebook cell shows, so that running it again frees the old ones."""

from typing import Any, Protocol

from IPython.core.getipython import get_ipython


class Closable(Protocol):
    def close(self) -> None: ...


# For each cell: the request that last ran it, and what that run showed.
_shown: dict[str, tuple[str, list[Closable]]] = {}


def request() -> dict[str, Any]:
    """The message that the kernel is answering, if there is a kernel."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel.get_parent() if kernel else {}


def claim(explorer: Closable) -> None:
    """Note that the running cell shows `explorer`, and close those that no cell shows any more."""
    message = request()
    if "code" not in message.get("content", {}):
        return
    metadata, run = message.get("metadata", {}), message["header"]["msg_id"]
    # JupyterLab names the cell. With other front ends, its code has to serve.
    cell = metadata.get("cellId") or message["content"]["code"]
    stale = [name for name in metadata.get("deletedCells", []) if name in _shown]
    if cell in _shown and _shown[cell][0] != run:
        stale.append(cell)
    dropped = [old for name in set(stale) for old in _shown.pop(name)[1]]
    _shown.setdefault(cell, (run, []))[1].append(explorer)
    for old in dropped:
        if old not in on_screen():
            old.close()


def on_screen() -> list[Closable]:
    """Every explorer that some cell shows."""
    return [explorer for _, explorers in _shown.values() for explorer in explorers]
