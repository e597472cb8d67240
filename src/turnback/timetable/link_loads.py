"""Trains and their riders on each link of a railway."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import HOUR_S
from turnback.model.railway import Course, Link, Railway
from turnback.timetable.calls import links_between
from turnback.timetable.path_time import stop_times
from turnback.timetable.simulation import Simulation
from turnback.timetable.timetable import Timetable


class LinkLoad(NamedTuple):
    """A day's passenger trains of every route on a link, and all their riders."""

    trains: int
    riders: float
    fullest: float
    """The riders on the fullest train."""


class Passages(NamedTuple):
    """A row for each link that a passenger trip runs over, trip by trip."""

    trip: Ints
    """Counted among the passenger trips: the planned routes' first, and then the others."""
    link: Ints
    """Its place in `Railway.sections`."""
    leaves_s: Ints
    """From the last call before it."""
    riders: Floats


def passages_of(timetable: Timetable, simulation: Simulation) -> Passages:
    """Follow every passenger trip over the track."""
    railway = timetable.railway
    numbers = {link: number for number, link in enumerate(railway.sections)}
    loaded = [(trip, simulation.loads[trip.name]) for trip in timetable.trips if trip.kind != "empty"]
    loaded += [(trip, simulation.other_loads[trip.name]) for trip in timetable.others if trip.kind != "empty"]
    patterns = {calls: _links_and_calls(railway, numbers, calls) for calls in {trip.stations for trip, _ in loaded}}
    parts = [Passages(np.zeros(0, int), np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    for number, (trip, loads) in enumerate(loaded):
        links, calls = patterns[trip.stations]
        parts.append(Passages(np.full(len(links), number), links, np.array(trip.departures)[calls], loads[calls]))
    return Passages(*map(np.concatenate, zip(*parts, strict=True)))


def _links_and_calls(railway: Railway, numbers: dict[Link, int], stations: tuple[int, ...]) -> tuple[Ints, Ints]:
    rows = [
        (numbers[link], call)
        for call, (here, there) in enumerate(itertools.pairwise(stations))
        for link in links_between(railway, here, there)
        if link in numbers
    ]
    links, calls = np.array(rows, dtype=int).reshape(-1, 2).T
    return links, calls


def link_loads(railway: Railway, passages: Passages) -> dict[Link, LinkLoad]:
    """Return the day's totals for every link."""
    size = len(railway.sections)
    trains = np.bincount(passages.link, minlength=size).tolist()
    riders = np.bincount(passages.link, passages.riders, size).tolist()
    fullest = np.zeros(size)
    np.maximum.at(fullest, passages.link, passages.riders)
    return dict(zip(railway.sections, map(LinkLoad, trains, riders, fullest.tolist()), strict=True))


class Along(NamedTuple):
    """The passages that are on one course's track, whatever their route."""

    direction: Ints
    section: Ints
    leaves_s: Ints
    path_s: Ints
    """The trip's path time on this course, taken where it joins it."""
    riders: Floats


def along(railway: Railway, course: Course, passages: Passages) -> Along:
    """Return the passages over a course's sections."""
    numbers = {link: number for number, link in enumerate(railway.sections)}
    places = np.full((len(numbers), 2), -1)
    for section, (one, other) in enumerate(itertools.pairwise(course.stations)):
        places[numbers[one, other]] = 0, section
        places[numbers[other, one]] = 1, section
    trip, link, leaves_s, riders = (column[places[passages.link, 0] >= 0] for column in passages)
    direction, section = places[link].T
    _, joins, own = np.unique(trip, return_index=True, return_inverse=True)
    path_s = leaves_s - stop_times(course.line)[1][direction, section + direction]
    return Along(direction, section, leaves_s, path_s[joins][own], riders)


def by_hour(course: Course, passing: Along, hours: int, by_path: bool) -> tuple[Floats, Floats]:
    """Return the trains and their riders as [direction, hour from midnight, section]."""
    trains, riders = np.zeros((2, 2, hours, course.line.size - 1))
    hour = np.clip((passing.path_s if by_path else passing.leaves_s) // HOUR_S, 0, hours - 1)
    np.add.at(trains, (passing.direction, hour, passing.section), 1)
    np.add.at(riders, (passing.direction, hour, passing.section), passing.riders)
    return trains, riders
