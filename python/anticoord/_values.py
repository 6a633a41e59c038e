"""Values by vertex, from files, attributes, mappings, pairs, frames and arrays.

This module only lays them out as a table. The core finds the labels and the values in that, and checks them.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _core
from ._graph import Graph, existing
from ._labels import label_text

Values: TypeAlias = (
    "str | os.PathLike[str] | Mapping[Any, Any] | pd.Series[Any] | pd.DataFrame | Iterable[Any] | npt.ArrayLike"
)
Cells: TypeAlias = bytes | list[str]
"""A column as doubles, or as texts."""

_NUMBERS = ("integer", "floating", "boolean", "mixed-integer-float")


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[Cells]
    rows: Literal["bare", "pairs", "labels", "range", "index"] = "bare"
    """What is known of the rows: nothing, that they are pairs, their labels, or a frame's index that has no name."""
    labels: Cells | None = None
    names: list[str] = field(default_factory=list)
    is_canonical: bool = True


def file_or_table(graph: Graph, text: str, name: str) -> str | Table:
    """What a string that is no rule stands for: a file, or an attribute of the vertices."""
    attribute = graph._attribute(text)
    if attribute is None:
        return existing(text)
    if os.path.isfile(text):
        # Beside a graph from a file, a file goes first, as in the shell.
        if graph._sources:
            return text
        raise ValueError(f"{name}: {text!r} is both an attribute and a file; pass a dict, or a Path")
    return table_of(graph, attribute, name)


def table_of(graph: Graph, values: Any, name: str) -> Table:
    if values is None:
        raise TypeError(f"{name} must be a rule, a file or values by vertex, not None")
    if name == "order":
        return Table(name, [_labels(values)])
    if isinstance(values, pd.DataFrame):
        index, columns = values.index, [_cells(column) for _, column in values.items()]
        rows: Any = "labels" if index.name is not None else "range" if isinstance(index, pd.RangeIndex) else "index"
        labels = _cells(index) if pd.api.types.is_integer_dtype(index) else _labels(index)
        return Table(name, columns, rows, labels, [label_text(column) for column in values])
    if isinstance(values, pd.Series):
        return Table(name, [_cells(values)], "labels", _labels(values.index))
    if isinstance(values, Mapping):
        return Table(name, _columns(np.array(list(values.values()), object), name), "labels", _labels(values))
    if np.isscalar(values):
        return Table(name, [_cells(np.full(graph.vertex_count, values))])
    if isinstance(values, Iterable) and not hasattr(values, "__array__"):
        is_sequence, values = isinstance(values, Sequence), list(values)
        if all(isinstance(row, tuple) and len(row) == 2 for row in values):
            labels, columns = (
                _labels(row[0] for row in values),
                _columns(np.array([row[1] for row in values], object), name),
            )
            # A list of pairs can also be two values for each vertex.
            if is_sequence:
                return Table(name, [labels, *columns], "pairs", is_canonical=graph._takes_arrays)
            return Table(name, columns, "labels", labels)
    return Table(name, _columns(np.asarray(values), name), is_canonical=graph._takes_arrays)


def set_of(graph: Graph, labels: Any, name: str) -> Table:
    # Iterating over these would give their keys, or their truth values, and not the vertices that they mark.
    is_mask = getattr(labels, "dtype", None) == np.bool_
    if not isinstance(labels, Iterable) or isinstance(labels, Mapping | pd.DataFrame) or is_mask:
        raise TypeError(f"{name} must be a rule such as 'random:10', a file, or a collection of labels")
    if isinstance(labels, pd.Series) and _could_be_by_label(graph, labels):
        raise ValueError(f"{name}: the labels could be the index of this Series or its values; add .index or .tolist()")
    # Sorted, so that the same set is the same job in every process.
    return Table(name, [sorted(_labels(labels))])


def _could_be_by_label(graph: Graph, series: pd.Series[Any]) -> bool:
    index = _labels(series.index)
    is_plain = series.index.equals(pd.RangeIndex(len(series))) or index == _labels(series)
    is_named = str(series.name).lower() in ("label", "vertex", "node", "id", "name")
    return not is_plain and not is_named and None not in graph._core.find(index)


def state_of(graph: Graph, state: Values, columns: Iterable[str | int] = ()) -> bytes:
    """One configuration, as the probability of state 1 for each vertex."""
    given: str | Table
    if isinstance(state, str | os.PathLike):
        given = file_or_table(graph, state, "state") if isinstance(state, str) else existing(state)
    else:
        given = table_of(graph, state, "state")
    return _core.read_state(
        graph._core, given, columns.split(",") if isinstance(columns, str) else list(map(str, columns))
    )


def _labels(labels: Iterable[Any]) -> list[str]:
    return [label_text(label) for label in labels]


def _columns(table: npt.NDArray[Any], name: str) -> list[Cells]:
    if table.ndim not in (1, 2):
        raise ValueError(f"{name}: give one row for each vertex, not shape {table.shape}")
    return [_cells(column) for column in (table.T if table.ndim == 2 else [table])]


def _cells(column: Any) -> Cells:
    column = np.asarray(column)
    if pd.api.types.infer_dtype(column, skipna=False) in _NUMBERS:
        numbers = column.astype(np.float64)
        # A double would lose digits of a long label.
        if column.dtype.kind == "f" or (np.abs(numbers) < 2**53).all():
            return bytes(numbers.tobytes())
    return _labels(float(cell) if isinstance(cell, Fraction | Decimal) else cell for cell in column)
