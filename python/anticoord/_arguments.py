"""Fills the core's description of a job in from a function's arguments. All that it makes can be pickled.

A function hands over its ``locals()``. An argument that has the name of one of the core's options becomes that option.
"""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _core
from ._graph import Graph, existing
from ._notes import warn
from ._rules import SETS, Fractions, GameOptions, is_given
from ._values import Table, file_or_table, set_of, table_of

Order: TypeAlias = "str | os.PathLike[str] | Iterable[Hashable] | None"
Others: TypeAlias = Literal[0, 1, "random", None]
Backend: TypeAlias = Literal["auto", "gpu", "cpu", "reference"]
Simd: TypeAlias = Literal["avx512", "avx2", "portable", None]
Length: TypeAlias = tuple[int, int | None, bool]
"""The steps of an observed run, its burn-in, and whether the series is kept."""

P_ZERO = (0.1, 0.3, 0.5, 0.7, 0.9)
READING = ("directed", "weights", "weight_column", "duplicates")
"""The options of a game that say how to read its graph."""

_DEFAULTS = _core.Description({}).groups()
# For flags of the command line that are no arguments here.
_WAYS_OUT = {
    "noise": "with noise a run has no end, and observe takes averages over time",
    "plot": "the result's plot method draws it",
    "out_vertices": "by_vertex=True gives them as a frame",
    "out_thresholds": "thresholds_of gives them",
    "out_cnf": "export_game writes it",
    "out_bnet": "export_game writes it",
    "assignments": "this takes one assignment, and count_ensemble counts many",
}


def natural(name: str, number: Any) -> int:
    if not isinstance(number, int | np.integer):
        advice = "; every result is reproducible, so pick one" if name == "seed" and number is None else ""
        raise TypeError(f"{name} must be a whole number of type int, not {number!r}{advice}")
    if not 0 <= int(number) < 2**64:
        raise ValueError(f"{name} must be from 0 to 2**64 - 1, not {number}")
    return int(number)


def _real(name: str, number: Any) -> float:
    if not isinstance(number, Real):
        raise TypeError(f"{name} must be a number, not {number!r}")
    return float(number)


def _flag(name: str, flag: Any) -> bool:
    if not isinstance(flag, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {flag!r}")
    return bool(flag)


def text(name: str, given: Any) -> str:
    if not isinstance(given, str):
        raise TypeError(f"{name} must be a string, not {given!r}")
    return given


def _texts(name: str, given: Any) -> list[str]:
    if not isinstance(given, Iterable):
        raise TypeError(f"{name} must be a string or a list of strings, not {given!r}")
    return given.split(",") if isinstance(given, str) else [str(item) for item in given]


def _naturals(name: str, given: Any) -> list[int]:
    return [natural(name, number) for number in (given if isinstance(given, Iterable) else [given])]


def _probabilities(name: str, given: Any) -> list[float] | None:
    """None for the default, so that the core can tell whether the user gave any."""
    try:
        return None if given is P_ZERO else [float(p) for p in (given if isinstance(given, Iterable) else [given])]
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must be a number or a list of numbers, not {given!r}") from None


def _other_state(name: str, given: Any) -> str:
    if str(given) not in ("0", "1", "False", "True", "random"):
        raise ValueError(f"{name} is 0, 1 or 'random', not {given!r}")
    return "random" if given == "random" else str(int(given))


# What checks each argument, and makes it a plain value. A name with a question mark may also be None.
_KINDS = {
    natural: "seed assignment start steps check repeats assignments? starts? max_steps? burn_in? "
    "threads? memory? list? choose?",
    _real: "precision? time_limit? reach?",
    _flag: "keep_runs states by_vertex resume force series mixed free_thresholds quick lines long_cycles rewire",
    text: "scheme backend study goal ties? noise? game? y?",
    _texts: "mode measure fetch threshold_columns stay_columns agent_columns pin_columns state_columns",
    _naturals: "adapter",
    _probabilities: "p_zero",
    _other_state: "others?",
}
_CHECKS = {name.rstrip("?"): (check, "?" in name) for check, names in _KINDS.items() for name in names.split()}


def _with_game(arguments: dict[str, Any]) -> dict[str, Any]:
    """The same with the options of any named game that the user has not given."""
    if arguments.get("game") is None:
        return arguments
    given, source = [name for name, value in arguments.items() if is_given(value)], arguments["graph"]
    defaults = dict(_core.game_defaults(text("game", arguments["game"]), given))
    # A Graph has read its edges already, and a generator has no weights.
    is_generated = isinstance(source, str) and _core.is_generator(source)
    unread = READING if isinstance(source, Graph) else ("weights",) if is_generated else ()
    if isinstance(source, Graph):
        has = {"directed": source.directed, "weights": source.weighted}
        if lacking := [f"{name}=True" for name in has if name in defaults and not has[name]]:
            warn([f"this game wants {' and '.join(lacking)}, which this Graph was made without"])
    return arguments | {name: value or True for name, value in defaults.items() if name not in unread}


def checked(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments as plain values, with the game's `options` among them. An error names the keyword."""
    options = arguments.get("options", {})
    for name in options.keys() - GameOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}; {_WAYS_OUT.get(name, 'help() lists the arguments')}")
    if "assignment" in arguments:
        text("mode", arguments["mode"])
    plain = _with_game({**arguments, **options})
    for name, (check, may_be_none) in _CHECKS.items():
        if name in plain and not (may_be_none and plain[name] is None):
            plain[name] = check(name, plain[name])
    return plain


@dataclass(frozen=True)
class Job:
    graph: _core.Graph
    description: _core.Description
    inputs: list[str]
    """The files that it was read from, which no output may replace."""

    def option(self, name: str) -> Any:
        return next(own[name] for own in self.description.groups().values() if name in own)

    def changed(self, **options: object) -> Job:
        return replace(self, description=_core.Description(_grouped(self.description.groups(), options)))


def _grouped(groups: dict[str, dict[str, Any]], options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    return {group: {name: options.get(name, usual) for name, usual in own.items()} for group, own in groups.items()}


def prepare(
    arguments: Mapping[str, Any], run_table: str | None = None, opened: dict[object, Graph] | None = None
) -> tuple[Graph, Job, Machinery]:
    """The graph, the job and the machinery of a function's arguments.

    `run_table` is a file that it will write. Calls that share `opened` read each graph only once.
    """
    options, tables = checked(arguments), dict[str, Table]()
    graph = _graph(options, {} if opened is None else opened)
    defaults = {name: usual for group in _DEFAULTS.values() for name, usual in group.items()}
    for name in _core.vertex_options():
        if name not in options or (options[name] is None and defaults[name] is None):
            continue
        values = options[name]
        values, prefix = (values.values, "fractions:") if isinstance(values, Fractions) else (values, "")
        if isinstance(values, os.PathLike):
            # With its folder, it cannot be taken for a rule or an attribute.
            values = os.path.join(os.curdir, values)
        elif not isinstance(values, str):
            tables[name], values = (set_of if name in SETS else table_of)(graph, values, name), "table"
        options[name] = {"named": f"{prefix}{values}"}
    description, inputs = _core.Description(_grouped(_DEFAULTS, options)), list(graph._sources)
    for name, path in description.files():
        found = tables.get(name) or (existing(path) if name in SETS else file_or_table(graph, path, name))
        if isinstance(found, Table):
            tables[name] = found
        else:
            inputs.append(found)
    if run_table is not None:
        _core.claim(run_table, "table", inputs)
    description = description.resolved(graph._core, list(tables.values()))
    job = Job(description.altered(graph._core) or graph._core, description, inputs)
    return graph, job, Machinery.of(options)


def _graph(options: Mapping[str, Any], opened: dict[object, Graph]) -> Graph:
    source, reading = options["graph"], {name: options[name] for name in READING if name in options}
    if not isinstance(source, Graph):
        # The options go in as text, since a wrong one may be unhashable, and is for Graph to refuse.
        key = (source if isinstance(source, str | os.PathLike) else id(source), repr(reading))
        if key not in opened:
            opened[key] = Graph(source, **reading)
        return opened[key]
    as_read = {"directed": source.directed, "weights": source.weighted, "weight_column": None, "duplicates": "refuse"}
    if any(asked != as_read[name] and (name, asked) != ("directed", None) for name, asked in reading.items()):
        raise ValueError("a Graph has read its edges already; give directed and the options for weights to Graph")
    return source


def length_of(arguments: Mapping[str, Any]) -> Length:
    return arguments["steps"], arguments["burn_in"], bool(arguments["series"])


@dataclass(frozen=True)
class Machinery:
    """What plays a job, and within which limits."""

    backend: str
    adapters: list[int]
    threads: int | None
    simd: Simd
    memory: int | None
    time_limit: float | None
    check: int
    shard: tuple[int, int] = (0, 1)

    @staticmethod
    def of(options: Mapping[str, Any]) -> Machinery:
        """That of a function's checked arguments."""
        get = options.get
        # Dask already runs a part on each of a worker's threads.
        threads = 1 if get("client") is not None and get("threads") is None else get("threads")
        limits = get("memory"), get("time_limit"), get("check", 0)
        return Machinery(get("backend", "cpu"), get("adapter", []), threads, get("simd"), *limits)

    def for_part(self, index: int, count: int) -> Machinery:
        """That of one of `count` parts, in the process that is about to play it."""
        if self.backend in ("auto", "gpu"):
            quiet_drivers()
        checks = self.check * (index + 1) // count - self.check * index // count
        return self if count == 1 else replace(self, check=checks, shard=(index, count))


def quiet_drivers() -> None:
    if variable := _core.driver_variable():
        os.environ.setdefault(*variable)
