"""Labels, edges and weights from the graphs of other libraries, none of which is imported here."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable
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
    weights: npt.NDArray[np.float64] | None
    directed: bool | None = None
    """What the source says of itself, if anything."""
    note: str | None = None
    """What to tell a user who has not said whether it is directed."""


def _is_instance(source: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], name))


def adapt(source: Any, is_weighted: bool, column: str | int | None) -> Adapted:
    """`column` says where the weights are, if not in the usual place."""
    attribute = "weight" if column is None else column
    if _is_instance(source, "networkx", "Graph"):
        position = {node: index for index, node in enumerate(source)}
        labels, edges = list(source), np.array([(position[u], position[v]) for u, v in source.edges()])
        listed = (weight for _, _, weight in source.edges(data=attribute))
        return Adapted(labels, edges, _weights(listed, labels, edges) if is_weighted else None, source.is_directed())
    if _is_instance(source, "igraph", "Graph"):
        labels = source.vs["name"] if "name" in source.vs.attributes() else list(range(source.vcount()))
        edges = np.array(source.get_edgelist())
        listed = source.es[attribute] if attribute in source.es.attributes() else [None] * len(edges)
        return Adapted(labels, edges, _weights(listed, labels, edges) if is_weighted else None, source.is_directed())
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        if column is not None:
            raise ValueError("a matrix's entries are its weights; pass weights=True in place of weight_column")
        return _from_matrix(source, is_weighted)
    return _from_edges(source, is_weighted, column)


def _weights(listed: Iterable[Any], labels: list[Hashable], edges: npt.NDArray[Any]) -> npt.NDArray[np.float64]:
    values = listed if isinstance(listed, np.ndarray) else list(listed)
    numbers = pd.to_numeric(pd.Series(values), errors="coerce")
    if numbers.dtype.kind == "c":
        raise ValueError("complex numbers are no weights")
    weights = numbers.to_numpy(dtype=np.float64, na_value=np.nan)
    for edge in np.flatnonzero(np.isnan(weights)):
        ends = tuple(labels[end] for end in edges.reshape(-1, 2)[edge])
        if values[edge] is None:
            raise ValueError(f"the edge {ends} has no weight; weight_column names another attribute")
        raise ValueError(f"the edge {ends} has the weight {values[edge]!r}, which is not a number")
    return weights


def _from_matrix(matrix: Any, is_weighted: bool) -> Adapted:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix is square, unlike one of shape {matrix.shape}")
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    entries, pattern = rows.tocoo(), rows != 0
    labels: list[Hashable] = list(range(matrix.shape[0]))
    edges = np.column_stack([entries.row, entries.col])
    weights = _weights(entries.data, labels, edges) if is_weighted else None
    note = "the matrix is not symmetric and is read as undirected; directed=True keeps the directions"
    return Adapted(labels, edges, weights, note=note if (pattern != pattern.T).nnz else None)


def _from_edges(source: Any, is_weighted: bool, column: str | int | None) -> Adapted:
    if isinstance(source, pd.DataFrame):
        table = _from_frame(source, is_weighted, column)
    elif column not in (None, 3):
        raise ValueError("without a frame, the weight is the third value of an edge; leave out weight_column")
    elif isinstance(source, np.ndarray):
        table = source
    else:
        table = _from_tuples(source, is_weighted)
    width = 3 if is_weighted else 2
    if table.ndim != 2 or table.shape[1] != width:
        raise ValueError(
            f"an array of edges has shape (m, {width}), not {table.shape}; pass an adjacency matrix as SciPy sparse"
        )
    ends = np.asarray(table[:, :2])
    # One decimal weight makes floats of an array's labels too.
    if is_weighted and ends.dtype.kind == "f" and (ends % 1 == 0).all():
        ends = ends.astype(np.int64)
    positions, distinct = pd.factorize(ends.ravel())
    if (positions < 0).any():
        raise ValueError(f"edge {np.flatnonzero(positions < 0)[0] // 2} has a missing end")
    labels = distinct.tolist()
    return Adapted(labels, positions, _weights(np.asarray(table[:, 2]), labels, positions) if is_weighted else None)


def _from_frame(frame: pd.DataFrame, is_weighted: bool, column: str | int | None) -> npt.NDArray[Any]:
    """The two ends, and then the weight if it is wanted."""
    names = [str(name).lower() for name in frame]
    weight = []
    if isinstance(column, int) and 1 <= column <= len(names):
        weight = [column - 1]
    elif is_weighted:
        weight = [place for place, name in enumerate(names) if name == str(column or "weight").lower()]
    ends = [place for wanted in ("source", "target") for place, name in enumerate(names) if name == wanted]
    if len(ends) != 2:
        ends = [place for place in range(len(names)) if place not in weight]
        ends = ends[:2] if is_weighted and len(names) == 3 else ends
    if is_weighted and not weight and column is None and len(names) == 3:
        weight = [place for place in range(3) if place not in ends]
    if is_weighted and len(weight) != 1:
        raise ValueError(f"weight_column must name the column of weights among {list(frame)}")
    return frame.iloc[:, ends + weight].to_numpy(dtype=object)


def _from_tuples(source: Any, is_weighted: bool) -> npt.NDArray[Any]:
    try:
        edges = [(edge,) if isinstance(edge, str) else tuple(edge) for edge in source]
    except TypeError:
        raise TypeError(f"cannot make a graph from {type(source).__name__}") from None
    width = 3 if is_weighted else 2
    if any(len(edge) != width for edge in edges):
        raise ValueError(f"each edge is a pair of labels{' and a weight' if is_weighted else ''}")
    return np.fromiter((value for edge in edges for value in edge), dtype=object).reshape(-1, width)
