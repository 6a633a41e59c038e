"""A function repeated over a grid of values, on fresh graphs and runs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any

import pandas as pd

from . import _cluster, _core, _progress
from ._arguments import checked
from ._count import count_ensemble
from ._graph import FilePath, Graph
from ._made import MadePoint, is_function, names_taken
from ._observe import observe
from ._outputs import Table
from ._points import Point, point_of
from ._simulate import simulate


def sweep(
    function: Callable[..., object],
    graph: Any,
    *,
    vary: Mapping[str, Iterable[Any]],
    repeats: int = 10,
    out: FilePath | None = None,
    resume: bool = False,
    force: bool = False,
    threads: int | None = None,
    client: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Repeats :func:`simulate`, :func:`observe` or :func:`count_ensemble` over a grid of values, and averages.

    Args:
        graph, options: The function's arguments. In any string among them, ``{name}`` stands for a varied value. A
            string that is nothing else becomes the value itself, so ``steps="{t}"`` is a number.
            The graph, and any value by vertex, can also be a function. It is called for each repeat, with those of the
            varied values and a `seed` that it has parameters for, and must give the same for the same arguments. A dict
            of graphs by name varies the name ``graph``.
        vary: The values of each name; ``{}`` for none.
        repeats: How often to play each point, each time with fresh runs and, if it is random, a fresh graph.
        out: Writes the result as CSV, and keeps each finished repeat in a journal beside it. `resume` plays only the
            repeats that this lacks, also for more values or repeats; `force` drops it.
        client: A ``distributed.Client``, to spread the repeats over its cluster. The result is the same.
        progress: Whether a long call shows how far it has come; by default, on a terminal or in a notebook.

    Returns:
        A row for each point, mode and p, and one with all p pooled, where `p_zero` is NaN. Each mean has its 95%
        interval over the repeats in the columns ``ci95_low_NAME`` and ``ci95_high_NAME``. :func:`plot_sweep` draws it.

    >>> import anticoord
    >>> rows = anticoord.sweep(anticoord.simulate, "gnp:n=100,degree={z}", vary={"z": [2, 8]}, mode="sn", p_zero=0.5)
    >>> rows["z"].tolist()
    [2, 2, 8, 8]
    """
    if function not in (simulate, observe, count_ensemble):
        raise ValueError("a sweep repeats anticoord.simulate, anticoord.observe or anticoord.count_ensemble")
    checked({"repeats": repeats, "threads": threads, "resume": resume, "force": force})
    if not repeats or threads == 0:
        raise ValueError("repeats and threads must be at least 1")
    # The first point would use an iterator up.
    graph = list(graph) if isinstance(graph, Iterator) else graph
    options = {name: list(value) if isinstance(value, Iterator) else value for name, value in options.items()}
    if isinstance(y := options.get("y"), str):
        # As in the shell, it can also be the name of a column.
        options["y"] = _core.observable_of(y) or y
    named = graph if isinstance(graph, dict) and graph and all(isinstance(name, str) for name in graph) else {}
    if named and "graph" in vary:
        raise ValueError("a dict of graphs varies the name graph, so vary cannot")
    varied = {**({"graph": list(named)} if named else {}), **vary}
    arguments: list[Any] = [*(["{graph}", *named.values()] if named else [graph]), *options.values()]
    functions = list(filter(is_function, arguments))
    if functions and "seed" in vary and options.get("seed") != "{seed}":
        raise ValueError("each repeat gives a function a seed of its own; to vary the first, add seed='{seed}'")
    arguments += [f"{{{name}}}" for own in functions for name in names_taken(own, varied)]
    grid, table = _grid(varied, arguments), Table.of(out, resume, force)
    points, inputs, opened = list[Point | MadePoint](), set[str](), dict[object, Graph]()
    with closing(_core.Sweep(table is not None)) as driver, _progress.shown("sweeping", progress) as gauge:
        for values in grid:
            name = " ".join(f"{name}={value}" for name, value in values.items() if pd.api.types.is_scalar(value))
            keywords = {option: _fill(value, values) for option, value in options.items()}
            keywords["threads"] = threads if client is None else 1
            source = _fill(named[values["graph"]] if named else graph, values)
            made = MadePoint(name, function, source, keywords, values) if functions else None
            point, first = made.make(0) if made else point_of(name, function, source, keywords, opened)
            driver.add(point, first.graph, made.names_in_journal() if made else [])
            points.append(made or point)
            inputs.update(first.inputs)
        if table is not None:
            _core.claim(table.path, "csv", list(inputs))
        driver.start(repeats, table)
        if client is None and functions:
            for done, (place, repeat) in enumerate(tasks := driver.missing(), 1):
                driver.record((place, repeat), points[place].read(repeat))
                gauge.set(done / len(tasks))
        elif client is None:
            driver.play(gauge)
        elif tasks := driver.missing():
            for part in _cluster.spread(client, (points, tasks), _read, gauge, _cluster.part_count(client, len(tasks))):
                for task, readings in part:
                    driver.record(task, readings)
        pooled = driver.finish()
    frame = pd.DataFrame(
        values | _cells(row, repeats) for values, rows in zip(grid, pooled, strict=True) for row in rows
    )
    if table is not None:
        frame.to_csv(table.path, index=False)
    return frame


def _grid(vary: Mapping[str, Iterable[Any]], arguments: list[Any]) -> list[dict[str, Any]]:
    """The values of each point."""
    listed = {
        name: list(own) if isinstance(own, Iterable) and not isinstance(own, str) else [own]
        for name, own in vary.items()
    }
    # Two graphs may print alike.
    texts = [
        (name, [str(value if pd.api.types.is_scalar(value) else id(value)) for value in own])
        for name, own in listed.items()
    ]
    points = _core.combinations(texts, [argument for argument in arguments if isinstance(argument, str)])
    return [{name: own[place] for (name, own), place in zip(listed.items(), places, strict=True)} for places in points]


def _fill(argument: Any, values: dict[str, Any]) -> Any:
    if not isinstance(argument, str):
        return argument
    if whole := re.fullmatch(r"\{(\w+)\}", argument):
        return values[whole[1]]
    return re.sub(r"\{(\w+)\}", lambda found: str(values[found[1]]), argument)


def _read(
    whole: tuple[list[Point | MadePoint], list[tuple[int, int]]], index: int, count: int
) -> list[tuple[tuple[int, int], str]]:
    points, tasks = whole
    part = tasks[len(tasks) * index // count : len(tasks) * (index + 1) // count]
    return [((place, repeat), points[place].read(repeat)) for place, repeat in part]


def _cells(row: dict[str, Any], repeats: int) -> dict[str, Any]:
    missing = float("nan")
    cells = {"mode": row["mode"], "p_zero": missing if row["p_zero"] is None else row["p_zero"], "repeats": repeats}
    for field, mean in row["means"]:
        name, (low, high) = field.removeprefix("mean_"), (mean and mean["ci95"]) or (missing, missing)
        cells |= {field: mean["value"] if mean else missing, f"ci95_low_{name}": low, f"ci95_high_{name}": high}
    return cells
