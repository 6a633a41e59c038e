"""What every later release must keep. Add to interface.txt, and never edit it."""

import dataclasses
import inspect
from pathlib import Path

import anticoord
from anticoord._rules import GameOptions


def interface(name):
    """The arguments of a function with their places or defaults, and the fields and methods of a class."""
    item, words = getattr(anticoord, name), []
    if inspect.isclass(item):
        fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
        words += sorted({f".{member}" for member in [*fields, *dir(item)] if not member.startswith("_")})
    if not dataclasses.is_dataclass(item):
        for place, argument in enumerate(inspect.signature(item).parameters.values()):
            position = f"{place}:" if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
            default = "" if argument.default is argument.empty else f"={argument.default!r}".replace(" ", "")
            words += [] if argument.kind is argument.VAR_KEYWORD else [f"{position}{argument.name}{default}"]
    return words


def test_the_released_interface_is_still_there_and_all_of_it_is_pinned():
    pinned = {}
    for line in Path(__file__).with_name("interface.txt").read_text().splitlines():
        name, *words = line.split()
        pinned.setdefault(name, set()).update(words)
    assert pinned.pop("**options") == set(GameOptions.__annotations__)
    assert pinned == {name: set(interface(name)) for name in anticoord.__all__}
