"""Answers the requests that serve.h describes, for the peers in Python."""

import sys
import time
from typing import Callable, Iterable, NamedTuple

import numpy as np


class Request(NamedTuple):
    problem: str
    method: str
    rtol: float
    atol: float
    end: float
    numbers: np.ndarray


def serve(run: Callable[[Request], Iterable[float]]) -> None:
    for line in sys.stdin:
        problem, method, *words = line.split()
        rtol, atol, end, seconds = map(float, words[:4])
        request = Request(problem, method, rtol, atol, end, np.array(words[5:], dtype=float))
        times: list[float] = []
        while not times or sum(times) < seconds:
            began = time.perf_counter()
            y = run(request)
            times.append(time.perf_counter() - began)
        print(min(times), *map(float, y), flush=True)
