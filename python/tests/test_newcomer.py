"""What someone meets who has just installed the wheel."""

import doctest
import inspect
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import anticoord

COMMAND = Path(sys.executable).with_name("anticoord")


@pytest.mark.parametrize("words", ["simulate path:n=9 --starts 3", "info absent.txt", "simulate --nonsense", "--help"])
def test_the_wheels_command_is_the_program(program, words):
    ours, theirs = (
        subprocess.run([name, *words.split()], capture_output=True, check=False) for name in (COMMAND, program)
    )
    assert (ours.returncode, ours.stdout, ours.stderr) == (theirs.returncode, theirs.stdout, theirs.stderr)


def test_ctrl_c_ends_the_wheels_command():
    words = ["simulate", "path:n=999", "--backend", "cpu", "--starts", "1e9"]
    with subprocess.Popen([COMMAND, *words], stderr=subprocess.PIPE) as process:
        try:
            assert process.stderr.readline().startswith(b"backend")
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()


@pytest.mark.parametrize("name", [name for name in anticoord.__all__ if inspect.isfunction(getattr(anticoord, name))])
def test_each_function_has_an_example_that_holds(name):
    (example,) = doctest.DocTestFinder().find(getattr(anticoord, name), name, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_a_summary_prints_its_mean_and_interval_and_is_a_frame_like_any():
    summary = anticoord.simulate("path:n=9").summary
    lines = str(summary).splitlines()
    assert lines[0].split() == ["mode", "p_zero", "runs", "mean_steps", "ci95_low", "ci95_high"]
    assert max(map(len, lines)) <= 80 and "mean_ones" not in str(summary)
    assert "mean_ones" in summary and type(summary[["sd_steps"]]) is pd.DataFrame
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(summary)), anticoord.simulate("path:n=9").summary)
    assert "ci95_high_share_ones" in str(anticoord.observe("path:n=9", steps=50).summary).splitlines()[0]


@pytest.mark.parametrize("name", ["seed", "mode", "scheme", "p_zero", "backend", "adapter", "check", "measure"])
def test_an_argument_that_cannot_be_none_is_named(name):
    with pytest.raises(TypeError, match=f"^{name} must be"):
        anticoord.simulate("path:n=3", **{name: None})


def test_an_adapter_is_picked_by_its_number():
    with pytest.raises((ValueError, RuntimeError), match=r"no adapter 99|no GPU adapter"):
        anticoord.simulate("path:n=3", adapter=99)
