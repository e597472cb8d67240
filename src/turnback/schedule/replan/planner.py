"""The best answer to an incident that the search finds, simulated and checked, beside that of just waiting."""

from __future__ import annotations

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from turnback.basics.arrays import Bools, Ints
from turnback.basics.clock import HOUR_S
from turnback.model.day import Day
from turnback.schedule.replan.board import Setup, setup_of
from turnback.schedule.replan.duties import night_runs, trips_of
from turnback.schedule.replan.rider_time import Zones, zones_of
from turnback.schedule.replan.search import Choices, anneal, cost_of, free_stretches, openings
from turnback.schedule.replan.timing import timing_of
from turnback.schedule.trips.line_hours import places_of
from turnback.timetable.checker import find_faults
from turnback.timetable.disruption import Changed, score_changed
from turnback.timetable.fault import Fault
from turnback.timetable.incident import Incident, incident_faults
from turnback.timetable.layovers import without_layovers
from turnback.timetable.riders import Riders
from turnback.timetable.timetable import Timetable

_CHAINS, _MOST_PLACES = 2, 10
_WORK, _MOST_TIMINGS = 20_000_000, 20_000
"""Each chain's work, in calls that are timed; on a small line, in whole timetables."""
_CHANGE_S = 60
"""A changed trip costs as much as this wait for the riders of an average trip."""


@dataclass(frozen=True, eq=False)
class Replanned:
    """The `best` day that passes the checker, if any, and the day with every train just waiting."""

    best: Changed | None
    held: Changed | None
    faults: list[Fault]
    """With no best day, what was wrong with the last that was tried."""


@dataclass(frozen=True, eq=False)
class BadDay:
    """A timetable and an incident. `riders` are those who do not give up."""

    day: Day
    timetable: Timetable
    incident: Incident
    riders: Riders
    gave_up: float

    def changed(self, setup: Setup, runs: Bools) -> Changed | None:
        """Return the day in which these sections run, or None if trains would wait for each other for ever."""
        if not (timing := timing_of(setup.board, runs)).works:
            return None
        old, line = self.timetable, self.timetable.line
        parts = trips_of(old, setup, runs, timing)
        if not (trips := list(parts)):
            return None
        if not old.published:
            trips += night_runs(line, trips, setup.board.headway_s, self.incident.withdrawn)
        given = tuple(sorted(trips, key=lambda trip: (trip.train, trip.departures)))
        # A feed's trains are now settled, whether its blocks gave them or they were chained.
        new = replace(old, given=given, trains_from="block_id" if old.published else "timetable")
        return score_changed(self.day, new, parts, self.riders, self.gave_up)

    def new_faults(self, new: Timetable, known: Counter[str]) -> list[Fault]:
        """Return the incident's faults, and the checker's under the rules that the old timetable does not break."""
        faults = [fault for fault in find_faults(new, self.day.rules, self.day.trains.fleet) if not known[fault.rule]]
        faults = [fault for fault in faults if fault.rule != "depot_balance"]
        return faults + incident_faults(
            new.line, without_layovers(self.timetable), without_layovers(new), self.incident
        )


def replan_day(bad: BadDay) -> Replanned:
    """Search from what a controller would try first. Return the best day that is no worse for riders than waiting."""
    day, old = bad.day, bad.timetable
    own, setup = (setup_of(old, day.rules, bad.incident, fleet) for fleet in (None, day.trains.fleet))
    zones, choices = _choices(bad, setup)
    waiting = [replace(own, board=own.board._replace(reorder=reorder)) for reorder in (True, False)]
    held_s, just_waiting = min(((cost_of(s.board, zones, choices, s.runs)[1], s) for s in waiting), key=lambda p: p[0])
    choices = choices._replace(most_s=held_s)

    def cost(runs: Bools) -> float:
        return cost_of(setup.board, zones, choices, runs)[0]

    tried = _best_openings(setup, zones, choices, bad.incident)
    work = min(_WORK, _MOST_TIMINGS * setup.runs.size)
    with ThreadPoolExecutor(_CHAINS) as pool:
        found = list(pool.map(lambda seed: anneal(setup.board, zones, choices, tried[0], seed, work), range(_CHAINS)))
    as_blocks = replace(old, given=old.trips, trains_from="block_id") if old.published else old
    known = Counter(fault.rule for fault in find_faults(as_blocks, day.rules, day.trains.fleet))
    held, faults = bad.changed(just_waiting, just_waiting.runs), list[Fault]()
    for runs in {runs.tobytes(): runs for runs in (*sorted(found, key=cost), *tried[:2])}.values():
        new = bad.changed(setup, runs)
        if new and _no_worse(new, held) and not (faults := bad.new_faults(new.scored.timetable, known)):
            return Replanned(new, held, [])
    faults = bad.new_faults(held.scored.timetable, known) if held else faults
    return Replanned(None if faults else held, held, faults)


def _best_openings(setup: Setup, zones: Zones, choices: Choices, incident: Incident) -> list[Bools]:
    """Return as many of the openings as there is work for, the cheapest first."""
    found, work = dict[bytes, tuple[float, Bools]](), 0
    for runs in openings(setup, choices, incident.until_s):
        if runs.tobytes() not in found and work < _WORK:
            cost, _, spent = cost_of(setup.board, zones, choices, runs)
            found[runs.tobytes()], work = (cost, runs), work + spent
    return [runs for _, runs in sorted(found.values(), key=lambda each: each[0])]


def _no_worse(new: Changed, held: Changed | None) -> bool:
    return held is None or (
        new.riders_h <= held.riders_h + 1e-9 and new.scored.waiting_h <= held.scored.waiting_h + 1e-9
    )


def _choices(bad: BadDay, setup: Setup) -> tuple[Zones, Choices]:
    line, incident, board = bad.day.line, bad.incident, setup.board
    low, high = incident.closed or _where(bad)
    places = _places(bad, low, high)
    recent = np.array([t.kind != "empty" and t.departures[-1] > incident.at_s - 2 * HOUR_S for t in setup.trips])
    zones = zones_of(bad.riders, np.union1d(places, [low, high]), bad.day.trains.capacity, recent)
    around = np.array([np.searchsorted(places, low, side="right") - 1, np.searchsorted(places, high)], dtype=np.int64)
    span_s = 1.5 * (incident.until_s - incident.at_s) + float(line.trip_s(0, line.size - 1).sum())
    change_s = _CHANGE_S * max(bad.riders.total / len(board.way), 1.0)
    return zones, Choices(places, free_stretches(setup, places), around, span_s, change_s, np.inf)


def _where(bad: BadDay) -> tuple[int, int]:
    """Return the section ahead of the train that the incident names."""
    incident, size = bad.incident, bad.day.line.size
    calls = [
        (leaves_s, min(station - trip.direction, size - 2))
        for trip in bad.timetable.trips
        for station, leaves_s in zip(trip.stations, trip.departures, strict=True)
        if trip.train == (incident.stuck or incident.withdrawn) and leaves_s >= incident.at_s
    ]
    return (low := max(min(calls, default=(0, 0))[1], 0)), low + 1


def _places(bad: BadDay, low: int, high: int) -> Ints:
    """Return the terminals, and those of the other stations where trains can turn that are nearest to the incident."""
    line, depots = bad.day.line, [depot.station for depot in bad.day.line.depots]
    able = [s for s in places_of(line).tolist() if line.tracks_at[s] or s in depots]
    sides = [sorted((s for s in able if s <= low), reverse=True), [s for s in able if s >= high]]
    near = [s for side in sides for s in side[: _MOST_PLACES // 2 - 1]]
    return np.union1d(near or [0], [0, line.size - 1]).astype(np.int64)
