"""Purple and Green on all 18 days."""

import datetime as dt
import json
import statistics
import tempfile
from pathlib import Path

from benchmarks.measure import BENGALURU, TURNBACK, process, run, verdict


def one_day(scenario, date):
    with tempfile.TemporaryDirectory() as out:
        done = process(*TURNBACK, "day", scenario, "--date", date, "--out", out, "--json")
        checked = process(*TURNBACK, "check", scenario, Path(out) / "timetable.csv", "--json")
    day = json.loads(done.output)
    paired = day["paired"]
    simulated = [
        each["objective"] + 20 * (run["simulated_waiting_h"] - each["waiting_h"])
        for each, run in ((day, day["simulation"]), (paired or day, paired or day["simulation"]))
    ]
    return {
        "faults": len(json.loads(checked.output)["faults"]),
        "trains": day["trains"],
        "left": day["left_behind"] / day["passengers"],
        "unserved": day["unserved"] / day["passengers"],
        "empty": day["empty_km"] / day["train_km"],
        "gain": day["gain_over_paired"],
        "simulated gain": 1 - simulated[0] / simulated[1] if paired else None,
        "seconds": done.seconds,
        "megabytes": done.megabytes,
    }


def spread(values):
    values = [value for value in values if value is not None]
    return f"{statistics.median(values):.2%} ({min(values):.2%} to {max(values):.2%}, {len(values)} days)"


def main():
    for line in ("purple", "green"):
        scenario, days = BENGALURU / f"{line}.toml", {}
        for date in (dt.date(2025, 8, number) for number in range(1, 19)):
            days[date] = one_day(scenario, date)
            print(line, date, {name: value and round(value, 4) for name, value in days[date].items()}, flush=True)
        worst = {
            name: max(day[name] for day in days.values())
            for name in ("faults", "left", "unserved", "seconds", "megabytes")
        }
        hour = process(*TURNBACK, "plan", scenario, repeat=3).seconds
        verdict(worst["faults"] == 0, f"{line}: {worst['faults']} checker faults")
        verdict(worst["left"] <= 0.02, f"{line}: at most {worst['left']:.2%} left behind (target 2%)")
        verdict(worst["unserved"] <= 0.01, f"{line}: at most {worst['unserved']:.2%} unserved (target 1%)")
        cost = (
            f"at most {worst['seconds']:.1f} s ({worst['seconds'] / hour:.0f} times one hour's plan), "
            f"{worst['megabytes']:.0f} MB"
        )
        verdict(worst["seconds"] < 30 and worst["megabytes"] < 1000, f"{line}: {cost} (target 30 s, 1 GB)")
        for kind, weekend in (("weekdays", False), ("weekends", True)):
            chosen = [day for date, day in days.items() if (date.weekday() > 4) == weekend]
            for name in ("gain", "simulated gain", "empty"):
                print(f"       {line} {kind}, {name}: {spread(day[name] for day in chosen)}")


if __name__ == "__main__":
    run(main)
