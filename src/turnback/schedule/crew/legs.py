"""Trains' days cut into *legs*: the work from one relief station to the next, which one driver must do whole."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Ints
from turnback.model.crew_rules import CrewRules
from turnback.timetable.crew_duty import Duty, Piece
from turnback.timetable.trip import Trip, blocks_of


class Leg(NamedTuple):
    """`ride` is the passenger trip that it is part of, or None if a driver cannot ride it."""

    start_s: int
    end_s: int
    train: str
    place: int
    """Its place in its train's day."""
    origin: int
    destination: int
    ride: str | None


class Work(NamedTuple):
    """The legs in order of time, and the rules, as compiled code takes them."""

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
    span_s: int
    """The most from a duty's first departure to its last arrival."""
    driving_s: int
    spell_s: int
    break_s: int
    sign_s: int
    anywhere: bool


Steps = tuple[int, ...]
"""A duty, as twice the number of each of its legs, plus one where it drives."""


def legs_of(trips: Sequence[Trip], relief: Collection[int]) -> list[Leg]:
    """Return every train's legs, in order of time. A train's first and last may end at other stations."""
    return sorted(leg for block in blocks_of(trips).values() for leg in _cut(block, relief))


def _cut(block: list[Trip], relief: Collection[int]) -> Iterator[Leg]:
    begun, place = None, 0
    for trip in block:
        for i in range(1, len(trip.stations)):
            first, origin, start_s = begun = begun or (trip, trip.stations[i - 1], trip.departures[i - 1])
            if (station := trip.stations[i]) in relief or (trip is block[-1] and i == len(trip.stations) - 1):
                ride = trip.name if first is trip and trip.kind != "empty" else None
                yield Leg(start_s, trip.arrivals[i], trip.train, place, origin, station, ride)
                begun = None
                place += 1


def work_of(legs: Sequence[Leg], rules: CrewRules) -> Work:
    """Return the legs as arrays, with the ways from each to the next."""
    start_s, end_s, origin, destination = np.array([(*leg[:2], leg.origin, leg.destination) for leg in legs]).T.copy()
    number = {(leg.train, leg.place): k for k, leg in enumerate(legs)}
    size = len(legs)

    def first_from(stations: Ints, times_s: Ints) -> Ints:
        least = np.maximum(np.searchsorted(start_s, times_s), np.arange(size) + 1)
        found = np.full(size, size)
        for station in np.unique(stations):
            leaving = np.append(np.flatnonzero(origin == station), size)
            found[stations == station] = leaving[np.searchsorted(leaving, least[stations == station])]
        return found

    return Work(
        start_s,
        end_s,
        origin,
        destination,
        np.array([leg.ride is not None for leg in legs]),
        np.array([number.get((leg.train, leg.place + 1), -1) for leg in legs]),
        first_from(origin, start_s),
        first_from(destination, end_s + rules.change_s),
        first_from(destination, end_s + rules.min_break_s),
        rules.max_duty_s - 2 * rules.sign_on_s,
        rules.max_driving_s,
        rules.max_continuous_s,
        rules.min_break_s,
        rules.sign_on_s,
        rules.sign_off_anywhere,
    )


def driven(steps: Steps) -> list[int]:
    """Return the legs that a duty drives."""
    return [step >> 1 for step in steps if step & 1]


def paid_s(work: Work, steps: Steps) -> int:
    """Return a duty's time from sign-on to sign-off."""
    return int(work.end_s[steps[-1] >> 1] - work.start_s[steps[0] >> 1]) + 2 * work.sign_s


def without_idle_rides(work: Work, steps: Steps) -> Steps:
    """Drop the rides that only bring a driver back to where they were, and any at the ends that are not needed."""
    for first in range(len(steps)):
        for last in range(first, len(steps)):
            if steps[last] & 1:
                break
            at_an_end = first == 0 or last == len(steps) - 1
            shorter = steps[:first] + steps[last + 1 :]
            comes_back = work.origin[steps[first] >> 1] == work.destination[steps[last] >> 1]
            if (comes_back or (at_an_end and work.anywhere)) and shorter and _fits(work, shorter):
                return without_idle_rides(work, shorter)
    return steps


def _fits(work: Work, steps: Steps) -> bool:
    """Return whether a duty keeps the limits that losing a ride can break: it may join two drives, or lose a break."""
    legs, drives = np.divmod(steps, 2)
    starts, ends = work.start_s[legs], work.end_s[legs]
    gaps_s = starts[1:] - ends[:-1]
    breaks = np.flatnonzero(gaps_s >= work.break_s)
    spells_s = np.append(ends[breaks], ends[-1] + work.sign_s) - np.append(starts[0] - work.sign_s, starts[breaks + 1])
    stands = (work.following[legs[:-1]] == legs[1:]) & (gaps_s < work.break_s) & (drives[1:] + drives[:-1] == 2)
    return bool(spells_s.max() <= work.spell_s and (ends - starts) @ drives + gaps_s @ stands <= work.driving_s)


def named_duties(legs: Sequence[Leg], chosen: Sequence[Steps], rules: CrewRules) -> tuple[Duty, ...]:
    """Return the duties in order of time, with the legs that follow each other on a train joined into pieces."""
    duties = []
    width = max(len(str(len(chosen))), 2)
    for number, steps in enumerate(sorted(chosen), start=1):
        pieces = list[Piece]()
        before = legs[steps[0] >> 1]
        for step in steps:
            leg = legs[step >> 1]
            piece = Piece(
                "drive" if step & 1 else "ride", leg.train, leg.origin, leg.start_s, leg.destination, leg.end_s
            )
            stays = (leg.train, leg.place) == (before.train, before.place + 1) and pieces[-1].activity == piece.activity
            if stays and leg.start_s - before.end_s < rules.min_break_s and (step & 1 or leg.ride == before.ride):
                piece = replace(pieces.pop(), destination=leg.destination, end_s=leg.end_s)
            pieces.append(piece)
            before = leg
        times = pieces[0].start_s - rules.sign_on_s, pieces[-1].end_s + rules.sign_on_s
        gaps = [(one.end_s, other.start_s) for one, other in itertools.pairwise(pieces)]
        breaks = tuple(gap for gap in gaps if gap[1] - gap[0] >= rules.min_break_s)
        duties.append(Duty(f"D{number:0{width}d}", *times, tuple(pieces), breaks))
    return tuple(duties)
