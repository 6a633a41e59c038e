"""The options of a game, which every function takes."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypedDict

from ._values import Values


@dataclass(frozen=True)
class Fractions:
    """Thresholds as a fraction for each vertex, given in any form that thresholds take.

    At 0 or less the vertex always picks 1, and above 1 never.

    >>> import anticoord
    >>> anticoord.count("path:n=3", mode="sn", thresholds=anticoord.Fractions({0: 1, 1: 0.5, 2: 1}))
    2
    """

    values: Values


class _UsualText(str):
    pass


class _UsualModes(tuple[str, ...]):
    pass


class _UsualNumber(float):
    pass


# Defaults that can be told from the same values given by the user, which a named game must not replace.
SE: str = _UsualText("se")
UNIFORM: str = _UsualText("uniform")
BOTH_MODES: tuple[str, ...] = _UsualModes(("se", "sn"))
HALF: float = _UsualNumber(0.5)

VertexSet: TypeAlias = "str | os.PathLike[str] | Iterable[Hashable] | None"
SETS = ("start_ones", "pin_ones", "pin_zeros", "remove", "candidates")


def is_given(value: object) -> bool:
    return value is not None and not isinstance(value, _UsualText | _UsualModes | _UsualNumber)


class GameOptions(TypedDict, total=False):
    """The keyword arguments that widen the game. The package's docstring explains them."""

    game: Literal["max-cut", "public-goods", "majority", "gene-network", "cascade"] | None
    agents: Values
    ties: Literal["keep", "random"] | None
    stay_thresholds: Values | Fractions | None
    pin: Values | None
    pin_ones: VertexSet
    pin_zeros: VertexSet
    remove: VertexSet
    rewire: bool
    threshold_columns: Sequence[str | int]
    stay_columns: Sequence[str | int]
    agent_columns: Sequence[str | int]
    pin_columns: Sequence[str | int]
    state_columns: Sequence[str | int]
    directed: bool | None
    weights: bool | str
    weight_column: str | int | None
    duplicates: Literal["refuse", "sum"]
