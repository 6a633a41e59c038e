"""A frame of statistics that prints its main ones."""

from __future__ import annotations

import textwrap

import pandas as pd

_MAIN = ("mode", "p_zero", "runs", "mean_steps", "ci95_low", "ci95_high")
_MAIN_OBSERVED = ("share_ones", "ci95_low_share_ones", "ci95_high_share_ones")


class Summary(pd.DataFrame):
    """An ordinary frame, but for how it prints: pandas would hide the middle columns, and the mean among them."""

    def __repr__(self) -> str:
        shown = [name for name in _MAIN + _MAIN_OBSERVED if name in self]
        others = [str(name) for name in self if name not in shown and self[name].notna().any()]
        table = self[shown].to_string(na_rep="-", float_format="{:.5g}".format)
        return "\n".join([table, *textwrap.wrap(f"Also: {', '.join(others)}", 80)])
