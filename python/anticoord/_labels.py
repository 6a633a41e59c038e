"""The text by which the core knows a label. Equal labels get one text, and the same in every process."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np


def label_text(label: Hashable) -> str:
    if isinstance(label, tuple | frozenset):
        return str(_plain(label))
    return str(int(label) if isinstance(label, float | np.floating) and float(label).is_integer() else label)


def has_address(label: Hashable) -> bool:
    """Whether its text is just where it lies in memory, which differs from run to run."""
    return type(label).__repr__ is object.__repr__ and type(label).__str__ is object.__str__


class _SortedSet(frozenset[Any]):
    def __repr__(self) -> str:
        return f"frozenset({{{', '.join(sorted(map(repr, self)))}}})"


def _plain(label: Any) -> Any:
    """An equal of `label` that is printed without NumPy's types, and without the order of hashes."""
    if isinstance(label, np.generic):
        return label.item()
    if isinstance(label, tuple):
        return getattr(label, "_make", tuple)(map(_plain, label))
    if not isinstance(label, frozenset):
        return label
    items = [_plain(item) for item in label]
    # Whole numbers hash alike in every process, so their sets keep Python's own spelling.
    return frozenset(sorted(items)) if all(isinstance(item, int) for item in items) else _SortedSet(items)
