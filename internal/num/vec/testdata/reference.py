"""Print true values of the elementary functions: python3 reference.py 12 > reference.txt

The number is how many points each range gets. With a larger one, check the result by
`go test -run Ulps -v -reference FILE`. A line has the function, its operands, the float
nearest to its value, and how many units in the last place the value lies above that float.
"""

import math
import random
import sys
from collections.abc import Callable
from statistics import NormalDist

import mpmath as mp
from mpmath import mpf

mp.mp.prec = 120
Draw = Callable[[], float]


def between(lo: float, hi: float) -> Draw:
    return lambda: random.uniform(lo, hi)


def sizes(lo: float, hi: float) -> Draw:
    """Numbers from 2^lo to 2^hi."""
    return lambda: 2 ** random.uniform(lo, hi)


def signed(draw: Draw) -> Draw:
    return lambda: random.choice([-1, 1]) * draw()


def near(*centres: float) -> Draw:
    return lambda: random.choice(centres) * (1 + signed(sizes(-53, -3))())


def quarter_turns(most: float) -> Draw:
    """The floats nearest to multiples of π/2."""
    return lambda: float(round(sizes(0, most)()) * mp.pi / 2)


def one_of(*values: float) -> Draw:
    return lambda: random.choice(values)


def quantile(p: mpf) -> mpf:
    """Of the normal distribution, by Newton's method."""
    x = mpf(NormalDist().inv_cdf(float(p)))
    for _ in range(2):
        x -= (mp.ncdf(x) - p) / mp.npdf(x)
    return x


def report(name: str, f: Callable[..., mpf], *ranges: Draw | tuple[Draw, Draw]) -> None:
    for draws in ranges:
        for _ in range(int(sys.argv[1])):
            operands = [draw() for draw in (draws if isinstance(draws, tuple) else [draws])]
            value = f(*map(mpf, operands))
            nearest = float(value)
            rest = 0.0
            if math.isfinite(nearest):
                rest = float((value - nearest) / math.ulp(nearest))
            print(name, *map(repr, operands), repr(nearest), f"{rest:.3f}")


random.seed(1)
small = signed(sizes(-1074, 0))
# The last are among the floats that come closest to a multiple of π/2.
angles = [small, between(-1, 1), between(-10, 10), signed(sizes(3, 24)), near(math.pi / 4, math.pi / 2, math.pi),
          quarter_turns(23), one_of(45.553093477052, 91.106186954104, 321307.9594422229, 642615.9188844458, 14461176.67027838)]
exponents = [small, between(-1, 1), between(-40, 40), between(-750, 750), near(0.5 * math.log(2), -0.5 * math.log(2)),
             between(707, 711), between(-747, -707)]
report("Sin", mp.sin, *angles)
report("Cos", mp.cos, *angles)
report("Exp", mp.exp, *exponents, near(709.782712893384, -745.1332191019411))
report("Log", mp.log, sizes(-1074, 1024), sizes(-1074, -1020), between(0.5, 2), between(0, 10), near(1), near(2**0.5, 0.5**0.5))
report("Tanh", mp.tanh, small, between(-1, 1), between(-25, 25), near(0.625))
report("Logistic", lambda x: 1 / (1 + mp.exp(-x)), *exponents)
report("Softplus", lambda x: mp.log1p(mp.exp(x)), *exponents)
report("Tan", mp.tan, *angles)
report("Sinh", mp.sinh, *exponents, near(1, 710.4758600739439))
report("Cosh", mp.cosh, *exponents, near(710.4758600739439))
sines = [small, between(-1, 1), signed(near(0.5)), signed(lambda: 1 - sizes(-53, -1)())]
report("Asin", mp.asin, *sines)
report("Acos", mp.acos, *sines)
report("Atan", mp.atan, signed(sizes(-1074, 1024)), between(-1, 1), between(-4, 4), near(1), signed(sizes(-30, 60)))
report("Atan2", mp.atan2, *[(draw, draw) for draw in (signed(sizes(-1074, 1024)), between(-1, 1), signed(near(1)), signed(sizes(-30, 30)))])
report("Pow", mp.power, (between(0, 4), between(-4, 4)), (between(-10, 10), one_of(*range(-40, 40))), (sizes(-1074, 1024), between(-1.1, 1.1)),
       (near(1), signed(sizes(0, 60))), (between(0.7, 1.42), between(-2200, 2200)), (near(2), near(1024, -1022, -1074)))
report("Sig", lambda a, b: mp.sign(a) * abs(a) ** b, (between(-4, 4), between(0, 3)))
report("Gauss", quantile, between(0, 1), sizes(-53, -1), sizes(-1074, -1), near(0.5, 0.075, math.exp(-25)), lambda: 1 - sizes(-53, -1)())
