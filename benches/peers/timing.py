"""Shared by the comparisons with other libraries."""

import json
import os
import subprocess
import time
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).parents[2] / "target/release/anticoord"


def data(name: str) -> Path:
    return Path(os.environ["ANTICOORD_TEST_DATA"]) / name


def anticoord(*words: object) -> tuple[float, Any]:
    """The seconds that the whole process takes, and its JSON."""
    began = time.perf_counter()
    output = subprocess.run([PROGRAM, *map(str, words), "--json"], capture_output=True, check=True).stdout
    return time.perf_counter() - began, json.loads(output)
