"""A summary that prints its most telling columns."""

from __future__ import annotations

import textwrap

import pandas as pd

_OF_STEPS = ("mean_steps", "ci95_low", "ci95_high")
_OF_LONG_CYCLES = ("mean_transient", "ci95_low_transient", "ci95_high_transient", "median_log10_period")
_MEASURES = ("mean_ones", "mean_changes", "mean_cycle_ones", "mean_cycle_disagreeing", "share_reaching")
_OBSERVED = ("share_ones", "ci95_low_share_ones", "ci95_high_share_ones")


def leading_columns(summary: pd.DataFrame) -> list[str]:
    """Those that say most: the steps or what was asked for in their place, and then the measures."""
    y = summary.attrs.get("y", "steps")
    lead = {"steps": _OF_STEPS, "transient": _OF_LONG_CYCLES}.get(y, (f"mean_{y}", f"ci95_low_{y}", f"ci95_high_{y}"))
    measures = [name for name in _MEASURES if name in summary and name not in lead and summary[name].notna().any()]
    return [name for name in ("mode", "p_zero", "runs", *lead, *measures, *_OBSERVED) if name in summary]


def _without_repeats(summary: pd.DataFrame) -> pd.DataFrame:
    """With one p, the pooled rows only repeat the others."""
    has_one_p = "p_zero" in summary and summary["p_zero"].nunique() == 1
    is_repeat = summary.drop(columns="p_zero", errors="ignore").duplicated()
    return summary[~is_repeat] if has_one_p else summary


class Summary(pd.DataFrame):
    """An ordinary frame, but for how it prints: pandas would hide the middle columns, and the mean among them."""

    def __repr__(self) -> str:
        shown = leading_columns(self)
        others = [str(name) for name in self if name not in shown and self[name].notna().any()]
        table = _without_repeats(self[shown]).to_string(na_rep="-", float_format="{:.5g}".format)
        return "\n".join([table, *textwrap.wrap(f"Also: {', '.join(others)}", 80)])
