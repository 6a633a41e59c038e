"""SN counts on grids and on G(n,p) of mean degree 4, against Ganak on the exported CNF. Arguments choose the n."""

import multiprocessing
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import pyganak
from timing import anticoord

LONGEST = 150
"""The seconds after which either counter is stopped."""


def ganak(path: Path) -> tuple[float, int]:
    rows = [line.split() for line in path.read_text().splitlines() if not line.startswith("c")]
    counter = pyganak.Counter()
    counter.new_vars(int(rows[0][2]))
    counter.add_clauses([[int(literal) for literal in row[:-1]] for row in rows[1:]])
    began = time.perf_counter()
    count = counter.count()
    return time.perf_counter() - began, count


def pair(formula: Path, graph: str, *options: object) -> tuple[float, float]:
    """Ganak's seconds and ours, each at most `LONGEST`."""
    game = ["count", graph, "--mode", "sn", *options]
    ours, result = anticoord(*game, "--out-cnf", formula, "--time-limit", LONGEST)
    with multiprocessing.Pool(1) as pool:
        try:
            theirs, expected = pool.apply_async(ganak, [formula]).get(LONGEST)
        except multiprocessing.TimeoutError:
            theirs, expected = LONGEST, -1
    if result["count"] is not None and expected not in (-1, int(result["count"])):
        raise SystemExit(f"{graph}: Ganak counts {expected}, anticoord {result['count']}")
    print(f"{graph}: Ganak {theirs:.3f} s, anticoord {ours:.3f} s, ratio {theirs / ours:.2f}", flush=True)
    return theirs, ours


def main(formula: Path) -> None:
    for side in (12, 14):
        pair(formula, f"grid:rows={side},cols={side}", "--thresholds", "fraction:1")
    pair(formula, "gnp:n=300,degree=4")
    for n in map(int, sys.argv[1:] or (80, 160, 250, 300, 350)):
        pairs = [pair(formula, f"gnp:n={n},degree=4,seed={seed}", "--seed", seed) for seed in range(1, 11)]
        theirs, ours = (geometric_mean(side) for side in zip(*pairs, strict=True))
        print(f"n = {n}, geometric means: Ganak {theirs:.3f} s, anticoord {ours:.3f} s, ratio {theirs / ours:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "game.cnf")
