"""The nonlinear problems of the comparison, and SLEPc's solvers for them. Needs slepc4py with complex scalars."""
import glob
import os
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sparse
from scipy.io import loadmat

GUN = Path(os.environ.get("NLEP_DATA", Path(__file__).parents[3] / "shared/data")) / "nlevp/gun.mat"
CUTOFF = 108.8774 ** 2


def gun():
    data = loadmat(GUN)
    return {name: data[name] for name in ("K", "M", "W1", "W2")}


def delayed_diffusion(side=127):
    h = np.pi / (side + 1)
    x, y = (grid.ravel() for grid in np.meshgrid(*2 * [h * np.arange(1, side + 1)]))
    second = sparse.diags([1.0, -2, 1], [-1, 0, 1], (side, side)) / h ** 2
    return {"F": sparse.kronsum(second, second) + sparse.diags((np.sin(x) * np.sin(y)) ** 2), "E": sparse.identity(side ** 2), "G": sparse.diags(np.sin(x + y) + 1.31)}


def loaded_string(n=100_000):
    def elements(beside, middle):
        return sparse.diags([beside, np.append(np.full(n - 1, middle), middle / 2), beside], [-1, 0, 1], (n, n))
    return {"A": elements(-float(n), 2.0 * n), "B": elements(1 / (6 * n), 4 / (6 * n)), "C": sparse.coo_matrix(([1.0], ([n - 1], [n - 1])), (n, n))}


def load_slepc():
    """Debian keeps each build of PETSc and SLEPc in a folder of its own."""
    for name in ("petsc", "slepc"):
        for home in glob.glob(f"/usr/lib/{name}dir/{name}3*/*complex")[:1]:
            sys.path.insert(0, f"{os.environ.setdefault(f'{name.upper()}_DIR', home)}/lib/python3/dist-packages")
    from petsc4py import PETSc
    from slepc4py import SLEPc
    return PETSc, SLEPc


def solve(case, solver, factor):
    """The seconds that SLEPc takes, with its set-up and factorizations, and the eigenvalues. The factor is petsc or mumps."""
    PETSc, SLEPc = load_slepc()

    def ratio(numerator, denominator=(1,)):
        f = SLEPc.FN().create()
        f.setType("rational")
        f.setRationalNumerator(numerator)
        f.setRationalDenominator(denominator)
        return f

    def scaled(kind, inner, outer):
        f = SLEPc.FN().create()
        f.setType(kind)
        f.setScale(inner, outer)
        return f

    def root(cutoff):
        f = SLEPc.FN().create()
        f.setType("combine")
        f.setCombineChildren(SLEPc.FN.CombineType.COMPOSE, ratio([1, -cutoff]), scaled("sqrt", 1, 1j))
        return f

    def matrix(a):
        a = a.tocsr().astype(complex)
        a.sort_indices()
        return PETSc.Mat().createAIJ(a.shape, csr=(a.indptr, a.indices, a.data))

    options = PETSc.Options()
    for prefix in (f"nep_{solver}_", "nep_interpol_st_"):
        options[prefix + "ksp_type"] = "preonly"
        options[prefix + "pc_type"] = "cholesky" if solver == "nleigs" else "lu"
        options[prefix + "pc_factor_mat_solver_type"] = factor
    nep = SLEPc.NEP().create()
    region = nep.getRG()
    if case == "gun":
        matrices, functions, target, count = gun(), [ratio([1]), ratio([-1, 0]), root(0), root(CUTOFF)], 62500, 21
        region.setType("polygon")
        region.setPolygonVertices([12500 - 1j, 112500 - 1j, *62500 + 50000 * np.exp(1j * np.linspace(0, np.pi, 14)[1:-1])])
    else:
        matrices, functions, target, count, ends = {
            "delay": lambda: (delayed_diffusion(), [ratio([1]), ratio([-1, 0]), scaled("exp", -2, 1)], 0.2, 6, (-1, 1)),
            "string": lambda: (loaded_string(), [ratio([1]), ratio([-1, 0]), ratio([1, 0], [1, -1])], 10, 9, (4, 800)),
        }[case]()
        if solver in ("nleigs", "interpol"):
            region.setType("interval")
            region.setIntervalEndpoints(*ends, -1e-3, 1e-3)
    nep.setSplitOperator([matrix(a) for a in matrices.values()], functions, PETSc.Mat.Structure.DIFFERENT if case == "gun" else PETSc.Mat.Structure.SUBSET)
    nep.setType(solver)
    nep.setTarget(target)
    nep.setDimensions(count)
    nep.setTolerances(1e-10)
    nep.setFromOptions()
    start = time.perf_counter()
    nep.solve()
    seconds = time.perf_counter() - start
    return seconds, sorted((nep.getEigenpair(i) for i in range(nep.getConverged())), key=lambda z: abs(z - target))[:count]
