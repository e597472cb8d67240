"""Small synthetic railways, with timetables at even headways. A station is a letter."""

import itertools
from dataclasses import replace

import numpy as np

from turnback.model.counts import Counts, Trips
from turnback.model.day import Day
from turnback.model.demand import Demand
from turnback.model.line import Depot, Line
from turnback.model.network import Network
from turnback.model.problem import Rules, Trains, Weights
from turnback.model.railway import Railway
from turnback.model.ridership import Ridership
from turnback.timetable.path_time import stop_times
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

SHAPES = {
    "line": {"Red": "ABCDE"},
    "trunk": {"Red": "ABCDEF", "Blue": "GBCDEH"},
    "branch": {"Red": "ABCDE", "Red 2": "ABCFG"},
    "triangle": {"Red": "ABCDE", "Blue": "ABFGH", "Green": "EDCFGH"},
    "ring": {"Ring": "ABCDEFA"},
    "ring with a spur": {"Ring": "ABCDEFA", "Spur": "GHBCD"},
    "crossing": {"Red": "ABCDE", "Blue": "FGCHI"},
}
"""Each course's stations. The first word of its name is its route."""


def line(name, stations, run_s=100, dwell_s=20, turnbacks="", depots=None):
    """Return a line whose stations are 1 km apart, with a depot at each end unless `depots` names them."""
    homes = dict.fromkeys(stations[0] + stations[-1] if depots is None else depots)
    return Line(
        name,
        tuple(stations),
        np.arange(float(len(stations))),
        np.full(len(stations) - 1, float(run_s)),
        np.full(len(stations), float(dwell_s)),
        np.array([station in turnbacks for station in stations]),
        depots=tuple(Depot(stations.index(home)) for home in homes if home in stations),
    )


def railway(shape, fixed=(), change_s=(60, 60), **options):
    """Return one of the SHAPES by its name, or a shape of the same form."""
    courses = SHAPES[shape] if isinstance(shape, str) else shape
    lines = [line(name, stations, **options) for name, stations in courses.items()]
    return replace(Railway.of_lines(lines, [name.split()[0] for name in courses], fixed), change_s=change_s)


def trip(course, direction, leaves_s, train="", first=0, last=None):
    """Return a trip at a course's usual times. It would leave the course's start at `leaves_s`."""
    positions = list(range(course.line.size))[:: -1 if direction else 1][first : None if last is None else last + 1]
    arrivals, departures = (
        tuple(int(leaves_s + offsets[direction, position]) for position in positions)
        for offsets in stop_times(course.line)
    )
    kind = "full" if len(positions) == course.line.size else "short"
    stations = tuple(course.stations[position] for position in positions)
    name = f"{course.line.name}-{direction}-{leaves_s}"
    return Trip(train, name, kind, direction, stations, arrivals, departures, route=course.route)


def even_trips(railway, headway_s=600, from_s=6 * 3600, until_s=10 * 3600, stagger_s=170):
    """Return every course's trips, each course `stagger_s` after the one before."""
    return [
        trip(course, direction, leaves_s + number * stagger_s)
        for (number, course), direction in itertools.product(enumerate(railway.courses), (0, 1))
        for leaves_s in range(from_s, until_s + 1, headway_s)
    ]


def timetable(railway, trips, trains_from="chaining"):
    """Return trips as a timetable, with those of the routes that are not planned set apart."""
    own = tuple(each for each in trips if each.route in railway.routes)
    others = tuple(each for each in trips if each.route not in railway.routes)
    return Timetable(railway.courses[0].line, own, trains_from, on=railway, others=others)


def od(railway, **riders):
    """Return a matrix with riders between the named pairs, such as AD=60."""
    matrix = np.zeros((railway.size, railway.size))
    for (origin, destination), count in riders.items():
        matrix[railway.stations.index(origin), railway.stations.index(destination)] = count
    return matrix


def random_ods(railway, seed=0, shares=(0.5, 1, 0.7, 0.4), most=60):
    """Return a matrix for each hour, with up to `most` riders a pair times that hour's share."""
    rng, size = np.random.default_rng(seed), railway.size
    return [rng.uniform(0, most * share, (size, size)) * (1 - np.eye(size)) for share in shares]


def day(railway, ods=None, first_hour=6, capacity=1000, fleet=99, time="boarding", outside=()):
    """Return a day whose hours, from `first_hour` on, have these matrices; by default four hours of `random_ods`.

    The network also has the lines `outside`, whose new stations are numbered after the railway's.
    """
    ods = np.array(random_ods(railway) if ods is None else ods, dtype=float)
    hour, origin, destination = np.nonzero(ods)
    trips = Trips(origin, destination, ods[ods != 0], None, (first_hour + hour) * 3600, np.full(len(hour), 3600))
    walks = tuple((railway.stations[one], railway.stations[other]) for one, other in railway.walks if one != other)
    network = Network((*(course.line for course in railway.courses), *outside), walks)
    ridership = Ridership(Demand(Counts((trips,)), network, time, 300), on=railway)
    service = (first_hour * 3600, (first_hour + len(ods)) * 3600)
    return Day(railway.courses[0].line, Trains(fleet, capacity), Rules(), Weights(), ridership, service, on=railway)
