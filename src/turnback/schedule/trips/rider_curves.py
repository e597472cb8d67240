"""The day's riders as curves over path time, grouped by the stretches that they ride."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import FloatCube, Floats, FloatTable, Ints
from turnback.basics.clock import HOUR_S
from turnback.basics.compiled import by_reference, compiled_in_place, no_negative_indexes
from turnback.model.day import Day
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.timetable.riders import SLICE_S, Riders

NEVER_S = 1e9
"""A time after every rider has come. Unlike infinity, a curve can be read there."""
_STEERING = PARAMETERS.steering
_RATE, _RIDERS, _AREA = range(3)
"""A curve's values at an edge."""


@by_reference
class RiderCurves(NamedTuple):
    """A curve gives, at the edge of each slice from `start_s` on: riders a second, riders so far, and their integral.

    Curves are numbered by `curve_of`.
    """

    start_s: float
    within: FloatCube
    """Of the riders who stay between two positions."""
    crossing: FloatCube
    """Of those who board from one position on, and pass the fullest section before another, on a busy date."""
    peak_rate: FloatTable
    """The highest rate of `crossing`, as [direction, slice]."""
    flow_sums: FloatCube
    """[direction, hour, stretch]: the sum over a stretch's sections of their riders."""
    flow_squares: FloatCube
    """The same of their squares."""
    sections: int
    busiest: Ints
    """For each direction, the stretch with its own busiest section."""
    busiest_of_both: Ints
    """For each direction, the stretch with the section that is busiest both ways together."""


class Reading(NamedTuple):
    """A curve at one time."""

    rate: float
    """The riders who come in a second."""
    came: float
    """Those who have come so far."""
    area: float
    """What they would have waited by now, had no train taken any."""


@compiled_in_place
def curve_of(way: int, low: int, high: int, places: int) -> int:
    """Return the number of a curve."""
    return (way * places + low) * places + high


@compiled_in_place
@no_negative_indexes
def read_curve(curves: Floats, curve: int, seconds: float) -> Reading:
    """Return a curve's values, so many seconds after its start. The rate is linear within a slice."""
    edge = min(max(int(seconds / SLICE_S), 0), curves.shape[1] - 2)
    into = min(max(seconds - edge * SLICE_S, 0.0), float(SLICE_S))
    rate = curves[curve, edge, _RATE]
    riders = curves[curve, edge, _RIDERS]
    rise = (curves[curve, edge + 1, _RATE] - rate) * into / SLICE_S
    area = curves[curve, edge, _AREA] + into * (riders + into * (rate / 2 + rise / 6))
    riders += into * (rate + rise / 2)
    # After the last slice nobody comes, but those who have come go on waiting.
    return Reading(rate + rise, riders, area + riders * max(seconds - (edge + 1) * SLICE_S, 0.0))


def regular_slices(riders: Riders) -> tuple[int, Floats]:
    """Return a start, and the riders in equal slices from then on, with those outside the day's 24 hours taken out."""
    edges = riders.edges
    trips = np.add.reduceat(riders.trips, np.flatnonzero(edges[:-1] % SLICE_S == 0))
    stations = np.arange(trips.shape[1])
    offsets = np.where(stations[:, None] < stations, riders.offsets_s[0, :, None], riders.offsets_s[1, :, None])
    clock = (edges[0] + SLICE_S * (np.arange(len(trips)) + 0.5))[:, None, None] + offsets
    return int(edges[0]), trips * ((riders.span[0] <= clock) & (clock < riders.span[1]))


def by_stretch(trips: Floats, stations: Ints, way: int) -> Floats:
    """Return one direction's riders as [slice, first stretch, last stretch], in order of travel."""
    trips, cuts = _oriented(trips, stations, way)
    return np.add.reduceat(np.add.reduceat(trips[:, :-1, 1:], cuts[:-1], axis=1), cuts[:-1], axis=2)


def rider_curves(day: Day, stations: Ints, mean: Riders, dates: Sequence[Riders]) -> RiderCurves:
    """Return the curves of the `mean` day's waiting, and of the crowding on the busier of its `dates`."""
    start_s, trips = regular_slices(mean)
    places = len(stations)
    hour = np.maximum(start_s + SLICE_S * np.arange(len(trips)), 0) // HOUR_S
    within = np.zeros((2, places, places, len(trips)))
    flow_sums = np.zeros((2, hour[-1] + 1, places - 1))
    flow_squares = np.zeros_like(flow_sums)
    totals = []
    for way in (0, 1):
        groups = by_stretch(trips, stations, way).transpose(1, 2, 0)
        within[way, :-1, 1:] = groups[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
        within[way, 0, -1] += _STEERING.line_trace * SLICE_S
        oriented, cuts = _oriented(trips, stations, way)
        hourly = np.add.reduceat(_flows(oriented)[:, 0], np.flatnonzero(np.diff(hour, prepend=-1)))
        flow_sums[way, hour[0] :] = np.add.reduceat(hourly, cuts[:-1], axis=1)
        flow_squares[way, hour[0] :] = np.add.reduceat(hourly**2, cuts[:-1], axis=1)
        totals.append((hourly.sum(axis=0), cuts))
    (up, up_cuts), (down, down_cuts) = totals
    busiest = [_busiest(up, up_cuts), _busiest(down, down_cuts)]
    busiest_of_both = [_busiest(up + down[::-1], up_cuts), _busiest(down + up[::-1], down_cuts)]
    crossing = curves_of(
        _on_busy_dates([_crossing(regular_slices(r)[1], stations) for r in dates] or [_crossing(trips, stations)], hour)
    )
    return RiderCurves(
        float(start_s),
        curves_of(within),
        crossing,
        crossing[:, :, _RATE].reshape(2, places * places, -1).max(axis=1),
        flow_sums,
        flow_squares,
        day.line.size - 1,
        np.array(busiest, dtype=np.int64),
        np.array(busiest_of_both, dtype=np.int64),
    )


def _busiest(flows: Floats, cuts: Ints) -> int:
    """Return the stretch that has the section with most riders."""
    return int(np.searchsorted(cuts, flows.argmax(), side="right")) - 1


def _oriented(trips: Floats, stations: Ints, way: int) -> tuple[Floats, Ints]:
    """Return one direction's trips and its places, with stations numbered in order of travel."""
    if way:
        return np.triu(trips[:, ::-1, ::-1], 1), stations[-1] - stations[::-1]
    return np.triu(trips, 1), stations


def _flows(trips: Floats) -> Floats:
    """Return the riders over each section who boarded at each station or later, as [slice, station, section]."""
    beyond = np.triu(trips[:, :, ::-1].cumsum(axis=2)[:, :, ::-1], 1)[:, :, 1:]
    return beyond[:, ::-1].cumsum(axis=1)[:, ::-1]


def _crossing(trips: Floats, stations: Ints) -> Floats:
    crossing = np.zeros((2, len(stations), len(stations), len(trips)))
    for way in (0, 1):
        oriented, cuts = _oriented(trips, stations, way)
        flows = _flows(oriented)[:, cuts]
        for high in range(1, len(cuts)):
            fullest = cuts[high - 1] + flows[:, 0, cuts[high - 1] : cuts[high]].argmax(axis=1)
            crossing[way, :, high] = flows[np.arange(len(trips)), :, fullest].T
    return crossing


def _on_busy_dates(dates: Sequence[Floats], hour: Ints) -> Floats:
    chosen = np.empty_like(dates[0])
    rank = int(np.ceil(_STEERING.busy_date * (len(dates) - 1)))
    for way in (0, 1):
        for now in (hour == each for each in np.unique(hour)):
            peaks = [date[way, 0][:, now].sum(axis=1).max() for date in dates]
            chosen[way][..., now] = dates[np.argsort(peaks, kind="stable")[rank]][way][..., now]
    return chosen


def curves_of(counts: Floats) -> Floats:
    """Return the curves of some riders, whose last axis is the slices."""
    rates = np.pad(counts.reshape(-1, counts.shape[-1]) / SLICE_S, ((0, 0), (1, 1)), mode="edge")
    rates = (rates[:, 1:] + rates[:, :-1]) / 2
    riders = np.pad(((rates[:, 1:] + rates[:, :-1]) * SLICE_S / 2).cumsum(axis=1), ((0, 0), (1, 0)))
    steps = SLICE_S * (riders[:, :-1] + SLICE_S * (rates[:, :-1] / 3 + rates[:, 1:] / 6))
    return np.stack([rates, riders, np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))], axis=-1)
