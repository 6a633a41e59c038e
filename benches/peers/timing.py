"""Shared by the comparisons with other libraries."""

import json
import os
import subprocess
import time
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).parents[2] / "target/release/anticoord"
OUT_OF_TIME = 4


def data(name: str) -> Path:
    return Path(os.environ["ANTICOORD_TEST_DATA"]) / name


def anticoord(*words: object) -> tuple[float, Any]:
    """The seconds that the whole process takes, and its JSON."""
    began = time.perf_counter()
    done = subprocess.run([PROGRAM, *map(str, words), "--json"], capture_output=True, check=False)
    seconds = time.perf_counter() - began
    if done.returncode not in (0, OUT_OF_TIME):
        raise SystemExit(done.stderr.decode())
    return seconds, json.loads(done.stdout)
