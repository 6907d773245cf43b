"""Times `fw-decomp match` beside LEMON: the matching alone, in a fresh process, best of 30.

Needs a C++ compiler and LEMON's headers (Debian's liblemon-dev).
"""

import random
import subprocess
import tempfile
from itertools import combinations
from pathlib import Path

from common import fw_decomp

Pairs = list[tuple[int, int]]


def shapes(rng: random.Random) -> dict[str, tuple[int, Pairs]]:
    cells = fw_decomp("generate", "heavy-hex", "100")["1"]["scaled_matrix"]
    lattice = [(u, v) for u, v in combinations(range(100), 2) if cells[100 * u + v]]
    sparse: set[tuple[int, int]] = set()
    while len(sparse) < 25_000:
        u, v = sorted(rng.sample(range(5000), 2))
        sparse.add((u, v))
    return {
        "K16": (16, list(combinations(range(16), 2))),
        "heavy-hex 100": (100, lattice),
        "K200": (200, list(combinations(range(200), 2))),
        "sparse 5000": (5000, sorted(sparse)),
    }


def compare(lemon: str, nodes: int, edges: list[str]) -> tuple[float, float]:
    ours, theirs = [], []
    for _ in range(30):
        found = fw_decomp("match", "-", stdin="\n".join(["source target weight", *edges]))
        graph = "\n".join([f"{nodes} {len(edges)}", *edges])
        weight, seconds = subprocess.check_output([lemon], input=graph, text=True).split()
        if found["weight"] != int(weight):
            raise SystemExit(f"the weights differ: {found['weight']} and {weight}")
        ours.append(found["seconds"])
        theirs.append(float(seconds))
    return min(ours), min(theirs)


def main() -> None:
    rng = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        lemon, source = f"{folder}/lemon", Path(__file__).with_name("lemon.cpp")
        subprocess.run(["c++", "-O3", "-DNDEBUG", source, "-o", lemon, "-llemon"], check=True)
        for name, (nodes, pairs) in shapes(rng).items():
            edges = [f"{u} {v} {rng.randint(1, 10**6)}" for u, v in pairs]
            ours, theirs = compare(lemon, nodes, edges)
            print(f"{name}: {ours * 1e3:.3f} ms, LEMON {theirs * 1e3:.3f} ms: {theirs / ours:.1f}x")


if __name__ == "__main__":
    main()
