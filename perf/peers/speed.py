"""Runs every race against a peer, and rewrites the tables in docs/performance.md.

usage: speed.py PATH_TO_NLEP PATH_TO_BENCHMARKS_DLL
"""
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import scipy

import compare
import compare_nearest
import compare_nonlinear
import slepc_problems

PAGE = Path(__file__).resolve().parents[2] / "docs" / "performance.md"


def machine(blas):
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return f"Measured on {compare.CORES} cores of {model[1] if model else platform.machine()}, with {blas}, and SciPy {scipy.__version__}."


def rows(folder, kernels):
    yield compare.HEADER
    yield from compare.race(folder, quick=False)
    yield from (compare_nonlinear.race(case, folder) for case in compare_nonlinear.CASES)
    yield from kernels


def rewrite(marker, lines, measured):
    for line in measured:
        print(line, flush=True)
        lines.append(line)
    table = re.compile(f"(?<=<!-- {marker} -->\n).*(?=<!-- /{marker} -->)", re.DOTALL)
    PAGE.write_text(table.sub(lambda _: "\n".join(lines) + "\n", PAGE.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    compare.require_fast_blas()
    if not slepc_problems.GUN.exists():
        sys.exit(f"The gun problem of the NLEVP collection is needed at {slepc_problems.GUN}.")
    library, *sylvester = subprocess.check_output(["dotnet", sys.argv[2], "sylvester"], env=dict(os.environ, DOTNET_TieredCompilation="0"), text=True).splitlines()
    with tempfile.TemporaryDirectory() as root:
        rewrite("speed", [machine(library.removeprefix("// ")), ""], rows(Path(root), sylvester))
        rewrite("nearest", [compare.HEADER], (row for race in compare_nearest.RACES.values() for row in race(Path(root))))
