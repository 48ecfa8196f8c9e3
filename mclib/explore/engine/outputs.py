"""What a cell holds when it shows an explorer, so that a saved notebook reopens on its picture."""

from typing import Any

from IPython.display import display

from mclib.explore.engine import cells

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# The style hides the output two above, while that has an error message and no explorer. The
# explorer's own style sheet hides this output and the still.
RUN_THE_CELL = """\
<style>
.jp-OutputArea-child:has(+ * + * > * > .mclib-asleep):not(:has(> * > .mclib-explorer)) {
  display: none;
}
</style>
<p class="mclib-asleep">Run the cell to bring back this picture's controls.</p>"""


def view_of(widget: Any) -> dict[str, Any]:
    """The same for ipywidgets 7 and 8, which make it by different methods."""
    return {WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}


def show(bundle: dict[str, Any], metadata: dict[str, Any]) -> None:
    """JupyterLab prefers even a dead widget to the still beside it, so there they go apart."""
    if "deletedCells" not in cells.request().get("metadata", {}):  # only JupyterLab's cells say it
        display(bundle, metadata=metadata, raw=True)
        return
    still = dict(bundle)
    display({WIDGET_VIEW: still.pop(WIDGET_VIEW)}, raw=True)
    display(still, metadata=metadata, raw=True)
    display({"text/html": RUN_THE_CELL}, raw=True)
