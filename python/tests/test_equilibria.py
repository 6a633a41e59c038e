import itertools

import networkx as nx
import pytest
from pysat.formula import CNF
from pysat.solvers import Glucose4

import anticoord


def test_an_independent_solver_confirms_each_verdict_on_the_exported_formula(cli, tmp_path):
    refuted_by = set()
    games = [["--thresholds", "majority"], ["--mode", "sn", "--directed"], ["--mode", "sn", "--agents", "mixed:0.1"]]
    for seed, game in itertools.product(range(12), games):
        solved = cli("solve", f"ba:n=40,m={2 + seed % 4},seed={seed}", *game, "--out-cnf", tmp_path / "game.cnf")
        with Glucose4(bootstrap_with=CNF(from_file=tmp_path / "game.cnf").clauses) as glucose:
            assert glucose.solve() == (solved["status"] == "found")
        refuted_by.add(solved["method"] if solved["status"] == "none" else None)
    assert {"sat", None} <= refuted_by


def test_the_listed_the_best_and_the_counts_by_ones_agree_with_networkx():
    club, sets = nx.karate_club_graph(), {"mode": "sn", "thresholds": "fraction:1"}
    expected = {frozenset(clique) for clique in nx.find_cliques(nx.complement(club))}
    listed = anticoord.solve(club, list=1000, **sets)
    assert (
        listed.complete and {frozenset(state.index[state == 1]) for _, state in listed.equilibria.items()} == expected
    )
    few = anticoord.solve(club, list=3, **sets)
    assert few.equilibria.shape == (34, 3) and not few.complete
    sizes = [len(members) for members in expected]
    assert anticoord.count_by_ones(club, **sets).to_dict() == {size: sizes.count(size) for size in sizes}
    for goal, size in [("most-ones", max(sizes)), ("fewest-ones", min(sizes))]:
        best = anticoord.solve(club, optimize=goal, **sets)
        assert best.optimal and best.value == best.state.sum() == size
    with pytest.raises(ValueError, match="at most one"):
        anticoord.solve(club, list=3, mixed=True)


def test_a_mixed_equilibrium_is_verified():
    found = anticoord.solve("cycle:n=5", thresholds="constant:2", mixed=True)
    assert found.mixing > 0 and anticoord.verify("cycle:n=5", found.state, thresholds="constant:2")
    assert not anticoord.verify("cycle:n=5", found.state, thresholds="constant:1")
