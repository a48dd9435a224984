"""Writes the synthetic files in data/ with NumPy, SciPy, h5py, hdf5storage, netCDF4 and Octave, as users' programs do.

Every one holds the 5×3×2 array whose entry (k, r, t) is 100k + 10r + t, minus j times half of that.
"""

import io
import json
import struct
import subprocess
import tarfile
import zipfile
from pathlib import Path

import h5py
import hdf5storage
import netCDF4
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

# Entry (4, 2, 1) of each variable is missing, in another way each time.
FORMATS = {"packed.nc": "NETCDF4", "classic.nc": "NETCDF3_CLASSIC", "offsets.nc": "NETCDF3_64BIT_OFFSET"}
for name, kind in {**FORMATS, "counts.nc": "NETCDF3_64BIT_DATA"}.items():
    with netCDF4.Dataset(data / name, "w", format=kind) as file:
        for dimension, length in (("time", None), ("frequency", 3), ("rx", 2), ("other", 5)):
            file.createDimension(dimension, length)

        def add(
            name: str,
            dtype: str,
            values: object,
            fill_value: float | None = None,
            dimensions: tuple[str, ...] = ("time", "frequency", "rx"),
            **attributes: object,
        ) -> netCDF4.Variable:
            variable = file.createVariable(name, dtype, dimensions, fill_value=fill_value)
            variable.setncatts(attributes)
            variable[:] = values
            return variable

        add("time", "i4", [7, 9, 10, 14, 17], dimensions=("time",), units="ms since 2020-01-01")
        add("frequency", "f8", [2.4, 2.5, 2.75], dimensions=("frequency",), units="GHz")
        gap = real == 421
        add("H_re", "i2", np.ma.array(real, mask=gap), -1, scale_factor=0.25, add_offset=100.0)
        add("H_im", "i2", np.ma.array(h.imag, mask=gap), -1, scale_factor=0.5, add_offset=-7.0)
        add("marked", "f4", np.where(gap, -999.9, real), missing_value=np.array([-1, -999.9], "f4"))
        add("ranged", "i2", real, valid_range=np.array([0, 840], "i2"), scale_factor=0.5)
        add(
            "unsigned",
            "i2",
            real,
            _Unsigned="true",
            scale_factor=1 / 128,
            valid_max=np.uint16(53760).view("i2"),
        )
        unwritten = add("unwritten", "f8", real[:4])
        unwritten[4, :2], unwritten[4, 2, 0] = real[4, :2], real[4, 2, 0]
        add("unnamed", "f8", real, dimensions=("other", "frequency", "rx"))

# The array's matrices, with others among them.
ragged = np.empty(9, dtype=object)
ragged[:] = [h[0, :, :1], h[0], h[1], np.zeros((0, 0)), h[2], h[1, :, :1], h[3], "lost", h[4]]
packets = np.zeros(9, dtype=[("H", object)])
packets["H"] = ragged
savemat(data / "ragged.mat", {"cells": ragged, "records": packets}, do_compression=True)
(data / "ragged_v73.mat").unlink(missing_ok=True)
hdf5storage.savemat(
    str(data / "ragged_v73.mat"), {"cells": ragged, "records": packets}, store_python_metadata=False
)

with h5py.File(data / "awkward.h5", "w") as file:
    file["H"] = h
    for axis, label in zip(file["H"].dims, ("sample", "rx", "tx"), strict=True):
        axis.label = label
    file.create_dataset("huge", shape=(10**12, 4, 4), dtype="c16", chunks=(1000, 4, 4))
    loop = file.create_group("loop")
    loop["itself"], loop["root"], loop["loop/loop/twice"] = loop, file["/"], real
    file["soft/link"] = h5py.SoftLink("/H")
    layout = h5py.VirtualLayout(h.shape, h.dtype)
    layout[:] = h5py.VirtualSource(".", "H", h.shape)
    file.create_virtual_dataset("virtual", layout)
    file.create_dataset("outside", h.shape, h.dtype, external=[("absent.bin", 0, h.nbytes)])
    file["long"] = real.astype(np.longdouble)
with h5py.File(data / "latest.h5", "w", libver="latest") as file:
    for name, kind in (("native64", h5py.h5t.COMPLEX_IEEE_F32LE), ("native128", h5py.h5t.COMPLEX_IEEE_F64LE)):
        h5py.h5d.create(file.id, name.encode(), kind, h5py.h5s.create_simple(h.shape))
    file["tones"] = np.arange(5.0)
    file.create_dataset("compressed", data=h, compression="gzip")
    file.create_dataset("growing", data=h, maxshape=(None, None, 2), chunks=(2, 3, 2))
    file["/".join(f"g{level}" for level in range(34))] = h
with zipfile.ZipFile(data / "awkward.npz", "w") as npz:
    whole = (data / "c16.npy").read_bytes()
    npz.writestr("cut.npy", whole[:300])
    npz.writestr("bzip2.npy", whole, zipfile.ZIP_BZIP2)
    npz.writestr("H.npy", whole)
