"""Values by vertex, from files, mappings, frames and arrays."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._graph import Graph, existing, warn

Values: TypeAlias = "str | os.PathLike[str] | Mapping[Any, Any] | pd.Series[Any] | pd.DataFrame | npt.ArrayLike"
Column: TypeAlias = "npt.NDArray[np.float64]"
Argument: TypeAlias = Literal["thresholds", "stay_thresholds", "fractions", "agents", "pin", "initial", "state"]

_PARTIAL = ("pin", "initial")
_KINDS = {"anti": 0, "coordinating": 1}
_LARGEST_THRESHOLD = 2**32 - 1


def columns(graph: Graph, values: Values, what: Argument) -> list[Column]:
    """One vector in canonical order for each column of `values`; NaN for a vertex that may be left out, and is."""
    if isinstance(values, str | os.PathLike):
        read, notes = graph._core.read_values(existing(values), what)
        warn(notes)
        return [np.frombuffer(column) for column in read]
    if isinstance(values, Mapping):
        table, vertices = np.array(list(values.values()), object), graph._positions(list(values), what, what in _PARTIAL)
    elif isinstance(values, pd.Series | pd.DataFrame):
        table, vertices = values.to_numpy(), graph._positions(values.index.tolist(), what, what in _PARTIAL)
    elif graph._takes_arrays:
        table, vertices = np.asarray(values), list(range(graph.vertex_count))
    else:
        raise ValueError(f"{what}: the graph's vertices are not in sorted order, so give a dict or a Series by label")
    if table.ndim not in (1, 2) or len(table) != len(vertices) or 0 in table.shape[1:]:
        raise ValueError(f"{what}: give one row for each of the {graph.vertex_count} vertices, not shape {table.shape}")
    if what == "agents" and table.dtype.kind in "OU":
        table = np.vectorize(lambda kind: _KINDS.get(kind, kind), otypes=[object])(table)
    try:
        numbers = table.astype(np.float64).reshape(len(table), table.shape[1] if table.ndim == 2 else 1)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what}: {error}") from None
    are_fit, expected = _check(numbers, what, graph.weighted)
    for row, column in np.argwhere(~are_fit):
        raise ValueError(f"{what}: vertex {graph._labels[vertices[row]]!r} has {numbers[row, column]:g}, not {expected}")
    ordered = np.full((numbers.shape[1], graph.vertex_count), np.nan)
    ordered[:, vertices] = numbers.T
    return list(ordered)


def only_column(graph: Graph, values: Values, what: Argument) -> bytes:
    found = columns(graph, values, what)
    if len(found) != 1:
        raise ValueError(f"{what}: give one {'configuration' if what == 'state' else 'column'}, not {len(found)}")
    return found[0].tobytes()


def _check(numbers: Column, what: Argument, is_weighted: bool) -> tuple[npt.NDArray[np.bool_], str]:
    """Which of `numbers` are fit to be `what`, and what those are like."""
    if what == "fractions":
        return (numbers >= 0) & (numbers <= 1), "a fraction from 0 to 1"
    is_threshold = what in ("thresholds", "stay_thresholds")
    if is_threshold and is_weighted:
        return np.isfinite(numbers), "a finite number"
    largest = _LARGEST_THRESHOLD if is_threshold else 1
    return (numbers >= 0) & (numbers <= largest) & (numbers == np.floor(numbers)), f"a whole number from 0 to {largest}"
