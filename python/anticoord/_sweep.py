"""A function repeated over a grid of values, on fresh graphs and runs."""

from __future__ import annotations

import inspect
import itertools
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from . import _arguments as arguments
from . import _cluster, _core
from ._arguments import Machinery, Plan
from ._count import count_ensemble
from ._graph import Graph, warn
from ._observe import observe
from ._rules import prepare
from ._simulate import simulate

_READING = ("directed", "weights", "weight_column", "duplicates")
_RUNS: dict[str, Any] = {"scheme": "sync", "order": None, "p_zero": 0.5, "initial": None, "others": None}
_CAVEATS = {
    "share_unfinished": "some runs are unfinished and left out of the means; raise max_steps",
    "share_unknown": "some counts ran out of time and are left out of the means; raise time_limit",
}


@dataclass(frozen=True)
class _Study:
    plan: Plan
    machinery: Machinery
    length: tuple[int, int, bool] | None
    is_count: bool
    seconds: float | None


@dataclass(frozen=True)
class _Point:
    graph: _core.Graph | str
    """A random generator stays a string, to be drawn for each repeat."""
    directed: bool
    study: _Study

    def read(self, repeat: int) -> str:
        graph = self.graph
        if isinstance(graph, str):
            graph = Graph(_core.repeat_graph(graph, self.study.plan.rules.seed, repeat), directed=self.directed)._core
        return _core.read_repeat(graph, replace(self.study, machinery=self.study.machinery.for_part(0, 1)), repeat)


def sweep(
    function: Callable[..., object],
    graph: Any,
    *,
    vary: Mapping[str, Iterable[Any]],
    repeats: int = 10,
    threads: int | None = None,
    client: Any = None,
    **options: Any,
) -> pd.DataFrame:
    """Repeats :func:`simulate`, :func:`observe` or :func:`count_ensemble` over a grid, as ``anticoord sweep`` does.

    Args:
        graph, options: The function's arguments. In any string among them, ``{name}`` stands for a varied value. A
            string that is nothing else becomes the value itself, so ``steps="{t}"`` is a number.
        vary: The values of each name.
        repeats: How often to play each point, each time with fresh runs and, if it is random, a fresh graph.
        client: A ``distributed.Client``, to spread the repeats over its cluster. The result is the same.

    Returns:
        A row for each point, mode and p, and one with all p pooled, where `p_zero` is NaN. Each mean has its 95%
        interval over the repeats in the columns ``ci95_low_NAME`` and ``ci95_high_NAME``.

    >>> import anticoord
    >>> rows = anticoord.sweep(anticoord.simulate, "gnp:n=100,degree={z}", vary={"z": [2, 8]}, mode="sn", p_zero=0.5)
    >>> rows["z"].tolist()
    [2, 2, 8, 8]
    """
    if function not in (simulate, observe, count_ensemble):
        raise ValueError("a sweep repeats anticoord.simulate, anticoord.observe or anticoord.count_ensemble")
    arguments.check_natural(repeats=repeats, threads=threads)
    if not repeats or threads == 0:
        raise ValueError("repeats and threads must be at least 1")
    grid = _grid(vary, [graph, *options.values()])
    workers = threads or os.cpu_count() or 1
    each = 1 if client is not None else max(workers // (len(grid) * repeats), 1)
    opened: dict[object, Graph] = {}
    points = [
        _point(
            function,
            _fill(graph, values),
            {name: _fill(value, values) for name, value in options.items()},
            each,
            opened,
        )
        for values in grid
    ]
    tasks = [(point, repeat) for point in points for repeat in range(repeats)]
    if client is None:
        with ThreadPoolExecutor(workers) as pool:
            readings = list(pool.map(lambda task: task[0].read(task[1]), tasks))
    else:
        readings = [reading for part in _cluster.spread(client, tasks, _read, len(tasks)) for reading in part]
    pooled = [json.loads(_core.pool(readings[first : first + repeats])) for first in range(0, len(tasks), repeats)]
    frame = pd.DataFrame(
        {**values, **_cells(row, repeats)} for values, rows in zip(grid, pooled, strict=True) for row in rows
    )
    warn(_caveats(frame, [row for rows in pooled for row in rows]))
    return frame


def _grid(vary: Mapping[str, Iterable[Any]], given: list[Any]) -> list[dict[str, Any]]:
    used = {name for text in given if isinstance(text, str) for name in re.findall(r"\{(\w+)\}", text)}
    for name in used ^ set(vary):
        raise ValueError(f"{{{name}}} has no values in vary" if name in used else f"{{{name}}} stands in no argument")
    listed = {name: [values] if isinstance(values, str) else list(values) for name, values in vary.items()}
    for name, values in listed.items():
        _core.check_parameter(name, [str(value) for value in values])
    return [dict(zip(listed, values, strict=True)) for values in itertools.product(*listed.values())]


def _fill(argument: Any, values: dict[str, Any]) -> Any:
    if not isinstance(argument, str):
        return argument
    if whole := re.fullmatch(r"\{(\w+)\}", argument):
        return values[whole[1]]
    return re.sub(r"\{(\w+)\}", lambda found: str(values[found[1]]), argument)


def _point(
    function: Callable[..., object], source: Any, keywords: dict[str, Any], threads: int, opened: dict[object, Graph]
) -> _Point:
    """Checks the arguments of one point. `opened` has the graphs that are not random, so that each is read once."""
    bound = inspect.signature(function).bind(source, **keywords)
    bound.apply_defaults()
    given, options = bound.arguments, bound.arguments["options"]
    numbers: dict[str, Any] = {name: given.get(name) for name in ("assignments", "starts", "max_steps")}
    arguments.check_natural(**{name: given[name] for name in ("seed", "steps", "burn_in") if name in given}, **numbers)
    first = _core.repeat_graph(source, given["seed"], 0) if isinstance(source, str) else None
    key = (source if isinstance(source, str | os.PathLike) else id(source), *map(options.get, _READING))
    if key in opened:
        options = {name: value for name, value in options.items() if name not in _READING}
    graph, rules = prepare(opened.get(key, first or source), given["thresholds"], given["seed"], options)
    if first is None:
        opened[key] = graph
    plan = arguments.plan_of(
        graph, rules, mode=given["mode"], **{name: given.get(name, usual) for name, usual in _RUNS.items()}
    )
    plan = replace(plan, noise=given.get("noise"), precision=given.get("precision"), **numbers)
    steps, burn_in = given.get("steps"), given.get("burn_in")
    engine = {name: given[name] for name in ("backend", "adapter", "check") if name in given}
    study = _Study(
        plan=arguments.measuring(plan, given.get("measure", ())),
        machinery=Machinery.of(threads, given["memory"], **engine),
        length=None if steps is None else (steps, steps // 2 if burn_in is None else burn_in, False),
        is_count=function is count_ensemble,
        seconds=given.get("time_limit"),
    )
    _core.read_repeat(graph._core, study, None)
    return _Point(graph._core if first is None else source, graph.directed, study)


def _read(tasks: list[tuple[_Point, int]], index: int, count: int) -> list[str]:
    return [
        point.read(repeat) for point, repeat in tasks[len(tasks) * index // count : len(tasks) * (index + 1) // count]
    ]


def _cells(row: dict[str, Any], repeats: int) -> dict[str, Any]:
    missing = float("nan")
    cells = {"mode": row["mode"], "p_zero": missing if row["p_zero"] is None else row["p_zero"], "repeats": repeats}
    for field, mean in row["means"]:
        name, (low, high) = field.removeprefix("mean_"), (mean and mean["ci95"]) or (missing, missing)
        cells |= {field: mean["value"] if mean else missing, f"ci95_low_{name}": low, f"ci95_high_{name}": high}
    return cells


def _caveats(frame: pd.DataFrame, rows: list[dict[str, Any]]) -> Iterator[str]:
    yield from (caveat for field, caveat in _CAVEATS.items() if field in frame and frame[field].any())
    if any(row["is_drifting"] for row in rows):
        yield "at some points the runs still drift after the burn-in; raise steps and burn_in"
