"""What goes wrong on a bad day, and whether a new timetable respects it. The check shares no logic with the planner."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from turnback.basics.clock import hhmmss
from turnback.model.line import Line
from turnback.model.railway import railway_of_line
from turnback.timetable.fault import Fault
from turnback.timetable.passing import through_every_station
from turnback.timetable.trip import Trip


@dataclass(frozen=True)
class Incident:
    """From `at_s` until `until_s`, both tracks are `closed` between two stations, or a train is `stuck`.

    Or else a train is `withdrawn` for the day. What happened before `at_s` cannot be changed.
    """

    at_s: int
    until_s: int
    closed: tuple[int, int] | None = None
    stuck: str | None = None
    withdrawn: str | None = None


def incident_faults(line: Line, old: Sequence[Trip], new: Sequence[Trip], incident: Incident) -> list[Fault]:
    """Return the ways in which new trips rewrite the past, ignore the incident, or share a platform."""
    faults = []
    before, after = (_history(trips, incident.at_s) for trips in (old, new))
    for train in sorted({event[0] for event in before ^ after}):
        faults.append(Fault("past", f"Train {train} does not do before {hhmmss(incident.at_s)} what it did."))
    low, high = incident.closed or (0, 0)
    for trip in new:
        passing = through_every_station(railway_of_line(line), trip)
        for i, (station, leaves_s) in enumerate(zip(passing.stations[:-1], passing.departures, strict=False)):
            where = f"{line.stations[station]} at {hhmmss(leaves_s)}"
            if incident.at_s <= leaves_s < incident.until_s:
                if low <= min(station, passing.stations[i + 1]) < high:
                    faults.append(Fault("closure", f"Trip {trip.name} enters the closed stretch from {where}."))
                if trip.train == incident.stuck:
                    faults.append(Fault("stuck", f"Train {trip.train} is stuck, but leaves {where}."))
        if trip.train == incident.withdrawn and trip.kind != "empty" and trip.arrivals[0] >= incident.at_s:
            faults.append(Fault("withdrawn", f"Train {trip.train} is withdrawn, but takes riders on {trip.name}."))
    known = {(station, way) for station, way, _ in _shared_platforms(old)}
    return faults + [
        Fault("platform", f"Two trains are at one platform of {line.stations[station]} at {hhmmss(time_s)}.")
        for station, way, time_s in _shared_platforms(new)
        if (station, way) not in known
    ]


def _history(trips: Sequence[Trip], now_s: int) -> set[tuple[str, int, int, int, bool]]:
    """Return each arrival and each departure so far, with its train, direction and station."""
    return {
        (trip.train, trip.direction, station, time_s, leaves)
        for trip in trips
        for station, *times in zip(trip.stations, trip.arrivals, trip.departures, strict=True)
        for time_s, leaves in zip(times, (False, True), strict=True)
        if time_s < now_s and not (leaves and station == trip.stations[-1])
    }


def _shared_platforms(trips: Sequence[Trip]) -> Iterator[tuple[int, int, int]]:
    calls = defaultdict(list)
    for trip in trips:
        for station, arrives_s, leaves_s in zip(trip.stations, trip.arrivals, trip.departures, strict=True):
            calls[station, trip.direction].append((arrives_s, leaves_s, trip.train))
    for (station, way), own in calls.items():
        for (_, leaves_s, one), (arrives_s, _, other) in itertools.pairwise(sorted(own)):
            if arrives_s < leaves_s and one != other:
                yield station, way, arrives_s
