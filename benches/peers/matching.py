"""Times `fw-decomp match` beside LEMON: the matching alone, in a fresh process, at its best.

Needs a C++ compiler and LEMON's headers (Debian's liblemon-dev). Arguments are the numbers of
nodes for the perfect matchings; the default is 1000 10000 100000.
"""

import math
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from itertools import combinations, product
from pathlib import Path

from common import fw_decomp

Pairs = set[tuple[int, int]]
Edges = list[tuple[int, int, int]]
MOST_WEIGHT = 10**6


def random_pairs(nodes: int, count: int, rng: random.Random) -> Pairs:
    pairs: Pairs = set()
    while len(pairs) < count:
        u, v = sorted(rng.sample(range(nodes), 2))
        pairs.add((u, v))
    return pairs


def weighted(pairs: Pairs, rng: random.Random, most: int = MOST_WEIGHT) -> Edges:
    return [(u, v, rng.randint(1, most)) for u, v in sorted(pairs)]


def small_graphs(rng: random.Random) -> dict[str, Edges]:
    cells = fw_decomp("generate", "heavy-hex", "100")["1"]["scaled_matrix"]
    shapes = {
        "K16": set(combinations(range(16), 2)),
        "heavy-hex 100": {(u, v) for u, v in combinations(range(100), 2) if cells[100 * u + v]},
        "K200": set(combinations(range(200), 2)),
        "sparse 5000": random_pairs(5000, 25_000, rng),
    }
    return {name: weighted(pairs, rng) for name, pairs in shapes.items()}


def geometric(nodes: int, rng: random.Random) -> Edges:
    """Random points in a square, each joined to its eight nearest. Weights are distances."""
    side = math.sqrt(nodes / 4)
    points = [(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(nodes)]
    cells = defaultdict(list)
    for node, (x, y) in enumerate(points):
        cells[int(x), int(y)].append(node)
    pairs: Pairs = set()
    for u, (x, y) in enumerate(points):
        steps = product(range(-2, 3), repeat=2)
        near = [v for a, b in steps for v in cells[int(x) + a, int(y) + b] if v != u]
        near.sort(key=lambda v: math.dist(points[v], (x, y)))
        pairs.update((min(u, v), max(u, v)) for v in near[:8])
    return [(u, v, 1 + int(1e5 * math.dist(points[u], points[v]))) for u, v in sorted(pairs)]


def triangular_grid(nodes: int) -> Pairs:
    side = 2 * round(math.sqrt(nodes) / 2)
    steps = product(range(side), range(side), [(0, 1), (1, 0), (1, 1)])
    inside = [(x, y, x + a, y + b) for x, y, (a, b) in steps if max(x + a, y + b) < side]
    return {(x * side + y, u * side + v) for x, y, u, v in inside}


def perfect_graphs(nodes: int, rng: random.Random) -> dict[str, Edges]:
    order = rng.sample(range(nodes), nodes)
    planted = {(min(ends), max(ends)) for ends in zip(order[::2], order[1::2], strict=True)}
    pairs = planted | random_pairs(nodes, 5 * nodes, rng)
    return {
        "random": weighted(pairs, rng),
        "tied": weighted(pairs, rng, 10),
        "geometric": geometric(nodes, rng),
        "grid": weighted(triangular_grid(nodes), rng),
    }


def compare(name: str, lemon: list[str], edges: Edges, flags: list[str], bonus: int = 0) -> None:
    """LEMON gets `bonus` less each weight where we are asked for the lightest."""
    sign = -1 if "--minimize" in flags else 1
    table = "source target weight\n" + "".join(f"{u} {v} {w}\n" for u, v, w in edges)
    graph = f"{1 + max(v for _, v, _ in edges)} {len(edges)}\n"
    graph += "".join(f"{u} {v} {bonus + sign * w}\n" for u, v, w in edges)
    ours, theirs = math.inf, math.inf
    for _ in range(30 if len(edges) < 30_000 else 2):
        found = fw_decomp("match", "-", *flags, stdin=table)
        weight, seconds = subprocess.check_output(lemon, input=graph, text=True).split()
        if bonus * len(found["edges"]) + sign * round(found["weight"]) != int(weight):
            raise SystemExit(f"{name}: the weights differ: {found['weight']} and {weight}")
        ours, theirs = min(ours, found["seconds"]), min(theirs, float(seconds))
    print(f"{name}: {ours * 1e3:.3f} ms, LEMON {theirs * 1e3:.3f} ms: {theirs / ours:.1f}x")


def main() -> None:
    rng = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        lemon, source = f"{folder}/lemon", Path(__file__).with_name("lemon.cpp")
        subprocess.run(["c++", "-O3", "-DNDEBUG", source, "-o", lemon, "-llemon"], check=True)
        for name, edges in small_graphs(rng).items():
            compare(f"heaviest, {name}", [lemon], edges, [])
        for nodes in [int(word) for word in sys.argv[1:]] or [1000, 10_000, 100_000]:
            graphs = perfect_graphs(nodes, rng)
            for name, edges in graphs.items():
                label = f"lightest perfect, {name} {nodes}"
                compare(label, [lemon, "perfect"], edges, ["--minimize"])
            compare(f"heaviest, tied {nodes}", [lemon], graphs["tied"], [])
            # LEMON has no such aim, so there one more edge outweighs any difference in weight.
            sparse = weighted(random_pairs(nodes, 2 * nodes, rng), rng)
            label = f"heaviest of maximum cardinality, no perfect matching {nodes}"
            compare(label, [lemon], sparse, ["--max-cardinality"], bonus=nodes * MOST_WEIGHT)


if __name__ == "__main__":
    main()
