"""Fills in one point of a sweep."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from . import _core
from ._arguments import Job, Length, Machinery, length_of, natural, prepare
from ._count import count_ensemble
from ._graph import Graph

_OF_ONE_CALL = ("keep_runs", "states", "by_vertex", "shard", "series")


@dataclass(frozen=True)
class Point:
    name: str
    graph: _core.Graph | tuple[str, bool]
    """A random generator is run for each repeat. It comes with whether its graphs are directed."""
    description: _core.Description
    machinery: Machinery
    length: Length | None
    is_count: bool

    def read(self, repeat: int) -> str:
        """Plays one repeat on a worker of a cluster."""
        return _core.read_repeat(replace(self, machinery=self.machinery.for_part(0, 1)), repeat)


def point_of(
    name: str, function: Callable[..., object], source: Any, keywords: dict[str, Any], opened: dict[object, Graph]
) -> tuple[Point, Job]:
    """A point, and the job of its first repeat on the unaltered graph.

    `opened` keeps the fixed graphs, so that each is read once.
    """
    for keyword in keywords.keys() & _OF_ONE_CALL:
        raise TypeError(f"a sweep keeps only means, so it takes no {keyword}")
    bound = inspect.signature(function).bind(source, **keywords)
    bound.apply_defaults()
    given = bound.arguments | {"series": False}
    first = _core.repeat_graph(source, natural("seed", given["seed"]), 0) if isinstance(source, str) else None
    graph, job, machinery = prepare(given | {"graph": first or source}, opened=None if first else opened)
    repeated = graph._core if first is None else (source, graph.directed)
    length = length_of(given) if "steps" in given else None
    point = Point(name, repeated, job.description, machinery.for_part(0, 1), length, function is count_ensemble)
    return point, replace(job, graph=graph._core)
