"""Drivers' duties on real days and large synthetic ones, and the energy of Purple's day and the operator's."""

import json
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import turnback
from benchmarks.measure import BENGALURU, TURNBACK, process, run, verdict
from benchmarks.today import PURPLE
from tests.oracles.crew import RAILWAY, RULES
from tests.schedule.crew.test_planner import shuttle
from turnback.basics.progress import silent
from turnback.schedule.crew.legs import legs_of
from turnback.schedule.crew.planner import plan_crew

DATE = "2025-08-12"


def duties(name, scenario, timetable, day_s):
    done = process(*TURNBACK, "crew", scenario, *filter(None, [timetable]), "--date", DATE, "--json")
    found = json.loads(done.output)
    gap = found["duties"] / found["lower_bound"] - 1
    verdict(
        gap <= 0.03 and done.seconds <= 60 and done.megabytes <= 1000,
        f"{name}: {found['duties']} duties, bound {found['lower_bound']} ({gap:.1%}), {found['paid_h']:.1f} h paid, "
        f"{found['driving_h']:.1f} driving; {done.seconds:.0f} s ({done.seconds / day_s:.1f} days'), "
        f"{done.megabytes:.0f} MB (targets 3%, 60 s, 1 GB)",
    )


def with_less_driving(scenario, timetable):
    """The bound is loosest where the limit on driving binds."""
    found = turnback.crew(turnback.load(scenario, {"crew.max_driving_min": 317}, date=DATE), timetable).to_dict()
    print(f"       with at most 317 minutes of driving: {found['duties']} duties, bound {found['lower_bound']}")


def large_day(trains, relief):
    """Cut the day of some trains that each shuttle 20 times over three stations, and that set out within 90 minutes."""
    trips = [trip for k in range(trains) for trip in shuttle(20, f"T{k}", 330 + 90 * k // trains)]
    rules = replace(RULES, relief=frozenset(relief))
    started = time.process_time()
    found = plan_crew(RAILWAY, trips, rules, silent)
    print(
        f"       {trains} synthetic trains, {len(relief)} relief stations, {len(legs_of(trips, relief)):,} legs: "
        f"{len(found.duties)} duties, bound {found.lower_bound}; {found.narrowed or 'searched whole'}; "
        f"{time.process_time() - started:.0f} s of processor time",
        flush=True,
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "timetable.csv"
        turnback.crew(turnback.load(PURPLE))  # compiles
        for line in ("purple", "green"):
            (day := turnback.day(turnback.load(BENGALURU / f"{line}.toml", date=DATE))).write(folder)
            duties(line, BENGALURU / f"{line}.toml", path, day.solve_s)
            if line == "purple":
                with_less_driving(BENGALURU / "purple.toml", path)
        (day := turnback.day(turnback.load(PURPLE))).write(folder)
        for name, timetable in (("Purple on the operator's km", path), ("the operator's", None)):
            duties(name, PURPLE, timetable, day.solve_s)
            found = turnback.simulate(turnback.load(PURPLE, date=DATE), timetable).to_dict()
            traction = found["energy"]["traction_kwh"] / found["train_km"] / 6
            print(
                f"       {found['energy_kwh']:,.0f} kWh, {found['train_km']:,.0f} km; traction {traction:.2f} a car-km"
            )
    for trains, relief in ((15, {0, 1, 2}), (45, {0, 2}), (75, {0, 1, 2}), (150, {0, 2})):
        large_day(trains, relief)


if __name__ == "__main__":
    run(main)
