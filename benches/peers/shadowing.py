"""One shadowing map by circulant embedding with NumPy's real transforms: `shadowing.py SIDE D`."""

import sys

import numpy as np
from numpy.typing import NDArray
from timing import report

side, distance = int(sys.argv[1]), float(sys.argv[2])
generator = np.random.default_rng(0)


def draw() -> NDArray[np.float64]:
    lags = np.minimum(np.arange(2 * side), np.arange(2 * side, 0, -1)).astype(float)
    covariance = 64.0 * np.exp(-np.sqrt(lags[:, None] ** 2 + lags**2) / distance)
    amplitudes = np.sqrt(np.maximum(np.fft.rfft2(covariance).real, 0))
    noise = np.fft.rfft2(generator.standard_normal(covariance.shape))
    return np.asarray(np.fft.irfft2(amplitudes * noise)[:side, :side])


report(draw, side * side)
