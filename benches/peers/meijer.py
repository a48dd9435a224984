"""Meijer's G in mpmath at double precision, from z = 0.001 to 1000: `meijer.py 3003|4115`."""

import sys

import mpmath
from timing import report

TYPES: dict[str, tuple[list[list[float]], list[list[float]]]] = {
    "3003": ([[], []], [[0.5, 0.5, 0.5], []]),
    "4115": ([[1], []], [[4, 3, 2, 1], [0]]),
}
a, b = TYPES[sys.argv[1]]
arguments = [10 ** (k / 2 - 3) for k in range(13)]
report(lambda: [mpmath.meijerg(a, b, z) for z in arguments], len(arguments))
