"""The benchmarks' measure of a command."""

import sys

import pytest

from benchmarks.measure import process

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Peak memory is measured only on a Unix")


def test_a_command_is_charged_its_own_memory_and_not_its_callers():
    held = b"1" * 300_000_000
    done = process(sys.executable, "-c", "print(len(b'1' * 100_000_000))")
    assert done.output == "100000000\n"
    assert 95 < done.megabytes < 200 < len(held) / 1e6


def test_a_command_that_fails_stops_the_benchmark_with_its_error():
    with pytest.raises(SystemExit, match="ZeroDivisionError"):
        process(sys.executable, "-c", "1 / 0")
