"""The trips that a table of headways stands for."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.clock import DAY_S, HOUR_S, hhmm, span_label
from turnback.basics.remarks import Remarks
from turnback.basics.text import listing, quote
from turnback.errors import InputError
from turnback.model.railway import Course, Link, Railway
from turnback.readers.timetable.sheets.choice import on_the_day, on_the_routes
from turnback.readers.timetable.sheets.day import closing_the_day, refuse_too_many
from turnback.readers.timetable.sheets.headways import Period
from turnback.readers.timetable.wanted import Wanted
from turnback.timetable.path_time import stop_times
from turnback.timetable.stopping_pattern import StoppingPattern
from turnback.timetable.trip import Trip

_SMALL_HOURS_S = 4 * HOUR_S
_DELAYS_TRIED = 60
"""How finely a period's trains are moved, within a headway, to fall between those of other services."""


class _Service(NamedTuple):
    """Trains that all make the same calls."""

    course: Course
    direction: int
    positions: tuple[int, ...]
    """Its stations' places on the course, in running order."""


def even_trips(periods: Sequence[Period], name: str, wanted: Wanted, remarks: Remarks) -> list[Trip]:
    """Return the trips, at the line's usual times."""
    railway = wanted.railway
    chosen = on_the_routes(on_the_day(periods, "period", wanted, remarks), "period", wanted, remarks)
    stated_ends = {period.ends for period, _ in chosen}
    services: dict[_Service, list[Period]] = defaultdict(list)
    for period, routes in chosen:
        is_one_way = period.ends[::-1] in stated_ends and len(set(period.ends)) > 1
        for service in _services(period, routes, railway, is_one_way):
            services[service].append(period)
    refuse_too_many(sum((p.span[1] - p.span[0]) / p.headway_s for own in services.values() for p in own), name)
    trips: list[Trip] = []
    taken: dict[Link, list[int]] = defaultdict(list)
    for service in sorted(services, key=lambda service: -len(service.positions)):
        trips += _trips(service, _in_order(services[service]), railway, taken)
    remarks.assume(
        f"{name} gives headways, so its trips are made up: they leave their first station evenly, from the start of "
        "each period until before its end, and keep the line's usual times."
    )
    if any(period.direction is not None for period, _ in chosen):
        remarks.assume("In the table of headways, up is the order of the stations table.")
    if len(services) > len({service.direction for service in services}):
        remarks.assume("Services that share track add up, and the shorter one's trains are put between the other's.")
    return sorted(closing_the_day(trips), key=lambda trip: trip.departures[0])


def _services(period: Period, routes: tuple[str, ...], railway: Railway, is_one_way: bool) -> list[_Service]:
    """Return a period's service in each of its directions."""
    named = {*period.ends, *([] if period.towards is None else [period.towards])}
    courses = [course for course in railway.courses if course.route in routes and named <= set(course.stations)]
    if not courses:
        names = listing(railway.stations[station] for station in sorted(named))
        raise InputError(f"{period.place}: no line of {listing(routes, last='or')} has {names}. Correct the row.")
    if len(courses) > 1 and not period.ends:
        raise InputError(
            f"{period.place}: this could be the headway of {listing((quote(c.line.name) for c in courses), 6, 'or')}. "
            'Add a column "route", and for a route that branches the columns "origin" and "destination".'
        )
    course = min(courses, key=lambda each: {each.stations[0], each.stations[-1]} != set(period.ends))
    last = len(course.stations) - 1
    start, end = (course.stations.index(station) for station in period.ends) if period.ends else (0, last)
    if start == end and course.is_ring:
        up = tuple((start + step) % last for step in range(last + 1))
    elif start == end:
        raise InputError(f"{period.place}: this service starts and ends at one station. Name its two ends.")
    else:
        up = tuple(range(min(start, end), max(start, end) + 1))
    both = [_Service(course, 0, up), _Service(course, 1, up[::-1])]
    if period.towards is not None:
        ending = [each for each in both if course.stations[each.positions[-1]] == period.towards]
        ending = ending or [each for each in both if course.path(each.direction)[-1] == period.towards]
        if len(ending) != 1:
            raise InputError(
                f"{period.place}: {quote(railway.stations[period.towards])} does not say which way trains run. Name "
                'the station where they end, or write "up" or "down".'
            )
        return ending
    if period.direction is not None:
        return [both[period.direction]]
    return [both[start > end]] if is_one_way else both


def _in_order(periods: Sequence[Period]) -> list[Period]:
    """Return a service's periods in order of time. One in the small hours that is listed after others ends the day."""
    ordered = [periods[0]]
    for period in periods[1:]:
        start_s, end_s = period.span
        is_tonight = start_s < _SMALL_HOURS_S <= ordered[-1].span[0] and end_s <= ordered[0].span[0]
        ordered.append(replace(period, span=(start_s + DAY_S, end_s + DAY_S)) if is_tonight else period)
    ordered.sort(key=lambda period: period.span)
    first = ordered[0]
    next_day = replace(first, span=(first.span[0] + DAY_S, first.span[1] + DAY_S))
    for one, other in itertools.pairwise([*ordered, next_day]):
        if other.span[0] < one.span[1]:
            raise InputError(
                f"{other.place}: {span_label(*other.span)} overlaps {span_label(*one.span)} at {one.place}, for the "
                "same trains. Give each time one headway, or say which days, direction or route each is for; "
                "current.route chooses among routes.",
                keys=["current.route"],
            )
    return ordered


def _starts_s(periods: Sequence[Period]) -> Iterator[Ints]:
    """Yield each period's departures. A gap that spans two periods is part of one headway and the rest of the next."""
    owed, until_s = 0.0, None
    for period in periods:
        start_s, end_s = period.span
        owed = owed if start_s == until_s else 0.0
        headways = (end_s - start_s) / period.headway_s
        count = max(math.ceil(round(headways - owed, 6)), 0)
        yield np.rint(start_s + (owed + np.arange(count)) * period.headway_s).astype(int)
        owed += count - headways
        until_s = end_s


def _trips(service: _Service, periods: Sequence[Period], railway: Railway, taken: dict[Link, list[int]]) -> list[Trip]:
    """Return a service's trips, and add their departures to those that have `taken` each link."""
    course = service.course
    stations = tuple(course.stations[position] for position in service.positions)
    arrivals_s, departures_s = _usual_times_s(service)
    links = dict(zip(itertools.pairwise(stations), departures_s.tolist(), strict=False))
    shared = {link: after_s for link, after_s in links.items() if taken[link]}
    route = "" if railway.is_one_line else course.route
    pattern = StoppingPattern(route, service.direction, stations, arrivals_s, departures_s)
    trips = []
    for period, starts_s in zip(periods, _starts_s(periods), strict=True):
        for start_s in (starts_s + _delay_s(starts_s, period.headway_s, shared, taken)).tolist():
            name = f"{route} {railway.stations[stations[0]]} {hhmm(start_s)}".strip()
            trips.append(replace(pattern.trip_at(railway, start_s), name=name))
            for link, after_s in links.items():
                taken[link].append(start_s + after_s)
    return trips


def _usual_times_s(service: _Service) -> tuple[Ints, Ints]:
    """Return the arrivals and departures after a trip's start. As in a feed, it has no dwell at either end."""
    arrivals_s, departures_s = (times[service.direction] for times in stop_times(service.course.line))
    positions, lap_s = np.array(service.positions), departures_s.max()
    # Round a ring, times go on from where the course ends.
    laps_s = lap_s * np.append(0, np.diff(departures_s[positions]) < 0).cumsum()
    start_s = departures_s[positions[0]]
    arrivals_s, departures_s = arrivals_s[positions] + laps_s - start_s, departures_s[positions] + laps_s - start_s
    arrivals_s[0] = 0
    departures_s[-1] = arrivals_s[-1]
    return arrivals_s, departures_s


def _delay_s(starts_s: Ints, headway_s: float, shared: dict[Link, int], taken: dict[Link, list[int]]) -> int:
    """Return the delay that keeps some departures furthest from the trains that already have their track."""
    if not shared or not len(starts_s):
        return 0
    delays_s = (np.arange(_DELAYS_TRIED) * headway_s / _DELAYS_TRIED).astype(int)
    nearest_s = np.full(len(delays_s), np.inf)
    for link, after_s in shared.items():
        others_s = np.array([-np.inf, *sorted(taken[link]), np.inf])
        own_s = starts_s + after_s + delays_s[:, None]
        following = np.searchsorted(others_s, own_s)
        gaps_s = np.minimum(others_s[following] - own_s, own_s - others_s[following - 1])
        nearest_s = np.minimum(nearest_s, gaps_s.min(axis=1))
    return int(delays_s[np.minimum(nearest_s, headway_s / 2).argmax()])
