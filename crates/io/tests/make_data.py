"""Writes the synthetic files in data/ with NumPy and SciPy, as users' programs would.

Every one holds the 5×3×2 array whose entry (k, r, t) is 100k + 10r + t, minus j times half of that.
"""

from pathlib import Path

import numpy as np
from scipy.io import savemat

data = Path(__file__).parent / "data"
k, r, t = np.indices((5, 3, 2))
real = 100.0 * k + 10 * r + t
h = real * (1 - 0.5j)

np.save(data / "c16.npy", h)
np.save(data / "c8_fortran.npy", np.asfortranarray(h.astype("<c8")))
np.save(data / "c16_big_endian.npy", h.astype(">c16"))
np.save(data / "real_f4.npy", real.astype("<f4"))
np.save(data / "real_i2.npy", real.astype(">i2"))

savemat(data / "plain.mat", {"H": h, "note": "text", "fc": 5.2e9})
savemat(data / "compressed_single.mat", {"H": h.astype("c8")}, do_compression=True)
cells = np.empty(5, dtype=object)
cells[:] = list(h)
nested = {"run": {"inner": {"H": h}, "name": "x"}, "cells": cells}
savemat(data / "nested.mat", nested, do_compression=True)
