"""A line's usual and least times, each way, from a feed's trips."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.model.line import Line
from turnback.readers.gtfs.legs import Leg
from turnback.timetable.passing import fill_times

_SHORTEST_RUN_S = 10
"""A usual run time under this comes from rounding, or from one time given for two stops."""


def in_whole_minutes(legs: Sequence[Leg]) -> bool:
    """Return whether a feed's times have been rounded to minutes."""
    return not any(np.nansum(leg.trip.arrivals % 60 + leg.trip.departures % 60) for leg in legs)


def usual_times(legs: Sequence[Leg], lengths: Floats) -> tuple[Floats, Floats, int]:
    """Return run times and dwells as [direction, section or station], and how many sections no trip times.

    Each is the median over the trips that give it. Where none does, it is shared out by length between the times
    that are given. Rounded times are averaged instead, so that they add up to the real trip.
    """
    size, rounded = len(lengths) + 1, in_whole_minutes(legs)
    ways = np.array([leg.direction for leg in legs])
    stops = np.full((len(legs), size), np.nan)
    for row, leg in zip(stops, legs, strict=True):
        # A wait at either end of a trip is layover, not dwell.
        row[leg.stations[1:-1]] = (leg.trip.departures - leg.trip.arrivals)[leg.calls[1:-1]]
    dwells = _each_way(np.array([_typical(stops[ways == way], rounded) for way in (0, 1)]))
    known = dwells[~np.isnan(dwells)]
    dwells = np.nan_to_num(dwells, nan=float(np.median(known)) if known.size else 0.0).round()

    given, shared = np.full((2, len(legs), size - 1), np.nan)
    for i, leg in enumerate(legs):
        arrivals, departures = leg.times(lengths, dwells[leg.direction])
        steps = np.abs(np.diff(leg.stations))
        timed = ~np.isnan(leg.trip.arrivals[leg.calls])
        sections = np.arange(leg.stations.min(), leg.stations.max())[:: -1 if leg.direction else 1]
        hop = np.repeat(np.arange(len(steps)), steps)
        shared[i, sections] = (arrivals[1:] - departures[:-1])[hop] * _shares(lengths[sections], hop)
        direct = sections[((steps == 1) & timed[1:] & timed[:-1])[hop]]
        given[i, direct] = shared[i, direct]
    runs = np.array([[_typical(times[ways == way], rounded) for way in (0, 1)] for times in (given, shared)])
    filled = _each_way(np.where(np.isnan(runs[0]), runs[1], runs[0]))
    return np.array([_above_zero(way, lengths) for way in filled]), dwells, int(np.isnan(runs[0]).all(axis=0).sum())


def least_times(legs: Sequence[Leg], line: Line) -> tuple[Floats, Floats]:
    """Return the shortest run and dwell that any trip has, when it is read for this line."""
    runs, dwells = line.runs_s.copy(), line.dwells_s.copy()
    for leg in legs:
        way, usual_s = leg.direction, line.runs_s[leg.direction]
        arrivals, departures = np.rint(leg.times(usual_s, line.dwells_s[way]))
        inner = leg.stations[1:-1]
        dwells[way, inner] = np.minimum(dwells[way, inner], (departures - arrivals)[1:-1])
        sections = np.arange(leg.stations.min(), leg.stations.max())[:: -1 if way else 1]
        passing = np.full((2, len(sections) + 1), np.nan)
        passing[:, np.abs(leg.stations - leg.stations[0])] = arrivals, departures
        filled = fill_times(passing[0], passing[1], usual_s[sections], np.zeros(len(sections) + 1))
        arrivals, departures = np.rint(filled)
        runs[way, sections] = np.minimum(runs[way, sections], arrivals[1:] - departures[:-1])
    return runs, dwells


def _shares(lengths: Floats, hop: Ints) -> Floats:
    return lengths / np.bincount(hop, lengths)[hop]


def _typical(samples: Floats, rounded: bool) -> Floats:
    typical = np.full(samples.shape[1], np.nan)
    for i, column in enumerate(samples.T):
        if (values := column[~np.isnan(column)]).size:
            middle = np.quantile(values, 0.5, method="lower") if rounded else np.median(values)
            typical[i] = values[np.abs(values - middle) <= 60].mean() if rounded else middle
    return typical


def _each_way(times: Floats) -> Floats:
    """Where one direction has no time, take the other's."""
    return np.where(np.isnan(times), times[::-1], times)


def _above_zero(runs: Floats, lengths: Floats) -> Floats:
    """Pool each section that has next to no time with a neighbour, and round so that the sum is kept."""
    if (unknown := np.isnan(runs)).any():
        runs = np.where(unknown, lengths * np.nansum(runs) / lengths[~unknown].sum(), runs)
    clock, km = np.append(0, runs.cumsum()), np.append(0, lengths.cumsum())
    fixed = list(range(len(clock)))
    while len(fixed) > 2 and (paces := np.diff(clock[fixed]) / np.diff(fixed)).min() < _SHORTEST_RUN_S:
        i = int(paces.argmin())
        del fixed[i if i == len(paces) - 1 or (i and paces[i - 1] > paces[i + 1]) else i + 1]
    return np.maximum(np.diff(np.interp(km, km[fixed], clock[fixed]).round()), 1)
