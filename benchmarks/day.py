"""The day planned trip by trip: its score, its time, and how it answers to more trains and more trips."""

import itertools
import json
import sys
import time
from dataclasses import replace

import turnback
from benchmarks.measure import BENGALURU, TURNBACK, process, run, verdict
from tests.files import DATA
from tests.lines import day_of, random_problem
from turnback.schedule.trips.openings import open_search
from turnback.schedule.trips.planner import plan_trips
from turnback.schedule.trips.task import Task
from turnback.timetable.riders import riders_of

DATE = "2025-08-12"


def score(result):
    return 20 * result.simulation.waiting_h + 12 * result.train_km


def scores():
    for line, most, widest in (("purple", 682_000, 0.06), ("green", 545_000, 0.035)):
        day = turnback.day(turnback.load(BENGALURU / f"{line}.toml", date=DATE))
        above = score(day) / day.lower_bound - 1
        text = f"{line}: {score(day):,.0f}, {above:.2%} above the bound of {day.lower_bound:,.0f}; gap {day.gap:.2%}"
        verdict(score(day) <= most and above <= widest, f"{text} (target {most:,}, {widest:.1%})")


def times():
    command = (*TURNBACK, "day", BENGALURU / "purple.toml", "--date", DATE, "--json")
    hourly, found = process(*command, "--mode", "integer"), {}
    for effort, most_s in (("normal", 15), ("quick", 4), ("thorough", None)):
        done = process(*command, "--effort", effort, repeat=3 if most_s else 1)
        day = json.loads(done.output)
        found[effort] = 20 * day["waiting_h"] + 12 * day["train_km"]
        text = (
            f"{effort}: {found[effort]:,.0f} in {done.seconds:.1f} s and {done.megabytes:.0f} MB, "
            f"{done.seconds / hourly.seconds:.2f} and {done.megabytes / hourly.megabytes:.2f} times the hourly mode's"
        )
        verdict(
            not most_s or (done.seconds <= most_s and done.megabytes < 1000),
            text + f" (target {most_s} s, 1 GB)" * bool(most_s),
        )
    worse = found["quick"] / found["normal"] - 1
    verdict(worse <= 0.02, f"quick is {worse:.2%} worse than normal (target 2%)")


def fleets():
    scenario = turnback.load(BENGALURU / "purple.toml", date=DATE)
    found = [score(turnback.day(scenario.with_settings({"trains.fleet": fleet}))) for fleet in range(29, 38)]
    worst = max(after / before - 1 for before, after in itertools.pairwise(found))
    verdict(worst <= 0.003, f"fleets 29 to 37: {[round(s) for s in found]}; at worst {worst:+.2%} (target 0.3%)")


def cases():
    for proof in sorted((DATA.parent / "cases" / "day").glob("*/proof.csv")):
        scenario = turnback.load(proof.with_name("scenario.toml"))
        known = turnback.simulate(scenario, proof)
        ratio = score(turnback.day(scenario)) / (20 * known.waiting_h + 12 * known.train_km)
        verdict(ratio <= 1.01, f"{proof.parent.name}: {ratio:.3f} of its proof (target 1.01)")


def grown(factor):
    """Plan one synthetic line with so many times the riders, the fleet and the frequency."""
    problem = random_problem(1, stations=20, min_headway_s=300)
    larger = replace(
        problem,
        line=replace(problem.line, turnback_tracks=2 * factor),
        od=problem.od * factor,
        weights=replace(problem.weights, waiting=problem.weights.waiting * factor),
        trains=replace(problem.trains, fleet=30 * factor),
        rules=replace(problem.rules, min_headway_s=300 / factor, max_headway_s=600 / factor),
    )
    day = day_of(larger, [0.3, 1, 1.2, 0.6, 0.4, 0.4, 0.5, 0.4, 0.4, 0.5, -0.7, -1.2, -1, 0.5, 0.3, 0.2])
    task = Task(day, riders_of(day))
    open_search(task)  # loads the compiled code
    started = time.perf_counter()
    print(len(plan_trips(task, open_search(task)).timetable.trips), time.perf_counter() - started)


def growth():
    runs = [process(sys.executable, "-m", "benchmarks.day", factor) for factor in (1, 10)]
    small, large = ([*map(float, done.output.split()), done.megabytes] for done in runs)
    trips, seconds, memory = (after / before for before, after in zip(small, large, strict=True))
    text = f"{trips:.1f} times the trips ({large[0]:,.0f}): {seconds:.1f} times the time, {memory:.1f} times the memory"
    verdict(max(seconds, memory) <= 1.5 * trips, f"{text} (target: in proportion)")


def main():
    # A child's peak memory is never below its parent's, so those are measured before this process plans anything.
    for part in (times, growth, scores, fleets, cases):
        part()


if __name__ == "__main__":
    grown(int(sys.argv[1])) if sys.argv[1:] else run(main)
