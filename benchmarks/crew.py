"""Drivers' duties on real days, and what Purple's planned day takes beside the operator's."""

import json
import tempfile
from pathlib import Path

import turnback
from benchmarks.measure import BENGALURU, TURNBACK, process, run, verdict
from benchmarks.today import PURPLE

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


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "timetable.csv"
        turnback.crew(turnback.load(PURPLE))  # compiles
        for line in ("purple", "green"):
            (day := turnback.day(turnback.load(BENGALURU / f"{line}.toml", date=DATE))).write(folder)
            duties(line, BENGALURU / f"{line}.toml", path, day.solve_s)
        (day := turnback.day(turnback.load(PURPLE))).write(folder)
        for name, timetable in (("Purple on the operator's km", path), ("the operator's", None)):
            duties(name, PURPLE, timetable, day.solve_s)
            found = turnback.simulate(turnback.load(PURPLE, date=DATE), timetable).to_dict()
            traction = found["energy"]["traction_kwh"] / found["train_km"] / 6
            print(
                f"       {found['energy_kwh']:,.0f} kWh, {found['train_km']:,.0f} km; traction {traction:.2f} a car-km"
            )


if __name__ == "__main__":
    run(main)
