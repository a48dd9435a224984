"""NumPy and SciPy must load the program's arrays with the documented axes: `load_outputs.py FADEKIT`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

# One steady path, whose response differs along every axis.
PATH = "delay_ns,aoa_deg,aod_deg,power_db,phase_deg,doppler_hz\n50,30,-20,0,0,100\n"
SOUNDER = """format = 1
carrier_hz = 5.2e9
rx = 4
tx = 2
frequencies = { offsets_hz = [0, 1e6, 2e6, 3e6, 4e6] }
timing = { cycles = 3, cycle_s = 1e-3, snapshot_s = 0.004 }
"""
sample, cycle, tone, rx, tx = np.indices((6, 3, 5, 4, 2))
turns = 0.4 * sample + 0.1 * cycle - 0.05 * tone + rx / 4 + tx * np.sin(np.radians(-20)) / 2

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    (folder / "p.csv").write_text(PATH)
    (folder / "s.toml").write_text(SOUNDER)
    for output in ["h.npy", "h.mat", "h.csv"]:
        arguments = f"generate sounding --sounder s.toml --model p.csv -n 6 -o {output}".split()
        subprocess.run([Path(sys.argv[1]).resolve(), *arguments], cwd=folder, check=True, capture_output=True)
    rows = np.loadtxt(folder / "h.csv", dtype=complex, delimiter=",")
    for found in [np.load(folder / "h.npy"), loadmat(folder / "h.mat")["H"], rows.reshape(turns.shape)]:
        # Gains are straight between values 0.02 radians apart.
        np.testing.assert_allclose(found, np.exp(2j * np.pi * turns), atol=0.02**2 / 8, strict=True)
