"""Writes the synthetic files in data/ with NumPy, SciPy, h5py, hdf5storage and Octave, as users' programs would.

Every one holds the 5×3×2 array whose entry (k, r, t) is 100k + 10r + t, minus j times half of that.
"""

import io
import json
import struct
import subprocess
import tarfile
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
from scipy.io import loadmat, savemat

data = Path(__file__).parent / "data"
k, r, t = np.indices((5, 3, 2))
real = 100.0 * k + 10 * r + t
h = real * (1 - 0.5j)

np.save(data / "c16.npy", h)
np.save(data / "c8_fortran.npy", np.asfortranarray(h.astype("<c8")))
np.save(data / "c16_big_endian.npy", h.astype(">c16"))
np.save(data / "real_f4.npy", real.astype("<f4"))
np.save(data / "real_i2.npy", real.astype(">i2"))
np.save(data / "parts_f2.npy", np.stack([h.real, h.imag], axis=-1).astype("<f2"))
np.savez(data / "stored.npz", H=h, note="text", fc=5.2e9)
np.savez_compressed(data / "apart.npz", H_re=np.asfortranarray(h.real), H_im=h.imag.astype(">f4"))
np.savetxt(data / "numpy.csv", h.reshape(5, 6), fmt="%.5e", delimiter=",")

savemat(data / "plain.mat", {"H": h, "note": "text", "fc": 5.2e9})
savemat(data / "compressed_single.mat", {"H": h.astype("c8")}, do_compression=True)
cells = np.empty(5, dtype=object)
cells[:] = list(h)
nested = {"run": {"inner": {"H": h}, "name": "x"}, "cells": cells}
savemat(data / "nested.mat", nested, do_compression=True)

records = np.zeros(5, dtype=[("H", object)])
records["H"] = cells
(data / "v73.mat").unlink(missing_ok=True)
contents = {**nested, "records": records, "single": h.astype("c8"), "nothing": np.zeros((0, 3))}
hdf5storage.savemat(str(data / "v73.mat"), contents, store_python_metadata=False)

with h5py.File(data / "plain.h5", "w") as file:
    file["run/H"] = h
    file.create_dataset(
        "chunked", data=h.astype(">c8"), chunks=(2, 2, 1), compression="gzip", shuffle=True, fletcher32=True
    )
    file.create_dataset("lzf", data=h, chunks=(2, 3, 2), compression="lzf")
    file.create_dataset("wide", data=h, chunks=(3, 3, 2), fletcher32=True)
    file["apart/real"], file["apart/imag"] = real.astype("i4"), h.imag
    file["note"] = "text"
with h5py.File(data / "terabytes.h5", "w", libver="latest") as file:
    file.create_dataset("H", shape=(200_000_000, 4, 4), dtype="c16", chunks=(1000, 4, 4))
script = "load nested.mat; run = run.inner; save -hdf5 octave.h5 run cells"
subprocess.run(["octave-cli", "--eval", script], cwd=data, check=True)

# Three IQ samples in bytes, with headers among them. Its name needs an extended header of tar's.
meta = {
    "global": {
        "core:datatype": "cu8",
        "core:sample_rate": 2.4e6,
        "core:version": "1.2.0",
        "core:trailing_bytes": 3,
    },
    "captures": [
        {"core:sample_start": 0, "core:header_bytes": 5, "core:frequency": 1e8},
        {"core:sample_start": 2, "core:header_bytes": 1, "core:frequency": 2e8},
    ],
    "annotations": [],
}
members = {"data": b"HEAD:\x00\xff\x33\xcc|\xff\x00END", "meta": json.dumps(meta).encode()}
with tarfile.open(data / "archive.sigmf", "w", format=tarfile.PAX_FORMAT) as archive:
    for ending, content in members.items():
        member = tarfile.TarInfo(f"wälk/wälk.sigmf-{ending}")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))


def element(kind: int, content: bytes) -> bytes:
    """One element of a big-endian MATLAB file, which SciPy reads but does not write."""
    return struct.pack(">II", kind, len(content)) + content + bytes(-len(content) % 8)


fields = element(6, struct.pack(">II", 0x806, 0)) + element(5, struct.pack(">3i", 5, 3, 2)) + element(1, b"H")
fields += element(3, real.astype(">i2").tobytes("F")) + element(9, h.imag.astype(">f8").tobytes("F"))
header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\x00MI"
(data / "big_endian.mat").write_bytes(header + element(14, fields))
assert np.array_equal(loadmat(data / "big_endian.mat")["H"], h)
