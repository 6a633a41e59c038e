"""Users' arguments in the form that the compiled part takes. All of it can be pickled."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._graph import Graph, existing, warn

Values: TypeAlias = "str | os.PathLike[str] | Mapping[Any, int] | pd.Series[Any] | pd.DataFrame | npt.ArrayLike"
Order: TypeAlias = "str | os.PathLike[str] | Iterable[Hashable] | None"

_RULES = ("uniform", "majority", "constant", "fraction")
_LARGEST_THRESHOLD = 2**32 - 1


@dataclass(frozen=True)
class Game:
    mode: str
    thresholds: str | list[bytes]
    seed: int


@dataclass(frozen=True)
class Plan:
    modes: list[str]
    order: str | bytes | None
    thresholds: str | list[bytes]
    p_zero: list[float]
    initial: list[bytes] | None
    seed: int
    max_steps: int | None
    assignments: int | None = None
    starts: int | None = None
    ones: bool = False
    changes: bool = False


@dataclass(frozen=True)
class Machinery:
    backend: str
    threads: int | None
    memory: int | None
    check: int


def check_natural(**numbers: int | None) -> None:
    """Names the argument at fault, which the compiled part cannot."""
    for name, number in numbers.items():
        if not isinstance(number, int | np.integer | None):
            raise TypeError(f"{name} must be a whole number, not {number!r}")
        if number is not None and not 0 <= int(number) < 2**64:
            raise ValueError(f"{name} must be from 0 to 2**64 - 1, not {number}")


def columns(graph: Graph, values: Values, largest: int, what: str) -> list[bytes]:
    """One vector in canonical order for each column of `values`."""
    if isinstance(values, str | os.PathLike):
        read, notes = graph._core.read_values(existing(values), largest == 1)
        warn(notes)
        return read
    if isinstance(values, Mapping):
        table = np.asarray(list(values.values()))[np.argsort(graph._positions(list(values), what))]
    elif isinstance(values, pd.Series | pd.DataFrame):
        table = values.to_numpy()[np.argsort(graph._positions(values.index.tolist(), what))]
    elif graph._takes_arrays:
        table = np.asarray(values)
    else:
        raise ValueError(f"{what}: the graph's vertices are not in sorted order, so give a dict or a Series by label")
    if table.ndim not in (1, 2) or len(table) != graph.vertex_count or table.size == 0:
        raise ValueError(f"{what}: give one row for each of the {graph.vertex_count} vertices, not shape {table.shape}")
    numbers = table.astype(np.float64).reshape(len(table), -1)
    for vertex, column in np.argwhere(~((numbers >= 0) & (numbers <= largest) & (numbers == np.floor(numbers)))):
        label, number = graph._labels[vertex], numbers[vertex, column]
        raise ValueError(f"{what}: vertex {label!r} has {number:g}, not a whole number from 0 to {largest}")
    return [column.tobytes() for column in numbers.astype(np.uint32).T]


def thresholds_of(graph: Graph, thresholds: Values) -> str | list[bytes]:
    if isinstance(thresholds, str) and thresholds.partition(":")[0] in _RULES:
        return thresholds
    return columns(graph, thresholds, _LARGEST_THRESHOLD, "thresholds")


def initial_of(graph: Graph, initial: Values | None) -> list[bytes] | None:
    return None if initial is None else columns(graph, initial, 1, "initial")


def order_of(graph: Graph, scheme: str, order: Order) -> str | bytes | None:
    """None stands for the synchronous scheme."""
    if scheme not in ("sync", "sequential"):
        raise ValueError(f"scheme is 'sync' or 'sequential', not {scheme!r}")
    if scheme == "sync":
        if order is not None:
            raise ValueError("order needs scheme='sequential'")
        return None
    if order is None or (isinstance(order, str) and order in ("sorted", "random")):
        return order or "sorted"
    if isinstance(order, str | os.PathLike):
        read, notes = graph._core.read_order(existing(order))
        warn(notes)
        return read
    return np.array(graph._positions(list(order), "order"), dtype=np.uint32).tobytes()


def names(given: str | Iterable[str]) -> list[str]:
    return given.split(",") if isinstance(given, str) else list(given)
