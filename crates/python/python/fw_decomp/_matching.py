"""Single matchings and assignments."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._options import Pair, Reading, check_keywords, whole
from ._sources import READING, Loaded, as_floats, load_weighted

if TYPE_CHECKING:
    from typing_extensions import Unpack

Capacity = int | Sequence[int] | Mapping[Hashable, int] | None
# A message names at most this many nodes.
LISTED_NODES = 10


def assignment(costs: Any, maximize: bool = False) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows and columns of the cheapest assignment, as SciPy's `linear_sum_assignment` has them.

    An infinite cell forbids its pair, and 0 is a cost like any other. Raises ValueError unless
    every row can be assigned, or every column if they are fewer.
    """
    try:
        found = _core.assign(costs, not maximize, True)
    except TypeError:
        costs = as_floats(np.asarray(costs)).astype(np.float64)
        found = _core.assign(costs, not maximize, True)
    if len(found[0]) != len(costs) and len(found[0]) != costs.shape[1]:
        raise ValueError(
            f"at most {len(found[0])} pairs can be assigned; max_weight_matching gives those"
        )
    return found


def max_weight_matching(
    graph: Any,
    *,
    bipartite: bool | None = None,
    max_cardinality: bool = False,
    minimize: bool = False,
    bottleneck: bool = False,
    keep_zeros: bool = False,
    row_capacity: Capacity = None,
    column_capacity: Capacity = None,
    row_minimum: Capacity = None,
    column_minimum: Capacity = None,
    **options: Unpack[Reading],
) -> list[Pair]:
    """The pairs of a maximum-weight matching, if asked among those of maximum cardinality.

    `minimize` gives the minimum weight among the matchings of maximum cardinality. `bottleneck`
    gives the full assignment whose lightest pair is heaviest or, with `minimize`, whose dearest
    is cheapest. Weights may be negative, and an infinite cell forbids its pair.
    A zero in a bipartite matrix is a weight with `minimize`, with `keep_zeros` or beside a negative
    cell, and otherwise no pair.

    A capacity is a node's greatest number of partners, and a minimum its least: one number for the
    side, a list, or a dict by label. By default they are 1 and 0. If the minimums cannot be met, a
    ValueError names the nodes that compete, and has the closest pairs as its attribute `best`.
    """
    check_keywords(options, READING - {"balance"})
    minimize, largest = bool(minimize), bool(max_cardinality)
    sides = {"row": (row_minimum, row_capacity), "column": (column_minimum, column_capacity)}
    has_capacities = any(given is not None for side in sides.values() for given in side)
    if bottleneck and has_capacities:
        raise ValueError("bottleneck takes no capacity or minimum")
    if bipartite and type(graph) is np.ndarray and not (options or bottleneck or has_capacities):
        cells = np.require(as_floats(graph), np.float64)
        if largest and not (minimize or keep_zeros or ((cells < 0) & np.isfinite(cells)).any()):
            cells = np.where(cells == 0, np.inf, cells)
        rows, columns = _core.assign(cells, minimize, largest)
        return list(zip(rows.tolist(), columns.tolist(), strict=True))
    weighted, loaded = load_weighted(graph, bipartite, options, minimize or bool(keep_zeros))
    if not bottleneck:
        limits = loads(loaded, sides) if has_capacities else None
        pairs, rivals = weighted.best(minimize, largest, limits)
        if rivals:
            names = ", ".join(repr(loaded.labels[node]) for node in rivals[:LISTED_NODES])
            more = ", ..." if len(rivals) > LISTED_NODES else ""
            error = ValueError(f"the minimums cannot be met: too few partners for {names}{more}")
            vars(error)["best"] = loaded.pairs(pairs)
            raise error
        return loaded.pairs(pairs)
    widest = weighted.widest(minimize)
    if widest is None:
        raise ValueError("not every row can be assigned")
    return loaded.pairs(widest)


def best_matchings(
    graph: Any,
    count: int,
    *,
    bipartite: bool | None = None,
    max_cardinality: bool = False,
    minimize: bool = False,
    keep_zeros: bool = False,
    **options: Unpack[Reading],
) -> list[list[Pair]]:
    """Up to `count` different matchings, from the best down. See `max_weight_matching`."""
    check_keywords(options, READING - {"balance"})
    whole("count", count)
    weighted, loaded = load_weighted(graph, bipartite, options, bool(minimize or keep_zeros))
    return list(map(loaded.pairs, weighted.ranked(bool(minimize), bool(max_cardinality), count)))


def loads(loaded: Loaded, sides: Mapping[str, tuple[Capacity, Capacity]]) -> list[Any]:
    """For each node, its own minimum and capacity, and those of its side."""
    limits = []
    for side, given in sides.items():
        named = list(zip((f"{side}_minimum", f"{side}_capacity"), given, strict=True))
        usual = [whole(name, one) if np.isscalar(one) else None for name, one in named]
        own = [(name, {} if np.isscalar(one) else loaded.by_node(side, one)) for name, one in named]
        for node in loaded.side(side):
            limits.append(([whole(name, by_node.get(node)) for name, by_node in own], usual))
    return limits
