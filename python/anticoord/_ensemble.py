"""The runs of an ensemble as frames, whether just played or read from run tables."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _core
from ._arguments import checked
from ._figure import Result
from ._graph import FilePath, Graph
from ._integers import from_bytes, printable
from ._notes import warn
from ._outputs import Table
from ._summary import Summary, leading_columns

_WHOLE, _REAL = "i8", "f8"
RECORD = np.dtype(
    [
        *[("is_sn", _WHOLE), ("assignment", _WHOLE), ("p_zero", _REAL), ("start", _WHOLE)],
        *[("transient", _WHOLE), ("period", _WHOLE), ("ones", _WHOLE), ("changes", _REAL)],
        *[("cycle_ones", _REAL), ("cycle_disagreeing", _REAL), ("reaches", _WHOLE), ("unsettled_island", _WHOLE)],
    ]
)
_LONG = 2**63 - 1
"""Stands for a period that is kept beside the records."""
Summarised: TypeAlias = tuple[list[dict[str, Any]], str, str, list[str]]
"""The groups of some runs, what they lead with, their figure, and their caveats."""
_OUTCOMES = ["unfinished", "fixed_point", "two_cycle", "longer_cycle"]


@dataclass(frozen=True, eq=False)
class Ensemble(Result):
    """The result of :func:`simulate` and :func:`merge`."""

    runs: pd.DataFrame = field(repr=False)
    """A row for each run, as in a run table; no rows with ``keep_runs=False``. If a period passes 2**63, the columns
    `period` and `steps` hold Python's integers."""
    summary: pd.DataFrame
    """One row for each mode and p, and one for each mode with all p pooled, where `p_zero` is NaN."""
    seed: int
    backend: str
    """The engine that played it. On a cluster, all that did, joined by commas; empty from :func:`merge`."""
    states: pd.DataFrame | None = field(default=None, repr=False)
    """If asked for, the first configuration on the cycle of each run: a row for each vertex, and a column for each
    row of `runs`. It is -1 where the run is unfinished."""
    by_vertex: pd.DataFrame | None = field(default=None, repr=False)
    """If asked for, a row for each mode and vertex: the finished `runs`, and the shares of them in which it is in state
    1 at the first configuration on the cycle (`share_ones`) and changes on that cycle (`share_oscillating`). The
    measure "settled" adds `mean_settled_at` and the `degree`."""

    def _table(self) -> pd.DataFrame:
        first = leading_columns(self.summary)
        return self.summary[first + [name for name in self.summary if name not in first]].dropna(axis=1, how="all")

    @property
    def steps(self) -> npt.NDArray[np.float64]:
        """The steps of each run, in the order of `runs`; NaN where it is unfinished, and infinite past a float."""
        if self.runs.empty and not self.summary.empty:
            raise ValueError("the runs were not kept; leave out keep_runs=False, or read the summary")
        steps = self.runs["steps"]
        if steps.dtype == object:
            steps = steps.map(lambda own: float(own) if own < 2**1023 else np.inf, na_action="ignore")
        return steps.to_numpy(dtype=np.float64, na_value=np.nan)


@dataclass(frozen=True)
class Records:
    """Runs, as the compiled part writes and reads them."""

    rows: bytes
    long_periods: dict[bytes, bytes]
    """By the bytes of a row: its period, with the lowest byte first."""

    @staticmethod
    def joined(parts: list[Records]) -> Records:
        periods = {row: period for part in parts for row, period in part.long_periods.items()}
        return Records(b"".join(part.rows for part in parts), periods)


@dataclass(frozen=True)
class Played:
    """A job or a part of one, as the compiled part returns it."""

    records: Records
    summary: Summarised
    backend: str
    warnings: list[str]
    states: bytes
    vertices: list[Any] | None
    columns: list[str]
    """The run table's optional columns, such as `ones`."""

    @staticmethod
    def of(fields: dict[str, Any]) -> Played:
        return Played(Records(**fields.pop("records")), **fields)

    def runs(self) -> npt.NDArray[Any]:
        return np.frombuffer(self.records.rows, RECORD)

    def states_by_run(self, vertices: int) -> npt.NDArray[np.int8]:
        return np.frombuffer(self.states, np.int8).reshape(-1, vertices)

    def ensemble(self, seed: int, graph: Graph | None = None) -> Ensemble:
        """Only a `graph` gives labels."""
        groups, lead, figure, caveats = self.summary
        warn([*self.warnings, *caveats])
        states = by_vertex = None
        if graph is not None and self.states:
            states = pd.DataFrame(self.states_by_run(graph.vertex_count).T, graph.labels, copy=True)
        if graph is not None and self.vertices is not None:
            by_vertex = by_vertex_of(self.vertices, graph)
        summary = Summary(_summary(groups))
        summary.attrs["y"] = lead.replace("-", "_")
        return Ensemble(_table(self), summary, seed, self.backend, states, by_vertex, _figure=figure)


def merge(
    tables: FilePath | Iterable[FilePath], *, out: FilePath | None = None, force: bool = False, keep_runs: bool = True
) -> Ensemble:
    """Reads a run table that :func:`simulate` or the command line wrote, or joins all the shards of one.

    A missing, repeated, foreign, unfinished or altered shard is an error.

    Args:
        tables: In any order, each with its manifest beside it.
        out: Writes the whole table, as the unsharded job would have. Only with `force` does it replace one.
        keep_runs: Whether to hold the runs in memory, and not only their summary.

    >>> import anticoord
    >>> for index in (0, 1):
    ...     _ = anticoord.simulate("cycle:n=9", shard=(index, 2), out=f"part-{index}.csv")
    >>> len(anticoord.merge(["part-0.csv", "part-1.csv"]).runs)
    20000
    """
    checked(locals())
    paths = [os.fspath(path) for path in ([tables] if isinstance(tables, str | os.PathLike) else tables)]
    if table := Table.of(out, False, force):
        _core.claim(table.path, "table", paths)
    played, seed = _core.merge(paths, table, bool(keep_runs))
    return Played.of(played).ensemble(seed)


def _table(played: Played) -> pd.DataFrame:
    runs = played.runs()
    unfinished = runs["period"] < 0
    counts = {
        "transient": runs["transient"],
        "period": runs["period"],
        "steps": runs["transient"] + runs["period"] + 1,
    }
    columns: dict[str, Any] = {"mode": pd.Categorical.from_codes(runs["is_sn"], pd.Index(["se", "sn"]))}
    columns |= {name: runs[name] for name in ("assignment", "p_zero", "start")}
    columns["outcome"] = pd.Categorical.from_codes(runs["period"].clip(0, 3), pd.Index(_OUTCOMES))
    columns |= {name: pd.arrays.IntegerArray(values.copy(), unfinished.copy()) for name, values in counts.items()}
    if len(long := np.flatnonzero(runs["period"] == _LONG)):
        columns |= {name: columns[name].to_numpy(dtype=object) for name in ("period", "steps")}
        for place in long:
            period = from_bytes(played.records.long_periods[runs[place].tobytes()])
            columns["period"][place], columns["steps"][place] = (
                period,
                printable(int(runs["transient"][place]) + period + 1),
            )
        columns |= {name: pd.Series(columns[name], dtype=object) for name in ("period", "steps")}
    for name in played.columns:
        values = runs[name].copy()
        columns[name] = values if values.dtype.kind == "f" else pd.arrays.IntegerArray(values, values < 0)
    return pd.DataFrame(columns)


def _summary(groups: list[dict[str, Any]]) -> pd.DataFrame:
    if not groups:
        # A shard may have no runs.
        return pd.DataFrame(columns=["mode", "p_zero", "runs", "mean_steps", "ci95_low", "ci95_high", "unfinished"])
    for group in groups:
        del group["histogram"], group["slowest"]
        for name in [name for name in group if name.startswith("ci95_")]:
            ends = [name.replace("ci95", f"ci95_{end}").removesuffix("_steps") for end in ("low", "high")]
            group.update(zip(ends, group.pop(name) or (None, None), strict=True))
    summary = pd.DataFrame(groups)
    return summary.astype({name: float for name in summary if name != "mode" and summary[name].dtype == object})


def by_vertex_of(table: list[Any], graph: Graph) -> pd.DataFrame:
    names, rows = table
    frame = pd.DataFrame([[*first, *values] for *first, values in rows], columns=["vertex", "mode", "runs", *names])
    frame = frame.astype({name: int if name == "degree" else float for name in names})
    return frame.drop(columns="vertex").set_index(graph.labels[frame["vertex"]])
