"""The peers on K x = z M x: SciPy's eigsh (ARPACK, SuperLU) and SLEPc's Krylov-Schur with MUMPS's Cholesky, both with vectors.

Run with Debian's python3-scipy and python3-slepc4py-real. Neither peer confirms its set by a count.
"""
import glob
import os
import sys
import time
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

# The matrices, the count, and a shift that the peers are given and NativeNlep is not.
CASES = {
    "plate": lambda: (*steel((320, 80)), 20, -1e3),
    "block": lambda: (*steel((40, 16, 16), clamped=True), 20, 0.0),
    "plate-300": lambda: (*steel((160, 60), clamped=True), 300, 0.0),
}


def steel(cells, size=0.05, clamped=False):
    """K and M of a steel plate or block of square or cubic elements, in SI units; free, or clamped at one end."""
    d, young, poisson, density = len(cells), 210e9, 0.3, 7850
    lame, shear = young * poisson / (1 + poisson) / (1 - 2 * poisson), young / 2 / (1 + poisson)
    corners = np.array(list(product((0, 1), repeat=d)))
    ke, me, weight = 0, 0, (size / 2) ** d
    for point in product(0.5 + np.array([-0.5, 0.5]) / 3**0.5, repeat=d):
        factors = np.where(corners, point, 1 - np.array(point))
        shape = factors.prod(1)
        g = shape[:, None] / factors * (2 * corners - 1) / size
        ke += weight * (lame * np.einsum("ai,bj->aibj", g, g) + shear * np.einsum("aj,bi->aibj", g, g)
                        + shear * np.einsum("ab,ij->aibj", g @ g.T, np.eye(d)))
        me += weight * density * np.kron(np.outer(shape, shape), np.eye(d))
    grid, elements = np.array(cells) + 1, np.array(list(product(*map(range, cells))))
    nodes = np.ravel_multi_index((elements[:, None] + corners).transpose(2, 0, 1), grid)
    unknowns = (nodes[:, :, None] * d + np.arange(d)).reshape(len(elements), -1)
    places = np.repeat(unknowns, unknowns.shape[1], 1).ravel(), np.tile(unknowns, unknowns.shape[1]).ravel()
    first = d * grid[1:].prod() if clamped else 0
    k, m = (sparse.csc_matrix((np.tile(e.ravel(), len(elements)), places))[first:, first:] for e in (ke, me))
    return (k + k.T) / 2, (m + m.T) / 2


def by_scipy(k, m, count, shift):
    start = time.perf_counter()
    values = eigsh(k, count, m, sigma=shift, tol=1e-10)[0]
    return time.perf_counter() - start, np.sort(values)


def by_slepc(k, m, count, shift):
    for name in ("petsc", "slepc"):
        home = os.environ[f"{name.upper()}_DIR"] = glob.glob(f"/usr/lib/{name}dir/{name}3*/*real")[0]
        sys.path.insert(0, f"{home}/lib/python3/dist-packages")
    from petsc4py import PETSc
    from slepc4py import SLEPc

    eps = SLEPc.EPS().create()
    eps.setOperators(*(PETSc.Mat().createAIJ(a.shape, csr=(a.indptr, a.indices, a.data)) for a in (k.tocsr(), m.tocsr())))
    eps.setProblemType(SLEPc.EPS.ProblemType.GHEP)
    eps.setTarget(shift)
    eps.setDimensions(count)
    eps.setTolerances(1e-10)
    eps.getST().setType("sinvert")
    factor = eps.getST().getKSP().getPC()
    factor.setType("cholesky")
    factor.setFactorSolverType("mumps")
    start = time.perf_counter()
    eps.solve()
    return time.perf_counter() - start, np.sort([eps.getEigenvalue(i).real for i in range(eps.getConverged())])[:count]
