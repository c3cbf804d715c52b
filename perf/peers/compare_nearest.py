"""Runs nlep solve --count beside SciPy and SLEPc on one thread each, and prints the table of ratios of best times.

usage: compare_nearest.py PATH_TO_NLEP [polynomials|modes|string]...
"""
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import loadmat, mmread, savemat

import lowest_modes
import scipy_nearest
import slepc_problems
from compare import HEADER, nlep, race_row, require_fast_blas

NLEVP = {"acoustic_wave_2d": (12, 0), "damped_beam": (20, 0), "shaft": (10, 0), "railtrack": (6, 1)}

# The coefficients by ascending power, with their signs, then the count and the target.
GALLERY = {
    "symmetric-quadratic": (["A", "R", "-M"], 5, 40),
    "complex-quadratic": (["A", "R", "-M"], 5, 0),
    "cubic-cavity": (["A0", "A1", "A2", "A3"], 8, -200 + 2000j),
}

# The largest relative difference between two answers. The beam's matrices leave SciPy no more digits.
AGREEMENT = 1e-3


def ours(*arguments, rounds, threads=1):
    """The fastest of a few processes, each of which reports its median."""
    return min((nlep("solve", *arguments, "--threads", threads) for _ in range(rounds)), key=lambda run: run["seconds"])


def peer(*arguments):
    """In a process of its own, since BLAS reads its number of threads once."""
    output = subprocess.check_output([sys.executable, "-B", __file__, "--peer", *map(str, arguments)], env=dict(os.environ, OPENBLAS_NUM_THREADS="1"))
    return json.loads(output.splitlines()[-1])


def difference(run, theirs, target):
    """Of the distances from the target, since the last value may be either of two that tie."""
    mine = sorted(abs(complex(*pair["value"]) - target) for pair in run["eigenvalues"])
    worst = max(abs(a - b) for a, b in zip(mine, sorted(theirs), strict=True)) / mine[-1]
    if worst > AGREEMENT:
        sys.exit(f"The two sides differ by {worst:.1e}")
    return worst


def polynomial_problems(root):
    for name, request in NLEVP.items():
        data = loadmat(slepc_problems.GUN.with_name(f"{name}.mat"))
        yield name, [data[f"A{k}"] for k in range(3)], *request
    for name, (terms, *request) in GALLERY.items():
        subprocess.check_output([sys.argv[1], "gallery", name, "--out", root / name])
        yield name, [(-1 if term[0] == "-" else 1) * mmread(root / name / f"{term.lstrip('-')}.mtx") for term in terms], *request


def polynomials(root):
    ratios = []
    for name, coefficients, count, target in polynomial_problems(root):
        savemat(file := root / f"{name}.mat", {f"A{k}": sparse.csc_matrix(a) for k, a in enumerate(coefficients)})
        formula = " + ".join(f"z^{k}*A{k}" if k else "A0" for k in range(len(coefficients)))
        run = ours(formula, "--data", file, "--count", count, f"--target={target.real}{target.imag:+}i", "--confirm", "never", "--repeat", 9, rounds=3)
        theirs = peer("polynomial", file, count, target)
        ratios.append(theirs["seconds"] / run["seconds"])
        yield race_row(name, run, True, "SciPy", theirs["seconds"], 1.5, difference(run, theirs["distances"], target))
    yield f"| those {len(ratios)}, geometric mean | | | | SciPy | | | {np.exp(np.mean(np.log(ratios))):.1f} | 4 | | |"


def modes(root):
    for name, make in lowest_modes.CASES.items():
        k, m, count, shift = make()
        savemat(file := root / f"{name}.mat", {"K": k, "M": m})
        request = ["K - z*M", "--data", file, "--count", count]
        one, two = (ours(*request, rounds=3, threads=threads) for threads in (1, 2))
        slepc = peer("by_slepc", file, count, shift)
        label, best = min(("SLEPc", slepc), ("SciPy", peer("by_scipy", file, count, shift)), key=lambda side: side[1]["seconds"])
        yield race_row(name, one, True, f"{label}; SLEPc takes {slepc['megabytes']:.0f} MB", best["seconds"], 2, difference(one, best["distances"], 0))
        yield race_row(name, two, True, "ours on one thread", one["seconds"], 1.5, difference(two, best["distances"], 0))


def string(root):
    savemat(file := root / "string.mat", slepc_problems.loaded_string(10_000))
    for count, rounds in ((10, 5), (100, 3), (1000, 1)):
        request = ["A - z*B + z/(z - 1)*C", "--data", file]
        nearest = ours(*request, "--count", count, rounds=rounds)
        values = [pair["value"][0] for pair in nearest["eigenvalues"]]
        interval = ours(*request, "--interval", f"0,{(3 * values[-1] - values[-2]) / 2}", rounds=rounds)
        yield race_row("string-10000", nearest, True, "ours on an interval", interval["seconds"], 0.67, difference(interval, values, 0))


def run_peer(kind, file, count, target):
    data, runs = loadmat(file), []
    while len(runs) < 2 or (sum(run[0] for run in runs) < 2 and len(runs) < 27):
        if kind == "polynomial":
            start = time.perf_counter()
            values = scipy_nearest.nearest([data[name] for name in sorted(data) if name[0] == "A"], int(count), complex(target)) - complex(target)
            runs.append((time.perf_counter() - start, values))
        else:
            runs.append(getattr(lowest_modes, kind)(data["K"], data["M"], int(count), float(target)))
        if len(runs) == 1:
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
        if runs[0][0] > 10:
            break
    print(json.dumps({"seconds": min(run[0] for run in runs), "distances": abs(runs[0][1]).tolist(), "megabytes": megabytes}))


RACES = {race.__name__: race for race in (polynomials, modes, string)}

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--peer":
        sys.exit(run_peer(*sys.argv[2:]))
    require_fast_blas()
    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        for title in sys.argv[2:] or RACES:
            for row in RACES[title](Path(folder)):
                print(row, flush=True)
