"""Linear-threshold cascades from a few seeds on one core, against CyNetDiff. Both must spread equally far."""

import random
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import networkx as nx
from cynetdiff.utils import networkx_to_lt_model
from timing import anticoord, data

GAME = ["--mode", "sn", "--agents", "coordinating", "--stay-thresholds", "constant:0", "--others", 0]
RUNS = ["--measure", "ones", "--threads", 1, "--backend", "cpu"]
PAIRS, SEED_SETS = 3, 3


def theirs(model: Any, seconds: float) -> tuple[float, list[int]]:
    """The seconds of a run, stepping alone, and the adopters of each."""
    began, adopters = time.perf_counter(), []
    while time.perf_counter() < began + seconds:
        for _ in range(100):
            model.reset_model()
            model.advance_until_completion()
            adopters.append(model.get_num_activated_nodes())
    return (time.perf_counter() - began) / len(adopters), adopters


def compare(path: Path, model: Any, seeds: list[str], start: Path) -> tuple[float, float]:
    """The median seconds of a run of theirs, and of ours as a whole process."""
    start.write_text("".join(f"{seed} 1\n" for seed in seeds))
    pairs = []
    for _ in range(PAIRS):
        each, adopters = theirs(model, 0.5)
        runs = int(4 / each)
        seconds, found = anticoord("simulate", path, *GAME, *RUNS, "--initial", start, "--assignments", runs)
        error = statistics.stdev(adopters) / len(adopters) ** 0.5
        assert abs(found["groups"][0]["mean_ones"] - statistics.mean(adopters)) <= 6 * error + 0.01
        pairs.append((each, seconds / runs))
    return statistics.median(pair[0] for pair in pairs), statistics.median(pair[1] for pair in pairs)


def main() -> None:
    for path in data("large/com-dblp.tsv.gz"), data("paper/astroph.edges"):
        graph = nx.read_edgelist(path)
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        model, numbers = networkx_to_lt_model(graph.to_directed())
        for count in 1, 50:
            times = []
            for draw in range(SEED_SETS):
                seeds = random.Random(draw).sample(sorted(graph), count)
                model.set_seeds([numbers[seed] for seed in seeds])
                with tempfile.TemporaryDirectory() as folder:
                    times.append(compare(path, model, seeds, Path(folder, "start.txt")))
            other, ours = (1e6 * statistics.mean(side) for side in zip(*times, strict=True))
            print(f"{path.name}, {count} seeds: {other / ours:.1f} ({other:.1f} µs against {ours:.1f} µs)")


if __name__ == "__main__":
    main()
