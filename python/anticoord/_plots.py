"""The figures of results that are plain frames and series."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _core
from ._arguments import checked
from ._axes import draw_on
from ._figure import Figure, Result, Wishes
from ._graph import FilePath
from ._labels import label_text

if TYPE_CHECKING:
    from typing_extensions import Unpack


def plot_counts(
    counts: pd.Series[Any], path: FilePath | None = None, *, mode: str | None = None, **wishes: Unpack[Wishes]
) -> Figure:
    """The distribution of the counts of :func:`count_ensemble`, which is also saved if there is a `path`.

    `mode` is for the legend, where the counts no longer know theirs. `wishes` are a `title`, an `x_label`, a `y_label`,
    and an `x_scale` and a `y_scale` of "linear" or "log".

    >>> import anticoord
    >>> counts = anticoord.count_ensemble("gnp:n=20,degree=4", 200, mode="sn")
    >>> figure = anticoord.plot_counts(counts, "counts.pdf")
    """
    if not isinstance(counts, pd.Series) or counts.index.name == "ones":
        raise TypeError("plot_counts takes a Series with a count for each game, as count_ensemble gives")
    if (mode := mode or counts.attrs.get("mode")) is None:
        raise ValueError("these counts no longer know their mode; give mode")
    known = [int(count) for count in counts.dropna()]
    digits = [count.to_bytes(count.bit_length() // 8 + 1, "little") for count in known]
    return Result(_figure=_core.draw_counts(digits, mode)).plot(path, **wishes)


def plot_sweep(
    rows: pd.DataFrame,
    path: FilePath | None = None,
    *,
    y: str | None = None,
    lines: bool = False,
    ax: Any = None,
    **wishes: Unpack[Wishes],
) -> Figure:
    """One mean of a :func:`sweep`, with all p pooled: lines with bands against one name, or a heat map against two.

    Args:
        rows: The result of a sweep, or its table from ``pandas.read_csv``. Points and modes may be left out.
        path: Also saves the figure as SVG, PDF or PNG.
        y: The mean to draw; by default ``mean_transient`` if it is there, and otherwise the first.
        lines: Draws a line for each value of the second name, in place of a heat map.
        ax: Also draws on these Matplotlib axes; with two names and both modes, on a pair of them.
        wishes: A `title`, an `x_label`, a `y_label`, and an `x_scale` and a `y_scale` of "linear" or "log".

    >>> import anticoord
    >>> rows = anticoord.sweep(anticoord.simulate, "gnp:n=100,degree={z}", vary={"z": [2, 4, 8]}, repeats=3)
    >>> figure = anticoord.plot_sweep(rows, "steps.pdf", x_label="mean degree")
    """
    if not isinstance(rows, pd.DataFrame):
        raise TypeError("plot_sweep takes a frame; pandas.read_csv makes one of a file")
    checked({"lines": lines})
    names = list(itertools.takewhile(lambda name: name != "mode", rows.columns))
    means = [str(name) for name in rows if f"ci95_low_{str(name).removeprefix('mean_')}" in rows]
    if len(names) not in (1, 2) or not means or "p_zero" not in rows:
        raise ValueError("plot_sweep takes the rows of a sweep over one or two names")
    if y is not None and f"mean_{y.replace('-', '_')}" in means:
        y = f"mean_{y.replace('-', '_')}"
    if y is not None and y not in means:
        raise ValueError(f"y is one of {', '.join(means)}, not {y!r}; y and measure in the sweep add further means")
    field, pooled = y or ("mean_transient" if "mean_transient" in means else means[0]), rows[rows["p_zero"].isna()]
    pooled = pooled.assign(**{name: pooled[name].map(label_text) for name in names})
    if pooled.empty or pooled.duplicated([*names, "mode"]).any():
        raise ValueError(
            "plot_sweep needs one row with p_zero NaN for each point and mode; to draw one p, sweep it alone"
        )
    varied = [(name, pooled[name].unique().tolist()) for name in names]
    points: dict[tuple[str, ...], list[Any]] = {key: [] for key in itertools.product(*(own for _, own in varied))}
    for row in pooled.to_dict("records"):
        points[tuple(row[name] for name in names)].append(_row(row, field))
    content = _core.draw_sweep(varied, list(points.values()), field, bool(lines))
    figure = Result(_figure=content).plot(path, **wishes)
    if ax is not None:
        draw_on(ax, figure._content)
    return figure


def _row(row: dict[Any, Any], field: str) -> dict[str, Any]:
    interval = [row[f"ci95_{end}_{field.removeprefix('mean_')}"] for end in ("low", "high")]
    mean = (
        None if math.isnan(row[field]) else {"value": row[field], "ci95": None if math.isnan(interval[0]) else interval}
    )
    unfinished = (
        [("share_unfinished", {"value": row["share_unfinished"]})] if row.get("share_unfinished", 0) > 0 else []
    )
    return {"mode": row["mode"], "p_zero": None, "means": [(field, mean), *unfinished], "is_drifting": False}
