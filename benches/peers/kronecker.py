"""Kronecker draws and mutual information in batched NumPy: `kronecker.py mi|draw N`."""

import sys

import numpy as np
from numpy.typing import NDArray
from timing import report

task, n = sys.argv[1], int(sys.argv[2])
# A batch that stays in the cache is faster than one large array.
count = max(8, 32768 // n**2)
generator = np.random.default_rng(0)
lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
rx_root = np.linalg.cholesky(0.7**lags).astype(complex) / np.sqrt(2)
tx_root = np.linalg.cholesky(0.5**lags).astype(complex)


def draw() -> NDArray[np.complex128]:
    # With the draws on the middle axis, each side's colouring is one large matrix product.
    white = generator.standard_normal((n, 2 * count * n)).view(np.complex128)
    coloured = (rx_root @ white).reshape(n * count, n) @ tx_root.T
    return np.asarray(coloured.reshape(n, count, n).transpose(1, 0, 2))


def mutual_information() -> float:
    h = draw()
    gram = np.eye(n) + (100.0 / n) * (h @ h.conj().transpose(0, 2, 1))
    pivots = np.linalg.cholesky(gram).diagonal(axis1=1, axis2=2).real
    return float(2 * np.log2(pivots).sum() / count)


report(draw if task == "draw" else mutual_information, count)
