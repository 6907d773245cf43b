"""Assignment from Python, beside laprust, SciPy and OR-Tools, in one run. Totals must agree."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import fw_decomp as fw
import laprust
import numpy as np
from common import fw_decomp
from ortools.graph.python import linear_sum_assignment as ortools
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

RNG = np.random.default_rng(0)
# Many different matrices, so that the processor cannot learn the branches of one.
CELLS_PER_SIZE = 3_000_000
# OR-Tools takes whole costs.
SCALE = 10**6


def costs(kind: str, n: int) -> Any:
    rows, columns = RNG.random((2, n, 2))
    if kind == "geometric":
        return np.linalg.norm(rows[:, None] - columns, axis=2)
    if kind == "low rank":
        return rows @ columns.T
    return RNG.random((n, n)) if kind == "uniform" else RNG.integers(0, 10, (n, n)).astype(float)


def by_ortools(rows: Any, columns: Any, whole: Any) -> Any:
    solver = ortools.SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(rows, columns, whole)
    solver.solve()
    return solver.optimal_cost()


def timed(solve: Callable[..., Any], inputs: list[tuple[Any, ...]]) -> tuple[list[Any], float]:
    """The answers, and the least mean milliseconds of three passes."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        answers = [solve(*given) for given in inputs]
        times.append(time.perf_counter() - start)
    return answers, 1e3 * min(times) / len(inputs)


def dense(kind: str, n: int) -> None:
    matrices = [(costs(kind, n),) for _ in range(max(1, CELLS_PER_SIZE // max(n * n, 3000)))]
    times, totals = [], []
    for solve in (fw.assignment, partial(laprust.lapjv, return_cost=False), linear_sum_assignment):
        answers, took = timed(solve, matrices)
        times.append(took)
        totals.append(sum(m[pairs].sum() for (m,), pairs in zip(matrices, answers, strict=True)))
    rows, columns = np.indices((n, n)).reshape(2, -1)
    arcs = [(rows, columns, np.rint(m.ravel() * SCALE).astype(np.int64)) for (m,) in matrices]
    answers, took = timed(by_ortools, arcs)
    assert np.allclose([*totals, sum(answers) / SCALE], totals[0], rtol=1e-3, atol=1e-9)
    cells = [f"{ms:.3g}" for ms in (*times, took)]
    print(f"| {kind} | {n} |", " | ".join(cells), f"| {min(*times[1:], took) / times[0]:.1f} |")


def sparse(n: int) -> None:
    """Ten cells a row. Our time is the command's, without reading the file."""
    rows: Any = np.repeat(np.arange(n), 10)
    columns = np.where(np.arange(10 * n) % 10, RNG.integers(0, n, 10 * n), rows)
    matrix = coo_array((RNG.integers(1, SCALE, 10 * n), (rows, columns))).tocsr()
    cells = matrix.tocoo()
    lines = map("r{},c{},{}".format, cells.row, cells.col, cells.data)
    text = "\n".join(["source,target,weight", *lines])
    ours = [fw_decomp("match", "-", "--bipartite", "--minimize", stdin=text) for _ in range(3)]
    took = 1e3 * min(run["seconds"] for run in ours)
    [pairs], scipy = timed(min_weight_full_bipartite_matching, [(matrix,)])
    [total], google = timed(by_ortools, [(cells.row, cells.col, cells.data)])
    assert ours[0]["weight"] == matrix[pairs].sum() == total
    ratio = min(scipy, google) / took
    print(f"| sparse | {n} | {took:.3g} | | {scipy:.3g} | {google:.3g} | {ratio:.1f} |")


if __name__ == "__main__":
    print("| Costs | Rows | Ours | laprust | SciPy | OR-Tools | Fastest peer over ours |")
    for kind in ("uniform", "geometric", "low rank", "tied"):
        for n in (8, 64, 256, 1000):
            dense(kind, n)
    for n in (1000, 10_000):
        sparse(n)
