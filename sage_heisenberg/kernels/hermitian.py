"""Dense Hermitian eigenproblems, from the lower triangle. SciPy's default driver fails on degenerate matrices."""

import numpy as np
from scipy import linalg


def eigh(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # Older versions of SciPy give divide and conquer too little room for a single entry.
    return linalg.eigh(matrix, driver="evd" if len(matrix) > 1 else "ev")


def eigenvalues(matrix: np.ndarray) -> np.ndarray:
    return linalg.eigh(matrix, eigvals_only=True, driver="ev")
