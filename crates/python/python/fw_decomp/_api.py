"""The public functions."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from . import _core
from ._callbacks import running
from ._options import Options, Pair, Reading, check_keywords, seed_or_fresh, whole
from ._plans import planning
from ._results import Allocations, Cover, Lottery, Schedule
from ._sources import READING, Loaded, ReadingWarning, load

if TYPE_CHECKING:
    from typing_extensions import Unpack

OPTIONS = Options.__optional_keys__
# Well above the rounding of float32 and of a solver, and far below any chance that matters.
LOTTERY_ERROR = 1e-6
# A sum this close to 1 is taken to be 1, as the engine takes it.
NEARLY_FULL = 1e-3

SETTINGS: dict[str, Any] = {
    **dict.fromkeys(["tolerance", "max_edge_error", "max_unserved", "max_length"]),
    "exact": False,
    "lottery": True,
    "horizon": 1.0,
    "method": "auto",
    "oracle": "max-weight",
    "select": "heaviest",
    "samples": 5,
    "max_iterations": 10_000,
}

Found = TypeVar("Found")
Groups = Mapping[Hashable, Hashable] | Sequence[Hashable] | None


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
    select: Literal["heaviest", "useful"] = SETTINGS["select"],
    samples: int = SETTINGS["samples"],
    max_iterations: int = SETTINGS["max_iterations"],
    replan: Schedule | Cover | None = None,
    at: float = 0.0,
    order: Literal["heaviest", "connections"] = "heaviest",
    effort: float | None = None,
    seed: int = 0,
    **options: Unpack[Options],
) -> Schedule:
    """Meet a demand with as few weighted matchings as can be found.

    The amounts are shares of `horizon`; "auto" takes the shortest that fits. With `bipartite`, rows
    and columns are separate nodes, as they are by default only in a directed graph.

    Every target that is set must hold. With none, the error is at most 1e-6 and at most 1% is
    unserved; a lottery keeps each probability to 1e-6. A missed target is no exception: see
    `Schedule.status`. If `effort` is not set, the search stops once more rounds no longer shorten
    the schedule; `effort=1` is a thorough one. Of each round of sampling, `samples` matchings are
    kept: the heaviest as in the paper, or with `select="useful"` those that remove the most error.
    `Options` has the other keywords.

    With `replan`, as little as possible of that earlier result moves. If it has run for the time
    `at`, the demand is what is left to serve, and `horizon` is the time left. `order="connections"`
    puts a fresh schedule's terms in the order that connects pairs least often.

    Ctrl-C and an exception in a callback come out as themselves, with the best schedule so far as
    their attribute `best`.
    """
    check_keywords(options, OPTIONS)
    loaded = load(demand, bipartite, options, max_edge_error if lottery else None)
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
        "select": select,
        "samples": samples,
        "max_iterations": max_iterations,
    }
    settings |= {"effort": effort, "seed": seed}
    settings, extras = checked(loaded, settings, options)
    extras |= planning(loaded, replan, at, order)
    native, raised = _core.decompose(loaded.demand, settings, extras)
    return finished(Schedule(loaded, native), raised, options)


def birkhoff(
    matrix: Any,
    *,
    exact: bool = False,
    max_edge_error: float | None = None,
    max_unserved: float | None = None,
    max_length: int | None = None,
    effort: float | None = None,
    seed: int = 0,
    **options: Unpack[Options],
) -> Lottery:
    """A lottery over few permutations whose chances add up to the matrix, which may be rectangular.

    No permutation uses a zero of the matrix. With no target set, every entry is met to within 1e-6,
    or to within the rounding that the sums show, if that is more. `exact` allows no error.

    Raises ValueError if a row or column sums to more than 1. `balance=True` scales such a matrix,
    and `allocate` gives such a node several partners.
    """
    check_keywords(options, OPTIONS)
    loaded = load(matrix, True, options, 0.0 if exact else max_edge_error or LOTTERY_ERROR)
    if not exact and max_edge_error is None and max_unserved is None and max_length is None:
        max_edge_error = max(LOTTERY_ERROR, 2 * rounding(loaded.demand))
    settings = SETTINGS | {
        "max_edge_error": max_edge_error,
        "max_unserved": max_unserved,
        "max_length": max_length,
        "exact": bool(exact),
    }
    settings |= {"effort": effort, "seed": seed}
    native, raised = _core.decompose(loaded.demand, *checked(loaded, settings, options))
    found = Lottery(loaded, native)
    if raised is None and found.status == "infeasible":
        cause = found.notes[0].removeprefix("the demand does not fit: ").split(";")[0]
        cause = cause.replace("needs a horizon of", "sums to")
        raised = ValueError(f"{cause}; balance=True scales the sums, and allocate takes any")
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
    max_pairs: int | None = None,
    replan: Schedule | Cover | None = None,
    at: float = 0.0,
    order: Literal["heaviest", "connections"] = "heaviest",
    effort: float | None = None,
    seed: int = 0,
    **options: Unpack[Options],
) -> Cover:
    """Serve at least every amount in the least time, when each matching first costs `delay`.

    Times are in the demand's units, divided by `rate`. With `window`, serve as much as fits in that
    time. `switches` work side by side, and with `slot` every duration is a multiple of it. Each
    switch connects at most `max_pairs` at once.
    `effort=0` only constructs, in microseconds on a small matrix. The rest is as in `decompose`.
    """
    check_keywords(options, OPTIONS)
    loaded = load(demand, bipartite, options)
    extras = None
    if replan is not None or at or order != "heaviest" or not READING.issuperset(options):
        extras = running(loaded, options, None, seed) | planning(loaded, replan, at, order)
    fabric = (delay, window, switches, slot, rate, max_pairs)
    try:
        native, raised = _core.cover(loaded.demand, fabric, effort, seed, extras)
    except OverflowError:
        whole("switches", switches, 1)
        whole("max_pairs", max_pairs, 1)
        whole("seed", seed)
        raise
    return finished(Cover(loaded, native), raised, options)


def allocate(
    matrix: Any,
    *,
    row_groups: Groups = None,
    column_groups: Groups = None,
    max_edge_error: float = LOTTERY_ERROR,
    effort: float | None = None,
    seed: int = 0,
    **options: Unpack[Options],
) -> Allocations:
    """A lottery over few allocations, for chances whose rows and columns may sum to any amount.

    Each allocation gives every row and column its sum, rounded down or up. With `column_groups` the
    same holds for each row's sum over each group of columns, and likewise with `row_groups`. Groups
    are a dict by label, or a list with a name or None for each node of the side.
    """
    check_keywords(options, OPTIONS)
    loaded = load(matrix, True, options, max_edge_error)
    settings = SETTINGS | {"max_edge_error": max_edge_error, "effort": effort, "seed": seed}
    groups = members(loaded, row_groups, column_groups)
    native, raised = _core.allocate(loaded.demand, groups, *checked(loaded, settings, options))
    found = Allocations(loaded, native)
    for note in found.notes:
        warnings.warn(note, ReadingWarning, stacklevel=2)
    return finished(found, raised, options)


def draw(
    matrix: Any,
    *,
    row_groups: Groups = None,
    column_groups: Groups = None,
    max_edge_error: float = _core.DRAW_ERROR,
    seed: int | None = None,
    **options: Unpack[Reading],
) -> list[Pair]:
    """One allocation, in which each pair has its marginal probability, under `allocate`'s quotas.

    It makes no list, so it suits the largest matrices. Without a seed, each call draws afresh.
    Sums that are nearly whole are made whole, by moving each probability by up to `max_edge_error`.
    If that is too little, a `ReadingWarning` says how much would do.
    """
    check_keywords(options, READING)
    loaded = load(matrix, True, options, LOTTERY_ERROR)
    groups = members(loaded, row_groups, column_groups)
    pairs, warning = _core.draw(loaded.demand, groups, max_edge_error, seed_or_fresh(seed))
    if warning is not None:
        warnings.warn(warning, ReadingWarning, stacklevel=2)
    return loaded.pairs(pairs)


def members(loaded: Loaded, of_rows: Groups, of_columns: Groups) -> list[tuple[int, str]]:
    groups = loaded.by_node("row", of_rows) | loaded.by_node("column", of_columns)
    return [(node, str(group)) for node, group in groups.items() if group is not None]


def rounding(demand: _core.Demand) -> float:
    """How far the sums that are meant to be 1 are from it."""
    ends = np.array(demand.edges, dtype=np.intp).ravel()
    gaps = np.abs(np.bincount(ends, np.repeat(demand.amounts, 2)) - 1)
    return float(gaps[gaps < NEARLY_FULL].max(initial=0))


def checked(
    loaded: Loaded, settings: dict[str, Any], options: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What to search for, and how to run."""
    for name in ("seed", "max_length", "samples", "max_iterations"):
        settings[name] = whole(name, settings[name])
    if settings["horizon"] == "auto":
        settings["horizon"] = None
    usual = "anneal" if settings["method"] == "efcfw" else None
    return settings, running(loaded, options, usual, settings["seed"])


def finished(found: Found, raised: BaseException | None, options: Mapping[str, Any]) -> Found:
    if options.get("progress") is True:
        print(file=sys.stderr)
    if raised is None:
        return found
    vars(raised)["best"] = found
    raise raised
