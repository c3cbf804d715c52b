"""Writes the MAT files beside this script, with SciPy."""
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import savemat

here = Path(__file__).parent
a = np.array([[1, 0, 3], [0, 5, 0]])
plain = {"real": a / 4, "complex": a - 2j * a, "short": a.astype(np.int16), "single": a.astype(np.float32),
         "sparse": sparse.csc_matrix(a / 4), "sparse_complex": sparse.csc_matrix(a - 2j * a), "text": "no matrix"}
rich = dict(plain, logical=a > 0, sparse_logical=sparse.csc_matrix(a > 0), long=a.astype(np.int64),
            cell=np.array([1, "x"], dtype=object), struct={"field": 1}, cube=np.zeros((2, 2, 2)))
savemat(here / "level4.mat", plain, format="4")
savemat(here / "level5.mat", rich)
savemat(here / "compressed.mat", rich, do_compression=True)

# Its eigenvalues are lambda = (i + j) / 2 and mu = (i - j) / 2, for i in 1, 2 and j in 4, 8.
savemat(here / "twopar.mat", {"A1": np.diag([1, 2]), "B1": sparse.identity(2), "C1": np.eye(2),
                              "A2": np.diag([4, 8]), "B2": np.eye(2), "C2": -np.eye(2)}, do_compression=True)
