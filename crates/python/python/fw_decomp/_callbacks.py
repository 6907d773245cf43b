"""The caller's samplers, backends and progress, in the form that the engine calls."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._options import Progress, Sampler, whole
from ._qiskit import on_qiskit
from ._sources import Loaded

MAX_THREADS = 1024


def running(
    loaded: Loaded, options: Mapping[str, Any], usual: str | None, seed: int
) -> dict[str, Any]:
    """`usual` is the sampler to take if the options imply none."""
    return {
        "fewest_connections": False,
        "earlier": None,
        "time_limit": options.get("time_limit"),
        "stop_after": options.get("stop_after"),
        "threads": whole("threads", options.get("threads"), 1, MAX_THREADS),
        "progress": reporter(options.get("progress")),
        "sampling": sampling(loaded, options, usual, seed),
    }


def reporter(progress: Any) -> Callable[..., object] | None:
    if not progress:
        return None
    if progress is not True and not callable(progress):
        raise TypeError("progress must be True or a callable")
    show = print_progress if progress is True else progress

    def report(*fields: Any) -> object:
        state = Progress(*fields[:4])
        state.objective, state.bound = fields[4:]
        return show(state)

    return report


def print_progress(progress: Progress) -> None:
    line = f"{progress.length} matchings, error {progress.error:.2e}"
    print(f"\r{line:40}", end="", file=sys.stderr, flush=True)


def sampling(
    loaded: Loaded, options: Mapping[str, Any], usual: str | None, seed: int
) -> dict[str, Any]:
    sampler, backend, angles = (options.get(name) for name in ("sampler", "backend", "angles"))
    if not (sampler is None or isinstance(sampler, str) or callable(sampler)):
        raise TypeError("sampler must be a name or a callable")
    return {
        "sampler": by_edge_index(sampler, loaded) if callable(sampler) else sampler or None,
        "usual": usual,
        "backend": backend
        if backend is None or isinstance(backend, str)
        else on_qiskit(backend, seed),
        "shots": whole("shots", options.get("shots"), 1),
        "layers": whole("layers", options.get("layers"), 1, 100),
        "penalty": options.get("penalty"),
        "sweeps": whole("sweeps", options.get("sweeps"), 1),
        "temperatures": options.get("temperatures") and tuple(options["temperatures"]),
        "angles": [] if angles is None else np.ravel(angles).tolist(),
        "max_bond": whole("max_bond", options.get("max_bond"), 1),
        "repair": bool(options.get("repair")),
        "overlap_penalty": options.get("overlap_penalty", 0.0),
    }


def by_edge_index(sampler: Sampler, loaded: Loaded) -> Callable[..., list[list[int]]]:
    edges = loaded.demand.edges
    pairs = loaded.pairs(edges)
    # In a matrix, a pair as it is given wins over the reverse of another.
    index = {(v, u): at for at, (u, v) in enumerate(pairs)} | {p: at for at, p in enumerate(pairs)}

    def indices(matching: Any) -> list[int]:
        given = [tuple(pair[:2]) for pair in matching]
        for pair in given:
            if pair not in index:
                raise ValueError(f"the sampler gave the pair {pair!r}, which has no demand")
        found = [index[pair] for pair in given]
        if len({end for at in found for end in edges[at]}) < 2 * len(found):
            raise ValueError(f"the sampler gave {given!r}, which is not a matching")
        return found

    def sample(weights: list[float], count: int, seed: int) -> list[list[int]]:
        residual = [(u, v, weight) for (u, v), weight in zip(pairs, weights, strict=True)]
        # Many generators take no seed above 32 bits.
        return [indices(matching) for matching in sampler(residual, count, seed % 2**32)]

    return sample
