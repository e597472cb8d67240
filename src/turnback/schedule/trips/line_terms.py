"""What a draft of a line costs, as terms that hold for any times while its order stays the same.

A group of riders waits for the next trip that covers its whole ride. So each trip's waiting, and its load, is a sum
over a few of the trips before it, of the riders who came in between. Following journeys, as on a railway, would
give the same, but there the groups grow with the square of the places, and a line may have forty.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.clock import HOUR_S
from turnback.basics.compiled import by_reference, compiled, compiled_in_place, no_negative_indexes
from turnback.schedule.trips.draft import Draft, Window
from turnback.schedule.trips.layout import Layout, served
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import Prices, watched_load
from turnback.schedule.trips.rider_curves import RiderCurves, curve_of, read_curve
from turnback.timetable.riders import SLICE_S

_WORK = PARAMETERS.work
NO_TRIP = -1
EMPTY = -2
_NO_ROOM = -1
FIRST, MIDDLE, LAST = range(3)
"""The trips of a triple."""


class Arrivals(NamedTuple):
    """Terms that each stand for the riders of a `curve` who came between two trips. A `sign` of -1 takes them away."""

    trip: Ints
    """The later of the two; or NO_TRIP, for the riders after the day's last."""
    before: Ints
    """The earlier; or NO_TRIP, for the riders before the day's first."""
    curve: Ints
    sign: Ints


@by_reference
class LineTerms(NamedTuple):
    """The `waits` of one pair of trips adjoin, as do the `loads` of one trip."""

    waits: Arrivals
    loads: Arrivals
    triples: Ints
    """Three trips in a row over a busiest section."""
    load_variance: float
    width: int
    """How far apart in the draft two trips of one term may be."""
    building_work: int
    costing_work: int


@compiled
def _in_service(layout: Layout, draft: Draft) -> Draft:
    """Return the draft with each trip cut down to where it carries riders."""
    first, last = served(layout, draft)
    return Draft(draft.time_s, draft.way, first, last, draft.boards, draft.alights, draft.free, draft.stock)


@compiled
def _previous(draft: Draft) -> Ints:
    """Return the passenger trip before each in its direction, or EMPTY for an empty run; then each direction's last."""
    size = len(draft.way)
    way = draft.way
    first = draft.first
    last = draft.last
    previous = np.full(size + 2, NO_TRIP)
    for k in range(size):
        previous[k] = EMPTY
        if last[k] > first[k]:
            previous[k] = previous[size + way[k]]
            previous[size + way[k]] = k
    return previous


@compiled
def _empty(size: int) -> Arrivals:
    numbers = np.empty((4, size), np.int64)  # one allocation, as terms are made for every proposal
    return Arrivals(trip=numbers[0], before=numbers[1], curve=numbers[2], sign=numbers[3])


@compiled
def _first(terms: Arrivals, count: int) -> Arrivals:
    return Arrivals(terms.trip[:count], terms.before[:count], terms.curve[:count], terms.sign[:count])


@compiled_in_place
@no_negative_indexes
def _put(terms: Arrivals, i: int, trip: int, before: int, curve: int, sign: int) -> None:
    terms.trip[i] = trip
    terms.before[i] = before
    terms.curve[i] = curve
    terms.sign[i] = sign


@compiled
@no_negative_indexes
def _wait_terms(draft: Draft, previous: Ints, terms: Arrivals) -> int:
    """Fill in the terms of each trip's waiting, and return how many there are, or _NO_ROOM.

    It goes back through the trips before each, until every ride on it has met one that would have served that ride too.
    The rides that an earlier trip is the last to serve start at positions from i to j, and end beyond `old` and by
    `high`. A curve holds all the rides between two positions, so those are four curves, added and taken away.
    """
    size = len(draft.way)
    places = len(draft.stock)
    ways = draft.way
    firsts = draft.first
    lasts = draft.last
    count = 0
    reach = np.empty(places, np.int64)
    # After the real trips comes one in each direction for the riders whom none of them takes.
    for k in range(size + 2):
        trip, way, first, last = (k, ways[k], firsts[k], lasts[k]) if k < size else (NO_TRIP, k - size, 0, places - 1)
        for i in range(first, last):
            reach[i] = i  # riders from i who go no further than this have had a later trip than `before`
        before = previous[k]
        while before != EMPTY and reach[first] < last:
            if count + 4 * places > len(terms.trip):
                return _NO_ROOM
            i = max(first, firsts[before]) if before >= 0 else first
            high = min(last, lasts[before]) if before >= 0 else last
            while i < high and reach[i] < high:
                j = i + 1
                old = reach[i]
                while j < high and reach[j] == max(old, j):
                    j += 1
                for low, end, sign in ((i, high, 1), (j, high, -1), (i, old, -1), (j, old, 1)):
                    if low < end:
                        _put(terms, count, trip, before, curve_of(way, low, end, places), sign)
                        count += 1
                for position in range(i, j):
                    reach[position] = high
                i = j
            before = previous[before] if before >= 0 else before
    return count


@compiled_in_place
@no_negative_indexes
def _load_terms(curves: RiderCurves, watched: float, draft: Draft, previous: Ints, terms: Arrivals) -> int:
    """Fill in the terms of each load that is over `watched`, and return how many there are, or _NO_ROOM.

    A trip's riders over a stretch are, from each position, those who came since the last trip that took them over it.
    """
    time_s = draft.time_s
    ways = draft.way
    firsts = draft.first
    lasts = draft.last
    places = len(draft.stock)
    count = 0
    crossing = curves.crossing
    peak_rate = curves.peak_rate
    start_s = curves.start_s
    for k in range(len(ways)):
        way = ways[k]
        first = firsts[k]
        # The last trip that covered all of this one's way left nobody behind, so only those since then matter.
        cover = previous[k]
        while cover >= 0 and (firsts[cover] > first or lasts[cover] < lasts[k]):
            cover = previous[cover]
        if cover < 0:
            continue
        edge = min(max(int(((time_s[k] + time_s[cover]) / 2 - start_s) / SLICE_S + 0.5), 0), crossing.shape[1] - 1)
        if (time_s[k] - time_s[cover]) * peak_rate[way, edge] < watched:
            continue
        if count + 4 * places > len(terms.trip):
            return _NO_ROOM

        # Each stretch's terms are written after those of the fullest so far, and moved down if it is fuller.
        fullest = watched
        kept = 0
        for high in range(first + 1, lasts[k] + 1):
            low = high
            before = previous[k]
            load = 0.0
            end = count + kept
            while low > first:
                if lasts[before] >= high and firsts[before] < low:
                    for position, sign in ((max(first, firsts[before]), 1), (low, -1)):
                        if position < high:
                            curve = curve_of(way, position, high, places)
                            since = read_curve(crossing, curve, time_s[before] - start_s).came
                            load += sign * (read_curve(crossing, curve, time_s[k] - start_s).came - since)
                            _put(terms, end, k, before, curve, sign)
                            end += 1
                    low = firsts[before]
                before = previous[before]
            if load > fullest:
                for i in range(count + kept, end):
                    _put(terms, i - kept, k, terms.before[i], terms.curve[i], terms.sign[i])
                fullest = load
                kept = end - count - kept
        count += kept
    return count


@compiled
def _triples(curves: RiderCurves, draft: Draft, previous: Ints) -> Ints:
    """Return every three passenger trips in a row over a busiest stretch, as [triple, FIRST or MIDDLE or LAST]."""
    ways = draft.way
    firsts = draft.first
    lasts = draft.last
    rows = np.empty((2 * len(ways), 3), np.int64)
    count = 0
    for way in range(2):
        stretches = curves.busiest[way], curves.busiest_of_both[way]
        for which in range(1 if curves.busiest[way] == curves.busiest_of_both[way] else 2):
            one = NO_TRIP
            two = NO_TRIP
            for k in range(len(ways)):
                if ways[k] == way and firsts[k] <= stretches[which] < lasts[k] and previous[k] != EMPTY:
                    if one >= 0:
                        rows[count, FIRST] = one
                        rows[count, MIDDLE] = two
                        rows[count, LAST] = k
                        count += 1
                    one = two
                    two = k
    return rows[:count]


@compiled
def line_terms(
    curves: RiderCurves, layout: Layout, prices: Prices, window: Window, draft: Draft, reach_s: float
) -> LineTerms:
    """Return a draft's terms. Each trip's load is taken on the stretch where it is highest now.

    A line is searched whole and has no connections, so `window` and `reach_s` mean nothing here.
    """
    size = len(draft.way)
    draft = _in_service(layout, draft)
    previous = _previous(draft)
    room = 4 * size + 16 * len(draft.stock)  # which is enough unless many trips are short
    while True:
        waits = _empty(room)
        loads = _empty(room)
        waited = _wait_terms(draft, previous, waits)
        loaded = _load_terms(curves, watched_load(prices), draft, previous, loads)
        if waited != _NO_ROOM and loaded != _NO_ROOM:
            break
        room *= 4
    waits = _first(waits, waited)
    loads = _first(loads, loaded)
    triples = _triples(curves, draft, previous)
    width = 0
    for terms in (waits, loads):
        for i in range(len(terms.trip)):
            width = max(width, terms.trip[i] - terms.before[i] if terms.before[i] >= 0 else 0)
    for i in range(len(triples)):
        width = max(width, triples[i, LAST] - triples[i, FIRST])
    variance = _load_variance(curves, prices, draft)
    return LineTerms(waits, loads, triples, variance, width, _WORK.line_terms * size, _WORK.line_cost * size)


@compiled
@no_negative_indexes
def _load_variance(curves: RiderCurves, prices: Prices, draft: Draft) -> float:
    """Return an estimate of the hours' load variance, in which a train counts for the hours that its gap lies in."""
    hours = curves.flow_sums.shape[1]
    stretches = curves.flow_sums.shape[2]
    trains = np.zeros((2, hours, stretches))
    ahead_s = np.full((2, stretches), -np.inf)
    times_s = draft.time_s
    ways = draft.way
    firsts = draft.first
    lasts = draft.last
    for k in range(len(ways)):
        way = ways[k]
        time_s = times_s[k]
        hour = min(max(int(time_s / HOUR_S), 0), hours - 1)
        for stretch in range(firsts[k], lasts[k]):
            gap_s = min(max(time_s - ahead_s[way, stretch], 1.0), HOUR_S)
            share = min(max(time_s - hour * HOUR_S, 0.0) / gap_s, 1.0)
            trains[way, hour, stretch] += share
            trains[way, max(hour - 1, 0), stretch] += 1 - share
            ahead_s[way, stretch] = time_s
    variance = 0.0
    for way in range(2):
        for hour in range(hours):
            mean = 0.0
            square = 0.0
            for stretch in range(stretches):
                if trains[way, hour, stretch] > 0.5:
                    room = max(trains[way, hour, stretch], 1.0) * prices.capacity
                    mean += curves.flow_sums[way, hour, stretch] / room / curves.sections
                    square += curves.flow_squares[way, hour, stretch] / room**2 / curves.sections
            variance += square - mean**2
    return variance
