"""The first `turnback day` after installing, which compiles the planner, against the next."""

import os
import tempfile
from pathlib import Path

from benchmarks.measure import TURNBACK, process, run, verdict

MOST_S = 30
RUNS = 5


def first_and_next(*commands):
    """Return each command's first run, from no compiled code, and its next."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        return [(process(*TURNBACK, *command), process(*TURNBACK, *command)) for command in commands]


def described(first, following):
    return (
        f"{first.seconds:.1f} s and {first.megabytes:.0f} MB, against {following.seconds:.1f} s for the next run "
        f"({first.seconds / following.seconds:.1f} times as long)"
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        process(*TURNBACK, "init", Path(folder, "metro"), "--example", "railway")
        railway = "day", Path(folder, "metro", "scenario.toml")
        lines, railways = zip(*(first_and_next(["day"], railway) for _ in range(RUNS)), strict=True)
    for first, following in lines:
        verdict(first.seconds <= MOST_S, f"the example line, first run: {described(first, following)}")
        verdict(first.output == following.output, "it gives the same answer as the next")
    for first, following in railways:
        print(f"       the example railway after it: {described(first, following)}")


if __name__ == "__main__":
    run(main)
