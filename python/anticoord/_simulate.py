"""Playing an ensemble of runs, here or on a cluster."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _cluster, _core, _progress
from ._arguments import P_ZERO, Backend, Job, Machinery, Order, Others, Simd, natural, prepare
from ._ensemble import Ensemble, Played, Records
from ._graph import FilePath
from ._outputs import Table
from ._rules import BOTH_MODES, UNIFORM, Fractions, GameOptions, VertexSet
from ._values import Values

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MOST_RUNS_A_PART = 2**22


@dataclass(frozen=True)
class _Keeping:
    runs: bool
    states: bool
    vertices: bool
    table: Table | None

    def __post_init__(self) -> None:
        if self.states and (self.table is not None or not self.runs):
            raise ValueError("states goes with neither out nor keep_runs=False")
        if self.vertices and self.table is not None and self.table.resume:
            raise ValueError("by_vertex needs every run to be played, so it does not go with resume")


@dataclass(frozen=True)
class _Simulation:
    job: Job
    machinery: Machinery
    keeping: _Keeping
    assignments: range | None = None
    """In a later round of a precision, those to play. The job then has one mode."""

    def play(self, machinery: Machinery, gauge: _core.Gauge) -> Played:
        return Played.of(_core.simulate(self.job, machinery, self.keeping, gauge))


def simulate(
    graph: Any,
    *,
    mode: str | Iterable[str] = BOTH_MODES,
    scheme: str = "sync",
    assignments: int | None = None,
    precision: float | None = None,
    p_zero: float | Iterable[float] = P_ZERO,
    starts: int | None = None,
    thresholds: Values | Fractions = UNIFORM,
    initial: Values | None = None,
    start_ones: VertexSet = None,
    others: Others = None,
    order: Order = None,
    seed: int = 0,
    max_steps: int | None = None,
    long_cycles: bool = False,
    measure: str | Iterable[str] = (),
    y: str | None = None,
    reach: float | None = None,
    keep_runs: bool = True,
    states: bool = False,
    by_vertex: bool = False,
    out: FilePath | None = None,
    resume: bool = False,
    force: bool = False,
    shard: tuple[int, int] | None = None,
    backend: Backend = "auto",
    adapter: int | Iterable[int] = (),
    threads: int | None = None,
    simd: Simd = None,
    memory: int | None = None,
    check: int = 0,
    client: Any = None,
    progress: bool | None = None,
    **options: Unpack[GameOptions],
) -> Ensemble:
    """Plays many runs until each repeats itself, and finds how many steps that takes.

    There are `starts` runs for each mode, assignment and p. A run's `transient` is the step at which it reaches its
    final cycle, and its `steps` are transient + period + 1.

    Args:
        graph, thresholds, seed, options: The game; see ``help(anticoord)``.
        mode: "se", "sn", "both", or a list of them.
        scheme: Who updates in a step: all at once ("sync"), one after another ("sequential"), n vertices drawn at
            random ("async"), or each with probability A ("partial:A").
        assignments: How many draws of the random thresholds, agents and orders; 20 by default if there are any.
        precision: Adds assignments until the 95% interval of each mode's pooled mean steps reaches at most this far
            to either side. `assignments` is then an upper limit, and `starts` is 1 by default.
        p_zero: The probabilities p with which a vertex starts in state 0.
        starts: How many random starting configurations for each assignment and p; 100 by default.
        initial: Starts by vertex, in place of random ones; a frame has a column for each.
        start_ones: A set of vertices that start in 1, in place of `initial`. A random one is drawn for each run.
        others: 0, 1 or "random", for the vertices that `initial` or `start_ones` leaves out.
        order: For the sequential scheme: "sorted", "random", a file, or the labels in order.
        max_steps: A longer run is unfinished. By default 10,000, unless a theorem says that all runs settle.
        long_cycles: Proves the transient and the period of runs past `max_steps`, which then limits only how long any
            part of the network is played. A `precision` then aims at the mean transient.
        measure: Also records the "ones" where the cycle begins, the mean two-step "changes" before it, or the means
            "cycle-ones" and "cycle-disagreeing" over it. With `by_vertex`, "settled" is when each vertex settles.
        y: "steps", "transient" or a measure: what the summary leads with, the figure draws and `precision` aims at.
        reach: Gives the share of the runs that have this share of the vertices in state 1 on their cycle.
        keep_runs: Whether to hold the runs in memory, and not only their summary.
        states: Whether to keep the state in which each run ends, at a byte for each vertex and run.
        by_vertex: Whether to keep, for each vertex, the share of the runs in which it ends in state 1.
        out: Writes the run table as the runs come. `resume` continues one that is there, and `force` replaces it.
        shard: (I, N) plays part I of N alone, from 0. :func:`merge` joins the tables of all parts.
        backend, adapter, threads, simd, memory: What plays the runs, on which no result depends. `adapter` picks GPUs
            by their numbers in :func:`devices`, and `memory` is in bytes.
        check: How many sampled runs to confirm on the plain scalar rule.
        client: A ``distributed.Client``, to spread the runs over its cluster. The result is the same. This process
            writes `out`, so the workers need not see that file.
        progress: Whether a long call shows how far it has come; by default, on a terminal or in a notebook.

    >>> import anticoord
    >>> ensemble = anticoord.simulate("cycle:n=50", mode="sn", p_zero=0.5, assignments=4, starts=25)
    >>> len(ensemble.runs), int(ensemble.runs["period"].max())
    (100, 2)
    """
    if client is not None and (shard is not None or by_vertex or (not keep_runs and out is None)):
        raise ValueError("client goes with none of shard, by_vertex and, unless there is an out, keep_runs=False")
    table = Table.of(out, resume, force)
    graph, job, machinery = prepare(locals(), table.path if table else None)
    keeping = _Keeping(bool(keep_runs), bool(states), bool(by_vertex), table)
    whole = _Simulation(job, replace(machinery, shard=_shard_of(shard)), keeping)
    _core.check_runs(job, None)
    with _progress.shown("playing", progress) as gauge:
        if client is None:
            played = whole.play(whole.machinery.for_part(0, 1), gauge)
        elif table is not None:
            played = _spread_into(table, client, whole, gauge)
        else:
            played = _joined((_spread if precision is None else _spread_in_rounds)(client, whole, gauge), job)
    # Rounds come with some assignments of every mode, and a run table has one mode after the other.
    if precision is not None:
        played = _only(played, np.argsort(played.runs()["is_sn"], kind="stable"))
    return played.ensemble(seed, graph)


def _shard_of(shard: tuple[int, int] | None) -> tuple[int, int]:
    try:
        index, count = (0, 1) if shard is None else shard
    except (TypeError, ValueError):
        raise TypeError(f"shard must be a pair such as (0, 8), not {shard!r}") from None
    return natural("shard", index), natural("shard", count)


def _only(played: Played, chosen: Any) -> Played:
    """The runs that a NumPy index chooses, with their states."""
    runs = played.runs()
    states = played.states_by_run(len(played.states) // len(runs))[chosen].tobytes() if played.states else b""
    return replace(played, records=replace(played.records, rows=runs[chosen].tobytes()), states=states)


def _joined(parts: list[Played], job: Job) -> Played:
    records = Records.joined([part.records for part in parts])
    return Played(
        records=records,
        summary=_core.summarise(job, records),
        backend=",".join(sorted({part.backend for part in parts})),
        warnings=[warning for part in parts for warning in part.warnings],
        states=b"".join(part.states for part in parts),
        vertices=None,
        columns=parts[0].columns,
    )


def _spread(client: Any, whole: _Simulation, gauge: _core.Gauge) -> list[Played]:
    runs = _core.run_count(whole.job)
    if whole.assignments is not None:
        runs = runs // whole.assignments.stop * len(whole.assignments)
    return list(_cluster.spread(client, whole, _play, gauge, _part_count(client, runs)))


def _part_count(client: Any, runs: int) -> int:
    return _cluster.part_count(client, runs // _cluster.FEWEST_RUNS_A_PART, runs // _MOST_RUNS_A_PART)


def _spread_into(table: Table, client: Any, whole: _Simulation, gauge: _core.Gauge) -> Played:
    """Plays the parts that `table` lacks, and writes each as soon as those before it are there."""
    runs, each = _core.run_count(whole.job), replace(whole, keeping=_Keeping(True, False, False, None))
    count, backends, warnings = _part_count(client, runs), set[str](), list[str]()
    writer, is_whole = _core.TableWriter(whole.job, table), False
    try:
        first = next((index for index in range(count) if runs * (index + 1) // count > writer.runs()), count)
        for index, part in enumerate(_cluster.spread(client, each, _play, gauge, count, first), first):
            writer.append(runs * index // count, part.records)
            backends.add(part.backend)
            warnings += part.warnings
        is_whole = True
    finally:
        writer.close(is_whole)
    played = Played.of(_core.merge([table.path], None, whole.keeping.runs, whole.job)[0])
    return replace(played, backend=",".join(sorted(backends)), warnings=warnings)


def _spread_in_rounds(client: Any, whole: _Simulation, gauge: _core.Gauge) -> list[Played]:
    parts: list[Played] = []
    played, unchecked = 0, replace(whole.machinery, check=0)
    while found := _core.next_round(whole.job, Records.joined([part.records for part in parts])):
        job = whole.job.changed(precision=None, assignments=found[0], starts=found[1])
        if played == 0:
            parts += _spread(client, replace(whole, job=job), gauge)
        else:
            for mode in set(job.option("mode")):
                later = _Simulation(job.changed(mode=[mode]), unchecked, whole.keeping, range(played, found[0]))
                parts += _spread(client, later, gauge)
        played = found[0]
    return parts


def _play(whole: _Simulation, index: int, count: int) -> Played:
    machinery, wanted = whole.machinery.for_part(index, count), whole.assignments
    if wanted is None:
        return whole.play(machinery, _core.Gauge())
    # A shard cannot start at a chosen assignment. So split the whole job, play its last shards, and drop earlier runs.
    shards = count * wanted.stop // len(wanted)
    played = whole.play(replace(machinery, shard=(shards - count + index, shards)), _core.Gauge())
    return _only(played, played.runs()["assignment"] >= wanted.start)
