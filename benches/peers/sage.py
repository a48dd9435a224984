"""A vectorised SAGE in NumPy, told that there are 20 paths: `sage.py` times it.

`sage.py FADEKIT` prints its errors beside the program's, on the same synthetic snapshots.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from timing import report

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
PATHS = 20
NOISE = 0.1
SPACING = 625e3
# Each dimension is a sinusoid: turns a step, over these steps.
STEPS = [-np.arange(-96.0, 97.0), np.arange(8.0), np.arange(8.0)]
k = np.arange(PATHS)
# The scene of src/paths.rs: the delay in ns and both azimuths in radians, and the gains.
TRUTH = np.stack([20 + 400 * (k * 0.618 % 1), 2 * (k * 0.7549 % 1) - 1, 2 * (k * 0.5698 % 1) - 1], axis=1)
GAINS = 10 ** (-0.75 * k / 19) * np.exp(1j * k * k)


def factor(dimension: int, turns: float) -> Complex:
    return np.asarray(np.exp(2j * np.pi * STEPS[dimension] * turns))


def signal(gain: complex, turns: Real) -> Complex:
    return np.outer(gain * factor(0, turns[0]), np.outer(factor(1, turns[1]), factor(2, turns[2])))


def snapshot(seed: int) -> Complex:
    turns = np.column_stack([TRUTH[:, 0] * 1e-9 * SPACING, np.sin(TRUTH[:, 1:]) / 2])
    noise = np.random.default_rng(seed).standard_normal((193, 128)).view(complex) * np.sqrt(NOISE / 2)
    return np.asarray(noise + sum(signal(gain, each) for gain, each in zip(GAINS, turns, strict=True)))


def peak(dimension: int, values: Complex) -> float:
    """The strongest sinusoid in the columns of `values`, on a grid."""
    length = 512 if dimension == 0 else 32
    spectrum = (np.fft.ifft if dimension == 0 else np.fft.fft)(values, length, axis=0)
    return float(np.fft.fftfreq(length)[(np.abs(spectrum) ** 2).sum(axis=1).argmax()])


def polish(dimension: int, values: Complex, turns: float) -> float:
    """Two Newton steps on the squared correlation."""
    rate = -2j * np.pi * STEPS[dimension]
    for _ in range(2):
        terms = values * np.exp(rate * turns)
        value, slope, curve = terms.sum(), terms @ rate, terms @ rate**2
        turns -= (value.conjugate() * slope).real / (abs(slope) ** 2 + (value.conjugate() * curve).real)
    return turns


def maximise(hidden: Complex, turns: Real) -> complex:
    """Updates `turns` one dimension after another, and returns the gain."""
    turns[0] = polish(0, hidden @ np.outer(factor(1, turns[1]), factor(2, turns[2])).conj().ravel(), turns[0])
    matrix = (factor(0, turns[0]).conj() @ hidden).reshape(8, 8)
    turns[1] = polish(1, matrix @ factor(2, turns[2]).conj(), turns[1])
    beam = factor(1, turns[1]).conj() @ matrix
    turns[2] = polish(2, beam, turns[2])
    return complex(beam @ factor(2, turns[2]).conj() / hidden.size)


def sage(data: Complex) -> Real:
    """Delay in ns and both azimuths of each path."""
    residual = data.copy()
    turns = np.zeros((PATHS, 3))
    gains = np.zeros(PATHS, complex)
    for path, own in enumerate(turns):
        own[0] = peak(0, residual)
        matrix = (factor(0, own[0]).conj() @ residual).reshape(8, 8)
        own[1] = peak(1, matrix)
        own[2] = peak(2, (factor(1, own[1]).conj() @ matrix)[:, None])
        gains[path] = maximise(residual, own)
        residual -= signal(gains[path], own)
    # Sweep until the residual falls by less than the noise of one entry.
    before = np.inf
    while before - (cost := float(np.vdot(residual, residual).real)) > NOISE:
        before = cost
        for path, own in enumerate(turns):
            residual += signal(gains[path], own)
            gains[path] = maximise(residual, own)
            residual -= signal(gains[path], own)
    return np.column_stack([turns[:, 0] * 1e9 / SPACING, np.arcsin(2 * turns[:, 1:])])


def program(data: Complex) -> list[Real]:
    with tempfile.TemporaryDirectory() as folder:
        sounder = f"format = 1\ncarrier_hz = 5.2e9\nrx = 8\ntx = 8\n[frequencies]\nspacing_hz = {SPACING}\n"
        Path(folder, "s.toml").write_text(sounder)
        np.save(Path(folder, "h.npy"), data.reshape(-1, 193, 8, 8))
        command = [
            str(Path(sys.argv[1]).resolve()),
            "estimate",
            "paths",
            "h.npy",
            "--sounder",
            "s.toml",
            "--json",
        ]
        result = json.loads(subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout)
    return [
        np.array([[p["delay_ns"], np.radians(p["aoa_deg"]), np.radians(p["aod_deg"])] for p in each["paths"]])
        for each in result["snapshots"]
    ]


if len(sys.argv) == 1:
    first = snapshot(0)
    report(lambda: sage(first), 1)
else:
    snapshots = np.array([snapshot(seed) for seed in range(50)])
    for name, found in (("NumPy", [sage(each) for each in snapshots]), ("fadekit", program(snapshots))):
        errors = [each[np.abs(each[:, :1] - TRUTH[:, 0]).argmin(axis=0)] - TRUTH for each in found]
        print(name, "RMS error in ns, rad, rad:", np.sqrt(np.mean(np.square(errors), axis=(0, 1))))
