"""The built-in railway: Red and Blue share a trunk, and a ring crosses it twice. All of it is made up.

Today's timetable is a tidy one. Each route runs at even headways, and Red and Blue take turns on the trunk.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from turnback.basics.clock import HOUR_S
from turnback.basics.text import csv_text
from turnback.starter.example_feed import FEED, Call, Pattern, Spell, Stop, example_feed
from turnback.starter.template import DEMAND, SCENARIO, STATIONS, Starter, Today

_TIMEZONE, _AGENCY = "Europe/London", "Three routes (synthetic demand, made-up coordinates)"
_PLACES_KM = {
    "Alder": (-8.0, 4.0), "Birch": (-6.2, 2.8), "Cedar": (-4.4, 1.4),
    "Larch": (-8.0, -4.0), "Maple": (-6.2, -2.8), "Oak": (-4.4, -1.4),
    "Damson": (-2.8, 0.0), "Elm": (-1.5, 0.0), "Fir": (0.0, 0.0), "Hazel": (1.5, 0.0),
    "Ivy": (3.4, 0.0), "Juniper": (5.6, 0.0),
    "Pine": (-1.1, 1.9), "Rowan": (1.1, 1.9), "Willow": (1.1, -1.9), "Yew": (-1.1, -1.9),
}  # fmt: skip
"""East and north of the centre."""
_TRUNK = ("Damson", "Elm", "Fir", "Hazel", "Ivy", "Juniper")
_ROUTES = {
    "Red": ("Alder", "Birch", "Cedar", *_TRUNK),
    "Blue": ("Larch", "Maple", "Oak", *_TRUNK),
    "Circle": ("Rowan", "Hazel", "Willow", "Yew", "Elm", "Pine", "Rowan"),
}
_DEPOTS = ("Alder", "Larch", "Juniper", "Rowan")
_TURNBACKS = (*_DEPOTS, "Damson", "Hazel")
_FLEET = 21
_DWELL_S = 30
_KM_PER_DEGREE = 111.2
_SPELLS = ((6, 720), (7, 480), (9, 600), (17, 480), (19, 720), (22, 0))
"""From each hour on, every route's headway."""
_PEAK_TRIPS = 14_000
_HOURS = (
    (0.25, 0.8), (0.8, 0.8), (1, 0.8), (0.55, 0.7), (0.35, 0.5), (0.35, 0.5), (0.4, 0.5), (0.4, 0.5),
    (0.4, 0.5), (0.5, 0.4), (0.7, 0.3), (0.95, 0.2), (0.7, 0.2), (0.4, 0.3), (0.25, 0.3), (0.12, 0.3),
)  # fmt: skip
"""For each hour from 06:00: trips as a share of the peak's, and the share of them that go from home to work."""


def railway_files() -> dict[str, bytes]:
    """Return the railway's scenario, stations, demand and timetable of today, by file name."""
    starter = Starter(
        about=["The built-in railway. Its demand is synthetic. Its stations and today.zip are made up."],
        name="Red",
        depots=_DEPOTS,
        settings={
            "line.routes": list(_ROUTES),
            "line.change_s": [60, 180],
            "trains.fleet": _FLEET,
            "trains.capacity": 900,
            "demand.synthetic": True,
            "day.max_train_km": "current",
            "day.timezone": _TIMEZONE,
            "day.agency_name": _AGENCY,
        },
        today=Today(FEED),
    )
    texts = {
        SCENARIO: starter.text(),
        STATIONS: csv_text([["line", "name", "km", "run_s", "dwell_s", "turnback", "lat", "lon"], *_station_rows()]),
        DEMAND: csv_text([["hour", "origin", "destination", "count"], *_demand_rows()]),
    }
    patterns = [_pattern(route, direction) for route in _ROUTES for direction in (0, 1)]
    feed = example_feed(_AGENCY, _TIMEZONE, {name: name for name in _ROUTES}, list(map(_stop, _PLACES_KM)), patterns)
    return {name: text.encode() for name, text in texts.items()} | {FEED: feed}


def _stop(name: str) -> Stop:
    east_km, north_km = _PLACES_KM[name]
    return Stop(name, round(1 + north_km / _KM_PER_DEGREE, 6), round(1 + east_km / _KM_PER_DEGREE, 6))


def _calls(stations: Sequence[str]) -> list[Call]:
    """Return the calls of a trip that leaves at midnight."""
    numbers = list(_PLACES_KM)
    calls = [Call(numbers.index(stations[0]), 0, 0, 0.0)]
    for here, there in itertools.pairwise(stations):
        km = round(math.dist(_PLACES_KM[here], _PLACES_KM[there]), 2)
        arrives_s = calls[-1].leaves_s + round(35 + 55 * km)
        calls.append(Call(numbers.index(there), arrives_s, arrives_s + _DWELL_S, round(calls[-1].km + km, 2)))
    return [*calls[:-1], calls[-1]._replace(leaves_s=calls[-1].arrives_s)]


def _station_rows() -> Iterator[list[object]]:
    for route, stations in _ROUTES.items():
        calls = _calls(stations)
        runs_s = [after.arrives_s - before.leaves_s for before, after in itertools.pairwise(calls)]
        for name, call, run_s in itertools.zip_longest(stations, calls, runs_s):
            turns = "yes" if name in _TURNBACKS else "no"
            yield [route, name, call.km, run_s or "", _DWELL_S, turns, *_stop(name)[1:]]


def _pattern(route: str, direction: int) -> Pattern:
    """Return a route's trains one way. Blue's are half a headway behind Red's."""
    spells = []
    for (hour, headway_s), (until, _) in itertools.pairwise(_SPELLS):
        lag_s = headway_s // 2 if route == "Blue" else 0
        spells.append(Spell(hour * HOUR_S + lag_s, until * HOUR_S, headway_s))
    stations = _ROUTES[route][::-1] if direction else _ROUTES[route]
    return Pattern(f"{route}-{'down' if direction else 'up'}", route, direction, _calls(stations), spells)


def _demand_rows() -> Iterator[list[object]]:
    """Yield each hour's trips. Homes are spread evenly, and work is near the centre."""
    names = list(_PLACES_KM)
    jobs = np.array([0.1 + math.exp(-math.hypot(*place) / 2) for place in _PLACES_KM.values()])
    to_work = jobs * (1 - np.eye(len(names)))
    to_work /= to_work.sum()
    for hour, (level, share) in enumerate(_HOURS, start=_SPELLS[0][0]):
        trips = (_PEAK_TRIPS * level * (share * to_work + (1 - share) * to_work.T)).round()
        for origin, destination in zip(*np.nonzero(trips), strict=True):
            yield [hour, names[origin], names[destination], int(trips[origin, destination])]
