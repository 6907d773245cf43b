"""The public functions."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from . import _core
from ._callbacks import running
from ._options import Options, Pair, Reading, check_keywords, whole
from ._results import Cover, Lottery, Schedule
from ._sources import READING, Loaded, heaviest, load

if TYPE_CHECKING:
    from typing_extensions import Unpack

OPTIONS = Options.__optional_keys__
# Well above the rounding of float32 and of a solver, and far below any chance that matters.
LOTTERY_ERROR = 1e-6
# A sum this close to 1 is taken to be 1, as the engine takes it.
NEARLY_FULL = 1e-3

SETTINGS: dict[str, Any] = {
    "method": "auto",
    "oracle": "max-weight",
    "samples": 5,
    "max_iterations": 10_000,
}

Found = TypeVar("Found")


def decompose(
    demand: Any,
    *,
    bipartite: bool | None = None,
    horizon: float | Literal["auto"] = 1.0,
    tolerance: float | None = None,
    max_edge_error: float | None = None,
    max_unserved: float | None = None,
    max_length: int | None = None,
    exact: bool = False,
    lottery: bool = False,
    method: Literal["auto", "fcfw", "efcfw", "fw", "greedy"] = SETTINGS["method"],
    oracle: Literal["max-weight", "max-cardinality"] = SETTINGS["oracle"],
    samples: int = SETTINGS["samples"],
    max_iterations: int = SETTINGS["max_iterations"],
    effort: float = 1.0,
    seed: int = 0,
    **options: Unpack[Options],
) -> Schedule:
    """Meet a demand with as few weighted matchings as can be found.

    The amounts are shares of `horizon`; "auto" takes the shortest that fits. With `bipartite`, rows
    and columns are separate nodes, as they are by default only in a directed graph.

    Every target that is set must hold. With none, the error is at most 1e-6 and at most 1% is
    unserved. A missed target is no exception: see `Schedule.status`. `effort` scales the search,
    and `Options` has the other keywords.

    Ctrl-C and an exception in a callback come out as themselves, with the best schedule so far as
    their attribute `best`.
    """
    check_keywords(options, OPTIONS)
    loaded = load(demand, bipartite, options)
    settings = {
        "tolerance": tolerance,
        "max_edge_error": max_edge_error,
        "max_unserved": max_unserved,
        "max_length": max_length,
        "exact": bool(exact),
        "lottery": bool(lottery),
        "horizon": horizon,
        "method": method,
        "oracle": oracle,
        "samples": samples,
        "max_iterations": max_iterations,
    }
    native, raised = search(loaded, settings, effort, seed, options)
    return finished(Schedule(loaded, native), raised, options)


def birkhoff(
    matrix: Any,
    *,
    exact: bool = False,
    max_edge_error: float | None = None,
    max_unserved: float | None = None,
    max_length: int | None = None,
    effort: float = 1.0,
    seed: int = 0,
    **options: Unpack[Options],
) -> Lottery:
    """A lottery over few permutations whose chances add up to the matrix, which may be rectangular.

    No permutation uses a zero of the matrix. With no target set, every entry is met to within 1e-6,
    or to within the rounding that the sums show, if that is more. `exact` allows no error.

    Raises ValueError if a row or column sums to more than 1. `balance=True` scales such a matrix.
    """
    check_keywords(options, OPTIONS)
    loaded = load(matrix, True, options, expected="within rounding")
    if not exact and max_edge_error is None and max_unserved is None and max_length is None:
        max_edge_error = max(LOTTERY_ERROR, 2 * rounding(loaded.demand))
    settings = SETTINGS | {
        "tolerance": None,
        "max_edge_error": max_edge_error,
        "max_unserved": max_unserved,
        "max_length": max_length,
        "exact": bool(exact),
        "lottery": True,
        "horizon": 1.0,
    }
    native, raised = search(loaded, settings, effort, seed, options)
    found = Lottery(loaded, native)
    if raised is None and found.status == "infeasible":
        cause = (
            found.notes[0].split(": ", 1)[-1].split(";")[0].replace("needs a horizon of", "sums to")
        )
        raised = ValueError(f"{cause}; balance=True scales the rows and columns")
    return finished(found, raised, options)


def cover(
    demand: Any,
    *,
    delay: float = 0.0,
    bipartite: bool | None = None,
    window: float | None = None,
    switches: int = 1,
    slot: float | None = None,
    rate: float = 1.0,
    effort: float = 1.0,
    seed: int = 0,
    **options: Unpack[Options],
) -> Cover:
    """Serve at least every amount in the least time, when each matching first costs `delay`.

    Times are in the demand's units, divided by `rate`. With `window`, serve as much as fits in that
    time. `switches` work side by side, and with `slot` every duration is a multiple of it.
    `effort=0` only constructs, in microseconds on a small matrix. The rest is as in `decompose`.
    """
    check_keywords(options, OPTIONS)
    loaded = load(demand, bipartite, options)
    extras = None if READING.issuperset(options) else running(loaded, options, None)
    fabric = (delay, window, switches, slot, rate)
    try:
        native, raised = _core.cover(loaded.demand, fabric, effort, seed, extras)
    except OverflowError:
        whole("switches", switches, 1)
        whole("seed", seed)
        raise
    return finished(Cover(loaded, native), raised, options)


def max_weight_matching(
    graph: Any,
    *,
    bipartite: bool | None = None,
    max_cardinality: bool = False,
    **options: Unpack[Reading],
) -> list[Pair]:
    """The pairs of a heaviest matching, or of a heaviest among the largest.

    Weights may be negative. A zero in a matrix is no edge.
    """
    check_keywords(options, READING - {"balance"})
    return heaviest(graph, bipartite, options, bool(max_cardinality))


def rounding(demand: _core.Demand) -> float:
    """How far the sums that are meant to be 1 are from it."""
    ends = np.array(demand.edges, dtype=np.intp).ravel()
    gaps = np.abs(np.bincount(ends, np.repeat(demand.amounts, 2)) - 1)
    return float(gaps[gaps < NEARLY_FULL].max(initial=0))


def search(
    loaded: Loaded, settings: dict[str, Any], effort: float, seed: int, options: Mapping[str, Any]
) -> tuple[_core.Schedule, BaseException | None]:
    whole("seed", seed)
    for name in ("max_length", "samples", "max_iterations"):
        settings[name] = whole(name, settings[name])
    if settings["horizon"] == "auto":
        settings["horizon"] = None
    extras = running(loaded, options, "anneal" if settings["method"] == "efcfw" else None)
    return _core.decompose(loaded.demand, settings, effort, seed, extras)


def finished(found: Found, raised: BaseException | None, options: Mapping[str, Any]) -> Found:
    if options.get("progress") is True:
        print(file=sys.stderr)
    if raised is None:
        return found
    vars(raised)["best"] = found
    raise raised
