"""The time to score and check a day: on BART, on Purple, and on a synthetic railway of 300 stations and 6,000 trips.

Times are of the processor, once the files are read and the code is compiled. Each is also given as a multiple of a
fixed piece of work in the same run, so that machines can be compared.
"""

import json
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import turnback
from benchmarks.measure import BENGALURU, process, run, verdict
from tests import railways
from tests.files import DATA
from turnback.basics.remarks import Remarks
from turnback.readers.scenario.service import day_for
from turnback.timetable.checker import find_faults
from turnback.timetable.riders import riders_of
from turnback.timetable.score import score

DAY_SHARES = (0.2, 0.6, 1, 1, 0.6, 0.4, 0.4, 0.4, 0.4, 0.5, 0.6, 0.9, 1, 0.8, 0.5, 0.4, 0.3, 0.1)


def cpu_s(work, repeat):
    """Return the median time, after a run that is not counted."""
    times = []
    for _ in range(repeat + 1):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times[1:])


def baseline():
    """Sort and add up a million numbers, in NumPy and in plain Python."""
    numbers = np.random.default_rng(0).random(1_000_000)
    return sum(number * number for number in np.sort(numbers).tolist())


def score_and_check(day, timetable, check=True):
    """Work from a copy of the timetable, so that its trains are found afresh."""
    timetable = replace(timetable)
    scored = score(day, timetable, riders_of(day))
    return scored, find_faults(timetable, day.rules, day.trains.fleet) if check else []


def todays(path):
    scenario = turnback.load(path)
    timetable = scenario.timetables.today(Remarks())
    return day_for(scenario, timetable), timetable


def grid():
    """Return five routes that cross five others, and two more that run along one of each."""
    crossings = (4, 10, 16, 22, 28)

    def stations(name, size, crossing):
        return [crossing(crossings.index(n)) if n in crossings else f"{name}.{n}" for n in range(size)]

    rows = {f"R{r}": stations(f"R{r}", 33, lambda c, r=r: f"X{r}{c}") for r in range(5)}
    columns = {f"C{c}": stations(f"C{c}", 32, lambda r, c=c: f"X{r}{c}") for c in range(5)}
    turning = {"T1": rows["R1"][:22] + columns["C3"][10:], "T2": columns["C1"][:22] + rows["R3"][10:]}
    lines = [
        railways.line(name, stops, depots=[stops[0], stops[-1]]) for name, stops in (rows | columns | turning).items()
    ]
    return replace(railways.Railway.of_lines(lines), change_s=(90, 270))


def synthetic():
    """Print the figures of one run. Every pair of stations has riders in every hour, and the peak's trains fill."""
    small = railways.railway("crossing")
    score_and_check(railways.day(small), railways.timetable(small, railways.even_trips(small)))
    railway = grid()
    trips = railways.even_trips(railway, 260, 5 * 3600, 5 * 3600 + 249 * 260, 10)
    day = railways.day(railway, railways.random_ods(railway, 0, DAY_SHARES, 8), 5, capacity=1100, fleet=999)
    started = time.process_time()
    scored, _ = score_and_check(day, railways.timetable(railway, trips))
    sizes = f"{railway.size} stations, {len(trips):,} trips, {scored.passengers:,.0f} riders"
    print(json.dumps([time.process_time() - started, f"{sizes}, {scored.left_behind:,.0f} left behind"]))


def main():
    unit_s = cpu_s(baseline, 5)
    print(f"       the baseline takes {unit_s:.3f} s")

    def took(seconds):
        return f"{seconds:.2f} s, {seconds / unit_s:.1f} baselines"

    with tempfile.TemporaryDirectory() as folder:
        bart = DATA / "bart"
        turnback.init(folder, gtfs=bart / "timetable-2016.zip", route="all", demand=bart / "od-2016-03-31.parquet")
        day, timetable = todays(Path(folder) / "scenario.toml")
    seconds = cpu_s(lambda: score_and_check(day, timetable), 3)
    verdict(seconds < 3, f"BART scored and checked: {took(seconds)} (target 3 s)")

    day, timetable = todays(BENGALURU / "purple-today.toml")
    seconds = cpu_s(lambda: score_and_check(day, timetable, check=False), 7)
    verdict(seconds < 0.2, f"Purple scored: {took(seconds)} (target 0.2 s)")

    whole = process(sys.executable, "-c", "from benchmarks.railway import synthetic; synthetic()")
    seconds, sizes = json.loads(whole.output)
    met = seconds < 60 and whole.megabytes < 2000
    verdict(met, f"{sizes}, scored and checked: {took(seconds)}, {whole.megabytes:,.0f} MB (target 60 s and 2 GB)")


if __name__ == "__main__":
    run(main)
