"""Correlation and mutual information of 802.11n and CDL beside the peers': `compare_standards.py FADEKIT`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from standards import Matrices, cdl, tgn

COUNT = 4000


def ours(arguments: str) -> Matrices:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "h.npy"
        command = f"generate channel --rx 4 --tx 4 -n {COUNT} --model {arguments} -o".split()
        subprocess.run([sys.argv[1], *command, file], check=True, capture_output=True)
        return np.asarray(np.load(file))


def describe(h: Matrices) -> tuple[list[Matrices], str]:
    """The receive, transmit and full correlation at unit power, and the mutual information at 20 dB."""
    h = h / np.sqrt(np.mean(np.abs(h) ** 2))
    rates = np.linalg.slogdet(np.eye(4) + 25 * h @ h.conj().swapaxes(1, 2))[1] / np.log(2)
    full = np.einsum("nab,ncd->abcd", h, h.conj()) / len(h)
    correlations = [np.einsum("abcb->ac", full) / 4, np.einsum("abad->bd", full) / 4, full]
    return correlations, f"{rates.mean():.2f} ± {rates.std() / np.sqrt(len(h)):.2f}"


def row(name: str, own: Matrices, other: Matrices) -> None:
    (a, own_rate), (b, other_rate) = describe(own), describe(other)
    gaps = " | ".join(f"{np.abs(x - y).max():.2f}" for x, y in zip(a, b, strict=True))
    print(f"| {name} | {gaps} | {own_rate} | {other_rate} |")


def by_clusters(model: str) -> Matrices:
    """802.11n with a Kronecker model for each cluster, where fadekit has one for each tap."""
    table = Path(__file__).parents[2] / "crates/mimo-models/src/standard/tgn.txt"
    generator = np.random.default_rng(0)
    offsets = np.linspace(-np.pi, np.pi, 3601)
    h = np.zeros((COUNT, 4, 4), complex)
    for line in table.read_text().splitlines():
        if line.startswith(model):
            # Azimuth and spread at each end, then the delay and power of each tap.
            numbers = np.array(line.split()[1:], float)
            roots = []
            for centre, spread in np.radians(numbers[:4]).reshape(2, 2):
                density = np.exp(-np.sqrt(2) * np.abs(offsets) / spread)
                steering = np.exp(1j * np.pi * np.outer(np.arange(4), np.sin(centre + offsets)))
                roots.append(np.linalg.cholesky(steering * density / density.sum() @ steering.conj().T))
            white = generator.standard_normal((COUNT, 4, 8)).view(complex)
            h += np.sqrt(np.sum(10 ** (numbers[5::2] / 10))) * roots[0] @ white @ roots[1].T
    return h


print("| Model and peer | ΔR_rx | ΔR_tx | ΔR_H | Our MI | Its MI |\n| --- | --- | --- | --- | --- | --- |")
for letter in "BD":
    own = ours(f"tgn-{letter}")
    for name, snapshots in (("static", 1), ("20 snapshots", 20)):
        link = tgn(letter, snapshots)
        links = [link(seed).sum(axis=3) for seed in range(COUNT // min(snapshots, 5))]
        row(f"802.11n {letter}, quadriga-lib, {name}", own, np.concatenate(links))
    row(f"802.11n {letter}, by clusters", own, by_clusters(letter))
for letter in "ABCDE":
    draw = cdl(letter, COUNT // 10, "double")
    other = np.concatenate([draw()[:, 40] for _ in range(10)])
    row(f"CDL-{letter}, Sionna", ours(f"cdl-{letter} --delay-spread-ns 300"), other)
