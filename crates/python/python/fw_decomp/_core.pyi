from collections.abc import Mapping, Sequence
from typing import Any, Self, final

from numpy.typing import NDArray

__all__ = [
    "DRAW_ERROR",
    "MAX_BYTES",
    "VERSION",
    "Allocations",
    "Cover",
    "Demand",
    "Router",
    "Schedule",
    "Weighted",
    "allocate",
    "assign",
    "cover",
    "decompose",
    "draw",
]

DRAW_ERROR: float
VERSION: str
MAX_BYTES: int

_Edges = list[tuple[int, int]]
_Options = Mapping[str, Any]

@final
class Demand:
    def __new__(
        cls,
        names: Sequence[str],
        rows: int | None,
        edges: Sequence[tuple[int, int, float]],
        scale: int | None,
    ) -> Self: ...
    def __getnewargs__(self) -> tuple[Any, ...]: ...
    @staticmethod
    def of_matrix(matrix: NDArray[Any]) -> Demand: ...
    @staticmethod
    def read(content: bytes, reading: _Options) -> tuple[Demand, list[str], str]: ...
    @property
    def names(self) -> list[str]: ...
    @property
    def rows(self) -> int | None: ...
    @property
    def edges(self) -> _Edges: ...
    @property
    def amounts(self) -> list[float]: ...
    @property
    def factors(self) -> tuple[list[float], list[float]] | None: ...

@final
class Schedule:
    def __new__(cls, demand: Demand, json: str) -> Self: ...
    def json(self) -> str: ...
    def view(self, kind: str, title: str) -> str: ...
    def draw(self, seed: int) -> int | None: ...

@final
class Cover:
    def __new__(cls, demand: Demand, json: str) -> Self: ...
    def json(self) -> str: ...
    def view(self, kind: str, title: str) -> str: ...
    def makespan(self) -> float: ...
    def terms(self) -> list[tuple[float, float, int, _Edges]]: ...

@final
class Allocations:
    def __new__(cls, demand: Demand, json: str) -> Self: ...
    def json(self) -> str: ...
    def view(self, kind: str, title: str) -> str: ...
    def draw(self, seed: int) -> int: ...

@final
class Weighted:
    @staticmethod
    def read(content: bytes, reading: _Options) -> tuple[Weighted, Demand, list[str], str]: ...
    def best(
        self, minimize: bool, largest: bool, loads: Sequence[Any] | None
    ) -> tuple[_Edges, list[int]]: ...
    def ranked(self, minimize: bool, largest: bool, count: int) -> list[_Edges]: ...
    def widest(self, minimize: bool) -> _Edges | None: ...

@final
class Router:
    def __new__(cls, configuration: str, properties: str, seed: int) -> Self: ...
    def qasm(
        self,
        fields: Sequence[float],
        couplings: Sequence[tuple[int, int, float]],
        angles: Sequence[tuple[float, float]],
    ) -> str: ...

def decompose(
    demand: Demand, options: _Options, running: _Options
) -> tuple[Schedule, BaseException | None]: ...
def cover(
    demand: Demand,
    fabric: tuple[float, float | None, int, float | None, float],
    effort: float | None,
    seed: int,
    running: _Options | None,
) -> tuple[Cover, BaseException | None]: ...
def allocate(
    demand: Demand, groups: Sequence[tuple[int, str]], options: _Options, running: _Options
) -> tuple[Allocations, BaseException | None]: ...
def draw(
    demand: Demand, groups: Sequence[tuple[int, str]], max_edge_error: float, seed: int
) -> tuple[_Edges, str | None]: ...
def assign(
    matrix: NDArray[Any], minimize: bool, largest: bool
) -> tuple[NDArray[Any], NDArray[Any]]: ...
