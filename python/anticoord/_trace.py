"""A look inside one run."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _core
from ._arguments import P_ZERO, Job, Order, Others, prepare
from ._figure import Figure, Result
from ._graph import FilePath, Graph
from ._integers import printable
from ._outputs import file_name
from ._rules import HALF, SE, UNIFORM, Fractions, GameOptions, VertexSet
from ._values import Values

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Trace(Result):
    """The result of :func:`trace`. The first three fields are None for an unfinished run."""

    transient: int | None
    period: int | None
    steps: int | None
    bound: int | None
    """The proven bound on the transient, where there is one."""
    trace: pd.DataFrame = field(repr=False)
    """For each step: `ones`, `flips`, `changes` and, where the game has one, the `potential`."""
    oscillating: list[Hashable] = field(repr=False)
    """The labels of the vertices that change on the limit cycle."""
    states: pd.DataFrame | None = field(repr=False)
    """If asked for, a row for each vertex and a column for each step."""
    frozen: int | None = None
    """How many vertices end constant."""
    islands: pd.DataFrame | None = field(default=None, repr=False)
    """With ``long_cycles``, a row for each island, largest first: its `size`, `period`, `transient` and `vertices`."""
    unsettled_island: int | None = None
    """With ``long_cycles``, the size of the island that leaves the run unfinished. It is the only row of `islands`."""
    _run: tuple[Job, int, int] | None = field(default=None, repr=False, kw_only=True)

    def _save(self, figure: Figure, path: FilePath, title: str | None) -> None:
        if self._run is not None and _core.is_page(file_name(path)):
            _core.claim(file_name(path), "page", self._run[0].inputs)
            _core.save_page(*self._run, file_name(path), title)
        else:
            super()._save(figure, path, title)

    def _table(self) -> pd.DataFrame:
        return self.trace


def trace(
    graph: Any,
    *,
    mode: str = SE,
    assignment: int = 0,
    p_zero: float = HALF,
    start: int = 0,
    scheme: str = "sync",
    thresholds: Values | Fractions = UNIFORM,
    initial: Values | None = None,
    start_ones: VertexSet = None,
    others: Others = None,
    order: Order = None,
    seed: int = 0,
    max_steps: int | None = None,
    long_cycles: bool = False,
    states: bool = False,
    **options: Unpack[GameOptions],
) -> Trace:
    """Shows one run step by step: from the start `initial`, or any row of the runs of :func:`simulate`.

    A row has the `mode`, `assignment`, `p_zero` and `start` of its run, and the other arguments must be those that
    :func:`simulate` had. With `states`, every configuration is kept. The result's ``.plot("run.html")`` writes a page
    that plays the run on its network. With `long_cycles`, a run past `max_steps` is settled by proof, and its `trace`
    ends 100 steps after the transient.

    >>> import anticoord
    >>> run = anticoord.trace("path:n=3", mode="sn", thresholds=1, initial={0: 1, 1: 0, 2: 0})
    >>> run.transient, run.period
    (1, 2)
    """
    # With a given start, a p that is NaN or the default counts as not given, so that the core does not warn of it.
    has_start = initial is not None or start_ones is not None
    is_cascade = options.get("game") == "cascade" and (p_zero is HALF or pd.isna(p_zero))
    is_unused = others != "random" and (is_cascade or (has_start and (p_zero == 0.5 or pd.isna(p_zero))))
    graph, job, _ = prepare(locals() | {"p_zero": P_ZERO if is_unused else [p_zero], "states": bool(states)})
    fields, figure, configurations = _core.trace(job, assignment, start, bool(states))
    rows = np.frombuffer(configurations, dtype=np.int8).reshape(-1, graph.vertex_count)
    transient, period = (
        (fields["orbit"][0], printable(int(fields["orbit"][1], 16))) if fields["orbit"] else (None, None)
    )
    return Trace(
        transient=transient,
        period=period,
        steps=None if transient is None or period is None else printable(transient + period + 1),
        bound=fields["bound"],
        trace=pd.DataFrame(fields["steps"]).astype({"potential": float}).set_index("step"),
        oscillating=[graph._labels[vertex] for vertex in fields["oscillating"]],
        states=pd.DataFrame(rows.T.copy(), index=graph.labels) if states else None,
        frozen=fields["frozen"],
        islands=None if fields["islands"] is None else _islands(fields["islands"], graph),
        unsettled_island=fields["unsettled_island"],
        _figure=figure,
        _run=(job, assignment, start),
    )


def _islands(islands: list[list[Any]], graph: Graph) -> pd.DataFrame:
    rows = [[*numbers, [graph._labels[vertex] for vertex in vertices]] for *numbers, vertices in islands]
    frame = pd.DataFrame(rows, columns=["size", "period", "transient", "vertices"])
    return frame.astype({"size": "int64", "period": "Int64", "transient": "Int64"})
