"""Attractors and basins of exported games against BoolNet's exhaustive search, on one core. It needs Rscript."""

import subprocess
import tempfile
from pathlib import Path

from timing import anticoord, data

# Prints the seconds of the search alone, and then for each attractor its basin and its states as numbers.
SCRIPT = """
network <- BoolNet::loadNetwork(commandArgs(TRUE)[1])
cat(system.time(found <- BoolNet::getAttractors(network))[["elapsed"]], "\\n")
for (attractor in found$attractors) cat(attractor$basinSize, attractor$involvedStates, "\\n")
"""
YEAST = ["--directed", "--weights", "--mode", "sn", "--agents", "coordinating", "--ties", "keep", "--thresholds"]


def compare(scratch: Path, *game: object) -> None:
    ours, _ = anticoord(
        "basins", *game, "--threads", 1, "--out", scratch / "all.csv", "--out-bnet", scratch / "game.bnet"
    )
    found: dict[str, tuple[int, set[int]]] = {}
    for line in (scratch / "all.csv").read_text().splitlines()[1:]:
        attractor, size, _, _, *states = line.split(",")
        found.setdefault(attractor, (int(size), set()))[1].add(int("".join(reversed(states)), 2))
    (scratch / "search.R").write_text(SCRIPT)
    output = subprocess.check_output(["Rscript", scratch / "search.R", scratch / "game.bnet"], text=True)
    (theirs,), *rows = ([float(word) for word in line.split()] for line in output.splitlines())
    if sorted((size, sorted(states)) for size, *states in rows) != sorted(
        (size, sorted(states)) for size, states in found.values()
    ):
        raise SystemExit(f"{game}: the attractors differ")
    times = f"BoolNet {theirs:.2f} s, anticoord {ours:.3f} s, ratio {theirs / ours:.1f}"
    print(f"{game[0]}: {len(rows)} equal attractors; {times}")


def main(scratch: Path) -> None:
    folder = data("threshold-networks")
    compare(scratch, folder / "budding-yeast.tsv", *YEAST, "constant:0")
    compare(scratch, folder / "fission-yeast.tsv", *YEAST, folder / "fission-yeast-thresholds.tsv")
    for seed in range(1, 4):
        compare(scratch, f"ws:n=14,degree=4,seed={seed}", "--agents", "mixed:0.5", "--stay-thresholds", "uniform")
    compare(scratch, "gnp:n=24,degree=4,seed=1", "--mode", "sn")
    compare(scratch, "gnp:n=24,degree=3,seed=2", "--mode", "se", "--directed")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        main(Path(directory))
