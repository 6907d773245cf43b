"""The keyword arguments that the functions share."""

from __future__ import annotations

import math
import operator
import secrets
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

Pair = tuple[Hashable, Hashable]
Sampler = Callable[[list[tuple[Hashable, Hashable, float]], int, int], Iterable[Iterable[Pair]]]
SamplerName = Literal[
    "random", "uniform", "anneal", "anneal-unscaled", "best", "qaoa", "constrained"
]


class ProgressFields(NamedTuple):
    iteration: int
    length: int
    error: float
    target_met: bool


class Progress(ProgressFields):
    """The best result so far. For a cover, `error` is the share unserved.

    It unpacks as four fields. `objective` is what the search lowers: the length, or a cover's
    makespan, or in a window the share unserved. `bound` is a proven lower bound on that.
    """

    objective = math.nan
    bound = math.nan


class Reading(TypedDict, total=False):
    """How to read a demand. These are the command's flags.

    weight: the column or the edge attribute that holds the amounts.
    node_columns: the two columns of nodes in an edge list.
    label_column: the column of row labels in a matrix.
    ignore_columns, ignore_rows: those to leave out, by name or by number from 1.
    sum_repeats: add up a pair that is listed more than once.
    drop_loops: leave out what a node sends to itself.
    balance: take absolute values, and scale rows and columns to sum to 1.
    instance: the key, id or sheet to take from a file that holds several.
    format, header, decimal, encoding: settle what a table leaves unclear.
    """

    weight: Hashable
    node_columns: Pair
    label_column: Hashable
    ignore_columns: Sequence[Hashable]
    ignore_rows: Sequence[Hashable]
    sum_repeats: bool
    drop_loops: bool
    balance: bool
    instance: str | int
    format: Literal["edges", "matrix", "mtx", "npy", "json"]
    header: bool
    decimal: Literal["point", "comma"]
    encoding: str


class Options(Reading, total=False):
    """How to search, beside how to read.

    time_limit: search for this many seconds, or until any `effort` is spent.
    stop_after: end the search after this many seconds, if it has not ended by itself.
    threads: the number of threads. The default is one per core.
    progress: True for a line on standard error, or a callable that takes a `Progress`.
    sampler: a name, or a callable `(edges, count, seed)`. That gets the residual as
        `(u, v, weight)` triples, and returns up to `count` matchings as lists of pairs.
    backend: where QAOA runs: "statevector", "mps", or a Qiskit `SamplerV2`.
    shots, layers, angles, max_bond, penalty, sweeps, temperatures, repair, overlap_penalty: as in
        the command. `angles` is a `(beta, gamma)` for each layer.
    """

    time_limit: float | None
    stop_after: float | None
    threads: int | None
    progress: bool | Callable[[Progress], object] | None
    sampler: SamplerName | Sampler | None
    backend: Any
    shots: int
    layers: int
    angles: Sequence[tuple[float, float]]
    max_bond: int
    penalty: float
    sweeps: int
    temperatures: tuple[float, float]
    repair: bool
    overlap_penalty: float


def check_keywords(options: Mapping[str, Any], allowed: frozenset[str]) -> None:
    for name in options:
        if name not in allowed:
            raise TypeError(f"got an unexpected keyword argument {name!r}")


def whole(name: str, value: Any, least: int = 0, most: int = 2**64 - 1) -> int | None:
    """The value as an int, if it is one in range. None stays None."""
    if value is None:
        return None
    if not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if not least <= value <= most:
        raise ValueError(f"{name} is {value}, and must be from {least} to {most}")
    return operator.index(value)


def seed_or_fresh(seed: int | None) -> int:
    chosen = whole("seed", seed)
    return secrets.randbits(64) if chosen is None else chosen
