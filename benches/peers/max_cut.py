"""Cuts of the Gset graphs in 8 s on one core, against the simulated annealer of dwave-samplers."""

import tempfile
import time
from pathlib import Path

from dwave.samplers import SimulatedAnnealingSampler
from timing import anticoord, data

SECONDS = 8
GAME = ["--weights", "--mode", "sn", "--thresholds", "majority", "--ties", "keep"]


def their_cut(weights: dict[tuple[str, str], int], reads: int) -> tuple[int, float]:
    """The best of `reads` anneals that together take about `SECONDS`, and the time that they did take."""

    def anneal(reads: int, sweeps: int) -> tuple[int, float]:
        began = time.perf_counter()
        found = SimulatedAnnealingSampler().sample_ising({}, weights, num_reads=reads, num_sweeps=sweeps, seed=1)
        return round((sum(weights.values()) - found.first.energy) / 2), time.perf_counter() - began

    a_sweep = (anneal(1, 11_000)[1] - anneal(1, 1000)[1]) / 10_000
    return anneal(reads, round(SECONDS / reads / a_sweep))


def main(edges: Path) -> None:
    for name in ("G1", "G11", "G14", "G22", "G43", "G55", "G70"):
        graph = [data(f"gset/{name}.txt"), "--format", "gset"]
        anticoord("convert", *graph, edges, "--weights")
        rows = (line.split(",") for line in edges.read_text().splitlines()[1:])
        weights = {(a, b): int(weight) for a, b, weight in rows if a != b}
        theirs = ", ".join("{} in {:.1f} s".format(*their_cut(weights, reads)) for reads in (1, 10))
        search = ["--optimize", "most-disagreeing", "--threads", 1, "--time-limit", SECONDS]
        seconds, ours = anticoord("solve", *graph, *GAME, *search)
        print(
            f"{name}: dwave {theirs}; anticoord {ours['value']} in {seconds:.1f} s, bound {ours['bound']}", flush=True
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "edges.csv")
