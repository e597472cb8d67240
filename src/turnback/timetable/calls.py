"""A timetable's calls at stations, as arrays for the simulation."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.model.railway import Link, Railway
from turnback.timetable.trip import Trip


class Calls(NamedTuple):
    """Every call of every trip. A trip's are in a row, and those of the trip that it goes on as come next."""

    trip: Ints
    route: Ints
    station: Ints
    arrives_s: Floats
    leaves_s: Floats
    takes_on: Bools
    sets_down: Bools
    goes_on: Bools
    """Whether riders can stay on board for the next call."""
    held_s: Floats
    """A running total of the time that trains stand between two trips, beyond the usual dwell."""
    in_order: Ints
    """The calls' numbers in order of departure."""


def links_between(railway: Railway, here: int, there: int) -> list[Link]:
    """Return the links from one call to the next. Where no track joins them, they stand for a link of their own."""
    return list(itertools.pairwise(railway.through((here, there)) or (here, there)))


def dwell_ends_s(railway: Railway, trip: Trip, call: int) -> float:
    """Return when the usual dwell at a call would be over."""
    section = railway.sections.get(links_between(railway, *trip.stations[call - 1 : call + 1])[-1])
    return float(trip.arrivals[call] + np.ceil(section.dwell_s if section else 0))


def last_set_down(trip: Trip) -> int:
    """Return the last call at which riders can get off; 0 if there is none."""
    calls = reversed(range(len(trip.stations)))
    return next((call for call in calls if trip.stations[call] not in trip.no_alighting), 0)


def through_runs(railway: Railway, trips: Sequence[Trip]) -> list[list[int]]:
    """Group the trips' numbers: each trip with those that its train goes on as, from its end and without reversing."""
    if railway.is_one_line:
        return [[number] for number in range(len(trips))]
    runs: list[list[int]] = []
    latest: dict[str, list[int]] = {}
    for number, trip in sorted(enumerate(trips), key=lambda each: each[1].departures[0]):
        if trip.train and trip.train in latest and _goes_on_as(railway, trips[latest[trip.train][-1]], trip):
            latest[trip.train].append(number)
        else:
            latest[trip.train] = [number]
            runs.append(latest[trip.train])
    return runs


def _goes_on_as(railway: Railway, before: Trip, after: Trip) -> bool:
    came = links_between(railway, *before.stations[-2:])[-1]
    goes = links_between(railway, *after.stations[:2])[0]
    return goes in railway.onward.get(came, ()) and before.arrivals[-1] <= after.departures[0]


def calls_of(railway: Railway, trips: Sequence[Trip], routes: Sequence[int], runs: Sequence[Sequence[int]]) -> Calls:
    """Lay out passenger trips, with each one's route as a number, in the order of their `through_runs`."""
    numbers = np.array([number for run in runs for number in run], dtype=int)
    ordered = [trips[number] for number in numbers]
    sizes = np.array([len(trip.stations) for trip in ordered], dtype=int)
    lasts = sizes.cumsum() - 1
    firsts = lasts + 1 - sizes
    station = _joined(trip.stations for trip in ordered)
    arrives_s = _joined(trip.arrivals for trip in ordered).astype(float)
    leaves_s = _joined(trip.departures for trip in ordered).astype(float)
    leaves_s[lasts] = arrives_s[lasts]

    takes_on, sets_down, goes_on = (np.ones(len(station), dtype=bool) for _ in range(3))
    takes_on[lasts] = sets_down[firsts] = goes_on[lasts] = False
    held_s = np.zeros(len(station))
    continued = {number for run in runs for number in run[:-1]}
    for number, trip, first, last in zip(numbers.tolist(), ordered, firsts.tolist(), lasts.tolist(), strict=True):
        if trip.no_boarding or trip.no_alighting:
            takes_on[first : last + 1] &= ~np.isin(trip.stations, list(trip.no_boarding))
            sets_down[first : last + 1] &= ~np.isin(trip.stations, list(trip.no_alighting))
        if number in continued:
            goes_on[last] = True
            held_s[last + 1] = max(leaves_s[last + 1] - dwell_ends_s(railway, trip, last - first), 0)
    trip_of = np.repeat(numbers, sizes)
    return Calls(
        trip=trip_of,
        route=np.array(routes, dtype=int)[trip_of],
        station=station,
        arrives_s=arrives_s,
        leaves_s=leaves_s,
        takes_on=takes_on,
        sets_down=sets_down,
        goes_on=goes_on,
        held_s=held_s.cumsum(),
        in_order=np.argsort(leaves_s, kind="stable"),
    )


def first_calls(calls: Calls) -> Ints:
    """Return the number of each trip's first call."""
    return np.unique(calls.trip, return_index=True)[1]


def _joined(rows: Iterable[Sequence[int]]) -> Ints:
    return np.fromiter(itertools.chain.from_iterable(rows), dtype=int)
