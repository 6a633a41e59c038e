"""The seeded stream as docs/model.md specifies it, written out a second time."""

import anticoord

GOLDEN = 0x9E3779B97F4A7C15


def split_mix(x):
    x = (x + GOLDEN) % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return x ^ x >> 31


def key(seed, *parts):
    state = split_mix(seed)
    for part in parts:
        state = split_mix(state ^ part)
    return state


def word(key, counter):
    x = (counter + GOLDEN) % 2**32
    x = (x ^ x >> 16) * 0x7FEB352D % 2**32
    x = (x ^ x >> 15) * 0x846CA68B % 2**32
    x = (x ^ x >> 16 ^ key % 2**32) * 0x21F0AAAD % 2**32
    x = ((x ^ x >> 16) + (key >> 32)) * 0x735A2D97 % 2**32
    return x ^ x >> 16


def threshold(seed, is_se, assignment, vertex, width):
    return 1 + (word(key(seed, 1, is_se, assignment), vertex) * width >> 32)


def state(seed, is_se, assignment, p, start, vertex):
    odds = int(p * 2**31 + 0.5)
    run = key(seed, 2, is_se, assignment, odds, start)
    for turn in range(1, 32):
        if word(run, 32 * (vertex // 32) + turn) >> vertex % 32 & 1:
            return int(not (odds >> 31 or odds >> (31 - turn) & 1))
    return int(not odds >> 31)


def order(seed, assignment, count):
    vertices = list(range(count))
    for place in range(1, count):
        other = split_mix((key(seed, 3, assignment) + GOLDEN * place) % 2**64) * (place + 1) >> 64
        vertices[place], vertices[other] = vertices[other], vertices[place]
    return vertices


def test_the_specification_gives_the_engines_runs():
    n, seed, assignment, start = 70, 2**63 + 5, 11, 4
    for is_se, mode in enumerate(["sn", "se"]):
        for p in (0.0, 0.3, 1.0):
            run = {"mode": mode, "scheme": "sequential", "max_steps": 20, "states": True}
            drawn = anticoord.trace(
                f"complete:n={n}", seed=seed, assignment=assignment, p_zero=p, start=start, order="random", **run
            )
            given = anticoord.trace(
                f"complete:n={n}",
                thresholds=[threshold(seed, is_se, assignment, vertex, n - 1 + is_se) for vertex in range(n)],
                initial=[state(seed, is_se, assignment, p, start, vertex) for vertex in range(n)],
                order=order(seed, assignment, n),
                **run,
            )
            assert drawn.states.equals(given.states)
