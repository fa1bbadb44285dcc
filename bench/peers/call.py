"""Prints the best times of the command alone and of a call of the package. Its argument is a folder to write to."""

import os
import subprocess
import sys
import timeit

import saddleflow as sf


def alone() -> None:
    output = os.path.join(sys.argv[1], "alone.h5")
    subprocess.run([os.environ["SADDLEFLOW"], "run", "example:adpdd", "-o", output], stdout=subprocess.DEVNULL, check=True)
    os.remove(output)


def call() -> None:
    run = sf.run("example:adpdd")
    assert len(run.t) == len(run.state["x"]) == len(run.metrics["error"])


pairs = [(timeit.timeit(alone, number=1), timeit.timeit(call, number=1)) for _ in range(40)]
print(*map(min, zip(*pairs)))
