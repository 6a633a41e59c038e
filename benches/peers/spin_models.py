"""Updates a second on a 128 by 128 torus and one core, against graph-tool's states of the same two models."""

import statistics
import time

import graph_tool
from graph_tool import dynamics, generation
from timing import anticoord

SIDE, STARTS, STEPS, PAIRS = 128, 512, 400, 7
THEIR_UPDATES = 4_000_000
GAME = ["--mode", "sn", "--agents", "coordinating", "--thresholds", "majority", "--scheme", "async"]
RUNS = ["--assignments", 1, "--p-zero", 0.5, "--starts", STARTS, "--steps", STEPS, "--threads", 1]


def main() -> None:
    graph_tool.openmp_set_num_threads(1)
    torus = generation.lattice([SIDE, SIDE], periodic=True)
    # Its voter picks either state with probability r, and so errs with half of that. Its beta is B / 4.
    for state, noise in (
        (dynamics.MajorityVoterState(torus, q=2, r=0.15), ["--noise", "flip:0.075", "--ties", "random"]),
        (dynamics.IsingGlauberState(torus, beta=0.5), ["--noise", "logit:2"]),
    ):
        pairs = []
        for _ in range(PAIRS):
            began = time.perf_counter()
            state.iterate_async(niter=THEIR_UPDATES)
            theirs = (time.perf_counter() - began) / THEIR_UPDATES
            seconds, _ = anticoord("observe", f"torus:rows={SIDE},cols={SIDE}", *GAME, *RUNS, *noise)
            pairs.append((theirs, seconds / (SIDE * SIDE * STARTS * STEPS)))
        ratio = statistics.median(theirs / ours for theirs, ours in pairs)
        theirs, ours = (1e9 * statistics.median(side) for side in zip(*pairs, strict=True))
        print(f"{type(state).__name__} over anticoord {ratio:.0f} ({theirs:.0f} ns against {ours:.3f} ns an update)")


if __name__ == "__main__":
    main()
