"""SN counts on G(n,p) of mean degree 4, against Ganak on the exported CNF."""

import tempfile
import time
from pathlib import Path
from statistics import median

import pyganak
from timing import anticoord


def ganak(path: Path) -> tuple[float, int]:
    rows = [line.split() for line in path.read_text().splitlines() if not line.startswith("c")]
    counter = pyganak.Counter()
    counter.new_vars(int(rows[0][2]))
    counter.add_clauses([[int(literal) for literal in row[:-1]] for row in rows[1:]])
    began = time.perf_counter()
    count = counter.count()
    return time.perf_counter() - began, count


def main(formula: Path) -> None:
    for n in (80, 160):
        times = []
        for seed in range(1, 11):
            game = ["count", f"gnp:n={n},degree=4,seed={seed}", "--mode", "sn", "--seed", seed]
            anticoord(*game, "--out-cnf", formula)
            (theirs, expected), (ours, result) = ganak(formula), anticoord(*game)
            if int(result["count"]) != expected:
                raise SystemExit(f"n = {n}, seed {seed}: Ganak counts {expected}, anticoord {result['count']}")
            times.append((theirs, ours))
        for name, seconds in zip(("Ganak", "anticoord"), zip(*times, strict=True), strict=True):
            print(f"n = {n}, {name}: median {median(seconds):.3f} s, slowest {max(seconds):.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "game.cnf")
