"""A Watts cascade on one core, against NDlib's threshold model. Both must end with the same adopters."""

import tempfile
import time
from pathlib import Path

import networkx as nx
from ndlib.models import ModelConfig, epidemics
from timing import anticoord

VERTICES, EDGES, FRACTION, SEEDS, STARTS = 10_000, 20_000, 0.18, range(10), 512
GAME = ["--mode", "sn", "--agents", "coordinating", "--thresholds", f"fraction:{FRACTION}"]
RUNS = ["--stay-thresholds", "constant:0", "--measure", "ones", "--threads", 1]


def theirs(graph: nx.Graph) -> tuple[float, int]:
    """The seconds of stepping alone, and the adopters at the end."""
    model, settings = epidemics.ThresholdModel(graph), ModelConfig.Configuration()
    settings.add_model_initial_configuration("Infected", list(SEEDS))
    for vertex in graph:
        settings.add_node_configuration("threshold", vertex, FRACTION)
    model.set_initial_status(settings)
    began, adopters = time.perf_counter(), -1
    while (now := model.iteration(node_status=False)["node_count"][1]) != adopters:
        adopters = now
    return time.perf_counter() - began, adopters


def main() -> None:
    graph = nx.gnm_random_graph(VERTICES, EDGES, seed=1)
    seconds, adopters = theirs(graph)
    with tempfile.TemporaryDirectory() as folder:
        edges, start = Path(folder, "edges.txt"), Path(folder, "start.txt")
        edges.write_text("".join(f"{a} {b}\n" for a, b in graph.edges))
        start.write_text("".join(f"{vertex} 1\n" for vertex in SEEDS if graph.degree(vertex)))
        one, found = anticoord("simulate", edges, *GAME, *RUNS, "--initial", start, "--others", 0)
        many, _ = anticoord("simulate", edges, *GAME, *RUNS, "--p-zero", 1 - len(SEEDS) / VERTICES, "--starts", STARTS)
    assert found["groups"][0]["mean_ones"] + sum(not graph.degree(vertex) for vertex in SEEDS) == adopters
    print(f"NDlib {seconds:.2f} s a run; {seconds / one:.0f} times one run, {seconds / many * STARTS:.0f} in {STARTS}")


if __name__ == "__main__":
    main()
