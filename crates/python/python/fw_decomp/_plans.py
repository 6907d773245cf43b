"""What schedules and covers share because they run in time, and the way to re-plan them."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

from ._options import Pair
from ._sources import Loaded

ORDERS = ("heaviest", "connections")
# The number of a node that the new demand does not have.
GONE = sys.maxsize


class Connection(NamedTuple):
    """One unbroken run of a pair over consecutive terms of a switch."""

    pair: Pair
    start: float
    end: float
    switch: int


class Plan:
    """A result whose terms run one after another."""

    _loaded: Loaded
    _native: Any
    _fields: Any

    @property
    def connections(self) -> list[Connection]:
        """Each time that a pair is connected, soonest first. Filter by a node for its timetable."""
        return [
            Connection(self._loaded.pairs(edges)[0], start, end, switch)
            for start, end, switch, edges in self._native.slots(True)
        ]

    @property
    def moved(self) -> float | None:
        """With `replan`, the share of the connection time that the earlier plan did not have."""
        moved: float | None = self._fields.get("moved")
        return moved

    @property
    def keeps_plan(self) -> bool:
        """Whether `replan` made it from the earlier plan, and not afresh."""
        return bool(self._fields.get("kept"))

    def served_by(self, time: float) -> dict[Pair, float]:
        """The amount that each pair has been served by this time, up to its demand."""
        labels = self._loaded.labels
        return {(labels[u], labels[v]): amount for u, v, amount in self._native.served_by(time)}


def planning(loaded: Loaded, replan: Plan | None, at: float, order: str) -> dict[str, Any]:
    """The order of the terms, and the earlier plan in the new demand's node numbers."""
    if order not in ORDERS:
        raise ValueError(f"order is {order!r}, and must be one of {', '.join(ORDERS)}")
    settings: dict[str, Any] = {"fewest_connections": order == "connections"}
    if replan is None:
        if at:
            raise ValueError("at is the time for which a plan has run, so it needs replan")
        return settings
    if not isinstance(replan, Plan):
        raise TypeError(f"replan must be a Schedule or a Cover, not {type(replan).__name__}")
    labels, rows = loaded.labels, loaded.demand.rows
    sources = {label: node for node, label in enumerate(labels[:rows])}
    targets = {label: node for node, label in enumerate(labels[rows:], rows or 0)}
    slots = []
    for start, end, switch, edges in replan._native.slots(False):
        pairs = replan._loaded.pairs(edges)
        numbered = [(sources.get(u, GONE), targets.get(v, GONE)) for u, v in pairs]
        slots.append((start, end, switch, numbered))
    return settings | {"earlier": (slots, at)}
