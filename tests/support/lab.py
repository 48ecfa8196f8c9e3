"""A real JupyterLab, started by ``mclib lab`` and driven through Chromium."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import psutil
from playwright.sync_api import expect, sync_playwright

BROWSERS = [os.environ.get("MCLIB_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
CHROMIUM = next(filter(None, map(shutil.which, BROWSERS)), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE = 90  # seconds; only ever used up when something is broken
expect.set_options(timeout=PATIENCE * 1000)

# For a test that reads every cell at once, and not just those in view.
WHOLE_PAGE = {"notebook-extension/tracker": {"windowingMode": "none"}}
# Defines timed(), the milliseconds from an action to a new picture ready to be shown, and press().
PRESS = """() => {
    const nextPaint = () => new Promise(done => requestAnimationFrame(
        () => scheduler.postTask(done, {priority: 'user-blocking'})));
    window.timed = (area, action) => new Promise(done => {
        const shown = () => area.querySelector('img, canvas');
        const mark = () => shown()?.src ?? shown()?.dataset.drawn;
        const [before, began] = [mark(), performance.now()];
        const finish = took => { watcher.disconnect(); clearTimeout(unchanged); done(took) };
        const unchanged = setTimeout(() => finish(null), 2000);
        const watcher = new MutationObserver(async () => {
            if (!mark() || mark() === before) return;
            await (shown().decode?.().catch(() => {}) ?? nextPaint());
            finish(performance.now() - began);
        });
        watcher.observe(
            area, {subtree: true, childList: true, attributeFilter: ['src', 'data-drawn']});
        action();
    });
    window.press = (area, slider, key) =>
        timed(area, () => slider.dispatchEvent(new KeyboardEvent('keydown', {key})));
}"""


class Server:
    def __init__(self, info):
        self.info, self.folder = info, Path(info["root_dir"])

    def url(self, path="", port=None):
        """Another `port` is that of a relay."""
        base = f"http://127.0.0.1:{port}/" if port else self.info["url"]
        return f"{base}{path}?token={self.info['token']}"


def environment(home):
    """Keeps all of Jupyter's own settings and state in `home`."""
    return os.environ | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "IPYTHONDIR": str(home / "ipython"),
    }


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running_lab(home, *arguments, command=(sys.executable, "-m", "mclib", "lab"), settings=None):
    """Start JupyterLab from the folder `home`, and stop it afterwards."""
    for name, values in (settings or {}).items():
        file = home / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    options = ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    with running(home, *command, *arguments, *options):
        yield Server(json.loads(next((home / "runtime").glob("jpserver-*.json")).read_bytes()))


@contextmanager
def running(home, *command):
    """Start any of Jupyter's servers from the folder `home`. Yields its port."""
    with socket.create_server(("127.0.0.1", 0)) as free:  # or two workers may both choose 8888
        port = free.getsockname()[1]
    log = home / "lab.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--no-browser", f"--port={port}"], cwd=home, env=environment(home),
            stdin=subprocess.DEVNULL, stdout=output, stderr=output,
        )  # fmt: skip
    try:
        deadline = time.monotonic() + PATIENCE
        # It announces itself a moment before it listens.
        while "is running at" not in log.read_text(errors="replace") or not listening(port):
            assert process.poll() is None, log.read_text(errors="replace")
            assert time.monotonic() < deadline, log.read_text(errors="replace")
            time.sleep(0.1)
        yield port
    finally:
        stop(process)


def stop(process):
    """On Windows, JupyterLab is a child of ``mclib lab``, and would outlive it."""
    children = (
        psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
    )
    process.terminate()
    try:
        process.wait(20)
    except subprocess.TimeoutExpired:  # a request that comes as it stops can leave it a live thread
        process.kill()
        process.wait()
    for child in children:
        with suppress(psutil.NoSuchProcess):
            child.kill()


def open_lesson(browser, server, name=None, port=None, **page_options):
    """A page on the named lesson, or on whatever JupyterLab opens, with its kernel ready."""
    page = browser.new_page(**{"viewport": {"width": 1366, "height": 768}, **page_options})
    page.set_default_timeout(PATIENCE * 1000)
    page.goto(server.url(f"lab/workspaces/{time.time_ns()}/tree/{name}" if name else "", port))
    await_kernel(page)
    return page


def await_kernel(page):
    page.wait_for_function(
        """() => {
            const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
            return kernel?.connectionStatus === 'connected' && kernel.status === 'idle';
        }"""
    )


def open_cells(browser, server, *cells, **page_options):
    """A page on a new notebook that holds these cells."""
    name = f"scratch_{time.time_ns()}.ipynb"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, server.folder / name)
    return open_lesson(browser, server, name, **page_options)


@contextmanager
def scratch_lab():
    """For scripts: a browser and a JupyterLab of their own. Yields `open_cells`, ready to call."""
    with (
        TemporaryDirectory() as home,
        sync_playwright() as playwright,
        running_lab(Path(home)) as server,
    ):
        yield partial(
            open_cells, playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET), server
        )


def command(page, name, **arguments):
    """Run a JupyterLab command to its end."""
    page.evaluate(
        "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
        [name, arguments],
    )


def run_all(page):
    """Run every cell. Returns the explorers, each as a locator, once their pictures are in."""
    command(page, "notebook:run-all-cells")
    page.wait_for_function(
        """() => {
            const views = [...jupyterapp.shell.currentWidget.content.model.cells]
                .flatMap(cell => cell.outputs?.toJSON() ?? [])
                .filter(output => output.data?.['application/vnd.jupyter.widget-view+json']);
            const ready = document.querySelectorAll('.mclib-stage[aria-busy=false]');
            return ready.length === views.length;
        }"""
    )
    return page.locator(".mclib-explorer").all()


def evaluate(page, expression):
    """The repr of a Python expression in the page's kernel, once the kernel is free."""
    return page.evaluate(
        """async value => {
            const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            const request = {code: '', silent: true, user_expressions: {value}};
            const reply = await kernel.requestExecute(request).done;
            return reply.content.user_expressions.value.data['text/plain'];
        }""",
        expression,
    )


def close(page):
    page.evaluate(
        """() => Promise.all([...jupyterapp.shell.widgets('main')]
            .map(tab => tab.sessionContext?.shutdown()))"""
    )
    page.close()


def picture(explorer):
    return explorer.get_by_role("img")


def nudge(explorer):
    """Move the explorer's first slider one notch, and wait for the picture to change."""
    slider, shown = explorer.get_by_role("slider").first, picture(explorer)
    expect(shown).to_have_attribute("data-drawn", re.compile("."))
    before = shown.get_attribute("data-drawn")
    at_end = slider.get_attribute("aria-valuenow") == slider.get_attribute("aria-valuemax")
    slider.press("ArrowLeft" if at_end else "ArrowRight")
    expect(shown).not_to_have_attribute("data-drawn", before)


def start(page, code):
    """Begin some code in the page's kernel, and wait only until it is under way."""
    page.evaluate(
        """code => new Promise(begun => {
            const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            const request = kernel.requestExecute({code: `print(flush=True)\\n${code}`});
            request.onIOPub = message => message.header.msg_type === 'stream' && begun();
            request.done.catch(begun);
        })""",
        code,
    )
    page.wait_for_timeout(200)


def await_value(page, expression, expected):
    """Wait until a Python expression has this repr."""
    deadline = time.monotonic() + PATIENCE
    while (value := evaluate(page, expression)) != expected:
        assert time.monotonic() < deadline, f"{expression} is {value}, not {expected}"
        page.wait_for_timeout(100)


def count_messages(page):
    """From now on, the page's `sent` counts its widgets' messages to the kernel."""
    page.evaluate(
        """() => {
            if (window.sent === undefined) {
                jupyterapp.shell.currentWidget.sessionContext.session.kernel.anyMessage.connect(
                    (_, {direction, msg}) => {
                        sent += direction === 'send' && msg.header.msg_type === 'comm_msg';
                    });
            }
            window.sent = 0;
        }"""
    )
