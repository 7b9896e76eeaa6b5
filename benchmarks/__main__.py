"""Run benchmarks by name, or all of them: `python -m benchmarks [NAME ...]`."""

import argparse
import os
import platform
from importlib import import_module

NAMES = (
    "repowering",
    "topology",
    "offshore",
    "life_cycle",
    "lifetimes",
    "lost_energy",
    "farm_yield",
    "calibration",
    "pipeline",
    "openoa",
    "scale",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
chosen = parser.parse_args().names or NAMES
if unknown := set(chosen) - set(NAMES):
    parser.error(f"there is no benchmark '{min(unknown)}'; choose from {', '.join(NAMES)}")

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in chosen:
    for figure in import_module(f"benchmarks.{name}").measure():
        print(figure, flush=True)
