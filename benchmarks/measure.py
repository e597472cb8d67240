"""Timing, memory and verdicts."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.files import DATA

BENGALURU = DATA / "bengaluru"
TURNBACK = (sys.executable, "-m", "turnback")
METER = Path(__file__).with_name("meter.py")
_missed = []


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str
    processor_s: float


def process(*command, repeat=1):
    """Run a command, and return the run with the median time. Needs a Unix, for the peak memory."""
    runs = [_metered(command) for _ in range(repeat)]
    return sorted(runs, key=lambda run: run.seconds)[repeat // 2]


def _metered(command):
    with tempfile.NamedTemporaryFile("r") as report:
        words = [sys.executable, "-I", METER, report.name, *map(str, command)]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(f"{command} failed:\n{done.stderr}")
        return Run(output=done.stdout, **json.load(report))


def timed(function, repeat):
    """Return a function's result and its median time."""
    times = []
    for _ in range(repeat):
        started = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - started)
    return result, statistics.median(times)


def verdict(met, text):
    print(f"{'met   ' if met else 'MISSED'} {text}", flush=True)
    if not met:
        _missed.append(text)


def run(main):
    """Run a benchmark, and exit 1 if it missed a target."""
    if not DATA.is_dir():
        sys.exit("The benchmarks need the real data at ../shared/data.")
    main()
    sys.exit(bool(_missed))
