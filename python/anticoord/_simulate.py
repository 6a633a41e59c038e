"""Ensembles of runs."""

from __future__ import annotations

import json
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _arguments as arguments
from . import _cluster, _core
from ._arguments import Machinery, Order, Others, Plan
from ._figure import Result
from ._graph import warn
from ._rules import Fractions, GameOptions, prepare
from ._summary import Summary
from ._values import Values

if TYPE_CHECKING:
    from typing_extensions import Unpack

RECORD = np.dtype(
    {
        "names": ["is_sn", "assignment", "p_zero", "start", "transient", "period", "ones", "changes"],
        "formats": ["i8", "i8", "f8", "i8", "i8", "i8", "i8", "f8"],
    }
)
_OUTCOMES = ["unfinished", "fixed_point", "two_cycle", "longer_cycle"]
_MOST_RUNS_A_PART = 2**22


@dataclass(frozen=True, eq=False)
class Ensemble(Result):
    """The result of :func:`simulate`."""

    runs: pd.DataFrame = field(repr=False)
    """The run table, with the command line's columns and order."""
    summary: pd.DataFrame
    """One row for each mode and p, and one for each mode with all p pooled, where `p_zero` is NaN."""
    seed: int
    backend: str
    """The engine that played it. On a cluster, all that did, joined by commas."""
    states: pd.DataFrame | None = field(default=None, repr=False)
    """If asked for, the first configuration on the cycle of each run: a row for each vertex, and a column for each
    row of `runs`. It is -1 where the run is unfinished."""

    def _table(self) -> pd.DataFrame:
        first = ["mode", "p_zero", "runs", "mean_steps", "ci95_low", "ci95_high"]
        return self.summary[first + [name for name in self.summary if name not in first]].dropna(axis=1, how="all")

    @property
    def steps(self) -> npt.NDArray[np.float64]:
        """The steps of each run, in the order of `runs`; NaN where it is unfinished."""
        return self.runs["steps"].to_numpy(dtype=np.float64, na_value=np.nan)


@dataclass(frozen=True)
class _Job:
    graph: _core.Graph
    plan: Plan
    machinery: Machinery
    keeps_states: bool
    played: int = 0
    """The assignments to leave out. Unless it is 0, the plan has one mode."""


_Part: TypeAlias = tuple[bytes, str, list[str], bytes]
"""Some records, the backend that played them, its warnings, and any final states."""


def simulate(
    graph: Any,
    *,
    mode: str | Iterable[str] = ("se", "sn"),
    scheme: str = "sync",
    assignments: int | None = None,
    precision: float | None = None,
    p_zero: float | Iterable[float] = (0.1, 0.3, 0.5, 0.7, 0.9),
    starts: int | None = None,
    thresholds: Values | Fractions = "uniform",
    initial: Values | None = None,
    others: Others = None,
    order: Order = None,
    seed: int = 0,
    max_steps: int | None = None,
    measure: str | Iterable[str] = (),
    states: bool = False,
    backend: Literal["auto", "gpu", "cpu", "reference"] = "auto",
    adapter: int | Iterable[int] = (),
    threads: int | None = None,
    memory: int | None = None,
    check: int = 0,
    client: Any = None,
    **options: Unpack[GameOptions],
) -> Ensemble:
    """Plays many runs until each repeats itself, and finds how many steps that takes.

    There are `starts` runs for each mode, assignment and p. A run's `transient` is the step at which it reaches its
    final cycle, and its `steps` are transient + period + 1.

    Args:
        graph, thresholds, seed, options: The game; see ``help(anticoord)``.
        mode: "se", "sn", or a list of them.
        scheme: Who updates in a step: all at once ("sync"), one after another ("sequential"), n vertices drawn at
            random ("async"), or each with probability A ("partial:A").
        assignments: How many draws of the random thresholds, agents and orders; 20 by default if there are any.
        precision: Adds assignments until the 95% interval of each mode's pooled mean steps reaches at most this far
            to either side. `assignments` is then an upper limit, and `starts` is 1 by default.
        p_zero: The probabilities p with which a vertex starts in state 0.
        starts: How many random starting configurations for each assignment and p; 100 by default.
        initial: Starts by vertex, in place of random ones; a frame has a column for each.
        others: 0, 1 or "random", for the vertices that `initial` leaves out.
        order: For the sequential scheme: "sorted", "random", a file, or the labels in order.
        max_steps: A longer run is unfinished. By default 10,000, unless a theorem says that all runs settle.
        measure: Also records the "ones" on the cycle, or the mean two-step "changes" before it.
        states: Whether to keep the state in which each run ends, at a byte for each vertex and run.
        backend, adapter, threads, memory: What plays the runs, on which no result depends. `adapter` picks GPUs by
            their numbers in ``anticoord devices``, and `memory` is in bytes.
        check: How many sampled runs to confirm on the plain scalar rule.
        client: A ``distributed.Client``, to spread the runs over its cluster. The result is the same.

    >>> import anticoord
    >>> ensemble = anticoord.simulate("cycle:n=50", mode="sn", p_zero=0.5, assignments=4, starts=25)
    >>> len(ensemble.runs), int(ensemble.runs["period"].max())
    (100, 2)
    """
    arguments.check_natural(assignments=assignments, starts=starts, seed=seed, max_steps=max_steps)
    if not isinstance(precision, numbers.Real | None):
        raise TypeError(f"precision must be a number, not {precision!r}")
    graph, rules = prepare(graph, thresholds, seed, options)
    plan = arguments.plan_of(
        graph, rules, mode=mode, scheme=scheme, order=order, p_zero=p_zero, initial=initial, others=others
    )
    plan = arguments.measuring(
        replace(plan, max_steps=max_steps, assignments=assignments, precision=precision, starts=starts), measure
    )
    job = _Job(graph._core, plan, Machinery.of(threads, memory, backend, adapter, check, client), states)
    if client is None:
        parts = [_play(job, 0, 1)]
    else:
        parts = _spread(client, job) if precision is None else _spread_in_rounds(client, job)
    records = b"".join(part[0] for part in parts)
    ends = _by_run(b"".join(part[3] for part in parts), records)
    if precision is not None:
        runs = np.frombuffer(records, dtype=RECORD)
        by_mode = np.argsort(runs["is_sn"], kind="stable")
        records, ends = runs[by_mode].tobytes(), ends[by_mode]
    groups, figure = _core.summarise(records)
    summary = _summary(json.loads(groups))
    warn(warning for part in parts for warning in part[2])
    warn(_caveats(summary[summary["p_zero"].isna()], precision))
    backends = ",".join(sorted({part[1] for part in parts}))
    final = pd.DataFrame(ends.T, graph.labels, copy=True) if states else None
    return Ensemble(_table(records, plan), Summary(summary), seed, backends, final, _figure=figure)


def _by_run(states: bytes, records: bytes) -> npt.NDArray[np.int8]:
    runs = len(records) // RECORD.itemsize
    return np.frombuffer(states, np.int8).reshape(runs, len(states) // max(runs, 1))


def _caveats(pooled: pd.DataFrame, precision: float | None) -> Iterator[str]:
    if unfinished := pooled["unfinished"].sum():
        yield f"{unfinished} runs are unfinished and left out of the statistics; raise max_steps, or use observe"
    widest = ((pooled["ci95_high"] - pooled["ci95_low"]) / 2).max()
    if precision is not None and pooled["assignments"].min() < 2:
        yield "the precision is not reached, since too few runs finish"
    elif precision is not None and widest > precision:
        yield f"the precision is not reached: the assignments ran out at ±{widest:.2g}"


def _spread(client: Any, job: _Job) -> list[_Part]:
    runs = _core.run_count(job.graph, job.plan)
    runs -= runs // (job.plan.assignments or 1) * job.played
    return _cluster.spread(client, job, _play, runs // _cluster.FEWEST_RUNS_A_PART, runs // _MOST_RUNS_A_PART)


def _spread_in_rounds(client: Any, job: _Job) -> list[_Part]:
    parts: list[_Part] = []
    played, unchecked = 0, replace(job.machinery, check=0)
    while found := _core.next_round(job.graph, job.plan, b"".join(part[0] for part in parts)):
        plan = replace(job.plan, precision=None, assignments=found[0], starts=found[1])
        if played == 0:
            parts += _spread(client, replace(job, plan=plan))
        else:
            for mode in {mode.strip().lower() for mode in plan.modes}:
                parts += _spread(
                    client, _Job(job.graph, replace(plan, modes=[mode]), unchecked, job.keeps_states, played)
                )
        played = found[0]
    return parts


def _play(job: _Job, index: int, count: int) -> _Part:
    # The last `count` of these shards cover the assignments wanted, and the first of them perhaps some more.
    assignments = job.plan.assignments or 1
    shards = count * assignments // (assignments - job.played)
    records, backend, warnings, states = _core.simulate(
        job.graph, job.plan, job.machinery.for_part(index, count), (shards - count + index, shards), job.keeps_states
    )
    if job.played:
        runs = np.frombuffer(records, dtype=RECORD)
        are_new = runs["assignment"] >= job.played
        records, states = runs[are_new].tobytes(), _by_run(states, records)[are_new].tobytes()
    return records, backend, warnings, states


def _table(records: bytes, plan: Plan) -> pd.DataFrame:
    runs = np.frombuffer(records, dtype=RECORD)
    unfinished = runs["period"] < 0
    counts = {
        "transient": runs["transient"],
        "period": runs["period"],
        "steps": runs["transient"] + runs["period"] + 1,
    }
    counts |= {"ones": runs["ones"]} if plan.ones else {}
    columns: dict[str, Any] = {"mode": pd.Categorical.from_codes(runs["is_sn"], pd.Index(["se", "sn"]))}
    columns |= {name: runs[name] for name in ("assignment", "p_zero", "start")}
    columns["outcome"] = pd.Categorical.from_codes(runs["period"].clip(0, 3), pd.Index(_OUTCOMES))
    columns |= {name: pd.arrays.IntegerArray(values.copy(), unfinished.copy()) for name, values in counts.items()}
    return pd.DataFrame(columns | ({"changes": runs["changes"]} if plan.changes else {}))


def _summary(groups: list[dict[str, Any]]) -> pd.DataFrame:
    for group in groups:
        group["ci95_low"], group["ci95_high"] = group.pop("ci95_steps") or (None, None)
        del group["histogram"], group["slowest"]
    summary = pd.DataFrame(groups)
    return summary.astype({name: float for name in summary if name != "mode" and summary[name].dtype == object})
