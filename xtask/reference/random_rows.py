"""Prints reference rows at random arguments, from mpmath at 40 digits: `random_rows.py SEED COUNT`.

random.jsonl is the output for seed 1 and count 12.
"""

import json
import random
import sys
from collections.abc import Callable
from typing import Any

import mpmath as mp

mp.mp.dps = 40
random.seed(int(sys.argv[1]))


def spread(low: float, high: float) -> float:
    """A number spread evenly in its logarithm, with six digits."""
    return float(f"{low * (high / low) ** random.random():.6g}")


def row(function: str, tolerance: float, value: Callable[..., Any], **args: Any) -> None:
    try:
        exact = mp.re(value(*args.values()))
    except (ValueError, ZeroDivisionError, mp.libmp.NoConvergence):
        return
    if 1e-300 < abs(exact) < 1e300:
        print(json.dumps({"function": function, "args": args, "value": float(exact), "rel_tol": tolerance}))


def marcum(a: float, b: float, lower: bool) -> Any:
    """The Poisson mixture of gamma laws, by recurrences in enough digits to subtract."""
    with mp.workdps(340):
        mean, x = mp.mpf(a) ** 2 / 2, mp.mpf(b) ** 2 / 2
        weight, term, tail, total = mp.exp(-mean), mp.exp(-x), mp.exp(-x), mp.mpf(0)
        for k in range(1, int(mean + 45 * a + 500)):
            total += weight * tail
            weight, term = weight * mean / k, term * x / k
            tail += term
        return 1 - total if lower else total


def meijer(a_n: list[float], a_rest: list[float], b_m: list[float], b_rest: list[float], z: float) -> Any:
    # For p = q, mpmath would continue the series in z instead of closing the contour to the right.
    mirror = len(a_n + a_rest) == len(b_m + b_rest) and z > 1

    def nudged(size: float) -> Any:
        """mpmath errs where a denominator cancels a pole, so no two parameters stay an integer apart."""
        a1, a2, b1, b2 = (
            [x + mp.mpf(size) * random.random() for x in part] for part in (a_n, a_rest, b_m, b_rest)
        )
        return mp.meijerg([a1, a2], [b1, b2], z, series=2 if mirror else None, maxprec=3000)

    with mp.workdps(120):
        value = nudged(1e-60)
        return value if abs(value - nudged(1e-50)) < 1e-20 * abs(value) else 0


def fox(a_n: Any, _a_rest: Any, b_m: Any, _b_rest: Any, z: float) -> Any:
    def integrand(t: Any) -> Any:
        s = mp.mpc(0, t)
        gammas = [mp.gamma(b + k * s) for b, k in b_m] + [mp.gamma(1 - a - k * s) for a, k in a_n]
        return mp.re(mp.fprod(gammas) * mp.power(z, -s))

    return mp.quad(integrand, [0, 0.5, 1, 2, 4, 8, 16, 32, 64]) / mp.pi


def parameters(most: int, low: int, high: int, step: float) -> list[float]:
    return [step * random.randint(int(low / step), int(high / step)) for _ in range(random.randint(0, most))]


for _ in range(int(sys.argv[2])):
    order, x = random.choice([0, 1, 2, 7, 20, spread(0.1, 40)]), spread(1e-3, 3e3)
    row("bessel_i_scaled", 1e-13, lambda n, x: mp.besseli(n, x) * mp.exp(-x), nu=order, x=x)
    row("bessel_k_scaled", 1e-13, lambda n, x: mp.besselk(n, x) * mp.exp(x), nu=order, x=x)
    row("bessel_j", 1e-11, mp.besselj, n=order, x=x)
    row(
        "exp_integral_scaled",
        1e-13,
        lambda n, x: mp.expint(n, x) * mp.exp(x),
        n=random.randint(0, 50),
        x=spread(1e-3, 30),
    )
    row("exp_integral_ei", 1e-13, mp.ei, x=spread(0.01, 600))
    row("fresnel_c", 1e-13, mp.fresnelc, x=spread(0.1, 20))
    row("fresnel_s", 1e-13, mp.fresnels, x=-spread(0.01, 1e4))
    row("gaussian_q_inverse", 1e-13, lambda p: mp.sqrt(2) * mp.erfinv(1 - 2 * mp.mpf(p)), p=spread(1e-6, 1))
    a = spread(1e-6, 1e5)
    x = float(f"{a * spread(0.3, 3) ** min(1, 20 / a**0.5) + spread(1e-6, 2):.8g}")
    row("gamma_lower", 1e-12, lambda a, x: mp.gammainc(a, 0, x, regularized=True), a=a, x=x)
    row("gamma_upper", 1e-12, lambda a, x: mp.gammainc(a, x, regularized=True), a=a, x=x)
    x, y = random.choice([-1, 1]) * spread(0.1, 100), random.choice([-1, 1]) * spread(0.3, 100)
    row("ln_gamma_re", 1e-12, lambda x, y: mp.loggamma(mp.mpc(x, y)).real, x=x, y=y)
    row("ln_gamma_im", 1e-12, lambda x, y: mp.loggamma(mp.mpc(x, y)).imag, x=x, y=y)
    a = spread(0.01, 200)
    b = abs(round(a + random.choice([-1, 1]) * spread(0.01, 30), 4))
    row("marcum_q1", 1e-12, lambda a, b: marcum(a, b, False), a=a, b=b)
    row("marcum_p1", 1e-12, lambda a, b: marcum(a, b, True), a=a, b=b)
    row("hypergeometric_1f1", 1e-11, mp.hyp1f1, a=-spread(0.1, 8), b=spread(0.5, 4), x=-spread(0.01, 1e5))
    a, b, c = random.choice(
        [(-0.5, -0.5, 1.0), (0.5, 0.5, 1.0), (spread(0.1, 4), spread(0.1, 4), spread(4, 6))]
    )
    row("hypergeometric_2f1", 1e-11, mp.hyp2f1, a=a, b=b, c=c, x=1 - spread(1e-9, 100))
    left, right = [[spread(0.5, 3), spread(0.4, 2)] for _ in range(2)], [[-spread(0.1, 2), spread(0.4, 2)]]
    row("fox_h", 1e-10, fox, a_n=right, a_rest=[], b_m=left, b_rest=[], z=spread(0.01, 100))
    for step in (1, 0.5, 0.0625):
        a_n, b_m = parameters(2, -2, 2, step), parameters(4, -1, 5, step)
        if not any(a > b and (a - b) % 1 == 0 for a in a_n for b in b_m) and a_n + b_m:
            a_rest, b_rest = parameters(2, -1, 4, step), parameters(2, -2, 2, step)
            row(
                "meijer_g", 1e-10, meijer, a_n=a_n, a_rest=a_rest, b_m=b_m, b_rest=b_rest, z=spread(1e-6, 1e3)
            )
