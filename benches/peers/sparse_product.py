"""The main job against a SciPy sparse matrix times 256 int16 runs, with the mean steps of both."""

import time
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import sparse
from timing import anticoord, data

P_ZERO = np.resize([0.1, 0.3, 0.5, 0.7, 0.9], 256)
BATCHES = 8


def play(matrix: Any, thresholds: npt.NDArray[np.int16], zeros: npt.NDArray[np.int16]) -> npt.NDArray[np.int64]:
    """The steps of each column. Finished columns leave the product."""
    steps, live, before, seen = np.zeros(zeros.shape[1], np.int64), np.arange(zeros.shape[1]), zeros, 1
    while live.size:
        after = (matrix @ zeros < thresholds).astype(np.int16)
        seen += 1
        going = (after != zeros).any(axis=0) & (after != before).any(axis=0)
        steps[live[~going]] = seen
        before, zeros = zeros, after
        if not going.all():
            live = live[going]
            before, zeros, thresholds = (array.compress(going, axis=1) for array in (before, zeros, thresholds))
    return steps


def main() -> None:
    path, random = data("paper/astroph.edges"), np.random.default_rng(0)
    edges = np.loadtxt(path, dtype=np.int32)
    n = edges.max() + 1
    upper = sparse.csr_array((np.ones(len(edges), np.int16), edges.T), shape=(n, n))
    for mode, own in (("se", 1), ("sn", 0)):
        matrix = ((upper + upper.T + own * sparse.eye_array(n)) > 0).astype(np.int16).tocsr()
        widths, batches, total = np.diff(matrix.indptr)[:, None], [], 0.0
        for _ in range(BATCHES):
            thresholds = random.integers(1, widths + 1, (n, P_ZERO.size)).astype(np.int16)
            zeros = (random.random((n, P_ZERO.size)) < P_ZERO).astype(np.int16)
            began = time.perf_counter()
            batches.append(play(matrix, thresholds, zeros))
            total += time.perf_counter() - began
        steps = np.concatenate(batches)
        job = ["--mode", mode, "--assignments", 100, "--starts", 500, "--threads", 1, "--backend", "cpu"]
        seconds, summary = anticoord("simulate", path, *job)
        pooled = summary["groups"][-1]
        theirs, ours = 1e6 * total / steps.size, 1e6 * seconds / pooled["runs"]
        print(f"{mode}: SciPy over anticoord {theirs / ours:.0f} ({theirs:.0f} µs against {ours:.1f} µs a run)")
        margin = 2 * steps.std() / steps.size**0.5
        print(f"    mean steps {steps.mean():.2f} ± {margin:.2f} and {pooled['mean_steps']:.2f}")


if __name__ == "__main__":
    main()
