"""What stops a timetable from being run. It looks only at the trips and the scenario, never at how they were built."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from turnback.basics.clock import hhmmss
from turnback.model.paths import path_through
from turnback.model.problem import Rules
from turnback.model.railway import Railway
from turnback.timetable.chaining import link_s
from turnback.timetable.conflicts import conflicts, still_out_next_day
from turnback.timetable.empty_runs import Block, by_pool
from turnback.timetable.fault import HAIR_S, Fault, OvernightFault
from turnback.timetable.feed_turns import real_turn_s
from turnback.timetable.routing import route_faults
from turnback.timetable.running import LONGEST_STAND_S, trains_needed
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, end_of, kind_of, start_of

_LONGEST_HALT_S = 120
"""Where trains cannot turn, one may go on as another trip the same way, but it blocks the line while it waits."""

Moves = list[tuple[int, int]]
"""The times at which a train comes (+1) and goes (-1)."""


def find_faults(timetable: Timetable, rules: Rules, fleet: int) -> list[Fault]:
    """Return every fault. A feed is not held to what it cannot show: empty runs, depots, and stops at trips' ends."""
    railway = timetable.railway
    trips = timetable.trips
    published = timetable.published
    by_train = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: (trip.departures[0], trip.arrivals[-1])):
        by_train[trip.train].append(trip)
    blocks = list(by_train.values())
    faults = [fault for trip in trips for fault in (*_route(trip, railway), *_running(trip, railway, published))]
    faults += conflicts(timetable, rules.min_headway_s)
    if not published:
        faults += [fault for block in blocks for fault in (*_nights(block, railway), *_links(block, railway, False))]
        faults += _tracks(blocks, railway, math.inf)
        faults += _depots(blocks, railway)
    elif timetable.trains_from == "block_id":
        faults += [fault for block in blocks for fault in _links(block, railway, True)]
        # In a long wait, a feed's train may have run empty to a depot.
        faults += _tracks(blocks, railway, LONGEST_STAND_S)
    first_s = min((trip.departures[0] for trip in trips), default=0)
    if (trains := trains_needed(timetable)) > fleet:
        used = "are needed" if published else "are used"
        faults.append(Fault("fleet", f"{trains} trains {used}, but the fleet is {fleet}."))
    elif last_nights := still_out_next_day(trips, first_s, rules.min_headway_s):
        faults += _out_at_once([*last_nights, *trips], fleet)
    return faults


def not_checked(timetable: Timetable) -> list[str]:
    """Return what could still stop a timetable with no faults, since a scenario does not describe it."""
    is_railway = not timetable.railway.is_one_line
    matters = {
        "signalling, beyond the least headway": True,
        "flat crossings and single track, where trains in different directions meet": True,
        "which platform each train takes at a junction": is_railway,
        "which kinds of train may work which routes": is_railway,
        "the fixed routes' own faults, and their trains between trips": bool(timetable.others),
        "the empty runs that a feed does not show": timetable.published,
    }
    return [matter for matter, applies in matters.items() if applies]


def _out_at_once(trips: Sequence[Trip], fleet: int) -> Iterator[Fault]:
    most, when = _fullest([move for trip in trips for move in ((trip.departures[0], 1), (trip.arrivals[-1], -1))])
    if most > fleet:
        message = f"{most} trains are out at {when}, with those of the night before; the fleet is {fleet}."
        yield OvernightFault("fleet", message)


def _route(trip: Trip, railway: Railway) -> Iterator[Fault]:
    first, last = railway.stations[trip.stations[0]], railway.stations[trip.stations[-1]]
    if faults := list(route_faults(trip, railway)):
        yield from faults
    elif trip.kind not in ("empty", kind_of(trip.stations, railway, trip.route)):
        yield Fault("route", f"Trip {trip.name} is marked {trip.kind} but runs from {first} to {last}.", (trip.name,))


def _running(trip: Trip, railway: Railway, published: bool) -> Iterator[Fault]:
    if (path := path_through(railway, trip.stations, trip.route)) is None:
        return
    names, stations = railway.stations, trip.stations
    runs_s, dwells_s = path.between_calls(path.least_runs_s).tolist(), path.least_dwells_s.tolist()
    # Many feeds give one time for each stop, and so count the dwells in the run times.
    shows_dwells = not published or trip.arrivals[1:-1] != trip.departures[1:-1]
    for i, place in enumerate(path.calls):
        dwell, is_inner = trip.departures[i] - trip.arrivals[i], 0 < i < len(stations) - 1
        is_passed = is_inner and stations[i] in trip.no_boarding and stations[i] in trip.no_alighting
        is_for_riders = trip.kind != "empty" and not is_passed
        must_stop = is_for_riders or (is_inner and path.stations[place - 1] == path.stations[place + 1])
        held = must_stop and shows_dwells and (is_inner or not published)
        if dwell < (least := dwells_s[place] if held else 0) - HAIR_S:
            yield Fault(
                "dwell",
                f"Trip {trip.name} stops {dwell} s at {names[stations[i]]}; the dwell is {least:g} s.",
                (trip.name,),
            )
    for i, least in enumerate(runs_s):
        if (run := trip.arrivals[i + 1] - trip.departures[i]) < least - HAIR_S:
            section = f"{names[stations[i]]} → {names[stations[i + 1]]}"
            yield Fault(
                "run_time", f"Trip {trip.name} takes {run} s for {section}; the run time is {least:g} s.", (trip.name,)
            )


def _nights(block: Block, railway: Railway) -> Iterator[Fault]:
    for end, verb in ((0, "starts"), (-1, "ends")):
        trip = block[end]
        station = trip.stations[end]
        if all(depot.station != station for depot in railway.depots):
            name = railway.stations[station]
            yield Fault("depot", f"Train {trip.train} {verb} the day at {name}, which has no depot.", (trip.name,))


def _links(block: Block, railway: Railway, published: bool) -> Iterator[Fault]:
    for one, other in itertools.pairwise(block):
        wait = other.departures[0] - one.arrivals[-1] if published else other.arrivals[0] - one.departures[-1]
        if one.stations[-1] == other.stations[0]:
            yield from _turn(one, other, wait, railway, published)
        elif not published or wait < link_s(railway, one, other) - HAIR_S:
            here, there = railway.stations[one.stations[-1]], railway.stations[other.stations[0]]
            jump = f"from {here} to {there} between trips {one.name} and {other.name}"
            yield Fault(
                "continuity",
                f"Train {one.train} jumps {jump}" + f", in {wait} s" * published + ".",
                (one.name, other.name),
            )


def _turn(one: Trip, other: Trip, wait: int, railway: Railway, published: bool) -> Iterator[Fault]:
    """Check a train's wait at the station where one trip ends and the next starts."""
    came, goes = end_of(railway, one), start_of(railway, other)
    if isinstance(came, int) or isinstance(goes, int):
        return
    train = one.train
    name = railway.stations[came[1]]
    between = f"between trips {one.name} and {other.name}"
    trips = (one.name, other.name)
    is_joined = railway.turn_s(came, goes) < math.inf
    if is_joined and railway.reverses(came, goes):
        if not railway.can_reverse(came):
            yield Fault("turnback", f"Train {train} reverses at {name}, where trains cannot turn, {between}.", trips)
        wait = real_turn_s(railway, one, other) if published else wait
        if wait < railway.turnaround_s - HAIR_S:
            least = f"the turnaround is {railway.turnaround_s:g} s"
            yield Fault("turnaround", f"Train {train} has {wait} s to reverse at {name} {between}; {least}.", trips)
    elif wait < 0:
        yield Fault("continuity", f"Train {train} starts trip {other.name} {-wait} s before it ends {one.name}.", trips)
    elif published:  # a block that goes on to another line shows that there is a way
        return
    elif not is_joined:
        yield Fault(
            "continuity", f"Train {train} changes lines at {name}, where no track joins them, {between}.", trips
        )
    elif wait > _LONGEST_HALT_S and not railway.can_reverse(came):
        yield Fault(
            "turnback", f"Train {train} stands {wait} s at {name}, which has no track for it, {between}.", trips
        )


def _stands(blocks: Sequence[Block], longest_s: float) -> dict[int, Moves]:
    """Return each station's stands between two trips."""
    moves: dict[int, Moves] = defaultdict(list)
    for block in blocks:
        for one, other in itertools.pairwise(block):
            if one.stations[-1] == other.stations[0] and 0 < other.arrivals[0] - one.departures[-1] <= longest_s:
                moves[one.stations[-1]] += [(one.departures[-1], 1), (other.arrivals[0], -1)]
    return moves


def _fullest(moves: Moves) -> tuple[int, str]:
    moves = sorted(moves)
    levels = list(itertools.accumulate(change for _, change in moves))
    return max(levels), hhmmss(max(moves[levels.index(max(levels))][0], 0))


def _tracks(blocks: Sequence[Block], railway: Railway, longest_s: float) -> Iterator[Fault]:
    """Check the stations with no depot. Lines that only cross at one each have their own tracks there."""
    depots = {depot.station for depot in railway.depots}
    for pool in by_pool(railway, blocks):
        for station, moves in sorted(_stands(pool, longest_s).items()):
            most, when = _fullest(moves)
            name = railway.stations[station]
            tracks = railway.tracks_at[station]
            if most > tracks and station not in depots:
                yield Fault("turnback_tracks", f"{most} trains stand at {name} at {when}; it has tracks for {tracks}.")


def _depots(blocks: Sequence[Block], railway: Railway) -> Iterator[Fault]:
    """Check each depot. Lines that only cross at one share its berths, but each must get its own trains back."""
    pools, stands = by_pool(railway, blocks), _stands(blocks, math.inf)
    for depot in sorted(railway.depots, key=lambda depot: depot.station):
        station = depot.station
        name = railway.stations[depot.station]
        moves = stands[depot.station]
        lines = len({railway.pools[link] for link in railway.leaving[station]})
        night = 0
        for pool in pools:
            out_s = [block[0].arrivals[0] for block in pool if block[0].stations[0] == station]
            in_s = [block[-1].departures[-1] for block in pool if block[-1].stations[-1] == station]
            moves += [(-1, len(out_s)), *((time_s, -1) for time_s in out_s), *((time_s, 1) for time_s in in_s)]
            night += max(len(out_s), len(in_s))
            if len(out_s) != len(in_s):
                whose = f" for route {pool[0][0].route}" * (lines > 1)
                counts = f"with {len(out_s)} trains{whose} and ends it with {len(in_s)}"
                yield Fault("depot_balance", f"The depot at {name} starts the day {counts}.")
        if depot.berths is None or not moves:
            continue
        most, when = _fullest(moves)
        room = depot.berths
        tracks = railway.tracks_at[station] * lines
        if night > room:
            yield Fault("berths", f"{night} trains spend the night at {name}, which has {room} berths.")
        elif most > room + tracks:
            yield Fault("berths", f"{most} trains are at {name} at {when}; it has {room} berths and {tracks} tracks.")
