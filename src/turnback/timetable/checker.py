"""What stops a timetable from being run. It looks only at the trips and the scenario, never at how they were built."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from turnback.basics.clock import DAY_S, hhmmss
from turnback.model.line import Line
from turnback.model.problem import Rules
from turnback.model.railway import railway_of_line
from turnback.timetable.chaining import link_s
from turnback.timetable.fault import HAIR_S, Fault
from turnback.timetable.passing import through_every_station
from turnback.timetable.routing import route_faults
from turnback.timetable.running import LONGEST_STAND_S, trains_needed
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, kind_of

_LONGEST_HALT_S = 120
"""Where trains cannot turn, one may go on as another trip the same way, but it blocks the line while it waits."""


def find_faults(timetable: Timetable, rules: Rules, fleet: int) -> list[Fault]:
    """Return every fault. A feed is not held to what it cannot show: empty runs, depots, and stops at trips' ends."""
    line, trips, published = timetable.line, timetable.trips, timetable.published
    duties = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: (trip.departures[0], trip.arrivals[-1])):
        duties[trip.train].append(trip)
    faults = [fault for trip in trips for fault in (*_route(trip, line), *_running(trip, line, published))]
    last_nights = _still_out_next_day(trips, rules)
    faults += _sections(
        [through_every_station(railway_of_line(line), trip) for trip in (*last_nights, *trips)], line, rules
    )
    if not published:
        faults += [fault for duty in duties.values() for fault in (*_nights(duty, line), *_links(duty, line, False))]
        faults += _stations(list(duties.values()), line)
    elif timetable.trains_from == "block_id":
        faults += [fault for duty in duties.values() for fault in _links(duty, line, True)]
        faults += _turning(list(duties.values()), line)
    if (trains := trains_needed(timetable)) > fleet:
        used = "are needed" if published else "are used"
        faults.append(Fault("fleet", f"{trains} trains {used}, but the fleet is {fleet}."))
    elif last_nights:
        faults += _out_at_once([*last_nights, *trips], fleet)
    return faults


def _still_out_next_day(trips: Sequence[Trip], rules: Rules) -> list[Trip]:
    """Return the trips that the next day's first trains could meet, at their times on that day."""
    next_day_s = min((trip.departures[0] for trip in trips), default=0) + DAY_S
    return [
        replace(
            trip,
            name=f"{trip.name} of the night before",
            arrivals=tuple(time_s - DAY_S for time_s in trip.arrivals),
            departures=tuple(time_s - DAY_S for time_s in trip.departures),
        )
        for trip in trips
        if trip.arrivals[-1] + rules.min_headway_s > next_day_s
    ]


def _out_at_once(trips: Sequence[Trip], fleet: int) -> Iterator[Fault]:
    most, when = _fullest([move for trip in trips for move in ((trip.departures[0], 1), (trip.arrivals[-1], -1))])
    if most > fleet:
        yield Fault("fleet", f"{most} trains are out at {when}, with those of the night before; the fleet is {fleet}.")


def _route(trip: Trip, line: Line) -> Iterator[Fault]:
    names, ends = line.stations, (trip.stations[0], trip.stations[-1])
    yield from route_faults(trip, railway_of_line(line))
    if trip.kind not in ("empty", kind_of(trip.stations, railway_of_line(line))):
        yield Fault(
            "route", f"Trip {trip.name} is marked {trip.kind} but runs from {names[ends[0]]} to {names[ends[1]]}."
        )


def _running(trip: Trip, line: Line, published: bool) -> Iterator[Fault]:
    names, stations = line.stations, trip.stations
    runs_s, dwells_s = line.least_runs_s[trip.direction].tolist(), line.least_dwells_s[trip.direction].tolist()
    # Many feeds give one time for each stop, and so count the dwells in the run times.
    shows_dwells = not published or trip.arrivals[1:-1] != trip.departures[1:-1]
    for i, station in enumerate(stations):
        dwell = trip.departures[i] - trip.arrivals[i]
        held = trip.kind != "empty" and shows_dwells and (not published or 0 < i < len(stations) - 1)
        if dwell < (least := dwells_s[station] if held else 0) - HAIR_S:
            yield Fault("dwell", f"Trip {trip.name} stops {dwell} s at {names[station]}; the dwell is {least:g} s.")
    for i, (here, there) in enumerate(itertools.pairwise(stations)):
        run, least = trip.arrivals[i + 1] - trip.departures[i], sum(runs_s[min(here, there) : max(here, there)])
        if run < least - HAIR_S:
            section = f"{names[here]} → {names[there]}"
            yield Fault("run_time", f"Trip {trip.name} takes {run} s for {section}; the run time is {least:g} s.")


def _sections(trips: Sequence[Trip], line: Line, rules: Rules) -> Iterator[Fault]:
    """Check each section's trains as they enter and leave it. Two trips are reported once, where they first clash."""
    passing = defaultdict(list)
    for trip in trips:
        for i, pair in enumerate(itertools.pairwise(trip.stations)):
            passing[pair].append((trip.departures[i], trip.arrivals[i + 1], trip.name))
    found: dict[tuple[str, str, str], str] = {}
    for (here, there), runs in passing.items():
        runs.sort()
        for (enters, leaves, one), (next_enters, next_leaves, other) in itertools.pairwise(runs):
            gap = min(next_enters - enters, abs(next_leaves - leaves))
            overtakes, is_close = next_leaves < leaves, gap < rules.min_headway_s - HAIR_S
            if not (overtakes or is_close):
                continue
            where = f"{line.stations[here]} → {line.stations[there]} at {hhmmss(next_enters)}"
            if overtakes:
                found.setdefault(("overtaking", one, other), f"Trip {other} overtakes {one} on {where}.")
            if is_close:
                message = (
                    f"Trips {one} and {other} are {gap} s apart on {where}; the least is {rules.min_headway_s:g} s."
                )
                found.setdefault(("min_headway", one, other), message)
        # Trips that run through the station must leave it in the order in which they came.
        came = {name: leaves for _, leaves, name in passing.get((2 * here - there, here), ())}
        for (enters, _, one), (_, _, other) in itertools.pairwise(run for run in runs if run[2] in came):
            if came[other] < came[one]:
                message = f"Trip {one} overtakes {other} at {line.stations[here]} at {hhmmss(enters)}."
                found.setdefault(("overtaking", other, one), message)
    return (Fault(rule, message) for (rule, _, _), message in found.items())


def _nights(duty: list[Trip], line: Line) -> Iterator[Fault]:
    for station, verb in ((duty[0].stations[0], "starts"), (duty[-1].stations[-1], "ends")):
        if all(depot.station != station for depot in line.depots):
            yield Fault(
                "depot", f"Train {duty[0].train} {verb} the day at {line.stations[station]}, which has no depot."
            )


def _links(duty: list[Trip], line: Line, published: bool) -> Iterator[Fault]:
    train, names, depots = duty[0].train, line.stations, {depot.station for depot in line.depots}
    for one, other in itertools.pairwise(duty):
        station, between = one.stations[-1], f"between trips {one.name} and {other.name}"
        wait = other.departures[0] - one.arrivals[-1] if published else other.arrivals[0] - one.departures[-1]
        if other.stations[0] != station:
            if not published or wait < link_s(railway_of_line(line), one, other) - HAIR_S:
                jump = f"from {names[station]} to {names[other.stations[0]]} {between}"
                yield Fault("continuity", f"Train {train} jumps {jump}" + f", in {wait} s" * published + ".")
        elif one.direction != other.direction:
            if not line.can_turn[station] and station not in depots:
                yield Fault(
                    "turnback", f"Train {train} reverses at {names[station]}, where trains cannot turn, {between}."
                )
            if wait < line.turnaround_s - HAIR_S:
                least = f"the turnaround is {line.turnaround_s:g} s"
                yield Fault(
                    "turnaround", f"Train {train} has {wait} s to reverse at {names[station]} {between}; {least}."
                )
        elif wait < 0:
            yield Fault("continuity", f"Train {train} starts trip {other.name} {-wait} s before it ends {one.name}.")
        elif wait > _LONGEST_HALT_S and not (published or line.can_turn[station] or station in depots):
            yield Fault(
                "turnback", f"Train {train} stands {wait} s at {names[station]}, which has no track for it, {between}."
            )


def _stands(duties: list[list[Trip]], longest_s: float = math.inf) -> dict[int, list[tuple[int, int]]]:
    """Return, for each station, when a train begins (+1) and ends (-1) a stand between two trips."""
    moves: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for duty in duties:
        for one, other in itertools.pairwise(duty):
            if one.stations[-1] == other.stations[0] and 0 < other.arrivals[0] - one.departures[-1] <= longest_s:
                moves[one.stations[-1]] += [(one.departures[-1], 1), (other.arrivals[0], -1)]
    return moves


def _fullest(changes: list[tuple[int, int]]) -> tuple[int, str]:
    changes = sorted(changes)
    levels = list(itertools.accumulate(change for _, change in changes))
    return max(levels), hhmmss(max(changes[levels.index(max(levels))][0], 0))


def _tracks(station: int, changes: list[tuple[int, int]], line: Line) -> Iterator[Fault]:
    (most, when), tracks = _fullest(changes), line.tracks_at[station]
    if most > tracks:
        name = line.stations[station]
        yield Fault("turnback_tracks", f"{most} trains stand at {name} at {when}; it has tracks for {tracks}.")


def _turning(duties: list[list[Trip]], line: Line) -> Iterator[Fault]:
    """Check a feed's tracks. In a long wait, its train may have run empty to a depot."""
    for station, changes in sorted(_stands(duties, LONGEST_STAND_S).items()):
        if all(depot.station != station for depot in line.depots):
            yield from _tracks(station, changes, line)


def _stations(duties: list[list[Trip]], line: Line) -> Iterator[Fault]:
    starts, ends = Counter(d[0].stations[0] for d in duties), Counter(d[-1].stations[-1] for d in duties)
    berths = {depot.station: depot.berths for depot in line.depots}
    moves = _stands(duties)
    for duty in duties:
        if duty[0].stations[0] in berths:
            moves[duty[0].stations[0]] += [(-1, 1), (duty[0].arrivals[0], -1)]
        if duty[-1].stations[-1] in berths:
            moves[duty[-1].stations[-1]].append((duty[-1].departures[-1], 1))
    for station, changes in sorted(moves.items()):
        if station not in berths:
            yield from _tracks(station, changes, line)
            continue
        name, tracks, (most, when) = line.stations[station], line.tracks_at[station], _fullest(changes)
        if starts[station] != ends[station]:
            message = (
                f"The depot at {name} starts the day with {starts[station]} trains and ends it with {ends[station]}."
            )
            yield Fault("depot_balance", message)
        room, night = berths[station], max(starts[station], ends[station])
        if room is not None and night > room:
            yield Fault("berths", f"{night} trains spend the night at {name}, which has {room} berths.")
        elif room is not None and most > room + tracks:
            yield Fault("berths", f"{most} trains are at {name} at {when}; it has {room} berths and {tracks} tracks.")
