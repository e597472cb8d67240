"""The built-in example, Line X.

Its size, length, running time, fleet, limits and morning tide are the published ones. Everything else is made up:
the station spacing, all turnbacks but Station 11, the coordinates, the demand and today's timetable.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Sequence

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.basics.text import csv_text
from turnback.model.flows import section_flows
from turnback.starter.example_feed import FEED, Call, Pattern, Spell, Stop, example_feed
from turnback.starter.template import DEMAND, SCENARIO, STATIONS, Starter, Today

_SEED = 6178
_TIMEZONE, _AGENCY = "Asia/Shanghai", "Line X (synthetic demand, made-up coordinates)"
_STATIONS = 29
_LENGTH_KM = 44.87
_END_TO_END_S = 72 * 60
_DWELL_S = 35
_TURNBACKS = (1, 6, 11, 15, 19, 23, 26, 29)
_SHORT_TURN = (5, 25)
_PEAK_TRAINS = 10
"""Trains an hour of each kind, each way."""
_SPELLS = ((5, 6), (6, 10), (7, _PEAK_TRAINS), (10, 12), (17, _PEAK_TRAINS), (20, 12), (21, 10), (22, 6), (23, 0))
"""From each hour on, the full-length trains an hour. In the peaks a short trip runs midway between each two."""
_PEAKS = (7, 17)
_TIDE = 2.18
_PEAK_FLOW = 26_000
"""The busiest section's riders an hour, which fill the current plan's 20 trains to 87%."""

# For each hour from 05:00: trips as a share of the morning peak's, and the tide's strength (negative: reversed).
_HOURS = (
    (0.05, 0.6), (0.25, 0.9), (0.75, 1), (1, 1), (0.6, 0.7), (0.35, 0.2), (0.3, 0), (0.3, 0), (0.3, 0),
    (0.3, 0), (0.35, -0.2), (0.5, -0.6), (0.85, -1), (0.9, -1), (0.55, -0.8), (0.35, -0.6), (0.25, -0.5), (0.08, -0.4),
)  # fmt: skip


def example_files() -> dict[str, bytes]:
    """Return the example's scenario, stations, demand and timetable of today, by file name."""
    draw = random.Random(_SEED).random  # unlike NumPy's, this stream is promised never to change
    names = [f"Station {i + 1}" for i in range(_STATIONS)]
    offset = np.abs(np.arange(_STATIONS - 1) - 15) / 15
    spacing = np.array([0.85 + 0.3 * draw() for _ in offset]) * (1 + offset**2)
    km = (np.concatenate([[0], spacing.cumsum()]) * _LENGTH_KM / spacing.sum()).round(2)
    moving_s = _END_TO_END_S - (_STATIONS - 2) * _DWELL_S
    effort = np.concatenate([[0], (np.diff(km) + 0.6).cumsum()])
    run_s = np.diff((effort * moving_s / effort[-1]).round()).astype(int).tolist()
    stops = [Stop(name, round(32.25 - own_km / 111.2, 6), 118.75) for name, own_km in zip(names, km, strict=True)]
    stations = [
        [stop.name, km[i], [*run_s, ""][i], _DWELL_S, "yes" if i + 1 in _TURNBACKS else "no", stop.lat, stop.lon]
        for i, stop in enumerate(stops)
    ]
    demand = [
        [hour, names[o], names[d], int(trips[o, d])]
        for hour, trips in enumerate(_demand(np.array([[draw() for _ in names] for _ in names]), km), start=5)
        for o, d in zip(*np.nonzero(trips), strict=True)
    ]
    starter = Starter(
        about=["Line X, the built-in example. Its demand is synthetic. Its coordinates and today.zip are made up."],
        name="Line X",
        depots=[names[0], names[-1]],
        settings={
            "trains.fleet": 50,
            "trains.capacity": 1500,
            "demand.period": "08:00-09:00",
            "demand.synthetic": True,
            "day.service": "05:00-23:00",
            "day.max_train_km": "current",
            "day.timezone": _TIMEZONE,
            "day.agency_name": _AGENCY,
        },
        current=(names[_SHORT_TURN[0]], names[_SHORT_TURN[1]], _PEAK_TRAINS),
        today=Today(FEED),
        relief=[names[0], names[_SHORT_TURN[0]], names[-1]],
    )
    texts = {
        SCENARIO: starter.text(),
        STATIONS: csv_text([["name", "km", "run_s", "dwell_s", "turnback", "lat", "lon"], *stations]),
        DEMAND: csv_text([["hour", "origin", "destination", "count"], *demand]),
    }
    patterns = [_pattern(km, run_s, direction, kind) for direction in (0, 1) for kind in ("full", "short")]
    feed = example_feed(_AGENCY, _TIMEZONE, {"X": "Line X"}, stops, patterns)
    return {name: text.encode() for name, text in texts.items()} | {FEED: feed}


def _pattern(km: Floats, run_s: Sequence[int], direction: int, kind: str) -> Pattern:
    """Return today's full-length or short trains one way."""
    order = list(range(_STATIONS))[:: -1 if direction else 1]
    steps_s = (run_s[min(pair)] + _DWELL_S for pair in itertools.pairwise(order))
    after_s = dict(zip(order, itertools.accumulate(steps_s, initial=0), strict=True))
    stops = [stop for stop in order if kind == "full" or _SHORT_TURN[0] <= stop <= _SHORT_TURN[1]]
    calls = []
    for stop in stops:
        leaves_s = _SPELLS[0][0] * HOUR_S + after_s[stop]
        arrives_s = leaves_s if stop == stops[0] else leaves_s - _DWELL_S
        own_km = round(abs(km[stop] - km[stops[0]]), 2)
        calls.append(Call(stop, arrives_s, arrives_s if stop == stops[-1] else leaves_s, own_km))
    spells = []
    for (hour, trains), (until, trains_after) in itertools.pairwise(_SPELLS):
        if kind == "full" or hour in _PEAKS:
            headway_s = HOUR_S // trains
            lag_s = after_s[stops[0]] + (headway_s // 2 if kind == "short" else 0)
            # The day's last train leaves on the hour, so its spell ends a second after that.
            spells.append(Spell(hour * HOUR_S + lag_s, until * HOUR_S + lag_s + (not trains_after), headway_s))
    return Pattern(f"{kind}-{'down' if direction else 'up'}", "X", direction, calls, spells)


def _demand(noise: Floats, km: Floats) -> list[Floats]:
    """Return each hour's trips from a gravity model, with the directions scaled to the hour's tide."""
    size = 0.2 + np.exp(-(((np.arange(_STATIONS) - 16) / 6.5) ** 2))
    base = np.outer(size, size) * np.exp(-np.abs(km[:, None] - km) / 18) * (0.7 + 0.3 * (noise + noise.T))
    up, down = np.triu(base, 1), np.tril(base, -1)
    scale = _PEAK_FLOW / (section_flows(up).max() * _TIDE / (1 + _TIDE))
    return [(scale * level * (_TIDE**lean * up + down) / (1 + _TIDE**lean)).round() for level, lean in _HOURS]
