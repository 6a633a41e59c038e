"""Figures, and how results show themselves in a notebook."""

from __future__ import annotations

import html
import json
import os
from dataclasses import dataclass, field, fields
from typing import Literal

import pandas as pd

from . import _core

_MOST_ROWS = 30


@dataclass(frozen=True)
class Figure:
    """A figure as the command line draws it. A notebook shows it."""

    _content: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as SVG, PDF or PNG, by the ending of `path`."""
        _core.save_figure(self._content, os.fspath(path))

    def _repr_svg_(self) -> str:
        return _core.figure_svg(self._content)


@dataclass(frozen=True, eq=False)
class Result:
    """What all results with a figure have in common."""

    _figure: str | None = field(default=None, repr=False, kw_only=True)

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        title: str | None = None,
        x_label: str | None = None,
        y_label: str | None = None,
        x_scale: Literal["linear", "log"] | None = None,
        y_scale: Literal["linear", "log"] | None = None,
    ) -> Figure:
        """Its figure, which is also saved if there is a `path`. An empty `title` takes no room."""
        if {x_scale, y_scale} - {"linear", "log", None}:
            raise ValueError("a scale is 'linear' or 'log'")
        wishes = {"title": title, "x_label": x_label, "y_label": y_label, "x_scale": x_scale, "y_scale": y_scale}
        figure = Figure(_core.style_figure(self._draw(), json.dumps(wishes)))
        if path is not None:
            figure.save(path)
        return figure

    def _draw(self) -> str:
        if self._figure is None:
            raise ValueError("there is nothing to plot: an observation needs series=True, and a solution a state")
        return self._figure

    def _table(self) -> pd.DataFrame | None:
        """What a notebook shows below its plain values."""
        return None

    def _repr_html_(self) -> str:
        values = ((own.name, getattr(self, own.name)) for own in fields(self) if own.repr)
        plain = ", ".join(f"{name} = {value}" for name, value in values if not isinstance(value, pd.DataFrame | None))
        table = self._table()
        shown = "" if table is None else table.to_html(max_rows=_MOST_ROWS, na_rep="")
        return f"<p><b>{type(self).__name__}</b>: {html.escape(plain)}</p>{shown}"
