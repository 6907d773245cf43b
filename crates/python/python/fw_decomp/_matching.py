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
    **options: Unpack[Reading],
) -> list[Pair]:
    """The pairs of a heaviest matching, or of a heaviest among the largest.

    `minimize` gives the lightest among the largest, and `bottleneck` the full assignment whose
    lightest pair is heaviest. Weights may be negative, and an infinite cell forbids its pair.
    A zero in a bipartite matrix is a weight with `minimize`, with `keep_zeros` or beside a negative
    cell, and otherwise no pair.

    A capacity is the number of partners: one for all, a list, or a dict by label (1 if absent).
    """
    check_keywords(options, READING - {"balance"})
    minimize, largest = bool(minimize), bool(max_cardinality)
    has_capacities = row_capacity is not None or column_capacity is not None
    if bottleneck and (minimize or has_capacities):
        raise ValueError("bottleneck goes with neither minimize nor a capacity")
    if bipartite and type(graph) is np.ndarray and not (options or bottleneck or has_capacities):
        cells = np.require(as_floats(graph), np.float64)
        if largest and not (minimize or keep_zeros or ((cells < 0) & np.isfinite(cells)).any()):
            cells = np.where(cells == 0, np.inf, cells)
        rows, columns = _core.assign(cells, minimize, largest)
        return list(zip(rows.tolist(), columns.tolist(), strict=True))
    weighted, loaded = load_weighted(graph, bipartite, options, minimize or bool(keep_zeros))
    if not bottleneck:
        limits = capacities(loaded, row_capacity, column_capacity) if has_capacities else None
        return loaded.pairs(weighted.best(minimize, largest, limits))
    widest = weighted.widest()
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


def capacities(loaded: Loaded, of_rows: Capacity, of_columns: Capacity) -> list[int]:
    limits = []
    for side, given in (("row", of_rows), ("column", of_columns)):
        name, nodes = f"{side}_capacity", loaded.side(side)
        stated = dict.fromkeys(nodes, given) if np.isscalar(given) else loaded.by_node(side, given)
        for node in nodes:
            limits.append(whole(name, stated.get(node, 1)) or 0)
    return limits
