"""Railways planned whole, from what `init` makes of each feed, on today's trains and km."""

import json
import tempfile
from pathlib import Path

import turnback
from benchmarks.measure import BENGALURU, TURNBACK, process, run, verdict
from tests.files import DATA
from turnback.timetable.gain import ROOMY_CASE

BART = DATA / "bart" / "timetable-2016.zip", DATA / "bart" / "od-2016-03-31.parquet"
BART_TIMES = "--set", "demand.time=exit"
RAILWAYS = {
    "BART": (*BART, ["all"], 1500, BART_TIMES, 0.035),
    "Taipei O": (DATA / "taipei" / "taipei.zip", DATA / "taipei" / "counts.csv.gz", ["O"], None, (), 0.03),
    "Beijing 2": (DATA / "beijing" / "line-2.zip", DATA / "beijing" / "line-2-od.csv.gz", ["2"], 1428, (), 0.01),
    "Purple and Green": (
        BENGALURU / "timetable-2024.zip",
        BENGALURU / "stationpair-hourly.parquet",
        ["GREEN", "PURPLE"],
        2004,
        ("--set", "line.change_s=[90,270]"),
        0,
    ),
}
"""Each one's feed, demand, routes, capacity if known, other settings, and least gain with trains that never fill."""


def started(folder, feed, demand, routes, capacity):
    options = [word for route in routes for word in ("--route", route)] + ["--capacity", capacity] * bool(capacity)
    process(*TURNBACK, "init", folder, "--gtfs", feed, "--demand", demand, *options)
    return folder / "scenario.toml"


def planned(name, scenario, options, least):
    """Plan and judge a day, and return its run."""
    done = process(*TURNBACK, "day", scenario, *options, "--json")
    day = json.loads(done.output)
    roomy = next(case["gain"] for case in day["gain_cases"] if case["case"] == ROOMY_CASE)
    verdict(
        roomy >= least and not day["commitments"],
        f"{name}: {roomy:.2%} with trains that never fill, {day['gain']:.2%} with their capacity, "
        f"{day['gain_range'][0]:.1%} to {day['gain_range'][1]:.1%} in all; {day['train_km']:,.0f} km against "
        f"{day['current']['train_km']:,.0f}, {day['trains']} trains against {day['current']['trains']}, "
        f"{len(day['commitments'])} commitments broken; {done.seconds:.0f} s, {done.megabytes:,.0f} MB "
        f"(target {least:.1%})",
    )
    return done


def main():
    with tempfile.TemporaryDirectory() as folder:
        scenarios = {name: started(Path(folder) / name, *case[:4]) for name, case in RAILWAYS.items()}
        process(*TURNBACK, "day", scenarios["Beijing 2"], "--effort", "quick")  # compiles
        runs = {name: planned(name, scenarios[name], *case[4:]) for name, case in RAILWAYS.items()}
        quick = planned("BART, quick", scenarios["BART"], (*BART_TIMES, "--effort", "quick"), 0)
        unit_s = process(*TURNBACK, "simulate", scenarios["BART"], *BART_TIMES).seconds
        for effort, done, most_s in (("normal", runs["BART"], 60), ("quick", quick, 15)):
            text = f"BART, {effort}: {done.seconds:.0f} s, {done.seconds / unit_s:.1f} times simulate"
            verdict(done.seconds <= most_s and done.megabytes <= 1500, f"{text} (target {most_s} s and 1.5 GB)")

        yellow = turnback.day(turnback.load(started(Path(folder) / "Yellow", *BART, ["01"], 1500)), effort="quick")
        text = yellow.diagnosis.reason if yellow.diagnosis else f"{yellow.gain:.2%}"
        verdict(not yellow.diagnosis and yellow.gain >= 0, f"BART's Yellow alone: {text} (target: no worse)")


if __name__ == "__main__":
    run(main)
