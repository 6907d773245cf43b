"""Split a weighted graph into as few weighted matchings as possible.

`decompose` meets a demand with few matchings, `cover` serves all of it in the least time when each
matching costs a delay, and `birkhoff` turns a matrix of chances into a lottery over permutations.

Each takes a NumPy array, nested lists, a SciPy sparse array, a NetworkX or rustworkx graph, a
pandas frame, a list of `(u, v, amount)`, a dict of `(u, v): amount`, or the path of a file.
"""

from ._api import birkhoff, cover, decompose, max_weight_matching
from ._options import Options, Progress, Reading
from ._results import Cover, Lottery, Schedule
from ._sources import ReadingWarning

__all__ = [
    "Cover",
    "Lottery",
    "Options",
    "Progress",
    "Reading",
    "ReadingWarning",
    "Schedule",
    "birkhoff",
    "cover",
    "decompose",
    "max_weight_matching",
]
