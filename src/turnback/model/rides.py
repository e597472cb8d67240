"""The parts of a network's trips that are made on one line, or on a railway."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.model.network import Legs, Network
from turnback.model.railway import Railway

_CHANGE_S = 300
"""What a change costs when a rider's usual way is chosen with no timetable."""


class Rides(NamedTuple):
    """Each row is a trip's way from where it joins the line or the railway to where it leaves. A trip may have two."""

    size: int
    """The number of stations that `board` and `alight` count."""
    trip: Ints
    board: Ints
    alight: Ints
    shift_s: Floats
    """From the time in the counts to boarding."""


def rides_on_line(network: Network, legs: Legs, shift_s: Floats, line: int) -> Rides:
    """Return the legs on the network's line with this index."""
    own = legs.line == line
    return Rides(network.lines[line].size, legs.trip[own], legs.board[own], legs.alight[own], shift_s[own])


def rides_on_railway(network: Network, legs: Legs, shift_s: Floats, railway: Railway) -> Rides:
    """Return the legs on a railway's track, with those that follow one another joined into one ride."""
    number = {name: station for station, name in enumerate(railway.stations)}
    stations = np.array([number.get(name, -1) for line in network.lines for name in line.stations])
    first = np.cumsum([0, *(line.size for line in network.lines)])[legs.line]
    board, alight = first + legs.board, first + legs.alight
    off_track = np.cumsum([0, *(link not in railway.sections for link in itertools.pairwise(stations.tolist()))])
    order = np.lexsort((legs.since_entry_s, legs.trip))
    places = np.flatnonzero((off_track[board] == off_track[alight])[order])
    own = order[places]
    trip = legs.trip[own]
    board = stations[board[own]]
    alight = stations[alight[own]]

    joined = np.eye(railway.size, dtype=bool)
    for walk in railway.walks:
        joined[walk] = True
    starts = np.ones(len(own), dtype=bool)
    starts[1:] = (np.diff(places) > 1) | (np.diff(trip) != 0) | ~joined[alight[:-1], board[1:]]
    ends = np.roll(starts, -1)
    return Rides(railway.size, trip[starts], board[starts], alight[ends], shift_s[own][starts])


def uses_planned_track(railway: Railway) -> Bools:
    """Return, as [origin, destination], whether the quickest way at the usual times is partly on a planned route's."""
    planned = {
        link
        for course in railway.courses
        if course.planned
        for direction in (0, 1)
        for link in itertools.pairwise(course.path(direction))
    }
    walks = tuple((railway.stations[one], railway.stations[other]) for one, other in railway.walks if one != other)
    network = Network(tuple(course.line for course in railway.courses), walks)
    origin, destination = np.indices((railway.size, railway.size)).reshape(2, -1)
    legs, _ = network.route(origin, destination, _CHANGE_S)
    stations = [station for course in railway.courses for station in course.stations]
    planned_so_far = np.cumsum([0, *(link in planned for link in itertools.pairwise(stations))])
    first = np.cumsum([0, *(line.size for line in network.lines)])[legs.line]
    uses = np.zeros(len(origin), dtype=bool)
    uses[legs.trip[planned_so_far[first + legs.board] != planned_so_far[first + legs.alight]]] = True
    return uses.reshape(railway.size, railway.size)
