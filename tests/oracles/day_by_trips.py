"""What a day planned trip by trip must be, read from its trips alone."""

import itertools

import numpy as np

from turnback.timetable.checker import find_faults
from turnback.timetable.standards import missed_standards
from turnback.timetable.trip import duties_of


def rough_share(scored):
    """Return the share of gaps at the busiest section that differ from the one before by half or more."""
    riders, times = {}, {}
    for trip in (trip for trip in scored.trips if trip.kind != "empty"):
        for station, leaves, load in zip(trip.stations, trip.departures, scored.riders.loads[trip.name], strict=False):
            riders[trip.direction, station] = riders.get((trip.direction, station), 0) + load
            times.setdefault((trip.direction, station), []).append(leaves)
    gaps = np.diff(sorted(times[max(riders, key=riders.get)]))
    return float((np.abs(np.diff(gaps)) >= gaps[:-1] / 2).mean())


def longest_stand_s(timetable):
    depots = {depot.station for depot in timetable.line.depots}
    dwells = np.ceil(timetable.line.dwells_s)
    return max(
        (
            after.arrivals[0] - before.arrivals[-1] - dwells[before.direction, before.stations[-1]]
            for duty in duties_of(timetable.trips).values()
            for before, after in itertools.pairwise(duty)
            if after.stations[0] not in depots
        ),
        default=0,
    )


def complaints(day, timetable):
    """Return the checker's faults, and the hours and headways that are missed."""
    misses = missed_standards(timetable, day.rules, day.service)
    return find_faults(timetable, day.rules, day.trains.fleet) + [miss for miss in misses if miss.rule != "spacing"]
