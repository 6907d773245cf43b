"""What the functions return."""

from __future__ import annotations

import html
import json
import warnings
from collections.abc import Hashable
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._options import Pair, seed_or_fresh
from ._plans import Plan
from ._sources import Loaded

Native = TypeVar("Native", _core.Schedule, _core.Cover, _core.Allocations)


class Result(Generic[Native]):
    """Terms in the caller's own labels, by default heaviest first."""

    def __init__(self, loaded: Loaded, native: Native) -> None:
        self._loaded = loaded
        self._native: Native = native

    @cached_property
    def _json(self) -> str:
        return self._native.json()

    @cached_property
    def _fields(self) -> Any:
        return json.loads(self._json)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (type(self), self._loaded.demand, self._loaded.own_labels, self._json)

    def __len__(self) -> int:
        return len(self._fields["terms"])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._native.view('summary', '')}>"

    def __str__(self) -> str:
        return self._native.view("text", "")

    def _repr_html_(self) -> str:
        lines = [self._native.view("summary", ""), *self.notes]
        text = "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        return f'<div style="overflow-x: auto">{text}{self._native.view("timeline", "")}</div>'

    @property
    def notes(self) -> list[str]:
        """Why the result falls short, if it does."""
        return self._native.view("notes", "").splitlines()

    @property
    def optimal(self) -> bool:
        """Whether it is proven that nothing does better."""
        return bool(self._fields["optimal"])

    @property
    def status(self) -> str:
        """The word "converged" if the target is met, or else why not, such as "infeasible"."""
        return str(self._fields["status"])

    def _drawn(self, native: _core.Schedule | _core.Allocations, seed: int | None) -> int | None:
        """The index of the term that the seed draws."""
        if self._fields["status"] not in ("converged", "rounded"):
            off = self._fields["max_edge_error"]
            message = f"this lottery missed its target: a probability is off by {off:.3g}"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        return native.draw(seed_or_fresh(seed))

    def to_json(self) -> str:
        """The JSON that the command's `verify` and `report` read."""
        return self._json

    def to_html(self, title: str = "the demand") -> str:
        """The whole report, as one page."""
        return self._native.view("page", title)


def restore(kind: Any, demand: _core.Demand, labels: list[Hashable] | None, text: str) -> Any:
    native: Any = _core.Cover if issubclass(kind, Cover) else _core.Schedule
    native = _core.Allocations if issubclass(kind, Allocations) else native
    result = kind(Loaded(demand, labels), native(demand, text))
    result._json = text
    return result


def connections(terms: list[tuple[dict[str, Any], list[Pair]]], columns: list[str]) -> Any:
    import pandas

    rows = [
        {"slot": slot, **shared, "from": u, "to": v}
        for slot, (shared, pairs) in enumerate(terms, 1)
        for u, v in pairs
    ]
    return pandas.DataFrame(rows, columns=["slot", *columns, "from", "to"])


class Weighted(Result[Native]):
    """Terms whose weights are fractions of a horizon, or probabilities."""

    @property
    def weights(self) -> NDArray[np.float64]:
        """The weight of each term."""
        return np.array([term["weight"] for term in self._fields["terms"]], dtype=np.float64)

    @property
    def max_edge_error(self) -> float:
        """The most that any pair is off, in the units of the weights."""
        return float(self._fields["max_edge_error"])

    @property
    def lower_bound(self) -> int | None:
        """A proven bound on the length of any result that meets the same target."""
        bound: int | None = self._fields["lower_bound"]
        return bound


class Schedule(Weighted[_core.Schedule], Plan):
    """Matchings with weights that sum to at most 1. `len()` is their number."""

    @property
    def matchings(self) -> list[list[Pair]]:
        """The pairs of each matching. In a matrix, a pair is a row and a column."""
        return [self._loaded.pairs(term["edges"]) for term in self._fields["terms"]]

    @property
    def horizon(self) -> float:
        """The length of the period, in the demand's units."""
        return float(self._fields["horizon"])

    @property
    def error(self) -> float:
        """The squared Frobenius norm of the residual matrix, over its number of entries."""
        return float(self._fields["error"])

    @property
    def unserved(self) -> float:
        """The share of the demand that is not served."""
        return float(self._fields["unserved"])

    @property
    def unserved_pairs(self) -> int:
        """The number of pairs that have demand and get no time."""
        return int(self._fields["unserved_pairs"])

    @property
    def rounds(self) -> list[dict[str, Any]]:
        """For each round of sampling: its shots, valid, distinct and kept, and QAOA's angles."""
        return list(self._fields.get("rounds", []))

    @property
    def factors(self) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """With `balance=True`, what the rows and the columns were multiplied by."""
        if "row_factors" not in self._fields:
            return None
        return np.array(self._fields["row_factors"]), np.array(self._fields["column_factors"])

    def to_frame(self) -> Any:
        """A pandas frame of the connections: slot, weight, start, end, from and to."""
        times = np.cumsum([0, *self.weights]) * self.horizon
        shared = [
            {"weight": w, "start": times[i], "end": times[i + 1]}
            for i, w in enumerate(self.weights)
        ]
        return connections(
            list(zip(shared, self.matchings, strict=True)), ["weight", "start", "end"]
        )


class Lottery(Schedule):
    """Permutations with chances that sum to 1."""

    @property
    def permutations(self) -> NDArray[np.intp]:
        """For each term, the column of each row, from 0. A row that gets none has -1."""
        rows = self._fields["rows"]
        columns = np.full((len(self), rows), -1, dtype=np.intp)
        for index, term in enumerate(self._fields["terms"]):
            edges = np.array(term["edges"])
            columns[index, edges[:, 0]] = edges[:, 1] - rows
        return columns

    def sample(self, seed: int | None = None) -> NDArray[np.intp]:
        """One permutation, drawn by the weights. Without a seed, each call draws afresh."""
        index = self._drawn(self._native, seed)
        columns = np.full(self._fields["rows"], -1, dtype=np.intp)
        for row, column in [] if index is None else self._fields["terms"][index]["edges"]:
            columns[row] = column - len(columns)
        return columns


class Allocations(Weighted[_core.Allocations]):
    """Sets of pairs with chances that sum to 1, each of which keeps every quota."""

    @property
    def allocations(self) -> list[list[Pair]]:
        """The pairs of each allocation, as a row and a column."""
        return [self._loaded.pairs(term["edges"]) for term in self._fields["terms"]]

    def sample(self, seed: int | None = None) -> list[Pair]:
        """One allocation, drawn by the weights. Without a seed, each call draws afresh."""
        index = self._drawn(self._native, seed)
        return self._loaded.pairs(self._fields["terms"][index]["edges"])


class Cover(Result[_core.Cover], Plan):
    """Matchings with durations, each after a delay. Times are amounts over the rate."""

    @cached_property
    def _terms(self) -> list[tuple[float, float, int, list[tuple[int, int]]]]:
        return self._native.terms()

    def __len__(self) -> int:
        return len(self._terms)

    @property
    def makespan(self) -> float:
        """The time at which the last switch finishes."""
        return self._native.makespan()

    @property
    def durations(self) -> NDArray[np.float64]:
        """For how long each matching serves its pairs."""
        return np.array([term[0] for term in self._terms], dtype=np.float64)

    @property
    def starts(self) -> NDArray[np.float64]:
        """When each matching begins to serve, which is after its delay."""
        return np.array([term[1] for term in self._terms], dtype=np.float64)

    @property
    def switches(self) -> NDArray[np.intp]:
        """The switch of each matching, from 0."""
        return np.array([term[2] for term in self._terms], dtype=np.intp)

    @property
    def matchings(self) -> list[list[Pair]]:
        """The pairs of each matching. In a matrix, a pair is a row and a column."""
        return [self._loaded.pairs(term[3]) for term in self._terms]

    @property
    def unserved_pairs(self) -> int:
        """The number of pairs that have demand and get no time."""
        return int(self._fields["unserved_pairs"])

    @property
    def served(self) -> float:
        """The share of the demand that is served."""
        return float(self._fields["served"])

    @property
    def lower_bound(self) -> float | None:
        """Without a window, a proven bound on the makespan."""
        bound: float | None = self._fields["lower_bound"]
        return bound

    @property
    def upper_bound(self) -> float | None:
        """With a window, a proven bound on the share served."""
        bound: float | None = self._fields.get("upper_bound")
        return bound

    def to_frame(self) -> Any:
        """A pandas frame of the connections: slot, switch, start, end, from and to."""
        shared = [
            {"switch": s, "start": start, "end": start + time} for time, start, s, _ in self._terms
        ]
        return connections(
            list(zip(shared, self.matchings, strict=True)), ["switch", "start", "end"]
        )
