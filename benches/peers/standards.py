"""802.11n by quadriga-lib and CDL by Sionna, on 4x4 half-wave arrays: `standards.py tgn|cdl` times one."""

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from timing import report

Matrices = NDArray[np.complex128]
CARRIER = 5.25e9
TONES = 312.5e3 * np.arange(-32, 32)


def tgn(model: str, snapshots: int) -> Callable[[int], Matrices]:
    """Makes from a seed the (snapshot, rx, tx, path) of one link, without line of sight or shadowing.

    Snapshots are far enough apart to fade independently. Users of one call would share their phases.
    """
    import quadriga_lib

    array = quadriga_lib.arrayant.generate("ula", res=30, freq=CARRIER, N=4, spacing=0.5)
    options = {"Dist_m": np.array([100.0]), "SF_std_dB_NLOS": 0.0, "Doppler_effect": 0.0}
    timing = {"observation_time": snapshots - 1.0, "update_rate": 1.0}

    def draw(seed: int) -> Matrices:
        users = quadriga_lib.channel.get_ieee_indoor(
            array, array, model, CARRIER, seed=seed, **options, **timing
        )
        return np.array(users[0]["coeff"])

    return draw


def cdl(model: str, count: int, precision: str) -> Callable[[], Matrices]:
    """Makes `count` downlink responses of (tone, rx, tx), with a delay spread of 300 ns."""
    import torch
    from sionna.phy import channel

    torch.set_num_threads(1)
    array = channel.tr38901.AntennaArray(1, 4, "single", "V", "omni", CARRIER, precision=precision)
    ahead = torch.zeros(3)
    source = channel.tr38901.CDL(
        model, 300e-9, CARRIER, array, array, "downlink", ahead, ahead, precision=precision
    )

    def draw() -> Matrices:
        gains, delays = source(count, 1, 1.0)
        response = channel.cir_to_ofdm_channel(torch.tensor(TONES, dtype=delays.dtype), gains, delays)
        return np.asarray(response[:, 0, :, 0, :, 0, :].permute(0, 3, 1, 2))

    return draw


if __name__ == "__main__" and sys.argv[1] == "tgn":
    # Many snapshots of one link are its quickest way to many channels.
    link = tgn("D", 200)
    report(lambda: link(0), 200, seconds=1.0)
elif __name__ == "__main__":
    # Its default single precision is the faster.
    report(cdl("C", 200, "single"), 200, seconds=1.0)
