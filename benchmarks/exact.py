"""The exact solver beside SCIP, on a long line, and as a whole command."""

import json
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import turnback
from benchmarks.measure import TURNBACK, process, run, timed, verdict
from tests.files import PEAK, write_problem
from tests.lines import random_problem
from tests.oracles import plain, scip
from turnback.model.problem import Scope


def turning_everywhere(problem, folder):
    line = replace(problem.line, turnback=np.ones(problem.line.size, dtype=bool))
    return write_problem(folder, replace(problem, line=line))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenario = turnback.load(turning_everywhere(turnback.plan(turnback.load(PEAK)).problem, folder))
        for mode, target in (("integer", 200), ("flexible", 20)):
            result, ours = timed(partial(turnback.plan, scenario, mode=mode), 21)
            routes = plain.routes(result.problem)  # the oracle's slow loops are not charged to SCIP
            value, theirs = timed(
                partial(scip.optimum, result.problem, Scope(mode), 1e-4 * (mode == "flexible"), routes), 3
            )
            agree = result.status == "optimal" and abs(value / result.objective - 1) < 1e-4
            text = (
                f"{mode}: {ours * 1000:.1f} ms, SCIP {theirs:.2f} s on {len(routes)} programs, "
                f"{theirs / ours:.0f} times faster"
            )
            verdict(
                agree and theirs / ours >= target,
                f"{text} (target {target}); {result.objective:,.3f} against {value:,.3f}",
            )

        for kind in ("plain", "tight_fleet", "heavy_balance"):
            problem = random_problem(1, kind, stations=300, min_headway_s=120)
            problem = replace(problem, rules=replace(problem.rules, min_coverage=0))
            done = process(*TURNBACK, "plan", turning_everywhere(problem, folder), "--json")
            figures = json.loads(done.output)
            met = figures["status"] == "optimal" and done.seconds < 10 and done.megabytes < 1000
            text = (
                f"300 stations, {kind}: {done.seconds:.1f} s ({figures['solve_s']:.2f} s solving), "
                f"{done.megabytes:.0f} MB"
            )
            verdict(met, f"{text} (target 10 s, 1 GB)")

    done, peer = (
        process(*TURNBACK, "plan", PEAK, repeat=9),
        process(sys.executable, "-c", "import numpy, polars", repeat=9),
    )
    text = f"whole command: {done.seconds:.2f} s, {done.seconds / peer.seconds:.1f} times importing NumPy and Polars"
    verdict(done.seconds < 1, f"{text} (target 1 s)")


if __name__ == "__main__":
    run(main)
