"""The graph and the values that the user meant."""

import os
import pathlib
import pickle
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import anticoord

AWKWARD = pathlib.Path(__file__).parents[2] / "loaders" / "tests" / "awkward"
CASCADE = {"mode": "sn", "agents": "coordinating", "stay_thresholds": "constant:0", "others": 0}


def adopters(graph, **game):
    return anticoord.trace(graph, **CASCADE, **game).trace["ones"].iloc[-1]


def thresholds(graph, given):
    return dict(pd.DataFrame(anticoord.thresholds_of(graph, mode="sn", thresholds=given)).iloc[:, 0])


def test_a_sixth_as_a_float_is_a_sixth():
    assert adopters("star:n=7", thresholds=f"fraction:{1 / 6!r}", initial={1: 1}) == 7


@pytest.mark.parametrize("sixth", [Fraction(1, 6), np.float32(1 / 6), "1/6"])
def test_a_fraction_by_vertex_is_exact(sixth):
    graph = nx.DiGraph([(v, "hub") for v in "abcdef"])
    assert adopters(graph, thresholds=anticoord.Fractions(dict.fromkeys(graph, sixth)), initial={"a": 1}) == 2


def test_other_columns_are_no_further_fractions(tmp_path):
    (tmp_path / "v.csv").write_text("node,threshold,state\n0,0.9,1\n1,0.9,0\n2,0.9,0\n3,0.9,0\n")
    with pytest.warns(UserWarning, match="`state` is ignored"):
        result = anticoord.simulate("path:n=4", thresholds=f"fractions:{tmp_path / 'v.csv'}", initial={0: 1}, **CASCADE)
    assert len(result.runs) == 1


@pytest.mark.filterwarnings("ignore:.*go by their names")
def test_a_bare_array_is_not_permuted(tmp_path):
    path = tmp_path / "g.net"
    path.write_text('*Vertices 4\n1 "zed"\n2 "amy"\n3 "moe"\n4 "bea"\n*Edges\n1 2\n1 3\n1 4\n')
    with pytest.raises(ValueError, match="not in sorted order"):
        thresholds(path, [3, 1, 1, 1])
    path.write_text(path.read_text().replace("zed", "abe").replace("bea", "pia"))
    assert thresholds(path, [3, 1, 1, 1])["abe"] == 3


def test_type_2_in_a_topo_file_is_inhibition():
    with pytest.warns(UserWarning, match="RACIPE"):
        graph = anticoord.Graph(AWKWARD / "switch.topo", directed=True, weights=True)
    assert anticoord.info(graph)["negative_edges"] == 2


def test_sets_as_labels_give_one_answer_in_every_process():
    program = (
        "import anticoord, networkx as nx; g = nx.les_miserables_graph(); v = sorted(g);"
        "q = nx.quotient_graph(g, [set(v[i::20]) for i in range(20)]);"
        "print(anticoord.simulate(q, seed=1, assignments=3).runs['steps'].sum())"
    )
    one, other = (
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert one == other


def test_equal_labels_find_each_other():
    zero, one = np.int64(0), np.int64(1)
    graph = nx.Graph([((zero, zero), (zero, one)), ((zero, one), frozenset([8, 0]))])
    assert sorted(thresholds(graph, {(0, 0): 1, (0, 1): 2, frozenset([0, 8]): 3}).values()) == [1, 2, 3]
    with pytest.warns(UserWarning, match="addresses"):
        anticoord.Graph(nx.Graph([(object(), object())]))


def test_edges_with_their_data():
    graph = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": -3}), ("c", "a", {"weight": 1})])
    by_pair, digest = nx.get_edge_attributes(graph, "weight"), anticoord.info(graph, weights=True)["graph_sha256"]
    for source in graph.edges(data=True), graph.edges, by_pair, pd.Series(by_pair):
        assert anticoord.info(source, weights=True)["graph_sha256"] == digest
    with pytest.warns(UserWarning, match="ignored"):
        assert anticoord.Graph(graph.edges(data=True)).edge_count == 3
    for neighbours in nx.to_dict_of_lists, nx.to_dict_of_dicts:
        with pytest.raises(ValueError, match="neighbours"):
            anticoord.Graph(neighbours(nx.grid_2d_graph(2, 2)))


def test_repeats_as_weights():
    pairs = [(1, 2), (2, 1), (2, 3)]
    for source in pairs, np.array(pairs), nx.MultiGraph(pairs), pd.DataFrame(pairs, columns=["source", "target"]):
        with pytest.warns(UserWarning, match="how often|summed"):
            assert anticoord.info(source, weights=True, duplicates="sum")["max_weight"] == 2


@pytest.mark.filterwarnings("ignore:.*(go by their names|kept the largest|ignored)")
@pytest.mark.parametrize("ending", ["graphml", "gml", "gexf"])
def test_values_from_the_attributes_in_a_file(tmp_path, ending):
    graph, path = nx.Graph([("z", "m"), ("m", "b"), ("a", "c")]), tmp_path / f"g.{ending}"
    nx.set_node_attributes(graph, expected := {"z": 1, "m": 2, "b": 3, "a": 4, "c": 5}, "tau")
    getattr(nx, f"write_{ending}")(graph, path)
    assert thresholds(path, "tau") == thresholds(graph, path) == expected
    part = pickle.loads(pickle.dumps(anticoord.Graph(path, largest_component=True)))
    assert thresholds(part, "tau") == {"z": 1, "m": 2, "b": 3}


def test_reciprocity_and_the_largest_strong_component():
    for seed in range(20):
        graph = nx.gnp_random_graph(30, 0.05, seed=seed, directed=True)
        facts = anticoord.info(graph)
        assert facts["reciprocity"] == pytest.approx(nx.reciprocity(graph))
        assert facts["largest_strong_component"] == max(map(len, nx.strongly_connected_components(graph)))


def test_the_keys_of_a_multigraph_are_no_weights():
    edges = list(nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3)]).edges)
    with pytest.raises(ValueError, match="keys of a multigraph"):
        anticoord.Graph(edges, weights=True, duplicates="sum")
    graph = anticoord.Graph(edges, weight_column=3, duplicates="sum")
    assert graph.weighted and graph.edge_count == 3
