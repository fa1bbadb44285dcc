"""Gradient tracking on data as a researcher would write it: batched products, and each gradient taken once.

A request's problem is a .npy file in the folder that the command line names, with the target last, and its method is
the task. Its numbers are the step, the ridge, the count of agents, the dimension, the count of edges and their ends.
The answer is x at the end. The file is read once, so the best of several times is that of the loop alone.
"""

import functools
import sys
from pathlib import Path
from typing import Iterable

import numpy as np

from serve import Request, serve

Array = np.ndarray


@functools.lru_cache(maxsize=1)
def load(name: str, agents: int) -> tuple[Array, Array]:
    """Returns each agent's features, and its targets as a column."""
    table = np.load(Path(sys.argv[1], name))
    table = table.reshape(agents, -1, table.shape[1])
    return table[..., :-1].copy(), table[..., -1:].copy()


def metropolis(agents: int, ends: Array) -> Array:
    w = np.zeros((agents, agents))
    w[ends[:, 0], ends[:, 1]] = w[ends[:, 1], ends[:, 0]] = 1 / (1 + np.bincount(ends.ravel())[ends].max(1))
    return w + np.diag(1 - w.sum(1))


def run(r: Request) -> Iterable[float]:
    step, ridge = r.numbers[:2]
    agents, dimension = map(int, r.numbers[2:4])
    w = metropolis(agents, r.numbers[5:].astype(int).reshape(-1, 2))
    a, b = load(r.problem, agents)
    at, minus_b, logistic = a.transpose(0, 2, 1), -b, r.method == "logistic"

    def grad(x: Array) -> Array:
        products = a @ x[..., None]
        slopes = minus_b / (1 + np.exp(b * products)) if logistic else products - b
        return (at @ slopes)[..., 0] + ridge / agents * x

    x = np.zeros((agents, dimension))
    y = last = grad(x)
    for _ in range(int(r.end)):
        x = w @ x - step * y
        g = grad(x)
        y, last = w @ y + g - last, g
    return x.ravel()


serve(run)
