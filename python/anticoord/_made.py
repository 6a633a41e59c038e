"""Arguments of a sweep that are functions, and so are made anew for each repeat."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _core
from ._arguments import Job
from ._labels import label_text
from ._points import Point, point_of


def is_function(argument: object) -> bool:
    # NetworkX's views of edges and degrees can be called too, but are values.
    return callable(argument) and not isinstance(argument, Iterable)


def names_taken(function: Callable[..., Any], names: Iterable[str]) -> list[str]:
    """Those of `names` that it has parameters for."""
    parameters = inspect.signature(function).parameters
    takes_all = any(own.kind is own.VAR_KEYWORD for own in parameters.values())
    return [name for name in names if takes_all or name in parameters]


@dataclass(frozen=True)
class MadePoint:
    """A point whose graph or values come from functions."""

    name: str
    function: Callable[..., object]
    graph: Any
    keywords: dict[str, Any]
    values: Mapping[str, Any]
    """The varied ones."""

    def make(self, repeat: int) -> tuple[Point, Job]:
        # NumPy's and NetworkX's older generators take no more than 32 bits.
        offered = {**self.values, "seed": _core.repeat_seed(self.keywords.get("seed", 0), repeat) % 2**32}

        def made(argument: Any) -> Any:
            if not is_function(argument):
                return argument
            return argument(**{name: offered[name] for name in names_taken(argument, offered)})

        keywords = {option: made(value) for option, value in self.keywords.items()}
        return point_of(self.name, self.function, made(self.graph), keywords, {})

    def names_in_journal(self) -> list[str]:
        """The varied values that its functions get. Points that differ in these can share their first repeat."""
        functions = filter(is_function, [self.graph, *self.keywords.values()])
        taken = {"graph", *(name for function in functions for name in names_taken(function, self.values))}
        named = {name: value for name, value in self.values.items() if name in taken}
        return [f"{name}={_text(value)}" for name, value in sorted(named.items())]

    def read(self, repeat: int) -> str:
        return self.make(repeat)[0].read(repeat)


def _text(value: Any) -> str:
    """The same in every process, and so without any address in memory."""
    return re.sub(r" at 0x\w+", "", label_text(frozenset(value) if isinstance(value, set) else value))
