"""Runs nlep beside the SciPy baseline on the same matrices, and prints the table of ratios.

usage: compare.py PATH_TO_NLEP [--quick]
Best times are compared, and the peer gets its best number of threads.
--quick leaves out the cases of order 500 and more.
"""
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.io import mmwrite

import problems
import scipy_twopar

UNCOUNTED = ["--confirm", "never"]
ARNOLDI = ["--method", "sylvester-arnoldi", *UNCOUNTED]
ROUNDS = 5
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
HEADER = "| Case | Values | Method | Complete | Peer | Peer, s | Ours, s | Ratio | Target | Peak MB | Difference |\n" + "|---" * 11 + "|"
GROWTH_HEADER = "| Growth | From | To | Ratio | Target |\n|---|---|---|---|---|"

# The case, our count, our flags, our repeats in a round, and the ratio to reach. The peer counts nothing.
RACES = [
    ("mathieu-54x25", 60, ARNOLDI, 15, 5),
    ("mathieu-93x45", 260, ARNOLDI, 3, 6),
    ("random-200", 20, ARNOLDI, 3, 8),
    ("mathieu-500", 10, ARNOLDI, 1, 6),
    ("mathieu-54x25", 60, [], 31, 15),
    ("mathieu-93x45", 260, [], 7, 50),
    ("random-200", 20, UNCOUNTED, 3, 10),
    ("mathieu-500", 10, [], 7, 300),
    ("mathieu-500", 100, [], 3, 10),
]


def time_baseline(name):
    """In a process of its own, since BLAS reads its number of threads once."""
    problem, count = scipy_twopar.CASES[name]()
    seconds = []
    while len(seconds) < 3 or (sum(seconds) < 1 and len(seconds) < 41):
        start = time.perf_counter()
        mu = scipy_twopar.nearest_mu(problem, count)
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"seconds": min(seconds), "sizes": sorted(abs(mu))}))


def require_fast_blas():
    """Debian's SciPy and PETSc run on the reference BLAS unless another is installed, which would flatter us severalfold."""
    maps = Path("/proc/self/maps")
    if maps.exists() and not any(name in maps.read_text() for name in ("openblas", "mkl", "blis")):
        sys.exit("The peer would run on the reference BLAS. Install OpenBLAS first: libopenblas0-pthread on Debian.")


def baseline(name):
    runs = []
    for threads in sorted({1, CORES}):
        environment = dict(os.environ, OPENBLAS_NUM_THREADS=str(threads))
        runs.append(json.loads(subprocess.check_output([sys.executable, "-B", __file__, "--baseline", name], env=environment)))
    return min(runs, key=lambda run: run["seconds"])


def nlep(*arguments):
    """The JSON result, with the peak memory of the process in MB."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([sys.argv[1], *map(str, arguments), "--format", "json"], stdout=output)
        peak, start = 0, time.perf_counter()
        while process.poll() is None:
            peak = max(peak, high_water(process.pid))

            # A short run may be over before a second look at the usual pace.
            time.sleep(0.001 if time.perf_counter() - start < 0.05 else 0.02)
        if process.returncode != 0:
            sys.exit(f"nlep {' '.join(map(str, arguments))} ended with status {process.returncode}")
        output.seek(0)
        return dict(json.load(output), megabytes=peak)


def best(*arguments):
    """The fastest of several runs. The tool gives the median of its repeats, so this errs against us."""
    return min((nlep(*arguments) for _ in range(ROUNDS)), key=lambda result: result["seconds"])


def high_water(pid):
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return 0
    return max((int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM")), default=0)


def write(problem, folder):
    folder.mkdir(exist_ok=True)
    for name, matrix in zip(["A1", "B1", "C1", "A2", "B2", "C2"], problem):
        mmwrite(str(folder / f"{name}.mtx"), matrix, precision=17)
    return folder


def race_row(name, ours, automatic, peer, seconds, target, difference):
    return (f"| `{name}` | {len(ours['eigenvalues'])} | `{ours['method']}`{' by `auto`' if automatic else ''} | {'yes' if ours['complete'] else 'not counted'} | {peer} "
            f"| {seconds:.3g} | {ours['seconds']:.3g} | {seconds / ours['seconds']:.1f} | {target} | {ours['megabytes']:.0f} | {difference:.0e} |")


def race(root, quick):
    peers = {}
    for name, count, flags, repeats, target in RACES:
        if quick and name == "mathieu-500":
            continue
        if name not in peers:
            write(scipy_twopar.CASES[name]()[0], root / name)
            peers[name] = baseline(name)
        ours = best("twopar", "--data", root / name, "--count", count, "--repeat", repeats, *flags)
        sizes = [abs(complex(*pair["mu"])) for pair in ours["eigenvalues"]]
        difference = max(abs(mine / theirs - 1) for mine, theirs in zip(sizes, peers[name]["sizes"]))
        if difference > 1e-8:
            sys.exit(f"{name}: the two sides differ by {difference:.1e}")
        yield race_row(name, ours, "--method" not in flags, "SciPy", peers[name]["seconds"], target, difference)


def growth(root, quick):
    def row(title, small, large, field, target):
        return f"| {title} | {small[field]:.4g} | {large[field]:.4g} | {large[field] / small[field]:.2f} | {target} |"

    if not quick:
        lame = [nlep("twopar", "--data", write(problems.lame_differences(np.pi / 2, n), root / f"lame-{n}"), "--count", 3, "--repeat", 5)
                for n in (40000, 400000)]
        yield row("Lamé, n = 40,000 to 400,000: seconds", *lame, "seconds", "at most 13")
        yield row("Lamé, n = 40,000 to 400,000: peak MB", *lame, "megabytes", "at most 13")

        folder = write(problems.mathieu(2, 1, "pi-even", 202, 102), root / "mathieu-200x100")
        sliced = [nlep("twopar", "--data", folder, "--count", count, "--method", "slicing", "--repeat", 3) for count in (250, 1000)]
        yield row("slicing, orders 200 and 100, 250 to 1,000 values: seconds", *sliced, "seconds", "near 4")

    def ellipse(count, threads):
        return nlep("ellipse", "--alpha", 2, "--beta", 1, "--parity", "even", "--count", count, "--threads", threads, "--repeat", 11)

    few, many = ellipse(500, 2), ellipse(5000, 2)
    yield row("ellipse, 500 to 5,000 modes: seconds", few, many, "seconds", "at most 40")
    yield row("ellipse, 5,000 modes, two threads to one: seconds", many, ellipse(5000, 1), "seconds", "at least 1.7")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--baseline":
        time_baseline(sys.argv[2])
    else:
        require_fast_blas()
        with tempfile.TemporaryDirectory() as folder:
            print(HEADER)
            for line in race(Path(folder), "--quick" in sys.argv):
                print(line, flush=True)
            print(f"\n{GROWTH_HEADER}", *growth(Path(folder), "--quick" in sys.argv), sep="\n")
