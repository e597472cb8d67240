"""What a day planned trip by trip must be, read from its trips alone."""

import itertools

import numpy as np

from turnback.timetable.trip import blocks_of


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
            for block in blocks_of(timetable.trips).values()
            for before, after in itertools.pairwise(block)
            if after.stations[0] not in depots
        ),
        default=0,
    )


def complaints(day, timetable):
    """Return the names of the rules that a line's day breaks. It is worked out here, and not by Turnback's checker."""
    blocks = blocks_of(timetable.trips).values()
    found = {"fleet"} if len(blocks) > day.trains.fleet else set()
    found |= {rule for trip in timetable.trips for rule in _of_a_trip(day.line, trip)}
    found |= {rule for block in blocks for rule in _of_a_train(day.line, block)}
    found |= {*_of_the_depots(day.line, blocks), *_of_the_tracks(day.line, blocks)}
    found |= {*_of_the_sections(day.rules, timetable.trips), *_of_the_service(day, timetable.trips)}
    return sorted(found)


def _of_a_trip(line, trip):
    step = -1 if trip.direction else 1
    for call, (here, there) in enumerate(itertools.pairwise(trip.stations)):
        if there != here + step:
            yield "route"
        elif trip.arrivals[call + 1] - trip.departures[call] < line.runs_s[trip.direction, min(here, there)]:
            yield "run_time"
    for station, arrives, leaves in zip(trip.stations, trip.arrivals, trip.departures, strict=True):
        if trip.kind != "empty" and leaves - arrives < line.dwells_s[trip.direction, station]:
            yield "dwell"


def _of_a_train(line, block):
    depots = {depot.station for depot in line.depots}
    if not {block[0].stations[0], block[-1].stations[-1]} <= depots:
        yield "depot"
    for before, after in itertools.pairwise(block):
        station = before.stations[-1]
        if after.stations[0] != station or after.departures[0] < before.arrivals[-1]:
            yield "continuity"
            continue
        reverses = after.direction != before.direction
        stand_s = after.arrivals[0] - before.departures[-1]
        if reverses and stand_s < line.turnaround_s:
            yield "turnaround"
        if (reverses or stand_s > 120) and not line.can_turn[station] and station not in depots:
            yield "turnback"


def _of_the_depots(line, blocks):
    for depot in line.depots:
        morning = sum(block[0].stations[0] == depot.station for block in blocks)
        if morning != sum(block[-1].stations[-1] == depot.station for block in blocks):
            yield "depot_balance"
        if morning > depot.room:
            yield "berths"
        came_s = [trip.departures[-1] for block in blocks for trip in block if trip.stations[-1] == depot.station]
        left_s = [trip.arrivals[0] for block in blocks for trip in block if trip.stations[0] == depot.station]
        for now_s in came_s:
            there = morning + sum(time_s <= now_s for time_s in came_s) - sum(time_s <= now_s for time_s in left_s)
            if there > depot.room + line.tracks_at[depot.station]:
                yield "berths_by_day"


def _of_the_tracks(line, blocks):
    depots = {depot.station for depot in line.depots}
    stands = [
        (after.stations[0], before.departures[-1], after.arrivals[0])
        for block in blocks
        for before, after in itertools.pairwise(block)
        if after.stations[0] not in depots
    ]
    for station, time_s, _ in stands:
        if (
            sum(at == station and from_s <= time_s < until_s for at, from_s, until_s in stands)
            > line.tracks_at[station]
        ):
            yield "turnback_tracks"


def _of_the_sections(rules, trips):
    """Trains come to a platform, leave it and reach the next in one order, and a headway apart."""
    runs = {}
    for trip in trips:
        for call, section in enumerate(itertools.pairwise(trip.stations)):
            times = trip.departures[call], trip.arrivals[call], trip.arrivals[call + 1]
            runs.setdefault(section, []).append(times)
    for times in runs.values():
        if len(times) > 1 and np.diff(sorted(times), axis=0).min() < rules.min_headway_s:
            yield "min_headway"


def _of_the_service(day, trips):
    """Full-length trains open and close one terminal on time and the other nearly, and are never far apart."""
    longest_s = day.rules.max_headway_s
    ways = [sorted(t.departures[:-1] for t in trips if (t.kind, t.direction) == ("full", way)) for way in (0, 1)]
    if not all(ways):
        yield "service"
        return
    opens_late_s = [way[0][0] - day.service[0] for way in ways]
    closes_early_s = [day.service[1] - way[-1][0] for way in ways]
    if any(min(off_s) > 0 or max(off_s) > longest_s for off_s in (opens_late_s, closes_early_s)):
        yield "service"
    if any(len(way) > 1 and np.diff(way, axis=0).max() > longest_s for way in ways):
        yield "max_headway"
