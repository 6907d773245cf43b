"""Length against time on matrices of traffic, and the growth of the time from 100 to 1,000 ports.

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
    return fw_decomp(*arguments, *MATRIX, stdin=stdin), time.perf_counter() - start


def plot(path: str, files: list[str]) -> None:
    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for file in files:
        flags = [[f"--effort={effort}"] for effort in EFFORTS] + [[]]
        runs = [timed("solve", file, "--horizon=auto", *effort) for effort in flags]
        *points, default = [(took, found["length"]) for found, took in runs]
        [line] = axes.plot(*zip(*points, strict=True), label=Path(file).stem)
        axes.plot(*default, "o", color=line.get_color())
    axes.set(xscale="log", xlabel="Seconds, from effort 0 to 1. A dot is the default.")
    axes.set(ylabel="Matchings, at error 1e-6 and 1% unserved")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, metadata={"Date": None})


def growth() -> None:
    rng = np.random.default_rng(0)
    for n in (100, 316, 1000):
        amounts = np.outer(*rng.lognormal(0, 0.5, (2, n))) * rng.lognormal(0, 0.5, (n, n))
        amounts = np.ceil(1e5 * amounts).astype(int) * (1 - np.eye(n, dtype=int))
        text = "\n".join(",".join(map(str, row)) for row in amounts)
        delay = max(*amounts.sum(0), *amounts.sum(1)) / 1000
        cover, cover_time = timed("cover", "-", f"--delay={delay}", "--effort=0", stdin=text)
        found, took = timed("solve", "-", "--horizon=auto", stdin=text)
        print(
            f"| {n} | {cover['makespan'] / cover['lower_bound']:.4f} | {cover_time:.2f} s", end=" "
        )
        print(
            f"| {found['length']}, {found['error']:.1e}, {found['unserved']:.2%} | {took:.2f} s |"
        )


if __name__ == "__main__":
    plot(sys.argv[1], sys.argv[2:])
    growth()
