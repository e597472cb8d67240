"""Trains' blocks cut into *legs*: the work from one relief station to the next, which one driver must do whole."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Ints
from turnback.model.crew_rules import CrewRules
from turnback.timetable.trip import Trip, blocks_of


class Leg(NamedTuple):
    """`ride` is the passenger trip that it is part of, or None if a driver cannot ride it."""

    start_s: int
    end_s: int
    train: str
    place: int
    """Its place in its train's block."""
    origin: int
    destination: int
    ride: str | None


class LegGraph(NamedTuple):
    """The legs in order of time, the ways from each to the next, and the rules, as compiled code takes them."""

    start_s: Ints
    end_s: Ints
    origin: Ints
    destination: Ints
    ridable: Bools
    following: Ints
    """The same train's next leg, or -1."""
    later: Ints
    """The next leg to leave the same station, or the number of legs."""
    after_change: Ints
    """The first leg that a driver could change to at its end, or the number of legs."""
    after_break: Ints
    """The same after a break."""
    span_s: int
    """The most from a duty's first departure to its last arrival."""
    driving_s: int
    """The most driving in a duty."""
    spell_s: int
    """The most from one break to the next."""
    break_s: int
    """The shortest break."""
    sign_s: int
    """The time that it takes to sign on, and again to sign off."""
    anywhere: bool
    """Whether a driver may sign off at any relief station."""


def legs_of(trips: Sequence[Trip], relief: Collection[int]) -> list[Leg]:
    """Return every train's legs, in order of time. A train's first and last may end at other stations."""
    return sorted(leg for block in blocks_of(trips).values() for leg in _cut(block, relief))


def _cut(block: list[Trip], relief: Collection[int]) -> Iterator[Leg]:
    first_trip = None
    place = 0
    for trip in block:
        for call in range(1, len(trip.stations)):
            if first_trip is None:
                first_trip = trip
                origin = trip.stations[call - 1]
                start_s = trip.departures[call - 1]
            station = trip.stations[call]
            ends_block = trip is block[-1] and call == len(trip.stations) - 1
            if station in relief or ends_block:
                ride = trip.name if first_trip is trip and trip.kind != "empty" else None
                yield Leg(start_s, trip.arrivals[call], trip.train, place, origin, station, ride)
                first_trip = None
                place += 1


def graph_of(legs: Sequence[Leg], rules: CrewRules) -> LegGraph:
    """Return the legs as arrays, with the ways from each to the next."""
    start_s = np.array([leg.start_s for leg in legs])
    end_s = np.array([leg.end_s for leg in legs])
    origin = np.array([leg.origin for leg in legs])
    destination = np.array([leg.destination for leg in legs])
    number = {(leg.train, leg.place): k for k, leg in enumerate(legs)}
    size = len(legs)

    def first_from(stations: Ints, times_s: Ints) -> Ints:
        """Return, for each leg, the first later one that leaves a station at a time or after it."""
        least = np.maximum(np.searchsorted(start_s, times_s), np.arange(size) + 1)
        found = np.full(size, size)
        for station in np.unique(stations):
            leaving = np.append(np.flatnonzero(origin == station), size)
            found[stations == station] = leaving[np.searchsorted(leaving, least[stations == station])]
        return found

    return LegGraph(
        start_s,
        end_s,
        origin,
        destination,
        ridable=np.array([leg.ride is not None for leg in legs]),
        following=np.array([number.get((leg.train, leg.place + 1), -1) for leg in legs]),
        later=first_from(origin, start_s),
        after_change=first_from(destination, end_s + rules.change_s),
        after_break=first_from(destination, end_s + rules.min_break_s),
        span_s=rules.max_duty_s - 2 * rules.sign_on_s,
        driving_s=rules.max_driving_s,
        spell_s=rules.max_continuous_s,
        break_s=rules.min_break_s,
        sign_s=rules.sign_on_s,
        anywhere=rules.sign_off_anywhere,
    )
