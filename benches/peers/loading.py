"""Loading com-DBLP against igraph and NetworKit, its peak memory, and the growth to ten million edges.

anticoord is timed as a whole `info` process, which also finds components and a digest. The peers are timed on their
fastest call alone, which keeps a phantom vertex for each unused id. Peak memory needs GNU time.
"""

import gzip
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import igraph
import networkit
from timing import PROGRAM, anticoord, data


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def describe(name: str, path: Path) -> None:
    times, info = zip(*(anticoord("info", path) for _ in range(5)), strict=True)
    measured = subprocess.run(["time", "-f", "%M", PROGRAM, "info", path], capture_output=True, text=True, check=True)
    edges, peak = info[0]["edges"], 1024 * int(measured.stderr.split()[-1])
    print(f"{name}: {1e9 * median(times) / edges:.0f} ns and {peak / edges:.1f} bytes an edge")


def main(folder: Path) -> None:
    packed, plain = data("large/com-dblp.tsv.gz"), folder / "com-dblp.tsv"
    plain.write_bytes(gzip.decompress(packed.read_bytes()))
    peers: dict[str, Callable[[], object]] = {
        "igraph": lambda: igraph.Graph.Read_Edgelist(str(plain), directed=False),
        "NetworKit": lambda: networkit.graphio.EdgeListReader("\t", 0).read(str(plain)),
    }
    for name, peer in peers.items():
        pairs = [(seconds(peer), anticoord("info", plain)[0]) for _ in range(9)]
        theirs, ours = map(median, zip(*pairs, strict=True))
        print(f"{name} over anticoord: {median(a / b for a, b in pairs):.2f} ({theirs:.3f} s against {ours:.3f} s)")
    describe("com-DBLP", plain)
    describe("com-DBLP, gzipped", packed)
    for vertices in (100_000, 300_000, 1_000_000):
        anticoord("convert", f"gnp:n={vertices},degree=20", folder / "gnp.txt")
        describe(f"G(n,p) with {10 * vertices:,} edges", folder / "gnp.txt")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
