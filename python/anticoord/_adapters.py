"""Labels, edges and weights from the graphs of other libraries, none of which is imported here."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _core
from ._labels import has_address, label_text
from ._notes import warn

# The core decides how to read a table from its first rows, as it does with a file.
_SAMPLED_ROWS = 1000
_SAMPLED_CELLS = 100_000


@dataclass(frozen=True)
class Wanted:
    weights: bool
    weight_column: str | int | None
    """Where the weights are, if not in the usual place."""
    columns: list[str | int]
    format: str | None
    duplicates: str

    @property
    def attribute(self) -> str | int:
        return "weight" if self.weight_column is None else self.weight_column


@dataclass(frozen=True)
class Sample:
    container: Literal["array", "lists", "tuples"]
    names: list[str] | None
    has_default_names: bool
    index: list[str] | None
    rows: list[list[str]]
    size: tuple[int, int]


@dataclass(frozen=True)
class Adapted:
    labels: list[Hashable]
    edges: npt.NDArray[Any]
    """Pairs of positions in `labels`."""
    weights: npt.NDArray[np.float64] | None
    """Empty if the weight of an edge is how often it is listed."""
    directed: bool | None = None
    """What the source says of itself, if anything."""
    entries: npt.NDArray[np.float64] | None = None
    """Those of a matrix, whether or not they are wanted as weights."""
    attributes: dict[str, dict[Hashable, Any]] = field(default_factory=dict)
    """The vertices' attributes that could be values of a game, by name and label."""

    def build(self, directed: bool | None, duplicates: str) -> _core.Graph:
        if any(has_address(label) for label in self.labels[:1]):
            warn(["the labels print as addresses, so their order and a seed's results vary; give them a __repr__"])
        return _core.Graph(
            [label_text(label) for label in self.labels],
            self.edges.astype(np.uint32).tobytes(),
            self.directed if directed is None else directed,
            both_ways=self.directed is False,
            verbatim=False,
            weighing=None if self.weights is None else (self.weights.tobytes(), duplicates),
            matrix=None if self.entries is None else self.entries.tobytes(),
        )


def _is_instance(source: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], name))


def adapt(source: Any, wanted: Wanted) -> Adapted | str:
    """The labels and edges of `source`, or its text if it is a matrix that only the reader of files can read."""
    is_sparse = "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source)
    if not (is_sparse or _is_instance(source, "networkx", "Graph") or _is_instance(source, "igraph", "Graph")):
        return _from_table(source, wanted)
    if wanted.columns or wanted.format:
        raise TypeError("columns and format apply only to a file, an array, a frame or a list")
    if is_sparse:
        return _from_sparse(source, wanted)
    if _is_instance(source, "networkx", "Graph"):
        position = {node: index for index, node in enumerate(source)}
        labels, edges = list(source), np.array([(position[u], position[v]) for u, v in source.edges()])
        listed = (weight for _, _, weight in source.edges(data=wanted.attribute))
        weights = _weights(listed, labels, edges, wanted)
        return Adapted(labels, edges, weights, source.is_directed(), attributes=_attributes(source.nodes(data=True)))
    labels = source.vs["name"] if "name" in source.vs.attributes() else list(range(source.vcount()))
    edges = np.array(source.get_edgelist())
    column = source.es[wanted.attribute] if wanted.attribute in source.es.attributes() else [None] * len(edges)
    weights = _weights(column, labels, edges, wanted)
    attributes = _attributes(zip(labels, (vertex.attributes() for vertex in source.vs), strict=True))
    return Adapted(labels, edges, weights, source.is_directed(), attributes=attributes)


def _attributes(vertices: Iterable[tuple[Hashable, dict[Any, Any]]]) -> dict[str, dict[Hashable, Any]]:
    found: dict[str, dict[Hashable, Any]] = {}
    for label, attributes in vertices:
        for name, value in attributes.items():
            if isinstance(name, str) and np.isscalar(value):
                found.setdefault(name, {})[label] = value
    return found


def _weights(
    listed: Iterable[Any], labels: list[Hashable], edges: npt.NDArray[Any], wanted: Wanted
) -> npt.NDArray[np.float64] | None:
    if not wanted.weights:
        return None
    values = listed if isinstance(listed, np.ndarray) else list(listed)
    if wanted.duplicates == "sum" and wanted.weight_column is None and all(value is None for value in values):
        return np.empty(0)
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


def _from_sparse(matrix: Any, wanted: Wanted) -> Adapted:
    if wanted.weight_column is not None:
        raise ValueError("a matrix's entries are its weights; pass weights=True in place of weight_column")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix is square, unlike one of shape {matrix.shape}")
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    entries = rows.tocoo()
    return _from_entries(
        list(range(matrix.shape[0])), np.column_stack([entries.row, entries.col]), entries.data, wanted
    )


def _from_entries(
    labels: list[Hashable], places: npt.NDArray[Any], values: npt.NDArray[Any], wanted: Wanted
) -> Adapted:
    weights = _weights(values, labels, places, wanted)
    return Adapted(labels, places, weights, entries=np.real(values).astype(np.float64))


def _from_table(source: Any, wanted: Wanted) -> Adapted | str:
    table, container = source, "array"
    if not isinstance(source, np.ndarray | pd.DataFrame):
        rows, container = _rows(source)
        has_data = container == "mapping" or all(len(row) > 2 and isinstance(row[-1], Mapping) for row in rows)
        if rows and has_data and not wanted.columns:
            return _from_pairs_with_data(rows, wanted)
        table = _cells(rows, wanted)
    if table.ndim != 2:
        raise ValueError(f"an array of edges has shape (m, 2), not {table.shape}, and an adjacency matrix is square")
    sample = _sample(table, container)
    reading, columns = _core.decide_table(sample, wanted)
    if reading == "edges":
        if isinstance(table, pd.DataFrame):
            return _from_edges(table.iloc[:, columns].to_numpy(object), wanted)
        return _from_edges(np.asarray(table)[:, columns], wanted)
    frame = pd.DataFrame(table)
    if reading == "other":
        has_header = sample.names is not None and not sample.has_default_names
        return frame.to_csv(header=has_header, index=has_header and sample.index is not None)
    labels, place = frame.index.tolist(), {label_text(name): place for place, name in enumerate(frame)}
    entries = frame.to_numpy(np.float64)[:, [place[label_text(label)] for label in labels]]
    for row, column in np.argwhere(np.isnan(entries)):
        raise ValueError(f"the entry {labels[row], labels[column]} is not a number; write 0 where there is no edge")
    return _from_entries(labels, np.argwhere(entries), entries[entries != 0], wanted)


def _rows(source: Any) -> tuple[list[tuple[Any, ...]], str]:
    """The rows of a collection, and what holds them. Those of a mapping are the two ends and the value."""
    if isinstance(source, Mapping) or (isinstance(source, pd.Series) and source.index.nlevels == 2):
        items: list[tuple[Any, Any]] = list(source.items())
        for pair, value in items:
            has_vertex_keys = isinstance(value, Mapping) and any(isinstance(key, tuple) for key in value)
            if not isinstance(pair, tuple) or len(pair) < 2 or isinstance(value, list | set | tuple) or has_vertex_keys:
                raise ValueError("a dict gives a weight for each pair; networkx.Graph takes a dict of neighbours")
        return [(*pair[:2], value) for pair, value in items], "mapping"
    try:
        listed = list(source)
        rows = [(row,) if isinstance(row, str) else tuple(row) for row in listed]
    except TypeError:
        raise TypeError(f"cannot make a graph from {type(source).__name__}") from None
    return rows, "tuples" if listed and isinstance(listed[0], tuple) else "lists"


def _cells(rows: list[tuple[Any, ...]], wanted: Wanted) -> npt.NDArray[Any]:
    widths = set(map(len, rows)) or {2}
    if len(widths) > 1 or 0 in widths:
        raise ValueError(f"each edge is a pair of labels{' and a weight' if wanted.weights else ''}")
    return np.fromiter((cell for row in rows for cell in row), dtype=object).reshape(-1, *widths)


def _from_pairs_with_data(rows: list[tuple[Any, ...]], wanted: Wanted) -> Adapted:
    """Each row starts with the two ends, and ends in a weight or in a dict of attributes."""
    weights = [row[-1].get(wanted.attribute) if isinstance(row[-1], Mapping) else row[-1] for row in rows]
    if not wanted.weights and any(np.isscalar(weight) and weight != 1 for weight in weights):
        warn(["the weights are ignored; weights=True reads them"])
    triples = [(*row[:2], weight) for row, weight in zip(rows, weights, strict=True)]
    return _from_edges(_cells(triples, wanted), wanted)


def _sample(table: Any, container: Any) -> Sample:
    def is_default(axis: pd.Index[Any]) -> bool:
        return isinstance(axis, pd.RangeIndex) and (axis.start, axis.step) == (0, 1)

    def text(cell: Any) -> str:
        is_missing = pd.api.types.is_scalar(cell) and pd.isna(cell)
        return "" if is_missing else label_text(int(cell) if isinstance(cell, bool | np.bool_) else cell)

    width = table.shape[1]
    count = min(_SAMPLED_ROWS, max(_SAMPLED_CELLS // max(width, 1), 8))
    if not isinstance(table, pd.DataFrame):
        return Sample(
            container, None, False, None, [list(map(text, row)) for row in table[:count].tolist()], table.shape
        )
    index = None if is_default(table.index) else [label_text(label) for label in table.index[: max(count, width)]]
    rows = [list(map(text, row)) for row in table.iloc[:count].to_numpy(object).tolist()]
    return Sample(container, [label_text(name) for name in table], is_default(table.columns), index, rows, table.shape)


def _from_edges(table: npt.NDArray[Any], wanted: Wanted) -> Adapted:
    """`table` has the two ends, and then any weight that is wanted."""
    ends, is_weighted = table[:, :2], table.shape[1] == 3
    # One decimal weight makes floats of an array's labels too.
    if is_weighted and ends.dtype.kind == "f" and (ends % 1 == 0).all():
        ends = ends.astype(np.int64)
    positions, distinct = pd.factorize(ends.ravel())
    if (positions < 0).any():
        raise ValueError(f"edge {np.flatnonzero(positions < 0)[0] // 2} has a missing end")
    labels = distinct.tolist()
    return Adapted(labels, positions, _weights(table[:, 2] if is_weighted else [], labels, positions, wanted))
