"""The empty runs that a replanned day adds: to a depot, to a trip that lacks a train, and at night."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from turnback.model.deadheads import between_reversals, deadhead
from turnback.model.paths import direction_of
from turnback.model.railway import Link, Railway
from turnback.schedule.replan.blocks import Call, linked
from turnback.timetable.empty_runs import by_pool
from turnback.timetable.running import out_of_balance
from turnback.timetable.stopping_pattern import usual_pattern
from turnback.timetable.trip import Trip, blocks_of, end_of

NAME = "N"


def empty_trips(railway: Railway, links: Sequence[Link], route: str, leaves_s: int) -> list[Trip]:
    """Return runs over some links at the usual speed, with a turnaround between one and the next, and no train."""
    trips = []
    for stations in between_reversals(railway, links):
        direction = direction_of(railway, (stations[0], stations[1]), route)
        pattern = usual_pattern(railway, route, direction, stations, stops=False)
        trips.append(replace(pattern.trip_at(railway, leaves_s, is_empty=True), name=NAME))
        leaves_s = trips[-1].arrivals[-1] + math.ceil(railway.turnaround_s)
    return trips


def empty_calls(railway: Railway, links: Sequence[Link], route: str, now_s: int) -> list[Call]:
    """Return the calls of such runs. They may be made at any time from now on."""
    calls = linked(railway, empty_trips(railway, links, route, now_s), is_feed=False)
    for call in calls:
        call.arrives_s = call.departs_s = now_s
    return calls


def night_runs(railway: Railway, trips: Sequence[Trip], free_s: int, gap_s: int, broken: Collection[str]) -> list[Trip]:
    """Return runs that give each depot back the trains that it began with. They follow one another from `free_s`."""
    added: list[Trip] = []
    for pool in by_pool(railway, blocks_of(trips).values()):
        extra = out_of_balance(trip for block in pool for trip in block)
        for last in (block[-1] for block in pool if block[-1].train not in broken):
            if extra.get(last.stations[-1], 0) <= 0:
                continue
            lacking = [station for station, count in extra.items() if count < 0]
            way, there = min((deadhead(railway, end_of(railway, last), s, at_turnbacks=True), s) for s in lacking)
            if way.links:
                runs = empty_trips(railway, way.links, last.route, free_s + gap_s)
                added += [replace(run, train=last.train) for run in runs]
                free_s = runs[-1].departures[-1]
                extra[last.stations[-1]] -= 1
                extra[there] += 1
    return added
