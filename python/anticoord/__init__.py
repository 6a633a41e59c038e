"""Anti-coordination games on networks: each vertex picks 1 when enough of its neighbours picked 0.

Every function takes a path, a generator such as ``"gnp:n=1000,degree=8"``, a NetworkX or igraph graph, a SciPy
sparse matrix, an array of edges or a :class:`Graph`, and gives the command line's numbers for the same seed.

>>> import anticoord
>>> ensemble = anticoord.simulate("gnp:n=1000,degree=8,seed=1", mode="sn")
>>> len(ensemble.runs)
10000
>>> anticoord.count("cycle:n=5", mode="sn", thresholds="constant:2")
5
"""

from ._core import VERSION as _VERSION
from ._equilibria import Solution, Verdict, count, count_ensemble, solve, verify
from ._graph import Graph
from ._simulate import Ensemble, simulate
from ._trace import Trace, trace

__version__: str = _VERSION
__all__ = [
    "Ensemble",
    "Graph",
    "Solution",
    "Trace",
    "Verdict",
    "count",
    "count_ensemble",
    "simulate",
    "solve",
    "trace",
    "verify",
]
