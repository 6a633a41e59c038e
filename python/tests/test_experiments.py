"""Named games and sets of vertices, as the shell has them."""

import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import anticoord
from anticoord._arguments import prepare

GRAPH = "gnp:n=60,degree=4,seed=2"


def test_a_named_game_sets_only_what_is_not_given():
    assert anticoord.count("cycle:n=6", game="majority") == 20
    spelled = {"agents": "coordinating", "ties": "keep", "thresholds": "majority"}
    assert anticoord.count("cycle:n=6", game="majority", mode="se") == anticoord.count("cycle:n=6", **spelled)
    given = anticoord.simulate(GRAPH, game="public-goods", thresholds="uniform", starts=2)
    pd.testing.assert_frame_equal(given.runs, anticoord.simulate(GRAPH, mode="sn", starts=2).runs)
    with pytest.raises(ValueError, match="cascade"):
        anticoord.count(GRAPH, game="cascades")


def test_all_additions_give_the_numbers_of_the_shell(cli):
    options = {"start_ones": "random:3", "pin_ones": "degree:1", "pin_zeros": "random:5%", "remove": "random:2"}
    options |= {"game": "cascade", "thresholds": "normal:0.3,0.1", "measure": "ones"}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    expected = cli("simulate", GRAPH, *flags, "--rewire")["groups"][-1]
    assert anticoord.simulate(GRAPH, rewire=True, **options).summary["mean_ones"].iloc[-1] == expected["mean_ones"]


def test_any_collection_of_labels_is_a_set():
    path, game = nx.path_graph("abcde"), {"game": "cascade", "thresholds": "constant:1"}
    for seeds in (["a"], {"a"}, pd.Index(["a"]), np.array(["a"]), (label for label in "a")):
        assert anticoord.trace(path, start_ones=seeds, pin_zeros=["d"], **game).trace["ones"].iloc[-1] == 3
    assert anticoord.trace(path, start_ones=[], **game).steps == 2
    for wrong in ({"a": 1, "b": 0}, pd.Series({"a": True, "b": False}), 3):
        with pytest.raises(TypeError, match="collection of labels"):
            anticoord.trace(path, start_ones=wrong, **game)
    with pytest.raises(ValueError, match="no vertex 'z'"):
        anticoord.trace(path, remove=["z"], **game)


def test_a_job_keeps_its_removed_vertices_on_the_way_to_a_cluster():
    _, job, _ = prepare({"graph": GRAPH, "options": {"remove": [3, 7]}})
    assert pickle.loads(pickle.dumps(job)).graph.__getnewargs__()[-2] == [3, 7]


def test_outcomes_are_in_the_frames_and_lead_the_summary(tmp_path):
    # The two ends of an edge start alike and then alternate together, or start apart and stay so.
    job = {"mode": "sn", "p_zero": 0.5, "measure": "cycle-disagreeing", "y": "cycle-ones", "reach": 0.5}
    found = anticoord.simulate("path:n=2", out=tmp_path / "runs.csv", **job)
    runs = found.runs
    assert (runs["cycle_ones"] == 1).all() and (runs["cycle_disagreeing"] == (runs["period"] == 1)).all()
    assert found.summary["share_reaching"].tolist() == [1, 1]
    assert repr(found.summary).split()[:5] == ["mode", "p_zero", "runs", "mean_cycle_ones", "ci95_low_cycle_ones"]
    pd.testing.assert_frame_equal(anticoord.merge(tmp_path / "runs.csv").runs, runs)
    cascade = {"game": "cascade", "thresholds": "constant:1", "start_ones": [0], "by_vertex": True}
    settled = anticoord.simulate("path:n=4", measure="settled", **cascade).by_vertex
    assert settled[["mean_settled_at", "degree"]].to_numpy().tolist() == [[0, 1], [1, 2], [2, 2], [3, 1]]
    observed = anticoord.observe("path:n=4", steps=4, burn_in=0, **cascade).by_vertex
    assert observed["share_ones"].tolist() == [1, 1, 0.75, 0.5] and observed["flip_rate"].tolist() == [0, *[0.25] * 3]


def test_a_sweep_takes_functions_and_named_graphs(tmp_path):
    calls = []

    def ring(n, seed):
        calls.append((n, seed))
        return nx.cycle_graph(n)

    game = {"game": "cascade", "thresholds": "constant:9", "measure": "ones", "start_ones": lambda k: range(k)}
    job = {"vary": {"n": [5, 8], "k": [1, 3]}, "repeats": 3, "out": tmp_path / "s.csv", **game}
    rows = anticoord.sweep(anticoord.simulate, ring, **job)
    assert rows["share_ones"].tolist() == pytest.approx([1 / 5, 3 / 5, 1 / 8, 3 / 8])
    assert len(set(calls)) == 2 * 3
    pd.testing.assert_frame_equal(anticoord.sweep(anticoord.simulate, ring, resume=True, **job), rows)
    graphs = {"ring": nx.cycle_graph(4), "star": "star:n=4"}
    rows = anticoord.sweep(anticoord.count_ensemble, graphs, vary={}, repeats=1, assignments=1, game="public-goods")
    assert rows[["graph", "mean_count"]].to_numpy().tolist() == [["ring", 2], ["star", 2]]


def test_a_sweep_draws_on_axes():
    vary = {"n": [10, 20], "z": [2, 3]}
    rows = anticoord.sweep(anticoord.simulate, "gnp:n={n},degree={z}", vary=vary, repeats=2, starts=2)
    lines, *heat = Figure().subplots(1, 3)
    anticoord.plot_sweep(rows[rows["z"] == 2].drop(columns="z"), ax=lines, y="steps")
    pooled = rows[(rows["z"] == 2) & rows["p_zero"].isna() & (rows["mode"] == "se")]
    assert lines.lines[0].get_ydata().tolist() == pooled["mean_steps"].tolist()
    anticoord.plot_sweep(rows, ax=heat)
    assert heat[0].images[0].get_clim() == heat[1].images[0].get_clim()
    with pytest.raises(ValueError, match="2 panels"):
        anticoord.plot_sweep(rows, ax=lines)


def test_each_point_of_a_sweep_gets_its_own_arguments(tmp_path):
    job = {"repeats": 3, "game": "cascade", "thresholds": "constant:9", "measure": "ones"}
    rows = anticoord.sweep(anticoord.simulate, "path:n={n}", vary={"n": [4, 5]}, start_ones=iter([0, 1]), **job)
    assert rows["mean_ones"].tolist() == [2, 2]
    # Repeat 0 has the seed 0, and so is the same for every k.
    job |= {"start_ones": lambda k, seed: range(k if seed else 1), "out": tmp_path / "s.csv", "resume": True}
    anticoord.sweep(anticoord.simulate, "path:n=9", vary={"k": [1]}, **job)
    assert anticoord.sweep(anticoord.simulate, "path:n=9", vary={"k": [1, 4]}, **job)["mean_ones"].tolist() == [1, 3]
    with pytest.raises(ValueError, match="seed of its own"):
        anticoord.sweep(anticoord.simulate, lambda seed: nx.gnp_random_graph(9, 0.5, seed), vary={"seed": [1, 2]})


def test_a_sweep_reads_its_graph_once_for_each_way_of_reading():
    reads = []

    class Edges(list):
        def __iter__(self):
            reads.append(1)
            return super().__iter__()

    def swept(**vary):
        reads.clear()
        job = {"game": "cascade", "thresholds": "constant:1", "start_ones": [2], "measure": "ones"}
        rows = anticoord.sweep(anticoord.simulate, edges, vary=vary, directed="{d}", seed="{k}", **job)
        return len(reads), rows["mean_ones"].tolist()

    edges = Edges([(0, 1), (1, 2)])
    once, _ = swept(d=[False], k=[1])
    assert once and swept(d=[False, True], k=[1, 2]) == (2 * once, [3, 3, 1, 1])


def test_a_series_that_could_be_by_label_is_no_set():
    club = nx.karate_club_graph()
    largest = pd.Series(dict(club.degree)).nlargest(3)
    with pytest.raises(ValueError, match="index of this Series or its values"):
        anticoord.thresholds_of(club, pin_ones=largest)
    labels = pd.DataFrame({"label": [5, 33, 0, 32]})["label"].tail(3)
    assert anticoord.thresholds_of(club, pin_ones=labels).equals(anticoord.thresholds_of(club, pin_ones=largest.index))


def test_a_named_game_is_not_changed_in_silence():
    with pytest.warns(UserWarning, match="directed=True and weights=True"):
        anticoord.count(anticoord.Graph("path:n=3"), game="gene-network")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "this game wants")
        anticoord.sweep(anticoord.simulate, "cycle:n=5", game="gene-network", vary={"k": [1, 2]}, starts="{k}")
    with pytest.raises(ValueError, match="any game"):
        anticoord.slowest("path:n=3", game="public-goods", free_thresholds=True)
    with pytest.warns(UserWarning, match="its seeds"):
        anticoord.sweep(anticoord.simulate, "path:n=3", vary={}, game="cascade")


def test_a_pickled_graph_keeps_the_unit_of_a_removed_edge():
    edges = [(0, 1, 0.5), (1, 2, 2), (2, 3, 3), (3, 4, 1)]
    _, job, _ = prepare({"graph": edges, "options": {"weights": True, "remove": [0]}})
    assert pickle.loads(pickle.dumps(job.graph)).facts()["weight_unit"] == job.graph.facts()["weight_unit"] == 0.1


def test_a_sweep_takes_y_as_the_shell_spells_it():
    def rows(y):
        return anticoord.sweep(anticoord.simulate, "path:n=5", vary={}, y=y)

    for y, field in [
        ("transient", "mean_transient"),
        ("transient", "median_log10_period"),
        ("cycle-ones", "mean_cycle_ones"),
    ]:
        assert field in rows(y) and rows(y).equals(rows(field))
