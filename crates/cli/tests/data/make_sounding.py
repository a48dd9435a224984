"""Writes sounding.npy with NumPy alone: two synthetic paths on a switched 4x3 sounder with a gap in its tones."""

from pathlib import Path

import numpy as np

cycle, tone, rx, tx = np.ix_(np.arange(4), np.arange(-12, 13), np.arange(4), np.arange(3))
time = 1e-3 * cycle + 3e-4 * tx + 7e-5 * rx
data = 0.01 * np.random.default_rng(0).standard_normal((4, 25, 4, 3, 2)) @ np.array([1, 1j]) / np.sqrt(2)
for gain, delay, aoa, aod, doppler in [(1j, 130e-9, 25.0, -40.0, 310.0), (0.5, 420e-9, -50.0, 10.0, -120.0)]:
    turns = 0.5 * rx * np.sin(np.radians(aoa)) + 0.4 * tx * np.sin(np.radians(aod))
    data = data + gain * np.exp(2j * np.pi * (turns + doppler * time - 1e6 * tone * delay))
data[:, 11:14] = np.nan
np.save(Path(__file__).with_name("sounding.npy"), data.astype(np.complex64))
