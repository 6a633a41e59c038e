"""Labels and edges from the graphs of other libraries, none of which is imported here."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd


@dataclass(frozen=True)
class Adapted:
    labels: list[Hashable]
    edges: npt.NDArray[Any]
    """Pairs of positions in `labels`."""
    directed: bool | None = None
    """What the source says of itself, if anything."""
    note: str | None = None
    """What to tell a user who has not said whether it is directed."""


def _is_instance(source: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], name))


def adapt(source: Any) -> Adapted:
    if _is_instance(source, "networkx", "Graph"):
        position = {node: index for index, node in enumerate(source)}
        edges = np.array([(position[u], position[v]) for u, v in source.edges()])
        return Adapted(list(source), edges, source.is_directed())
    if _is_instance(source, "igraph", "Graph"):
        labels = source.vs["name"] if "name" in source.vs.attributes() else list(range(source.vcount()))
        return Adapted(labels, np.array(source.get_edgelist()), source.is_directed())
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        return _from_matrix(source)
    return _from_edges(source)


def _from_matrix(matrix: Any) -> Adapted:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix is square, unlike one of shape {matrix.shape}")
    pattern = matrix.tocsr() != 0
    note = "the matrix is not symmetric and is read as undirected; directed=True keeps the directions"
    edges = np.column_stack(pattern.nonzero())
    return Adapted(list(range(matrix.shape[0])), edges, note=note if (pattern != pattern.T).nnz else None)


def _from_edges(source: Any) -> Adapted:
    if isinstance(source, pd.DataFrame):
        named = [column for name in ("source", "target") for column in source if str(column).lower() == name]
        ends = (source[named] if len(named) == 2 else source).to_numpy(dtype=object)
    elif isinstance(source, np.ndarray):
        ends = source
    else:
        try:
            pairs = [(edge,) if isinstance(edge, str) else tuple(edge) for edge in source]
        except TypeError:
            raise TypeError(f"cannot make a graph from {type(source).__name__}") from None
        if any(len(pair) != 2 for pair in pairs):
            raise ValueError("each edge is a pair of labels")
        ends = np.fromiter((end for pair in pairs for end in pair), dtype=object).reshape(-1, 2)
    if ends.ndim != 2 or ends.shape[1] != 2:
        raise ValueError(
            f"an array of edges has shape (m, 2), not {ends.shape}; pass an adjacency matrix as SciPy sparse"
        )
    positions, labels = pd.factorize(np.asarray(ends).ravel())
    if (positions < 0).any():
        raise ValueError(f"edge {np.flatnonzero(positions < 0)[0] // 2} has a missing end")
    return Adapted(labels.tolist(), positions)
