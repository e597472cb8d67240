"""Six lines' days against their operators' timetables, scored on dates that the planner has not seen."""

import json
import tempfile
from pathlib import Path

import numpy as np

import turnback
from benchmarks.measure import BENGALURU, TURNBACK, process, run, timed, verdict
from tests.files import DATA

AUGUST = [f"2025-08-{day}" for day in (11, 12, 13, 14, 18)]
DECEMBER = [f"2018-12-{day}" for day in (10, 11, 12, 13)]
PURPLE = BENGALURU / "purple-today.toml"
LINES = {
    "Purple": (PURPLE, AUGUST, 0.103),
    "Green": (BENGALURU / "green-today.toml", AUGUST, 0.05),
    "Beijing 5": (DATA / "beijing" / "line-5.toml", None, 0.07),
    "Taipei BL": (DATA / "taipei" / "BL.toml", DECEMBER, 0.048),
    "Taipei R": (DATA / "taipei" / "R.toml", DECEMBER, 0.048),
    "Taipei G": (DATA / "taipei" / "G.toml", DECEMBER, 0.054),
}
"""Each line's scenario, its later dates if it has any, and the least gain."""
SUNDAY, LATER_SUNDAYS = "2025-08-03", ["2025-08-10", "2025-08-17"]


def later(scenario, timetable, dates):
    """Return the gain over some dates, each simulated alone, with its range and the faults and broken commitments."""
    scenarios = [scenario.with_settings({"demand.date": date}) for date in dates] if dates else [scenario]
    runs = [turnback.simulate(each, timetable) for each in scenarios]
    ours_h, todays_h = np.sum([(r.waiting_h + r.unserved, r.current.waiting_h + r.current.unserved) for r in runs], 0)
    cases = [gain for each in runs for gain in each.gain_range]
    checked, ours, today = turnback.check(scenario, timetable), runs[0], runs[0].current
    text = (
        f"{1 - ours_h / todays_h:.2%} ({min(cases):.1%} to {max(cases):.1%}), {ours.train_km:,.0f} km against "
        f"{today.train_km:,.0f}, {ours.trains} trains against {today.trains}, "
        f"{len(checked.faults)} faults, {len(checked.commitments)} commitments broken"
    )
    is_sound = ours.train_km <= today.train_km + 1e-6 and ours.trains <= today.trains
    return 1 - ours_h / todays_h, is_sound and not checked.faults and not checked.commitments, text


def lines(folder):
    # A child's peak memory is never below its parent's, so all are planned before this process loads anything.
    process(*TURNBACK, "day", "--effort", "quick")  # compiles
    unit_s = process(*TURNBACK, "simulate", PURPLE, "--json").seconds
    days = {name: process(*TURNBACK, "day", path, "--out", folder / name) for name, (path, *_) in LINES.items()}
    times = {name: process(*TURNBACK, "day", path) for name, (path, *_) in LINES.items()}
    for name, (path, dates, least) in LINES.items():
        gain, is_sound, text = later(turnback.load(path), folder / name / "timetable.csv", dates)
        result, seconds = json.loads((folder / name / "result.json").read_text("utf-8")), times[name].seconds
        gap = "none" if result["gap"] is None else f"{result['gap']:.1%}"
        verdict(
            is_sound and gain >= least,
            f"{name}: {text}; {result['gain']:.2%} as planned, gap {gap} (target {least:.1%})",
        )
        verdict(
            seconds <= 15,
            f"{name}: {seconds:.1f} s, {seconds / unit_s:.1f} times simulate; {days[name].seconds:.1f} s with "
            f"--out; {times[name].megabytes:.0f} MB (target 15 s)",
        )


def variants(folder):
    purple = turnback.load(PURPLE)
    sunday = purple.with_settings({"demand.date": SUNDAY, "day.service": None, "trains.fleet": 22})
    for label, scenario, dates in (
        ("no commitments", purple.with_settings({"day.keep": []}), AUGUST),
        ("on a grid of 30 s", purple.with_settings({"day.step_s": 30}), AUGUST),
        ("Sunday", sunday, LATER_SUNDAYS),
    ):
        turnback.day(scenario).write(folder / label)
        print(f"       Purple, {label}: {later(scenario, folder / label / 'timetable.csv', dates)[2]}", flush=True)

    one_date = purple.with_settings({"demand.date": AUGUST[1]})
    seconds, hour_s = (timed(lambda f=f: f(one_date), 5)[1] for f in (turnback.simulate, turnback.plan))
    verdict(seconds < 0.2, f"simulate, once loaded: {seconds:.2f} s, {seconds / hour_s:.0f} plans (target 0.2 s)")


def main():
    with tempfile.TemporaryDirectory() as folder:
        lines(Path(folder))
        variants(Path(folder))


if __name__ == "__main__":
    run(main)
