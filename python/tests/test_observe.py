"""Random updates, noise and averages over time."""

import numpy as np
import pandas as pd
import pytest

import anticoord

pytestmark = pytest.mark.filterwarnings("ignore:still drifting")


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "async", "noise": "logit:0.7"},
        {"scheme": "partial:0.3", "noise": "flip:0.05", "thresholds": "majority", "ties": "random"},
        {"scheme": "sequential", "order": "random"},
    ],
)
def test_observe_gives_the_command_lines_numbers(cli, tmp_path, options):
    graph, options = "gnp:n=50,degree=4", options | {"steps": 12, "burn_in": 3, "assignments": 3, "starts": 9}
    flags = [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", value)]
    groups = cli("observe", graph, "--out", tmp_path / "series.csv", *flags)["groups"]
    found = anticoord.observe(graph, **options)
    exactly = dict.fromkeys(["share_ones", "share_unhappy", "share_disagreeing", "magnetisation"], float)
    series = pd.read_csv(tmp_path / "series.csv", converters=exactly)
    pd.testing.assert_frame_equal(found.series, series, check_exact=True)
    for name in ("share_unhappy", "binder"):
        np.testing.assert_array_equal(found.summary[name], [group[name] for group in groups])
        np.testing.assert_array_equal(found.summary[f"ci95_high_{name}"], [g[f"ci95_{name}"][1] for g in groups])
    assert anticoord.observe(graph, series=False, **options).summary.equals(found.summary)


def test_trace_replays_a_run_with_random_updates():
    game = {"mode": "sn", "scheme": "partial:0.5", "seed": 4}
    runs = anticoord.simulate("gnp:n=50,degree=4", assignments=2, starts=40, **game).runs
    slowest = runs.loc[runs["steps"].idxmax()]
    coordinates = slowest[["assignment", "p_zero", "start"]]
    assert anticoord.trace("gnp:n=50,degree=4", **coordinates, **game).steps == slowest["steps"]


def test_drift_is_a_warning_and_endless_runs_point_to_observe():
    with pytest.warns(UserWarning, match="still drifting.*share_unhappy"):
        anticoord.observe("gnp:n=500,degree=8", scheme="partial:0.1", steps=8)
    with pytest.raises(TypeError, match="observe"):
        anticoord.simulate("path:n=3", noise="flip:0.1")
    with pytest.raises(ValueError, match="observe"):
        anticoord.simulate("path:n=3", thresholds="majority", ties="random")
    with pytest.raises(ValueError, match="flip:Q or logit:B"):
        anticoord.observe("path:n=3", noise="loud")
