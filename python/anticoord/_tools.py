"""The catalogue of networks, the machine, and the paper's studies."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from . import _core, _progress
from ._arguments import P_ZERO, Backend, Machinery, Simd, checked, prepare, quiet_drivers
from ._graph import FilePath, existing
from ._notes import warn
from ._rules import UNIFORM, Fractions, GameOptions
from ._values import Values

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class _Request:
    study: str
    data: str | None
    out: str
    quick: bool
    seed: int


def datasets(fetch: str | Iterable[str] = (), *, progress: bool | None = None) -> pd.DataFrame:
    """The public networks that ``"dataset:NAME"`` opens, with their sizes, citations and any `path` in the cache.

    With names to `fetch`, it downloads and checks those, and lists them alone.

    >>> import anticoord
    >>> int(anticoord.datasets().loc["com-dblp", "edges"])
    1049866
    """
    with _progress.shown("downloading", progress) as gauge:
        return pd.DataFrame(_core.datasets(checked(locals())["fetch"], gauge)).set_index("name")


def devices() -> dict[str, Any]:
    """The `cpu` with its threads and instruction sets, and the GPU `adapters`, each with the `index` that picks it.

    >>> import anticoord
    >>> anticoord.devices()["cpu"]["simd"][-1]
    'portable'
    """
    quiet_drivers()
    return _core.devices()


def bench(
    graph: Any = "ba:n=20000,m=10,seed=1",
    *,
    assignments: int = 5,
    starts: int = 500,
    thresholds: Values | Fractions = UNIFORM,
    seed: int = 0,
    max_steps: int | None = None,
    adapter: int | Iterable[int] = (),
    threads: int | None = None,
    simd: Simd = None,
    memory: int | None = None,
    progress: bool | None = None,
    **options: Unpack[GameOptions],
) -> dict[str, Any]:
    """Times each backend on one job, and raises ``RuntimeError`` unless all give the same runs.

    The arguments are those of :func:`simulate`. In the result, `timings` has a dict for each backend, and `dense_step`
    and `gpu_dense_steps` say how near a step comes to the speed of memory.

    >>> import anticoord
    >>> timings = anticoord.bench("cycle:n=50", assignments=1, starts=10)["timings"]
    >>> timings[0]["backend"], timings[0]["runs"]
    ('cpu', 100)
    """
    # These two are given, so that a named game too is timed in both modes and from random starts.
    _, job, machinery = prepare(locals() | {"backend": "auto", "mode": ["se", "sn"], "p_zero": list(P_ZERO)})
    with _progress.shown("timing", progress):
        return _core.bench(job, machinery.for_part(0, 1))


def reproduce(
    study: Literal["table", "density", "equilibria", "all"],
    *,
    data: FilePath | None = None,
    out: FilePath = "results",
    quick: bool = False,
    seed: int = 0,
    backend: Backend = "auto",
    adapter: int | Iterable[int] = (),
    threads: int | None = None,
    simd: Simd = None,
    memory: int | None = None,
    progress: bool | None = None,
) -> dict[str, Any]:
    """Reruns the studies of Qiu et al. (AAAI 2023), and writes a report with its tables and figures into `out`.

    The result has the path of the `report`, and the method, caveats and findings of each of the `studies`. The other
    arguments are those of :func:`simulate`.

    Args:
        study: The mean steps on six networks ("table") or against the mean degree ("density"), the number of
            "equilibria" of small games, or "all".
        data: The folder of the paper's ".edges" files. By default the synthetic networks are generated, and the real
            ones come from the cache of :func:`datasets`.
        quick: Runs a much smaller version, labelled as such.

    >>> import anticoord, os
    >>> os.path.basename(anticoord.reproduce("equilibria", quick=True)["report"])
    'report.html'
    """
    machinery = Machinery.of(checked(locals())).for_part(0, 1)
    request = _Request(study, None if data is None else existing(data), os.fspath(out), bool(quick), seed)
    with _progress.shown("reproducing", progress):
        found = _core.reproduce(request, machinery)
    warn(caveat for section in found["studies"] for caveat in section["caveats"])
    return found
