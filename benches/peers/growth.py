"""Length against time on matrices of traffic, and quality and time from 100 to 1,000 ports.

python benches/peers/growth.py PLOT.svg MATRIX.csv ...
"""

import sys
import time
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from common import fw_decomp

EFFORTS = (0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
MATRIX = ("--format=matrix", "--bipartite")


def timed(*arguments: str, stdin: str = "") -> tuple[Any, float]:
    start = time.perf_counter()
    return fw_decomp(*arguments, stdin=stdin), time.perf_counter() - start


def plot(path: str, files: list[str]) -> None:
    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for file in files:
        flags = [[f"--effort={effort}"] for effort in EFFORTS] + [[]]
        runs = [timed("solve", file, "--horizon=auto", *MATRIX, *effort) for effort in flags]
        *points, default = [(took, found["length"]) for found, took in runs]
        [line] = axes.plot(*zip(*points, strict=True), label=Path(file).stem)
        axes.plot(*default, "o", color=line.get_color())
    axes.set(xscale="log", xlabel="Seconds, from effort 0 to 1. A dot is the default.")
    axes.set(ylabel="Matchings, at error 1e-6 and 1% unserved")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, metadata={"Date": None})


def growth() -> None:
    """On dense traffic in which a few pairs have most of the bytes, with sides and without."""
    rng = np.random.default_rng(0)
    for n in (100, 250, 500, 1000):
        amounts = np.ceil(1e3 * rng.lognormal(0, 2, (n, n))).astype(int) * (
            1 - np.eye(n, dtype=int)
        )
        cells = [f"{n}"]
        for matrix, sides in (
            (amounts, MATRIX),
            (np.triu(amounts) + np.triu(amounts).T, MATRIX[:1]),
        ):
            text = "\n".join(",".join(map(str, row)) for row in matrix)
            delay = 0.05 * max(*matrix.sum(0), *matrix.sum(1)) / (n - 1)
            cover, took = timed("cover", "-", f"--delay={delay}", *sides, stdin=text)
            cells.append(f"{cover['makespan'] / cover['lower_bound'] - 1:.1%}, {took:.2f} s")
            if sides == MATRIX:
                found, took = timed("solve", "-", "--horizon=auto", *sides, stdin=text)
                cells.append(f"{found['length']}, {found['error']:.1e}, {took:.2f} s")
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    plot(sys.argv[1], sys.argv[2:])
    growth()
