"""What a draft's times must keep to, once its order is fixed: each limit is a least difference between two times.

At each place, trains leave in the order in which they came. No other order needs fewer trains or shorter stands.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import DAY_S
from turnback.basics.compiled import compiled
from turnback.schedule.trips.draft import Draft, place_of
from turnback.schedule.trips.railway import Railway, Service, served


class Limits(NamedTuple):
    """``time[later] - time[earlier] >= least_s``, and each time is from `low_s` to `high_s`.

    Every limit is a whole number of seconds. In the end each time, plus its `phase_s`, is to be a multiple of `step_s`.
    """

    earlier: Ints
    later: Ints
    least_s: Floats
    low_s: Floats
    high_s: Floats
    phase_s: Floats
    step_s: int


class Turns(NamedTuple):
    """The trips that end, and that start, at each place in order of time: from `bounds[place]` to the next bound."""

    bounds: Ints
    ending: Ints
    ended_s: Floats
    starting: Ints
    starts_s: Floats


@compiled
def _by_place(draft: Draft, positions: Ints, offsets_s: Floats) -> tuple[Ints, Ints, Floats]:
    size, places = len(draft.time_s), offsets_s.shape[1]
    bounds = np.zeros(places + 1, np.int64)
    for k in range(size):
        bounds[place_of(draft.way[k], positions[k], places) + 1] += 1
    for place in range(places):
        bounds[place + 1] += bounds[place]
    trips, times, filled = np.empty(size, np.int64), np.empty(size), bounds.copy()
    for k in range(size):
        place, time_s = (
            place_of(draft.way[k], positions[k], places),
            draft.time_s[k] + offsets_s[draft.way[k], positions[k]],
        )
        slot = filled[place]
        filled[place] += 1
        while slot > bounds[place] and times[slot - 1] > time_s:
            trips[slot], times[slot] = trips[slot - 1], times[slot - 1]
            slot -= 1
        trips[slot], times[slot] = k, time_s
    return bounds, trips, times


@compiled
def turns_of(railway: Railway, draft: Draft) -> Turns:
    """Return the trips at each place. A train stands from the end of one trip's last dwell to the next one's first."""
    bounds, ending, ended_s = _by_place(draft, draft.last, railway.departs_s)
    _, starting, starts_s = _by_place(draft, draft.first, railway.arrives_s)
    return Turns(bounds, ending, ended_s, starting, starts_s)


@compiled
def stock_needed(railway: Railway, turns: Turns, grace_s: float) -> Ints:
    """Return the trains that each place must start with, if a turnaround may be `grace_s` short."""
    needed = np.zeros(len(railway.room), np.int64)
    for place in range(len(needed)):
        ready = turns.bounds[place]
        for j in range(turns.bounds[place], turns.bounds[place + 1]):
            due_s = turns.starts_s[j] - railway.turnaround_s + grace_s
            while ready < turns.bounds[place + 1] and turns.ended_s[ready] <= due_s:
                ready += 1
            needed[place] = max(needed[place], j + 1 - ready)
    return needed


@compiled
def _off_s(time_s: float, due_s: Floats) -> float:
    """Return how badly a time suits a first or last train: by how far it is outside the leeway, and then off time."""
    return max(due_s[1] - time_s, time_s - due_s[2], 0.0) + 1e-3 * abs(time_s - due_s[0])


@compiled
def limits_of(railway: Railway, draft: Draft) -> Limits:
    """Return the headways, turnarounds, stands, tracks, hours of service and promises that a draft must keep."""
    size, service = len(draft.time_s), served(railway, draft)
    most = size * 14 + 4 * len(railway.stations)
    earlier, later, least_s = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    limits = Limits(earlier, later, least_s, np.empty(size), np.empty(size), np.zeros(size), railway.step_s)
    _hours(railway, draft, service, limits)
    count = _headways(railway, draft, limits)
    count = _full_length(railway, draft, service, limits, count)
    count = _promises(railway, draft, service, limits, count)
    count = _stands(railway, draft, limits, count)
    _past_midnight(railway, draft, limits)
    limits = Limits(
        earlier[:count], later[:count], least_s[:count], limits.low_s, limits.high_s, limits.phase_s, limits.step_s
    )
    if railway.step_s > 1:
        _to_grid(railway, draft, service, limits)
    return limits


@compiled
def _hours(railway: Railway, draft: Draft, service: Service, limits: Limits) -> None:
    """Keep passenger trips within the hours of service. An empty run may go at any time that a timetable can show."""
    for k in range(len(draft.way)):
        way = draft.way[k]
        low_s = -railway.arrives_s[way, draft.first[k]]
        high_s = 2 * DAY_S - 1 - railway.departs_s[way, draft.last[k]]
        if service.first[k] < service.last[k]:
            low_s = max(low_s, railway.earliest_s[way, service.first[k]])
        for stretch in range(service.first[k], service.last[k]):
            high_s = min(high_s, railway.latest_s[way, stretch])
        limits.low_s[k], limits.high_s[k] = low_s, high_s


@compiled
def _headways(railway: Railway, draft: Draft, limits: Limits) -> int:
    """Keep each train behind the one ahead of it on each stretch. Return how many limits that makes."""
    earlier, later, least_s = limits.earlier, limits.later, limits.least_s
    ahead, count = np.zeros((2, len(railway.stations)), np.int64) - 1, 0
    for k in range(len(draft.way)):
        way, before = draft.way[k], -1
        for stretch in range(draft.first[k], draft.last[k]):
            if ahead[way, stretch] != before:
                before = ahead[way, stretch]
                if before >= 0:
                    earlier[count], later[count], least_s[count] = before, k, railway.min_headway_s
                    count += 1
            ahead[way, stretch] = k
    return count


@compiled
def _full_length(railway: Railway, draft: Draft, service: Service, limits: Limits, count: int) -> int:
    """Keep full-length trains within the maximum headway, and have one open and one close each terminal."""
    earlier, later, least_s, time_s = limits.earlier, limits.later, limits.least_s, draft.time_s
    for way in range(2):
        opens_s, closes_s = railway.anchors_s[way, 0], railway.anchors_s[way, 1]
        before, opener, closer = -1, -1, -1
        for k in range(len(time_s)):
            if draft.way[k] != way or service.last[k] - service.first[k] < len(railway.stations) - 1:
                continue
            if before >= 0:
                earlier[count], later[count], least_s[count] = k, before, -railway.max_headway_s
                count += 1
            if before < 0 or _off_s(time_s[k], opens_s) < _off_s(time_s[opener], opens_s):
                opener = k
            if before < 0 or _off_s(time_s[k], closes_s) < _off_s(time_s[closer], closes_s):
                closer = k
            before = k
        if before < 0:
            limits.low_s[0] = np.inf
            continue
        for k, due_s in ((opener, opens_s), (closer, closes_s)):
            limits.low_s[k] = max(limits.low_s[k], due_s[1])
            limits.high_s[k] = min(limits.high_s[k], due_s[2])
    return count


@compiled
def _promises(railway: Railway, draft: Draft, service: Service, limits: Limits, count: int) -> int:
    """Hold each stretch's first and last passenger train, and the gaps between its trains, to today's promises."""
    earlier, later, least_s, time_s = limits.earlier, limits.later, limits.least_s, draft.time_s
    low_s, high_s = limits.low_s, limits.high_s
    promises = railway.promises
    first_s, last_s = promises.first_s, promises.last_s
    gap_s, daytime_gap_s = promises.gap_s, promises.daytime_gap_s
    daytime_from_s, daytime_until_s = promises.daytime_from_s, promises.daytime_until_s
    ahead = np.zeros(first_s.shape, np.int64) - 1
    for k in range(len(time_s)):
        way, limited = draft.way[k], -1
        for stretch in range(service.first[k], service.last[k]):
            before = ahead[way, stretch]
            ahead[way, stretch] = k
            if before < 0:
                high_s[k] = min(high_s[k], first_s[way, stretch])
                continue
            longest_s, by_day_s = gap_s[way, stretch], daytime_gap_s[way, stretch]
            if by_day_s < longest_s:
                # A gap keeps the daytime's promise if it is short, or ends early enough, or begins late enough.
                # It is held to whichever of those it is nearest to doing.
                ends_by_s = daytime_from_s[way, stretch] + by_day_s
                begins_from_s = daytime_until_s[way, stretch] - by_day_s
                too_long_s = time_s[k] - time_s[before] - by_day_s
                if time_s[k] - ends_by_s < too_long_s:
                    high_s[k] = min(high_s[k], ends_by_s)
                elif begins_from_s - time_s[before] < too_long_s:
                    low_s[before] = max(low_s[before], begins_from_s)
                else:
                    longest_s = by_day_s
            if before == limited:
                least_s[count - 1] = max(least_s[count - 1], -longest_s)
            elif longest_s < np.inf:
                earlier[count], later[count], least_s[count] = k, before, -longest_s
                count, limited = count + 1, before
    for way in range(2):
        for stretch in range(len(railway.stations) - 1):
            closer = ahead[way, stretch]
            if closer >= 0:
                low_s[closer] = max(low_s[closer], last_s[way, stretch])
    return count


@compiled
def _stands(railway: Railway, draft: Draft, limits: Limits, count: int) -> int:
    """Give each train its turnaround, keep its stand short where there is no depot, and leave room for the next."""
    earlier, later, least_s = limits.earlier, limits.later, limits.least_s
    arrives_s, departs_s, way = railway.arrives_s, railway.departs_s, draft.way
    turns = turns_of(railway, draft)
    for place in range(len(railway.room)):
        stock, end = draft.stock[place], turns.bounds[place + 1]
        for i in range(turns.bounds[place], end):
            came, own, full = turns.ending[i], i + stock, i + stock - railway.room[place]
            came_s = departs_s[way[came], draft.last[came]]
            if own < end:
                goes = turns.starting[own]
                lag_s = came_s - arrives_s[way[goes], draft.first[goes]]
                earlier[count], later[count], least_s[count] = came, goes, lag_s + railway.turnaround_s
                count += 1
                if not railway.is_depot[place]:
                    earlier[count], later[count], least_s[count] = goes, came, -lag_s - railway.max_stand_s
                    count += 1
            if turns.bounds[place] <= full < end:
                goes = turns.starting[full]
                lag_s = came_s - arrives_s[way[goes], draft.first[goes]]
                earlier[count], later[count], least_s[count] = goes, came, -lag_s
                count += 1
    return count


@compiled
def _past_midnight(railway: Railway, draft: Draft, limits: Limits) -> None:
    """Keep the day's last trains clear of the next day's first. Each keeps half a headway from the time between them.

    A limit between the two would join the ends of the day, and the retiming's band would then be as wide as the day.
    """
    time_s, half_s = draft.time_s, np.ceil(railway.min_headway_s / 2)
    near_s = 4 * railway.min_headway_s
    for late in range(len(time_s) - 1, -1, -1):
        late_s = time_s[late] - DAY_S
        if late_s < time_s[0] - near_s:
            break
        for early in range(len(time_s)):
            if time_s[early] > late_s + near_s:
                break
            share_track = draft.first[early] < draft.last[late] and draft.first[late] < draft.last[early]
            if draft.way[early] != draft.way[late] or not share_track or time_s[early] < late_s - near_s:
                continue
            between_s = np.rint((late_s + time_s[early]) / 2)
            if late_s <= time_s[early]:
                limits.high_s[late] = min(limits.high_s[late], between_s + DAY_S - half_s)
                limits.low_s[early] = max(limits.low_s[early], between_s + half_s)
            else:
                limits.low_s[late] = max(limits.low_s[late], between_s + DAY_S + half_s)
                limits.high_s[early] = min(limits.high_s[early], between_s - half_s)


@compiled
def _to_grid(railway: Railway, draft: Draft, service: Service, limits: Limits) -> None:
    """Tighten each limit to the nearest that departures on the grid can meet exactly.

    Any times that keep these limits still do when all are rounded the same way, so the grid takes no more trains.
    """
    step_s, phase_s = railway.step_s, limits.phase_s
    for k in range(len(phase_s)):
        phase_s[k] = railway.departs_s[draft.way[k], service.first[k]]
        limits.low_s[k] = np.ceil((limits.low_s[k] + phase_s[k]) / step_s) * step_s - phase_s[k]
        limits.high_s[k] = np.floor((limits.high_s[k] + phase_s[k]) / step_s) * step_s - phase_s[k]
    for c in range(len(limits.least_s)):
        shift_s = phase_s[limits.later[c]] - phase_s[limits.earlier[c]]
        limits.least_s[c] = np.ceil((limits.least_s[c] + shift_s) / step_s) * step_s - shift_s


@compiled
def misses_s(limits: Limits, time_s: Floats) -> Floats:
    """Return, for each trip, the most by which it misses one of its limits."""
    missed_s = np.empty(len(time_s))
    for k in range(len(time_s)):
        missed_s[k] = max(limits.low_s[k] - time_s[k], time_s[k] - limits.high_s[k], 0.0)
    for c in range(len(limits.least_s)):
        earlier, later = limits.earlier[c], limits.later[c]
        short_s = limits.least_s[c] - (time_s[later] - time_s[earlier])
        missed_s[earlier], missed_s[later] = max(missed_s[earlier], short_s), max(missed_s[later], short_s)
    return missed_s
