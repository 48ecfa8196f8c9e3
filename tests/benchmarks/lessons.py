"""Each notebook from top to bottom in a fresh kernel: its time, and the kernel's peak memory."""

import time

import nbformat

import refresh
from project import NOTEBOOKS, read

# Linux's own record of the peak. getrusage would count the parent that forked the kernel.
PEAK = "print(next(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"

for path in NOTEBOOKS:
    notebook = read(path)
    notebook.cells.append(nbformat.v4.new_code_cell(PEAK))
    began = time.perf_counter()
    refresh.execute(notebook, path.parent)
    megabytes = int(notebook.cells[-1].outputs[0].text) * 1024 / 1e6
    print(f"{path.stem:24} {time.perf_counter() - began:5.1f} s {megabytes:5.0f} MB")
