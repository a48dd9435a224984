"""Prints determinants.jsonl: mutual information from the determinant forms themselves, in 400 digits.

Repeated eigenvalues are set 1e-13 apart, which the precision absorbs.
"""

import json
from collections.abc import Callable
from typing import Any

import mpmath as mp

mp.mp.dps = 400
APART = mp.mpf("1e-13")


def log_moments(gain: Any, count: int) -> list[Any]:
    """E[ln(1 + gain X)] for X gamma distributed with the shapes 1, 2, ..."""
    z = 1 / gain
    with mp.workdps(mp.mp.dps + int(min(z, count * mp.log10(1 + z)))):
        term, total, moments = mp.exp(z) * mp.e1(z), mp.mpf(0), []
        for n in range(1, count + 1):
            total += term
            moments.append(total)
            term = (1 - z * term) / n
    return moments


def bits(order: int, entry: Callable[[int, int, bool], Any]) -> float:
    """The sum over columns of det(one column with the logarithm) / det(none), as a trace."""
    plain, logged = (
        mp.matrix([[entry(i, j, log) for j in range(order)] for i in range(order)]) for log in (False, True)
    )
    ratio = mp.inverse(plain) * logged
    return float(sum(ratio[k, k] for k in range(order)) / mp.log(2))


def correlated(eigenvalues: list[float], n_tx: int, snr_db: float) -> float:
    """Chiani, Win and Zanella, for correlation at the receiving end."""
    n, gain = len(eigenvalues), mp.mpf(10) ** (mp.mpf(snr_db) / 10) / n_tx
    sigma = [value * n / mp.fsum(eigenvalues) * (1 + k * APART) for k, value in enumerate(eigenvalues)]
    logs = [log_moments(gain * value, n_tx) for value in sigma]

    def entry(i: int, j: int, log: bool) -> Any:
        power = n_tx - n + j
        return sigma[i] ** power * (1 if not log else logs[i][power] if power >= 0 else 0)

    return bits(n, entry)


def rician(powers: list[float], n_tx: int, k_factor: float, snr_db: float) -> float:
    """Kang and Alouini, for n_rx <= n_tx and a mean with these squared singular values."""
    n, terms = len(powers), 2500
    shifts = [k_factor * n * n_tx * value / mp.fsum(powers) + k * APART for k, value in enumerate(powers)]
    logs = log_moments(mp.mpf(10) ** (mp.mpf(snr_db) / 10) / n_tx / (k_factor + 1), terms + n_tx)

    def entry(i: int, j: int, log: bool) -> Any:
        shape = n_tx - n + 1 + j
        weight, total = mp.gamma(shape), mp.mpf(0)
        for m in range(terms):
            total += weight * (logs[shape + m - 1] if log else 1)
            weight *= shifts[i] * (shape + m) / ((m + 1) * (n_tx - n + 1 + m))
        return total * mp.exp(-shifts[i])

    return bits(n, entry)


def row(function: str, value: Callable[..., float], **args: Any) -> None:
    print(json.dumps({"function": function, "args": args, "value": value(**args), "rel_tol": 1e-9}))


for snr_db in (-10, 15, 50):
    for values, n_tx in (
        ([3, 1], 2),
        ([5, 2, 2, 0.01], 2),
        ([1, 2, 3], 7),
        ([9, 4, 4, 4, 1, 1, 0.1, 0.001], 8),
    ):
        row("correlated_ergodic_mi", correlated, eigenvalues=values, n_tx=n_tx, snr_db=snr_db)
    for values, n_tx, k in (
        ([1, 0], 2, 100),
        ([4, 1, 1], 9, 0.2),
        ([1] + [0] * 7, 8, 10),
        ([1] * 8, 8, 30),
        ([8, 5, 5, 2, 1, 1, 0, 0], 12, 3),
    ):
        row("rician_ergodic_mi", rician, powers=values, n_tx=n_tx, k_factor=k, snr_db=snr_db)
