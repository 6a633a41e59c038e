"""Finding, counting and verifying equilibria."""

from __future__ import annotations

import json
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from . import _arguments as arguments
from . import _cluster, _core
from ._graph import Graph
from ._rules import Fractions, GameOptions, Rules, prepare
from ._values import Values, only_column

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of :func:`solve`."""

    status: Literal["found", "none", "unknown"]
    method: str
    state: pd.Series[Any] | None = field(repr=False)
    """By label: the verified equilibrium or, with `approximate`, the best configuration found."""
    refutation: tuple[Hashable, str] | None = None
    """Where propagation refutes the game: the vertex that cannot be satisfied, and why."""
    unhappy: int | None = None
    """With `approximate`: the unhappy vertices of `state`."""
    lower_bound: int | None = None
    """With `approximate`: no configuration has fewer. Where the two meet, `state` is optimal."""


@dataclass(frozen=True)
class Verdict:
    """The result of :func:`verify`; true for an equilibrium."""

    equilibrium: bool
    unhappy: int
    unhappy_vertices: list[Hashable] = field(repr=False)

    def __bool__(self) -> bool:
        return self.equilibrium


@dataclass(frozen=True)
class Game:
    mode: str
    rules: Rules


def _game(
    source: Any, mode: str, thresholds: Values | Fractions, seed: int, options: GameOptions, **numbers: int | None
) -> tuple[Graph, Game]:
    arguments.check_natural(seed=seed, **numbers)
    graph, rules = prepare(source, thresholds, seed, options)
    return graph, Game(mode, rules)


def solve(
    graph: Any,
    *,
    mode: str = "se",
    thresholds: Values | Fractions = "uniform",
    seed: int = 0,
    assignment: int = 0,
    method: str | None = None,
    approximate: bool = False,
    time_limit: float | None = None,
    **options: Unpack[GameOptions],
) -> Solution:
    """Finds an equilibrium or proves that there is none, as ``anticoord solve`` does.

    With `approximate`, searches for the fewest unhappy vertices. After `time_limit` seconds the status is "unknown".
    """
    if approximate and method is not None:
        raise ValueError("approximate chooses its own methods; leave method out")
    graph, game = _game(graph, mode, thresholds, seed, options, assignment=assignment)
    if approximate:
        text, states = _core.approximate(graph._core, game, assignment, time_limit)
    else:
        text, states = _core.solve(graph._core, game, assignment, method, time_limit)
    fields = json.loads(text)
    if refutation := fields.get("refutation"):
        fields["refutation"] = (graph._labels[refutation[0]], refutation[1])
    state = (
        None if states is None else pd.Series(np.frombuffer(states, np.int8).astype(int), graph.labels, name="state")
    )
    return Solution(state=state, **fields)


def verify(
    graph: Any,
    state: Values,
    *,
    mode: str = "se",
    thresholds: Values | Fractions = "uniform",
    seed: int = 0,
    assignment: int = 0,
    **options: Unpack[GameOptions],
) -> Verdict:
    """Checks whether `state`, a file or a dict or Series by label, is an equilibrium."""
    graph, game = _game(graph, mode, thresholds, seed, options, assignment=assignment)
    states = only_column(graph, state, "state")
    unhappy = [graph._labels[vertex] for vertex in _core.unhappy(graph._core, game, assignment, states)]
    return Verdict(not unhappy, len(unhappy), unhappy)


@dataclass(frozen=True)
class _Counting:
    graph: _core.Graph
    game: Game
    assignments: range
    threads: int | None
    time_limit: float | None


def _count(job: _Counting, index: int, parts: int) -> list[int | None]:
    first, end = (job.assignments.start + len(job.assignments) * part // parts for part in (index, index + 1))
    counts = _core.count(job.graph, job.game, (first, end), job.threads, job.time_limit)
    return [None if digits is None else int.from_bytes(digits, "little") for digits in counts]


def count(
    graph: Any,
    *,
    mode: str = "se",
    thresholds: Values | Fractions = "uniform",
    seed: int = 0,
    assignment: int = 0,
    time_limit: float | None = None,
    **options: Unpack[GameOptions],
) -> int | None:
    """The exact number of equilibria; None if `time_limit` seconds were not enough."""
    graph, game = _game(graph, mode, thresholds, seed, options, assignment=assignment)
    return _count(_Counting(graph._core, game, range(assignment, assignment + 1), 1, time_limit), 0, 1)[0]


def count_ensemble(
    graph: Any,
    assignments: int,
    *,
    mode: str = "se",
    thresholds: Values | Fractions = "uniform",
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    client: Any = None,
    **options: Unpack[GameOptions],
) -> pd.Series[Any]:
    """:func:`count` for the assignments from 0 to `assignments` − 1, in parallel or on the cluster of `client`.

    The counts are Python integers, so that none overflows. The time limit holds for each game on its own.
    """
    graph, game = _game(graph, mode, thresholds, seed, options, assignments=assignments, threads=threads)
    job = _Counting(
        graph._core, game, range(assignments), 1 if client is not None and threads is None else threads, time_limit
    )
    parts = [_count(job, 0, 1)] if client is None else _cluster.spread(client, job, _count, assignments)
    index = pd.RangeIndex(assignments, name="assignment")
    return pd.Series([number for part in parts for number in part], index, dtype=object, name="count")
