"""Run tables and the journals of sweeps, as Python writes and reads them."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import anticoord

STORED = Path(__file__).parents[2] / "tests"
GRAPH = "gnp:n=40,degree=4"
JOB = {"assignments": 3, "starts": 7, "measure": "ones,changes", "seed": 2}
FLAGS = [word for name, value in JOB.items() for word in (f"--{name}", value)]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_same(ensemble, expected):
    pd.testing.assert_frame_equal(ensemble.runs, expected.runs, check_exact=True)
    pd.testing.assert_frame_equal(ensemble.summary, expected.summary, check_exact=True)
    assert ensemble.seed == expected.seed


def test_shards_from_python_and_the_shell_merge_into_one_table(cli):
    whole = anticoord.simulate(GRAPH, **JOB)
    cli("simulate", GRAPH, *FLAGS, "--out", "whole.csv")
    cli("simulate", GRAPH, *FLAGS, "--shard", "0/2", "--out", "first.csv")
    second = anticoord.simulate(GRAPH, shard=(1, 2), out="second.csv", **JOB)
    pd.testing.assert_frame_equal(second.runs, whole.runs[105:].reset_index(drop=True))
    assert_same(anticoord.merge(["second.csv", "first.csv"], out="merged.csv"), whole)
    assert Path("merged.csv").read_bytes() == Path("whole.csv").read_bytes()
    with pytest.raises(ValueError, match="missing: 0/2"):
        anticoord.merge("second.csv")


@pytest.mark.parametrize("job", [JOB, {"precision": 0.2}])
def test_a_table_is_kept_resumed_or_replaced(job):
    whole = anticoord.simulate(GRAPH, **job)
    assert_same(anticoord.simulate(GRAPH, out="runs.csv", **job), whole)
    with pytest.raises(ValueError, match="already exists"):
        anticoord.simulate(GRAPH, out="runs.csv", **job)
    assert_same(anticoord.simulate(GRAPH, out="runs.csv", resume=True, **job), whole)
    assert len(anticoord.simulate(GRAPH, out="runs.csv", force=True, starts=1).runs) == 200


@pytest.mark.filterwarnings("ignore:.*unfinished")
def test_a_killed_table_of_the_first_release_is_resumed():
    shutil.copytree(STORED / "format-1", ".", dirs_exist_ok=True)
    job = JOB | {"seed": 5, "assignments": 2, "starts": 3, "p_zero": [0.3, 0.5], "max_steps": 25}
    job |= {"scheme": "sequential", "order": "random", "out": "killed.csv", "resume": True}
    assert_same(anticoord.simulate("ws:n=40,degree=4,rewire=0.3,seed=1", **job), anticoord.merge("whole.csv"))
    assert Path("killed.csv").read_bytes() == Path("whole.csv").read_bytes()


def test_the_runs_can_be_left_out():
    whole = anticoord.simulate(GRAPH, out="runs.csv", **JOB)
    for lean in (anticoord.simulate(GRAPH, keep_runs=False, **JOB), anticoord.merge("runs.csv", keep_runs=False)):
        pd.testing.assert_frame_equal(lean.runs, whole.runs[:0])
        pd.testing.assert_frame_equal(lean.summary, whole.summary, check_exact=True)
        with pytest.raises(ValueError, match="not kept"):
            lean.steps.mean()
    assert anticoord.simulate(GRAPH, shard=(0, 10**6), out="empty.csv").summary.empty


def test_the_shares_by_vertex(cli):
    cli("simulate", GRAPH, *FLAGS, "--out-vertices", "ends.csv")
    expected = pd.read_csv("ends.csv", index_col="label")
    ensemble = anticoord.simulate(GRAPH, by_vertex=True, states=True, **JOB)
    pd.testing.assert_frame_equal(ensemble.by_vertex, expected, rtol=1e-12)
    assert ensemble.by_vertex["share_ones"][:40].tolist() == ensemble.states.iloc[:, :105].mean(axis=1).tolist()


@pytest.mark.parametrize(
    ("message", "arguments"),
    [
        ("resume needs out", {"resume": True}),
        ("one of them", {"out": "runs.csv", "resume": True, "force": True}),
        ("neither out", {"out": "runs.csv", "states": True}),
        ("not go with resume", {"out": "runs.csv", "resume": True, "by_vertex": True}),
        ("must name a file", {"out": "-"}),
        ("must be a pair", {"shard": "0/2"}),
        ("force must be True or False", {"out": "runs.csv", "force": "no"}),
        ("by_vertex must be True or False", {"by_vertex": "ends.csv"}),
        ("client goes with none", {"shard": (0, 2), "client": object()}),
    ],
)
def test_what_does_not_go_together_is_refused(message, arguments):
    with pytest.raises((TypeError, ValueError), match=message):
        anticoord.simulate(GRAPH, **arguments)


def test_no_call_writes_over_its_input_or_a_run_table():
    anticoord.convert("cycle:n=5", "g.csv")
    anticoord.thresholds_of("g.csv").to_csv("t.csv")
    ensemble = anticoord.simulate("g.csv", out="runs.csv", **JOB)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    grid = {"vary": {"p": [0.5]}, "p_zero": "{p}"}
    for cause, call in [
        ("reads it", lambda: anticoord.simulate(anticoord.Graph("g.csv"), out="./g.csv", force=True)),
        ("reads it", lambda: anticoord.simulate("g.csv", thresholds="fractions:t.csv", out="t.csv", force=True)),
        ("reads it", lambda: anticoord.sweep(anticoord.simulate, "g.csv", out="g.csv", **grid)),
        ("reads it", lambda: anticoord.sweep(anticoord.simulate, "g.csv", thresholds="t.csv", out="t.csv", **grid)),
        ("run table", lambda: anticoord.sweep(anticoord.simulate, "g.csv", out="runs.csv", **grid)),
        ("run table", lambda: anticoord.convert("g.csv", "runs.csv")),
        ("run table", lambda: ensemble.plot("runs.csv")),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def journalled(table):
    """The repeats in a table's journal. One that is played again is written again."""
    return Path(f"{table}.repeats.jsonl").read_text().splitlines()[1:]


def swept(degrees, **options):
    options = {"repeats": 2, "starts": 2, "pin": {0: 1}, "mode": "sn", "p_zero": 0.5} | options
    return anticoord.sweep(anticoord.simulate, "gnp:n=30,degree={z}", vary={"z": degrees}, **options)


def test_a_sweep_plays_only_what_its_journal_lacks():
    expected = swept([2, 4])
    swept([4], out="z.csv")
    with pytest.raises(ValueError, match="earlier sweep"):
        swept([2, 4], out="z.csv")
    pd.testing.assert_frame_equal(swept([2, 4], out="z.csv", resume=True, threads=1), expected, check_exact=True)
    pd.testing.assert_frame_equal(pd.read_csv("z.csv"), expected)
    assert len(journalled("z.csv")) == 4
    for earlier, change in enumerate(({"pin": {0: 0}}, {"seed": 1}, {"directed": True})):
        with pytest.warns(UserWarning, match="further repeats"):
            swept([4], out="z.csv", resume=True, **change)
        assert len(journalled("z.csv")) == 6 + 2 * earlier, change
    swept([4], out="z.csv", force=True)
    assert len(journalled("z.csv")) == 2


def test_a_released_journal_is_resumed():
    shutil.copy(STORED / "format-sweep-1/python.csv.repeats.jsonl", ".")
    before = journalled("python.csv")
    resumed = swept([2, 4], out="python.csv", resume=True)
    assert journalled("python.csv") == before
    pd.testing.assert_frame_equal(resumed, swept([2, 4]), check_exact=True)


def test_a_released_journal_with_functions_and_sets_is_resumed():
    shutil.copy(STORED / "format-3/made.csv.repeats.jsonl", ".")
    before, job = journalled("made.csv"), {"vary": {"n": [8, 9]}, "repeats": 2, "starts": 2, "reach": 0.5}
    job |= {"game": "cascade", "start_ones": "random:2", "remove": [0], "rewire": True, "out": "made.csv"}
    anticoord.sweep(anticoord.simulate, lambda n: f"cycle:n={n}", resume=True, **job)
    assert journalled("made.csv") == before
