"""Seeded incidents on real days, and small random delays on Purple's day beside the operator's."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

import turnback
from benchmarks.measure import BENGALURU, TURNBACK, process, run, verdict
from benchmarks.today import AUGUST, PURPLE
from turnback.basics.clock import hhmm

DATE, INCIDENTS = "2025-08-12", 100


def incident(rng, scenario, trips):
    """Half are closures of one to three sections, at any place, and a quarter each stuck and withdrawn trains."""
    at_s, minutes, kind = 60 * int(rng.integers(5 * 60, 23 * 60)), int(rng.integers(10, 121)), rng.integers(4)
    names, train = scenario.line.stations, str(rng.choice(sorted({t.train for t in trips if t.arrivals[-1] >= at_s})))
    low = int(rng.integers(len(names) - 1))
    closure = {"minutes": minutes, "block": names[low], "to": names[min(low + rng.integers(1, 4), len(names) - 1)]}
    return {"at": hhmm(at_s)} | [closure, closure, {"minutes": minutes, "hold": train}, {"withdraw": train}][kind]


def incidents(line, folder):
    scenario, rng = turnback.load(BENGALURU / f"{line}.toml", date=DATE), np.random.default_rng(0)
    (day := turnback.day(scenario)).write(folder)
    words = ("--date", DATE, "--json", "--at", "08:30", "--minutes", 45, "--hold", "T07")
    whole = process(*TURNBACK, "replan", BENGALURU / f"{line}.toml", folder / "timetable.csv", *words, repeat=3)
    saved, seconds, faults, back = {"block": [], "hold": [], "withdraw": []}, [], 0, []
    for _ in range(INCIDENTS):
        asked, started = incident(rng, scenario, day.trips), time.perf_counter()
        result = turnback.replan(scenario, folder / "timetable.csv", **asked)
        seconds.append(time.perf_counter() - started)
        (folder / "new.csv").write_bytes(result._files(folder)["timetable.csv"])
        faults += len(turnback.check(scenario, folder / "new.csv").faults)
        found, kind = result.to_dict(), next(kind for kind in saved if kind in asked)
        new_h, held_h, normal_h = (
            d["waiting_h"] + d["unserved"] for d in (found, found["if_held"], found["published"])
        )
        saved[kind].append((held_h - new_h, (held_h - new_h) / max(held_h - normal_h, 1)))
        back.append(found["back_on_time"] is not None)
    verdict(
        not faults, f"{line}: {faults} checker faults in {INCIDENTS} incidents; {sum(back)} are back on time that day"
    )
    text = f"median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s; a command {whole.seconds:.1f} s"
    verdict(max(*seconds, whole.seconds) < 5, f"{line}: {text}, {whole.seconds / day.solve_s:.2f} days' (target 5 s)")
    for kind, pairs in saved.items():
        hours, shares = np.array(pairs).T
        text = f"{np.median(hours):,.0f} h saved ({hours.min():,.0f} to {hours.max():,.0f})"
        verdict(
            hours.min() >= 0, f"{line}, {len(hours)} of {kind}: {text}, {np.median(shares):.0%} of what waiting loses"
        )


def delays(folder):
    scenario = turnback.load(PURPLE)
    for recovery_s in (0, 60):
        turnback.day(scenario.with_settings({"line.turnaround_s": scenario.line.turnaround_s + recovery_s})).write(
            folder
        )
        dated = [scenario.with_settings({"demand.date": date}) for date in AUGUST]
        for delay_s in (2, 5):
            days = [
                turnback.simulate(
                    each, folder / "timetable.csv", delays=True, runs=6, seed=k, delay_s=delay_s
                ).to_dict()
                for k, each in enumerate(dated)
            ]
            ours, theirs = (
                {
                    name: np.mean([day[key][name] for day in days])
                    for name in ("waiting_h", "extra_waiting_h", "punctuality")
                }
                for key in ("delays", "current_delays")
            )
            print(
                f"       recovery {recovery_s} s, delays of {delay_s} s a stop: punctual {ours['punctuality']:.1%} "
                f"against {theirs['punctuality']:.1%}, extra waiting {ours['extra_waiting_h']:,.0f} h against "
                f"{theirs['extra_waiting_h']:,.0f}, {1 - ours['waiting_h'] / theirs['waiting_h']:.1%} less waiting",
                flush=True,
            )


def main():
    with tempfile.TemporaryDirectory() as folder:
        delays(Path(folder))
        for line in ("purple", "green"):
            incidents(line, Path(folder))


if __name__ == "__main__":
    run(main)
