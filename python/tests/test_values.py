"""Values by vertex, in the forms in which people have them."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import anticoord

pytestmark = pytest.mark.filterwarnings("ignore:.*only the columns")


@pytest.fixture
def karate():
    graph = nx.karate_club_graph()
    nx.set_node_attributes(graph, {node: max(1, degree // 2) for node, degree in graph.degree}, "tau")
    return graph


def forms(values, name):
    frame = pd.DataFrame({"node": list(values), name: list(values.values())})
    shuffled = frame.sample(frac=1, random_state=1)
    return [
        values,
        values.items(),
        list(values.items()),
        list(values.items())[::-1],
        zip(values, values.values(), strict=True),
        frame,
        shuffled,
        shuffled.reset_index(drop=True),
        shuffled.reset_index(drop=True).assign(degree=3).iloc[:, ::-1],
        shuffled.set_index("node"),
        shuffled.set_index("node")[name],
    ]


def test_labels_never_become_thresholds(karate):
    tau = nx.get_node_attributes(karate, "tau")
    for thresholds in [*forms(tau, "tau"), karate.nodes(data="tau"), "tau", list(tau.values())]:
        assert anticoord.count(karate, mode="sn", thresholds=thresholds) == 198, thresholds
    assert anticoord.count(igraph.Graph.from_networkx(karate), mode="sn", thresholds="tau") == 198
    assert anticoord.count(karate, mode="sn", thresholds=2) == anticoord.count(
        karate, mode="sn", thresholds="constant:2"
    )


def test_nor_states_agents_or_pins(karate):
    game = {"mode": "sn", "thresholds": "tau"}
    state = anticoord.solve(karate, **game).state.to_dict()
    assert all(anticoord.verify(karate, form, **game) for form in forms(state, "state"))
    assert {anticoord.trace(karate, initial=form, **game).steps for form in forms(state, "state")} == {2}
    for name, values in {"agents": state, "pin": {33: 0, 5: 1, 7: 1}}.items():
        column = {"agents": "kind", "pin": "state"}[name]
        counts = {anticoord.count(karate, **game, **{name: form}) for form in forms(values, column)}
        assert len(counts) == 1 and counts != {198}


def test_a_column_that_could_be_either_raises(karate):
    pairs = list(karate.nodes(data="tau"))
    for thresholds in [np.array(pairs), [list(pair) for pair in pairs], pd.DataFrame(pairs, columns=["who", "tau"])]:
        with pytest.raises(ValueError, match="could be labels or values"):
            anticoord.count(karate, thresholds=thresholds)
    with pytest.raises(ValueError, match="no vertex 99"):
        anticoord.count(karate, thresholds=[(99, 1), *pairs[1:]])
    two_assignments = [(tau, 1) for _, tau in pairs]
    assert anticoord.count_ensemble(karate, 2, mode="sn", thresholds=two_assignments).tolist() == [198, 228]


def test_row_numbers_never_become_labels():
    frame = pd.DataFrame({"person": [5, 6, 7, 8, 9], "state": [1, 1, 0, 0, 1]})
    for pin in [frame[frame.state == 1], pd.DataFrame({"who": [3, 99], "state": [1, 0]})]:
        with pytest.raises(ValueError, match="could be labels or values"):
            anticoord.count("path:n=10", pin=pin)


def test_every_column_of_a_frame_by_label_is_an_assignment(karate):
    frame = pd.DataFrame({"tau": nx.get_node_attributes(karate, "tau"), "other": 1})
    with pytest.warns(UserWarning, match="all 2 columns are read"):
        assert anticoord.count_ensemble(karate, 2, mode="sn", thresholds=frame).tolist() == [198, 228]


def test_two_rows_of_a_frame_are_two_edges():
    assert anticoord.Graph(pd.DataFrame([[0, 1], [1, 2]], index=[0, 1])).vertex_count == 3
