"""The second process that compiles on a first run."""

import os
import subprocess
import sys

import pytest

from turnback.basics.compiling.pipeline import IS_SUPPORTED

pytestmark = pytest.mark.skipif(not IS_SUPPORTED, reason="this version of Numba compiles in one process")

WORK = """
from turnback.basics.arrays import FloatTable
from turnback.basics.compiled import compiled, compiled_apart

@compiled_apart
def corner(table: FloatTable, more: int) -> float:
    return table[-1, -1] + more

@compiled
def double(value: float) -> float:
    return 2 * value

@compiled
def twice(table):
    return double(corner(table, 1))
"""

RUN = """
import subprocess, sys
import numpy as np
from turnback.basics.compiling import ahead
sys.path.insert(0, sys.argv[1])
import work

started = []
class Noted(subprocess.Popen):
    def __init__(self, *arguments, **named):
        if sys.argv[2] == "cannot start":
            raise PermissionError
        super().__init__(*arguments, **named)
        started.append(self)
subprocess.Popen = Noted
ahead._cores = lambda: 1 if sys.argv[2] == "one core" else 2

with ahead.compiling_ahead([work.corner], meanwhile=[work.double]):
    assert len(work.double.callee.overloads) == len(started)
    if sys.argv[2] == "wait":
        [process.wait() for process in started]
    answer = work.twice(np.eye(2))
print(answer, len(started), bool(work.corner.stats.cache_hits), all(p.returncode is not None for p in started))
"""


@pytest.fixture
def run(tmp_path):
    """Return the answer, the processes started, whether `corner` came from the disk, and whether they have ended."""
    for folder in ("package", "user"):
        (tmp_path / folder).mkdir()
    (tmp_path / "package" / "work.py").write_text(WORK)
    (tmp_path / "run.py").write_text(RUN)
    (tmp_path / "user" / "numpy.py").write_text("raise SystemExit('a file of the user was imported')")

    def run(how):
        command = [sys.executable, tmp_path / "run.py", tmp_path / "package", how]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(command, cwd=tmp_path / "user", env=environment, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.split()

    return run


def test_what_the_other_process_built_is_used_and_it_is_not_started_again(run):
    assert run("wait") == ["4.0", "1", "True", "True"]
    assert run("wait") == ["4.0", "0", "True", "True"]


@pytest.mark.slow
def test_the_other_process_is_not_waited_for_and_does_not_outlive_the_run(run):
    answer, started, _, have_ended = run("go on")
    assert (answer, started, have_ended) == ("4.0", "1", "True")


@pytest.mark.slow
@pytest.mark.parametrize("how", ["one core", "cannot start"])
def test_without_another_process_the_answer_is_the_same(run, how):
    assert run(how) == ["4.0", "0", "False", "True"]
