"""`read_table` beside `pandas.read_csv`, on CSV files of a million rows and ten columns.

python -m benchmarks.reading [--rows N] [--repeats N] [KIND ...]

Each reading is a process of its own. Time is CPU seconds after the imports, the least of the repeats.
Memory is the process's peak, and in brackets what the reading added to it. Needs Linux, for the peak.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from pc_integration import read_table

_MEASURE = """
import json, re, sys, time, warnings
import pandas
from {module} import {function} as read
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
warnings.simplefilter("ignore")
before, start = peak(), time.process_time()
read(sys.argv[1], **json.loads(sys.argv[2]))
print(json.dumps([time.process_time() - start, peak(), peak() - before]))
"""
KINDS = [
    "floats",
    "rounded",
    "integers",
    "categories",
    "missing",
    "identifier",
    "dates",
    "quoted",
    "semicolons",
]


def make(kind: str, rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(50, 20, (rows, 10)), columns=[f"x{j}" for j in range(10)])
    if kind != "floats":
        table = table.round(4)
    if kind == "integers":
        table = table.astype(int)
    if kind in ("categories", "quoted"):
        for name in ("x0", "x4", "x9"):
            table[name] = pd.Categorical(rng.choice(["north", "south", "far east", "west, inland"], rows))
    if kind == "missing":
        table = table.assign(x3=table["x3"].round()).mask(rng.random(table.shape) < 0.05)
    if kind == "identifier":
        table["x0"] = [f"P{number:08}" for number in rng.permutation(rows)]
    if kind == "dates":
        table["x0"] = pd.date_range("2020-01-01", periods=rows, freq="min")
    return table


def measure(module: str, function: str, path: Path, options: dict[str, str], repeats: int) -> np.ndarray:
    code = _MEASURE.format(module=module, function=function)
    command = [sys.executable, "-c", code, str(path), json.dumps(options)]
    return np.min([json.loads(subprocess.check_output(command)) for _ in range(repeats)], axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS, metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.kinds) - set(KINDS):
        parser.error(f"unknown kinds: {sorted(unknown)}")
    print("| Table | `read_table` | `read_csv` | Time ratio | Memory ratio |\n|---|---|---|---|---|")
    for kind in arguments.kinds:
        table = make(kind, arguments.rows)
        style = {"sep": ";", "decimal": ","} if kind == "semicolons" else {}
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            path = Path(folder) / "table.csv"
            quoting = csv.QUOTE_NONNUMERIC if kind == "quoted" else csv.QUOTE_MINIMAL
            table.to_csv(path, index=False, quoting=quoting, **style)
            expected = table.drop(columns="x0") if kind in ("identifier", "dates") else table
            pd.testing.assert_frame_equal(read_table(path), expected, check_exact=True)
            ours = measure("pc_integration", "read_table", path, {}, arguments.repeats)
            theirs = measure("pandas", "read_csv", path, style, arguments.repeats)
        cells = [f"{seconds:.2f} s, {peak:.0f} MB ({added:.0f})" for seconds, peak, added in (ours, theirs)]
        time, peak, added = ours / theirs
        print(f"| {kind} | {' | '.join(cells)} | {time:.1f} | {peak:.1f} ({added:.1f}) |", flush=True)


if __name__ == "__main__":
    main()
