"""Compares fadekit's readers with SciPy's, h5py's and scikit-rf's, and its writers with NumPy's, SciPy's and Octave's readers.

Usage: compare_readers.py CONVERT FOLDER, where CONVERT is the built example `convert` of fadekit-io.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import skrf
from scipy.io import loadmat


def arrays(path: Path) -> Iterator[tuple[str, Any]]:
    """The name and the values of each numeric array, as the usual reader gives them."""
    if path.suffix == ".npy":
        yield "array", np.load(path)
    elif path.suffix.lower().endswith("p") and path.suffix[2:-1].isdigit():
        network = skrf.Network(str(path))
        yield from [("S", network.s), ("frequency_hz", network.f)]
    elif path.suffix == ".mat" and h5py.is_hdf5(path):
        for name, item in h5py.File(path).items():
            if not {"MATLAB_empty", "MATLAB_int_decode"} & set(item.attrs):
                values = item[()].T
                yield name, values["real"] + 1j * values["imag"] if values.dtype.names else values
    elif path.suffix == ".mat":
        for name, values in loadmat(path).items():
            if isinstance(values, np.ndarray) and values.dtype.kind in "fciu" and values.size:
                yield name, values


def through_octave(path: Path, scratch: Path) -> Any:
    read = f"load('{path}')" if path.suffix == ".mat" else f"H = dlmread('{path}', ',', 1, 0)"
    subprocess.run(
        ["octave-cli", "--eval", f"{read}; save('-v7', '{scratch}', 'H')"], capture_output=True, check=True
    )
    return loadmat(scratch)["H"]


def main(convert: str, folder: Path, scratch: Path) -> None:
    count = 0
    for path in sorted(folder.rglob("*")):
        for name, expected in arrays(path):
            for output in [scratch / "a.npy", scratch / "a.mat", scratch / "a.csv"]:
                subprocess.run([convert, path, output, name], check=True)
            exact = np.load(scratch / "a.npy")
            assert exact.shape == expected.shape, (path, name)
            np.testing.assert_allclose(exact, expected, rtol=1e-14, err_msg=f"{path}: {name}")
            others = [
                loadmat(scratch / "a.mat")["H"],
                np.loadtxt(scratch / "a.csv", dtype=complex, delimiter=","),
            ]
            assert exact.ndim == 1 or others[0].shape == exact.shape
            if shutil.which("octave-cli"):
                others += [through_octave(scratch / file, scratch / "b.mat") for file in ["a.mat", "a.csv"]]
            for other in others:
                np.testing.assert_array_equal(other.reshape(exact.shape), exact, err_msg=f"{path}: {name}")
            count += 1
    print(f"{count} arrays agree" + ("" if shutil.which("octave-cli") else "; Octave is absent"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(sys.argv[2]), Path(temporary))
