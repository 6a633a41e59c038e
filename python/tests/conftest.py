import json
import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def program():
    return os.environ.get("ANTICOORD_BIN", Path(__file__).parents[2] / "target/debug/anticoord")


@pytest.fixture(scope="session")
def cli(program):
    """Runs the program with --json, and returns what it prints."""

    def run(*words):
        done = subprocess.run([program, *map(str, words), "--json"], capture_output=True, text=True, check=False)
        assert done.stdout, done.stderr
        return json.loads(done.stdout)

    return run
