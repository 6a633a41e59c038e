import itertools

import pytest

import anticoord


def test_basins_and_the_slowest_run_are_the_command_lines_and_replay(cli):
    graph = "gnp:n=13,degree=4,seed=2"
    found, expected = anticoord.basins(graph, mode="sn", seed=3), cli("basins", graph, "--mode", "sn", "--seed", 3)
    assert found.basins["size"].tolist() == [basin["size"] for basin in expected["basins"]]
    assert (found.gardens_of_eden, found.transients.sum()) == (expected["gardens_of_eden"], 2**13)
    for rank, period in found.basins["period"].items():
        run = anticoord.trace(graph, mode="sn", seed=3, initial=found.states[rank][0])
        assert (run.transient, run.period) == (0, period)
    assert anticoord.trace(graph, mode="sn", seed=3, initial=found.slowest_start).transient == found.longest_transient
    sample = anticoord.basins(graph, mode="sn", seed=3, starts=500).basins
    assert sample["size"].sum() == 500 and (sample["ci95_low"] < sample["share"]).all()
    slow = anticoord.slowest("grid:rows=2,cols=3", mode="sn", free_thresholds=True)
    run = anticoord.trace("grid:rows=2,cols=3", mode="sn", initial=slow.state, thresholds=slow.thresholds)
    assert slow.optimal and run.transient == slow.transient > 2
    with pytest.raises(ValueError, match="no one successor"):
        anticoord.basins(graph, scheme="async")


@pytest.mark.parametrize(
    "options",
    [
        {"thresholds": "majority", "ties": "keep"},
        {"agents": "mixed:0.5", "stay_thresholds": "uniform"},
        {"thresholds": "constant:0"},
    ],
)
def test_exported_formulas_take_the_games_steps(cli, tmp_path, options):
    edges = tmp_path / "edges.txt"
    edges.write_text("a b 2\nb c -1.5\nc a 1\nc d 1\nd d -1\nd a 0.5\nb e 3\n")
    flags = [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", value)]
    cli("basins", edges, "--weights", *flags, "--out-bnet", tmp_path / "game.bnet")
    header, *lines = (tmp_path / "game.bnet").read_text().splitlines()
    rules = dict(line.replace("!", "not ").replace("&", "and").replace("|", "or").split(", ") for line in lines)
    assert header == "targets, factors"
    for states in itertools.product([0, 1], repeat=5):
        start = dict(zip("abcde", states, strict=True))
        run = anticoord.trace(edges, weights=True, initial=start, states=True, **options)
        assert {name: int(eval(rule, {}, start)) for name, rule in rules.items()} == run.states[1].to_dict()
