"""Run a benchmark: ``python tests/benchmarks NAME``. The results are kept in docs/speed.md."""

import argparse
import runpy
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path += [str(HERE.parents[1] / name) for name in ("tests/support", "tools", "tools/site")]

parser = argparse.ArgumentParser(prog="python tests/benchmarks")
parser.add_argument("name", choices=sorted(path.stem for path in HERE.glob("[!_]*.py")))
runpy.run_path(str(HERE / f"{parser.parse_args().name}.py"), run_name="__main__")
