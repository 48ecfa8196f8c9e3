"""What a cell holds when it shows an explorer, so that a saved notebook reopens on its picture."""

from typing import Any

from IPython.display import display

from mclib.explore.engine import cells

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# The style hides the output two above while that holds only the error of a dead widget. While the
# widget is alive, it hides this line. explorer.css hides the still once the explorer is there.
# Saved notebooks hold other rules for the class mclib-asleep, so that name must not be used.
RUN_ALL_CELLS = """\
<style>
.jp-OutputArea-child:has(+ * + * > * > .mclib-no-kernel):not(:has(.mclib-box)),
.jp-OutputArea-child:has(.mclib-box) + * + :has(> * > .mclib-no-kernel) {
  display: none;
}
</style>
<p class="mclib-no-kernel">To bring back this picture's controls, choose Run ▸ Run All Cells.</p>"""


def view_of(widget: Any) -> dict[str, Any]:
    """The same for ipywidgets 7 and 8, which make it by different methods."""
    return {WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}


def show(bundle: dict[str, Any], metadata: dict[str, Any]) -> None:
    """Display the widget and the still: as one output, or as two where the still would be lost.

    JupyterLab and nbconvert show only the widget of an output, even if it has no kernel.
    """
    request = cells.request()
    in_jupyterlab = "deletedCells" in request.get("metadata", {})
    in_batch_run = request.get("content", {}).get("allow_stdin") is False
    if in_jupyterlab or in_batch_run:
        display({WIDGET_VIEW: bundle.pop(WIDGET_VIEW)}, raw=True)
    display(bundle, metadata=metadata, raw=True)
    if in_jupyterlab:
        display({"text/html": RUN_ALL_CELLS}, raw=True)
