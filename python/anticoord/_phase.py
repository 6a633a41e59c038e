"""Attractors, their basins, and the slowest run."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _core, _progress
from ._arguments import Order, Simd, prepare
from ._figure import Result
from ._rules import SE, UNIFORM, Fractions, GameOptions
from ._values import Values

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Basins(Result):
    """The result of :func:`basins`."""

    attractors: int
    starts: int
    """All configurations, or those of the sample."""
    gardens_of_eden: int | None
    """The configurations that no step leads to; None for a sample."""
    longest_transient: int | None
    unfinished: int
    """The runs of a sample that passed `max_steps`."""
    new_attractor_rate: float | None
    """For a sample, how likely one more start is to find a new attractor."""
    basins: pd.DataFrame = field(repr=False)
    """For each attractor, the largest basin first: `size`, `period`, `share`, and in a sample its 95% interval."""
    states: pd.DataFrame = field(repr=False)
    """A row for each vertex, and a column for each attractor and step: ``states[0]`` is the first attractor."""
    transients: pd.Series[Any] = field(repr=False)
    """How many starts have each transient."""
    slowest_start: pd.Series[Any] | None = field(repr=False)

    def _table(self) -> pd.DataFrame:
        return self.basins


@dataclass(frozen=True, eq=False)
class Slowest:
    """The result of :func:`slowest`. ``trace(graph, initial=state, thresholds=thresholds, ...)`` replays it."""

    transient: int
    period: int
    bound: int | None
    """The proven bound on the transient, where there is one."""
    optimal: bool
    """Whether no run is slower."""
    state: pd.Series[Any] = field(repr=False)
    thresholds: pd.Series[Any] = field(repr=False)


def basins(
    graph: Any,
    *,
    starts: int | None = None,
    mode: str = SE,
    scheme: str = "sync",
    order: Order = None,
    thresholds: Values | Fractions = UNIFORM,
    seed: int = 0,
    assignment: int = 0,
    max_steps: int | None = None,
    threads: int | None = None,
    simd: Simd = None,
    memory: int | None = None,
    progress: bool | None = None,
    **options: Unpack[GameOptions],
) -> Basins:
    """Finds every attractor, a cycle in which runs end, and its basin, the starts that lead to it.

    It plays all configurations of up to 32 vertices, or so many random `starts` on a graph of any size. `assignment`
    says which draw of the random thresholds, from 0. The other arguments are those of :func:`simulate`.

    >>> import anticoord
    >>> anticoord.basins("path:n=2", mode="sn").basins["size"].tolist()
    [2, 1, 1]
    """
    graph, job, machinery = prepare(locals())
    with _progress.shown("playing", progress) as gauge:
        found, figure, configurations = _core.basins(job, assignment, starts, machinery, gauge)
    states = np.frombuffer(configurations, np.int8).reshape(-1, graph.vertex_count)
    rows = [(size, period, size / found["starts"], *(ci95 or ())) for size, period, ci95 in found.pop("basins")]
    names = ["size", "period", "share"] + ([] if starts is None else ["ci95_low", "ci95_high"])
    steps = [(rank, step) for rank, row in enumerate(rows) for step in range(row[1])]
    return Basins(
        attractors=len(rows),
        basins=pd.DataFrame(rows, columns=names).rename_axis("attractor"),
        states=pd.DataFrame(
            states[:-1].T, graph.labels, pd.MultiIndex.from_tuples(steps, names=["attractor", "step"]), copy=True
        ),
        transients=pd.Series(dict(found.pop("transients")), dtype=int, name="starts").rename_axis("transient"),
        slowest_start=pd.Series(states[-1].astype(int), graph.labels, name="state") if rows else None,
        _figure=figure,
        **found,
    )


def slowest(
    graph: Any,
    *,
    free_thresholds: bool = False,
    time_limit: float | None = None,
    mode: str = SE,
    scheme: str = "sync",
    order: Order = None,
    thresholds: Values | Fractions = UNIFORM,
    seed: int = 0,
    assignment: int = 0,
    max_steps: int | None = None,
    threads: int | None = None,
    simd: Simd = None,
    memory: int | None = None,
    progress: bool | None = None,
    **options: Unpack[GameOptions],
) -> Slowest | None:
    """Searches for the start, and with `free_thresholds` the thresholds too, that makes the transient longest.

    The transient is the number of steps before a run reaches its final cycle. The search is exact on small games.
    Without `time_limit` seconds the seed settles the result. None means that no run finished. The other arguments are
    those of :func:`basins`.

    >>> import anticoord
    >>> anticoord.slowest("path:n=6", mode="sn", free_thresholds=True).optimal
    True
    """
    if free_thresholds and (options.get("game") or not (isinstance(thresholds, str) and thresholds == "uniform")):
        raise ValueError("free_thresholds chooses the thresholds; leave thresholds out, and any game")
    graph, job, machinery = prepare(locals())
    with _progress.shown("searching", progress) as gauge:
        found = _core.slowest(job, assignment, bool(free_thresholds), machinery, gauge)
    if found is None:
        return None
    found["state"] = pd.Series(found["state"], graph.labels, name="state")
    found["thresholds"] = pd.Series(found["thresholds"], graph.labels, float if graph.weighted else int, "threshold")
    return Slowest(**found)
