import html
import json
import os
import re
import shutil
import subprocess

import pytest

import anticoord

GRAPH = "gnp:n=40,degree=4,seed=1"

# Moves the slider and the mouse as a user would, and writes down what the page then shows.
PROBE = """<script>
const seen = {};
const colour = (vertex) => [...canvas.getContext("2d").getImageData(...places[vertex], 1, 1).data].join();
slider.value = 1;
slider.dispatchEvent(new Event("input"));
[seen.status, seen.colours] = [element("status").textContent, places.map((_, vertex) => colour(vertex))];
const [box, scale] = [canvas.getBoundingClientRect(), canvas.getBoundingClientRect().width / canvas.width];
const [clientX, clientY] = [box.left + places[0][0] * scale, box.top + places[0][1] * scale];
canvas.dispatchEvent(new MouseEvent("mousemove", { clientX, clientY }));
seen.tip = element("tip").hidden ? null : element("tip").textContent;
element("play").click();
const report = () => JSON.stringify({ ...seen, last: slider.value, images: document.images.length });
setTimeout(() => (document.title = report()), 20000);
</script></body>"""


def test_final_states_are_those_of_the_traces_and_of_the_vertex_table(cli, tmp_path):
    with pytest.warns(UserWarning, match="unfinished"):
        ensemble = anticoord.simulate(GRAPH, mode="sn", assignments=3, starts=4, max_steps=7, states=True)
    for index, run in ensemble.runs.iterrows():
        coordinates = run[["mode", "assignment", "p_zero", "start"]]
        replay = anticoord.trace(GRAPH, states=True, **coordinates)
        expected = [-1] * 40 if run["outcome"] == "unfinished" else replay.states[replay.transient].tolist()
        assert ensemble.states[index].tolist() == expected
    flags = ["--mode", "sn", "--assignments", 3, "--starts", 4, "--max-steps", 7, "--out-vertices", tmp_path / "v.csv"]
    cli("simulate", GRAPH, *flags)
    shares = [float(line.split(",")[3]) for line in (tmp_path / "v.csv").read_text().splitlines()[1:]]
    assert shares == pytest.approx(ensemble.states.where(ensemble.states >= 0).mean(axis=1).tolist())


def test_results_show_a_table_and_plot_themselves(tmp_path):
    results = [
        (anticoord.simulate(GRAPH), "mean_steps", "mean steps"),
        (anticoord.observe(GRAPH, steps=60, starts=2), "magnetisation", "Disagreeing"),
        (anticoord.trace(GRAPH), "flips", "Potential"),
        (anticoord.solve(GRAPH, approximate=True), "state", "unhappy"),
        (anticoord.basins("path:n=4"), "period", "Garden of Eden"),
    ]
    for result, column, caption in results:
        assert f"<th>{column}</th>" in result._repr_html_()
        svg = result.plot(title="A <b>title</b>", y_scale="log")._repr_svg_()
        assert caption in svg and "A &lt;b&gt;title" in svg
    results[2][0].plot(tmp_path / "run.pdf")
    assert (tmp_path / "run.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(ValueError, match="nothing to plot"):
        anticoord.solve(GRAPH).plot()


def test_the_page_plays_a_run_in_chromium(cli, tmp_path):
    if (browser := shutil.which("chromium")) is None:
        assert "CI" not in os.environ, "CI needs Chromium"
        pytest.skip("this test needs Chromium")
    hostile, edges, page = "</script><img>", tmp_path / "edges.csv", tmp_path / "run.html"
    edges.write_text(f"source,target\n{hostile},b\nb,c\nc,d\nd,e\ne,b\n")
    expected = cli("trace", edges, "--plot", page)
    states = anticoord.trace(edges, states=True).states[1].tolist()
    assert "src=" not in page.read_text() and "href=" not in page.read_text()
    page.write_text(page.read_text().replace("</body>", PROBE))
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    flags = [
        "--headless",
        "--no-first-run",
        f"--user-data-dir={tmp_path / 'profile'}",
        *(f"--disable-{what}" for what in quiet),
    ]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *flags, "--virtual-time-budget=30000", "--dump-dom", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", shown)[1]))
    assert seen["status"].startswith(f"Step 1\nIn state 1: {sum(states)}\nUnhappy: {expected['trace'][1]['flips']}")
    assert [int(colour == "0,114,178,255") for colour in seen["colours"]] == states
    assert seen["tip"].startswith(f"{hostile}: state {states[0]}") and seen["images"] == 0
    assert int(seen["last"]) == expected["steps"] - 1
