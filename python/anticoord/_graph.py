"""A graph in canonical vertex order, with its original labels."""

from __future__ import annotations

import errno
import os
from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from . import _core
from ._adapters import Wanted, adapt
from ._labels import label_text

FilePath: TypeAlias = "str | os.PathLike[str]"


def existing(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"the name of a file must be a string or a Path, not {type(path).__name__}")
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return os.fspath(path)


class Graph:
    """A graph with no repeated edge. Build one to choose how a source is read, or to convert it only once.

    Args:
        source: A path, ``dataset:NAME``, a generator, a NetworkX or igraph graph, an adjacency matrix (SciPy
            sparse, a square array or a frame), or edges as an (m, 2) array, a data frame, a list of pairs,
            ``G.edges(data=True)`` or a dict of weights by pair.
        directed: Whether the arc u → v makes v alone watch u. By default, what a NetworkX or igraph graph says of
            itself, and otherwise False.
        weights: Read a weight for each edge: the attribute or column called "weight", a matrix's entries, or the
            third of three values. A name stands for `weight_column`. Self-loops are then kept.
        weight_column: The attribute or the column, by name or by position from 1, that holds the weights.
        duplicates: For a pair with several weights: "refuse" unless they are equal, or "sum". If no edge has
            a weight, "sum" counts the repeats.
        largest_component: Keep the largest component alone.
        columns: The two columns that hold the ends, by name or by position from 1. Numbers that cannot be positions,
            such as ``(0, 1)``, are names.
        format: That of a file, such as "edgelist" or "graphml"; by default from its content and name. For an array,
            a frame or a list, "edgelist" or "matrix".
        header, separator, comments: Whether a file's first row names the columns, what separates those, and the
            characters that start a comment line.
        member: The file to read from an archive, or the sheet of a workbook.
        labels: "text" takes them letter for letter, and "ids" prefers a file's ids to its names.
        vertices: A file of further vertices, one label a line.

    >>> import anticoord
    >>> anticoord.Graph([("a", "b"), ("b", "c")], directed=True)
    <anticoord.Graph: 3 vertices, 2 arcs>
    """

    _attributes: Mapping[str, dict[Hashable, Any]] = MappingProxyType({})
    """The attributes of the vertices, except for those of a file, which the compiled graph keeps."""
    _sources: tuple[str, ...] = ()
    """The files that it was read from, which no output may replace."""

    def __init__(
        self,
        source: Any,
        *,
        directed: bool | None = None,
        weights: bool | str = False,
        weight_column: str | int | None = None,
        duplicates: Literal["refuse", "sum"] = "refuse",
        largest_component: bool = False,
        format: str | None = None,
        header: bool | None = None,
        columns: Sequence[str | int] = (),
        separator: str | None = None,
        comments: str | None = None,
        member: str | None = None,
        labels: Literal["auto", "text", "ids"] = "auto",
        vertices: FilePath | None = None,
    ) -> None:
        if isinstance(directed, str):
            raise TypeError(f"directed must be True or False, not {directed!r}")
        if isinstance(weights, str) and weight_column is None:
            weight_column = weights
        elif not isinstance(weights, bool | np.bool_):
            raise TypeError("weights is True or False; weight_column says where the graph has them")
        is_weighted = bool(weights) or weight_column is not None
        if duplicates != "refuse" and not is_weighted:
            raise ValueError("duplicates says what to do with weights, and so needs weights=True")
        of_files: dict[str, object] = {"header": header, "separator": separator, "member": member}
        of_files |= {"comments": "" if comments == "none" else comments, "vertices": vertices and existing(vertices)}
        reading = of_files | {"format": format, "labels": labels, "columns": [str(column) for column in columns]}
        reading |= {"directed": bool(directed), "weights": is_weighted, "duplicates": duplicates}
        reading["weight_column"] = None if weight_column is None else str(weight_column)
        originals: list[Hashable] | None = None
        attributes: dict[str, dict[Hashable, Any]] = {}
        name, wanted = "the graph", Wanted(is_weighted, weight_column, list(columns), format, duplicates)
        if isinstance(source, str | os.PathLike):
            name = source if isinstance(source, str) and (":" in source or source == "-") else existing(source)
            core = _core.Graph.open(name, reading)
            self._sources = tuple(os.path.abspath(file) for file in (source, vertices) if file)
        elif labels != "auto" or any(option is not None for option in of_files.values()):
            raise TypeError("header, separator, comments, member, labels and vertices apply only to a file")
        elif isinstance(adapted := adapt(source, wanted), str):
            core = _core.Graph.parse(adapted, reading | {"format": "matrix"})
        else:
            originals, attributes = adapted.labels, adapted.attributes
            core = adapted.build(None if directed is None else bool(directed), duplicates)
        self._core = core.largest_component() if largest_component else core
        self._core.warn_of_reading(name, duplicates)
        self._labels = self._restore(originals, core)
        if largest_component:
            kept = set(self._labels)
            attributes = {
                name: {label: value for label, value in values.items() if label in kept}
                for name, values in attributes.items()
            }
        self._attributes = attributes
        # A bare array of values is safe only where the source has no vertex order of its own that differs.
        self._takes_arrays = not core.has_own_order() if originals is None else originals == self._labels

    @classmethod
    def _of(cls, core: _core.Graph) -> Graph:
        graph = cls.__new__(cls)
        graph._core, graph._takes_arrays = core, True
        graph._labels = graph._restore(None, core)
        return graph

    def _restore(self, originals: list[Hashable] | None, whole: _core.Graph) -> list[Hashable]:
        texts = self._core.labels()
        if originals is None:
            are_numbers = all(text.removeprefix("-").isdecimal() and str(int(text)) == text for text in texts)
            return [int(text) if are_numbers else text for text in texts]
        by_position = dict(zip(whole.find([label_text(label) for label in originals]), originals, strict=True))
        return [by_position[position] for position in whole.find(texts)]

    def _attribute(self, name: str) -> dict[Hashable, Any] | None:
        texts = self._core.attribute(name)
        return self._attributes.get(name) if texts is None else {self._labels[vertex]: text for vertex, text in texts}

    def __getstate__(self) -> dict[str, Any]:
        # The compiled graph is pickled without its attributes.
        of_file = {name: self._attribute(name) for name in self._core.attribute_names()}
        return self.__dict__ | {"_attributes": {**self._attributes, **of_file}}

    @property
    def labels(self) -> pd.Index[Any]:
        """The label of each vertex, in canonical order: by value if all are integers, otherwise as text."""
        return pd.Index(self._labels, name="label", tupleize_cols=False)

    @property
    def vertex_count(self) -> int:
        """The number of vertices."""
        return len(self._labels)

    @property
    def edge_count(self) -> int:
        """The number of edges or arcs, without repeats, and with self-loops only if it is weighted."""
        return self._core.edge_count()

    @property
    def directed(self) -> bool:
        """Whether it is directed."""
        return self._core.is_directed()

    @property
    def weighted(self) -> bool:
        """Whether its edges have weights."""
        return self._core.is_weighted()

    def __repr__(self) -> str:
        return (
            f"<anticoord.Graph: {self.vertex_count} vertices, {self.edge_count} {'arcs' if self.directed else 'edges'}>"
        )
