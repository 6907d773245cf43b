"""The Python package beside socialchoicekit and NetworkX, each timed without its imports."""

import multiprocessing
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import fw_decomp as fw
import networkx as nx
import numpy as np
from socialchoicekit.bistochastic import birkhoff_von_neumann

RNG = np.random.default_rng(0)
# The peer is stopped after this many seconds on one matrix.
PATIENCE = 60


def timed(call: Callable[[], Any], seconds: float = 1.0) -> tuple[Any, float]:
    """The result, and the least time of as many calls as fit."""
    times: list[float] = []
    while sum(times) < seconds:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return result, min(times)


def peer(matrix: Any) -> str:
    # It uses up the matrix that it is given.
    terms, seconds = timed(lambda: birkhoff_von_neumann(matrix.copy()))
    error = np.abs(sum(weight * term for weight, term in terms) - matrix).max()
    return f"{len(terms)}, {error:.0e}, {seconds:.2g} s"


def lotteries() -> None:
    for n, terms in [(6, 36), (8, 8), (8, 64), (16, 16), (32, 1024)]:
        matrix = sum(w * np.eye(n)[RNG.permutation(n)] for w in RNG.dirichlet(np.ones(terms)))
        cells = []
        for effort in (None, 0):
            ours, seconds = timed(partial(fw.birkhoff, matrix, effort=effort))
            cells.append(f"{len(ours)}, {ours.max_edge_error:.0e}, {seconds:.2g} s")
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            try:
                cells.append(pool.apply_async(peer, [matrix]).get(PATIENCE))
            except multiprocessing.TimeoutError:
                cells.append(f"not done in {PATIENCE} s")
        print(f"| {n} x {n}, a mix of {terms} |", " | ".join(cells), "|")


def matchings() -> None:
    for nodes, edges in [(16, 120), (200, 19_900), (1000, 5000)]:
        graph = nx.gnm_random_graph(nodes, edges, seed=0)
        for _, _, attributes in graph.edges(data=True):
            attributes["weight"] = int(RNG.integers(1, 10**6))
        ours, theirs = (
            timed(partial(f, graph))[1] for f in (fw.max_weight_matching, nx.max_weight_matching)
        )
        size = f"{nodes} nodes, {edges} edges"
        print(f"| {size} | {ours * 1e3:.3g} ms | NetworkX: {theirs * 1e3:.3g} ms |")


def overhead() -> None:
    """The native call, with its demand built, stands for the Rust call."""
    matrix = RNG.integers(1, 1000, (8, 8)).astype(float)
    demand = fw._core.Demand.of_matrix(matrix)
    calls = [
        partial(fw.cover, matrix, delay=40, bipartite=True, effort=0),
        partial(fw._core.cover, demand, (40, None, 1, None, 1), 0, 0, None),
    ]
    # In turns, since a shared machine changes speed by more than the difference.
    turns = [[timed(call, seconds=0.02)[1] for call in calls] for _ in range(50)]
    whole, native = np.min(turns, axis=0)

    print(f"cover at effort 0, 8 x 8: {whole * 1e6:.1f} µs, of which {native * 1e6:.1f} are native")


if __name__ == "__main__":
    overhead()
    lotteries()
    matchings()
