import pandas as pd
import pytest
from distributed import Client

import anticoord


@pytest.mark.parametrize(
    ("function", "command", "options"),
    [
        (anticoord.simulate, "simulate", {"measure": "ones", "starts": "{k}"}),
        (anticoord.observe, "observe", {"noise": "flip:0.{k}", "steps": 40, "starts": 2}),
        (anticoord.count_ensemble, "count", {"assignments": "{k}", "mode": "sn"}),
    ],
)
def test_a_sweep_is_the_command_lines(cli, tmp_path, function, command, options):
    graph, flags = "gnp:n=30,degree={z}", [word for name, value in options.items() for word in (f"--{name}", value)]
    own = ["--vary", "z=2,4", "--vary", "k=3:4:1", "--repeats", 3, "--out", tmp_path / "rows.csv"]
    cli("sweep", *own, command, graph, "--seed", 5, *flags)
    rows = anticoord.sweep(function, graph, vary={"z": [2, 4], "k": range(3, 5)}, repeats=3, seed=5, **options)
    expected = pd.read_csv(tmp_path / "rows.csv").drop(columns="command")
    pd.testing.assert_frame_equal(rows, expected, check_dtype=False, rtol=1e-12)


def test_a_cluster_gives_the_same_rows_and_final_states():
    graph, job = anticoord.Graph("ws:n=40,degree=4"), {"precision": 0.2, "states": True}
    swept = {"vary": {"f": [0.2, 0.6]}, "repeats": 9, "thresholds": "fraction:{f}"}
    with Client(processes=False, n_workers=2, dashboard_address=None) as client:
        rows = anticoord.sweep(anticoord.simulate, graph, client=client, **swept)
        states = anticoord.simulate(graph, client=client, **job).states
    pd.testing.assert_frame_equal(rows, anticoord.sweep(anticoord.simulate, graph, **swept))
    pd.testing.assert_frame_equal(states, anticoord.simulate(graph, **job).states)


def test_slips_are_named_before_any_work():
    for vary, cause in [({}, "no values"), ({"z": [2], "q": [1]}, "in no argument"), ({"z": [2, 99]}, "from 0 to 9")]:
        with pytest.raises(ValueError, match=cause):
            anticoord.sweep(anticoord.simulate, "gnp:n=10,degree={z}", vary=vary, repeats=2**16)
