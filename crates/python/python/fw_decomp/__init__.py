"""Split a weighted graph into as few weighted matchings as possible.

`decompose` meets a demand with few matchings, `cover` serves all of it in the least time when each
matching costs a delay, and `birkhoff` turns a matrix of chances into a lottery over permutations.
`allocate` and `draw` do that where a node takes several partners.

Each takes a NumPy array, nested lists, a SciPy sparse array, a NetworkX or rustworkx graph, a
pandas frame, a list of `(u, v, amount)`, a dict of `(u, v): amount`, or the path of a file.
"""

from . import _core
from ._api import allocate, birkhoff, cover, decompose, draw
from ._matching import assignment, best_matchings, max_weight_matching
from ._options import Options, Progress, Reading
from ._plans import Connection
from ._results import Allocations, Cover, Lottery, Schedule
from ._sources import ReadingWarning

__version__ = _core.VERSION
__all__ = [
    "Allocations",
    "Connection",
    "Cover",
    "Lottery",
    "Options",
    "Progress",
    "Reading",
    "ReadingWarning",
    "Schedule",
    "allocate",
    "assignment",
    "best_matchings",
    "birkhoff",
    "cover",
    "decompose",
    "draw",
    "max_weight_matching",
]
