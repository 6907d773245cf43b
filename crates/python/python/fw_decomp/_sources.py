"""From the caller's objects to demands.

All but a clean array is written as the file that its library would save, and given to the command's
own reader. So both read alike, and no library is imported here that the caller has not.
"""

from __future__ import annotations

import csv
import io
import json
import numbers
import os
import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._options import Pair, Reading

READING = Reading.__optional_keys__
NATIVE_FLOATS = (np.dtype(np.float64), np.dtype(np.float32))
# From the caller of a public function, through it and `load`, to `warn`.
CALLER_DEPTH = 4
# No solver's noise is larger than this.
MAX_NOISE = 1e-4


class ReadingWarning(UserWarning):
    """Something was ignored, dropped or changed in reading a demand."""


class Loaded:
    """A demand, and the caller's label for each node. Without labels, each side counts from 0."""

    def __init__(self, demand: _core.Demand, labels: list[Hashable] | None = None) -> None:
        self.demand, self.own_labels = demand, labels

    @cached_property
    def labels(self) -> list[Hashable]:
        if self.own_labels is not None:
            return self.own_labels
        count = len(self.demand.names)
        rows = self.demand.rows or 0
        return [*range(rows), *range(count - rows)]

    def pairs(self, edges: Iterable[Sequence[int]]) -> list[Pair]:
        labels = self.labels
        return [(labels[u], labels[v]) for u, v in edges]

    def side(self, side: str) -> range:
        """The nodes of the "row" or the "column" side."""
        rows = self.demand.rows
        if rows is None:
            raise ValueError("only a matrix has rows and columns; pass bipartite=True")
        return range(rows) if side == "row" else range(rows, len(self.labels))

    def by_node(self, side: str, given: Any) -> dict[int, Any]:
        """The values of a dict by label, or of a list with one for each node of the side."""
        nodes = self.side(side)
        if given is None:
            return {}
        if not hasattr(given, "items"):
            if len(given) != len(nodes):
                raise ValueError(f"{len(given)} values are given for {len(nodes)} {side}s")
            return dict(zip(nodes, given, strict=True))
        node_of = {self.labels[node]: node for node in nodes}
        known = {node_of[label]: value for label, value in given.items() if label in node_of}
        if len(given) and not known:
            raise ValueError(
                f"no {side} has any of the labels given, such as {next(iter(given))!r}"
            )
        return known


class Saved(NamedTuple):
    """An object as a file, what is known of how to read it, and the way back to its labels."""

    content: bytes
    known: dict[str, Any]
    label: Callable[[_core.Demand, str], list[Hashable] | None]
    needless: str = ""


def load(
    source: Any, bipartite: bool | None, options: Mapping[str, Any], noise: float | None = None
) -> Loaded:
    """Among chances, rounding is not worth a warning, and a cell may be `noise` below 0."""
    if bipartite and type(source) is np.ndarray and READING.isdisjoint(options):
        try:
            return Loaded(_core.Demand.of_matrix(as_floats(source)))
        except ValueError:
            pass  # The reader forgives rounding, and names the place of anything else.
    saved = as_file(source, bipartite, options)
    settings = reading(saved, bipartite, options) | {"noise": min(noise or 0.0, MAX_NOISE)}
    demand, notes, summary = _core.Demand.read(saved.content, settings)
    notes = [note for note in notes if noise is None or "within rounding" not in note]
    warn([note for note in notes if note != saved.needless])
    return Loaded(demand, saved.label(demand, summary))


def load_weighted(
    source: Any, bipartite: bool | None, options: Mapping[str, Any], keep_zeros: bool
) -> tuple[_core.Weighted, Loaded]:
    saved = as_file(source, bipartite, options)
    settings = reading(saved, bipartite, options) | {"keep_zeros": keep_zeros}
    graph, nodes, notes, summary = _core.Weighted.read(saved.content, settings)
    warn([note for note in notes if note != saved.needless])
    return graph, Loaded(nodes, saved.label(nodes, summary))


def warn(notes: list[str]) -> None:
    for note in notes:
        # To leave out one row for one label is no assumption of ours.
        if not (note.startswith("rows left out for ") and note.endswith(": 1")):
            warnings.warn(note, ReadingWarning, stacklevel=CALLER_DEPTH)


def reading(saved: Saved, bipartite: bool | None, options: Mapping[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {name: options.get(name) for name in READING}
    for switch in ("sum_repeats", "drop_loops", "balance"):
        settings[switch] = bool(settings[switch])
    for text in ("weight", "instance", "label_column"):
        settings[text] = None if settings[text] is None else str(settings[text])
    for ignored in ("ignore_columns", "ignore_rows"):
        given = () if settings[ignored] is None else settings[ignored]
        settings[ignored] = list(map(str, [given] if isinstance(given, str | int) else given))
    if settings["node_columns"] is not None:
        settings["node_columns"] = tuple(map(str, settings["node_columns"]))
    return (
        settings | {"bipartite": bool(bipartite), "keep_zeros": False, "noise": 0.0} | saved.known
    )


def as_floats(array: NDArray[Any]) -> NDArray[Any]:
    if array.ndim != 2:
        raise ValueError(f"a matrix has two dimensions, and this array has {array.ndim}")
    if array.dtype in NATIVE_FLOATS and array.flags.aligned:
        return array
    is_real = array.dtype.kind in "biuf"
    if not is_real and not all(isinstance(cell, numbers.Real) for cell in array.flat):
        raise TypeError(f"a matrix holds real numbers, not {array.dtype}")
    return array.astype(np.float64)


def as_file(source: Any, bipartite: bool | None, options: Mapping[str, Any]) -> Saved:
    if isinstance(source, str | os.PathLike):
        if Path(source).stat().st_size > _core.MAX_BYTES:
            raise ValueError(f"{source} is larger than {_core.MAX_BYTES >> 20} MiB")
        return Saved(Path(source).read_bytes(), {}, labels_of_file)
    if hasattr(source, "tocoo"):
        return of_sparse(source)
    if hasattr(source, "to_csv") and hasattr(source, "index"):
        return of_frame(source, options)
    if hasattr(source, "is_directed") or hasattr(source, "weighted_edge_list"):
        return of_graph(source, bool(bipartite), bipartite is None, options.get("weight", "weight"))
    if isinstance(source, Mapping):
        if not all(isinstance(key, tuple) and len(key) == 2 for key in source):
            raise TypeError("a dict of amounts has pairs (u, v) as its keys")
        return of_edges([], [(u, v, amount) for (u, v), amount in source.items()], {})
    if isinstance(source, list | tuple) and is_edge_list(source, options.get("format")):
        return of_edges([], source, {"format": "json"})
    if isinstance(source, list | tuple) or hasattr(source, "__array__"):
        return of_array(source, bool(bipartite), options.get("format"))
    raise TypeError(f"a demand cannot be read from {type(source).__name__}")


def is_edge_list(rows: Sequence[Any], stated: str | None) -> bool:
    if stated == "matrix" or not all(
        isinstance(row, list | tuple) and len(row) == 3 for row in rows
    ):
        return False
    ends = [end for row in rows for end in row[:2]]
    if stated == "edges" or not all(isinstance(end, numbers.Number) for end in ends):
        return True
    if not all(isinstance(row, tuple) for row in rows):
        return False
    is_numbered = all(isinstance(end, numbers.Integral) for end in ends)
    if is_numbered and len(rows) == 3 and all(isinstance(row[2], numbers.Integral) for row in rows):
        raise ValueError("three triples can be edges or a matrix; pass format='edges' or 'matrix'")
    return is_numbered


def labels_of_file(demand: _core.Demand, summary: str) -> list[Hashable] | None:
    is_bare = re.search(r"\d x \d+ matrix(?!, with)", summary.split(";")[0])
    return None if is_bare else list(demand.names)


def of_array(source: Any, bipartite: bool, stated: str | None) -> Saved:
    array = np.ma.filled(source, 0) if np.ma.isMaskedArray(source) else source
    content = io.BytesIO()
    np.save(content, as_floats(np.asarray(array)))
    known = {"format": stated or "matrix"} if bipartite or stated else {}

    def label(demand: _core.Demand, summary: str) -> list[Hashable] | None:
        return None if "matrix" in summary else [int(name) for name in demand.names]

    return Saved(content.getvalue(), known, label)


def of_sparse(source: Any) -> Saved:
    if source.ndim != 2 or source.dtype.kind not in "biuf":
        raise TypeError("a sparse matrix has two dimensions, and holds real numbers")
    entries = source.tocoo(copy=True)
    entries.sum_duplicates()
    # A float32 prints as its own shortest decimal.
    values = entries.data if entries.dtype.kind == "f" else entries.data.astype(np.float64)
    cells = zip(entries.row.tolist(), entries.col.tolist(), map(str, values), strict=True)
    lines = ["%%MatrixMarket matrix coordinate real general"]
    lines.append(f"{entries.shape[0]} {entries.shape[1]} {entries.nnz}")
    lines += [f"{row + 1} {column + 1} {value}" for row, column, value in cells]
    return Saved("\n".join(lines).encode(), {}, lambda *_: None)


def of_frame(frame: Any, options: Mapping[str, Any]) -> Saved:
    if frame.ndim == 1 or frame.index.nlevels > 1:
        frame = frame.reset_index()
    if frame.columns.nlevels > 1:
        frame = frame.droplevel(list(range(frame.columns.nlevels - 1)), axis=1)
    known: dict[str, Any] = {"header": True}
    if options.get("weight") is not None or options.get("node_columns") is not None:
        # To the reader, a number is the place of a column and not its label.
        def heading(name: Any) -> str:
            return name if isinstance(name, str) else f"column {name}"

        frame, known["format"] = frame.rename(columns=heading), "edges"
        if options.get("weight") is not None:
            known["weight"] = heading(options["weight"])
        if options.get("node_columns") is not None:
            known["node_columns"] = tuple(map(heading, options["node_columns"]))
    is_numeric = [getattr(dtype, "kind", "O") in "biuf" for dtype in frame.dtypes]
    is_square = frame.shape[0] == frame.shape[1]
    is_numbered = list(frame.index) == list(range(len(frame)))
    is_matrix = all(is_numeric) and (frame.shape[1] != 3 or is_square or not is_numbered)
    is_matrix &= all(isinstance(name, numbers.Integral) for name in frame.columns)
    known.setdefault("format", options.get("format") or ("matrix" if is_matrix else None))
    has_index = known["format"] == "matrix" or (all(is_numeric) and not is_numbered)
    text = frame.rename_axis(index=None).to_csv(index=has_index, quoting=csv.QUOTE_NONNUMERIC)

    def label(demand: _core.Demand, summary: str) -> list[Hashable]:
        if not summary.startswith("edge list"):
            beside = frame.index if all(is_numeric) else frame.iloc[:, 0]
            sides = [[beside, frame.columns], [frame.columns]]
            sides[0] = sides[0][:: 1 if has_index or demand.rows is not None else -1]
        else:
            order = sorted(range(frame.shape[1]), key=is_numeric.__getitem__)
            sides = [[frame.iloc[:, column].unique().tolist() for column in order]] * 2
        first, second = (
            {str(value).strip(): value for values in reversed(side) for value in values}
            for side in sides
        )
        rows = len(demand.names) if demand.rows is None else demand.rows
        return [
            (first if at < rows else second).get(name, name) for at, name in enumerate(demand.names)
        ]

    # The rows of an edge list keep the numbers that they had before it was filtered.
    return Saved(("sep=,\n" + text).encode(), known, label, "column 1 ignored" * has_index)


def of_graph(graph: Any, bipartite: bool, may_choose: bool, weight: Any) -> Saved:
    """An edge without a weight has 1, as in NetworkX."""
    sides: dict[Hashable, Any] = {}
    if hasattr(graph, "is_directed"):
        nodes, is_directed = list(graph), graph.is_directed()
        edges = list(graph.edges(data=weight, default=1))
        sides = dict(graph.nodes(data="bipartite"))
    else:
        nodes, is_directed = list(graph.node_indices()), hasattr(graph, "in_degree")
        edges = [(u, v, payload_weight(load, weight)) for u, v, load in graph.weighted_edge_list()]
    if bipartite and not is_directed:
        if sides and None not in sides.values():
            edges = [(v, u, amount) if sides[u] else (u, v, amount) for u, v, amount in edges]
        else:
            edges += [(v, u, amount) for u, v, amount in edges if u != v]
    return of_edges(nodes, edges, {"bipartite": True} if is_directed and may_choose else {})


def payload_weight(payload: Any, weight: Any) -> Any:
    if isinstance(payload, Mapping):
        return payload.get(weight, 1)
    return 1 if payload is None else payload


def of_edges(nodes: list[Hashable], edges: Sequence[Sequence[Any]], known: dict[str, Any]) -> Saved:
    names: dict[Hashable, str] = {}
    labels: dict[str, Hashable] = {}
    for node in [*nodes, *(end for edge in edges for end in edge[:2])]:
        if node not in names:
            name = " ".join(str(node).split()).removesuffix(".0")
            # 1 and "1" are two nodes.
            names[node] = name if name not in labels else f"{name} ({len(names)})"
            labels[names[node]] = node
    links = []
    for u, v, amount in edges:
        if isinstance(amount, str) or not hasattr(amount, "__float__"):
            raise TypeError(f"the amount from {u!r} to {v!r} is {amount!r}, not a real number")
        links.append({"source": names[u], "target": names[v], "weight": repr(float(amount))})
    content = json.dumps({"nodes": list(labels), "links": links}).encode()
    return Saved(
        content, known | {"weight": None}, lambda demand, _: [labels[n] for n in demand.names]
    )
