"""Which trips end and start at each place, and the trains that takes.

At each place, trains leave in the order in which they came. No other order needs fewer trains or shorter stands.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import by_reference, compiled, compiled_apart, no_negative_indexes
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.layout import NOWHERE, Layout
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.timetable.running import LONGEST_STAND_S

_ROUNDING = PARAMETERS.rounding


@by_reference
class Turns(NamedTuple):
    """The trips that end, and that start, at each place in order of time: from `bounds[place]` to the next bound."""

    bounds: Ints
    ending: Ints
    ended_s: Floats
    starting: Ints
    starts_s: Floats


@compiled
@no_negative_indexes
def _by_place(draft: Draft, positions: Ints, place_at: Ints, offsets_s: Floats) -> tuple[Ints, Ints, Floats]:
    ways = draft.way
    places = len(draft.stock)
    bounds = np.zeros(places + 1, np.int64)
    for k in range(len(ways)):
        place = place_at[ways[k], positions[k]]
        if place != NOWHERE:
            bounds[place + 1] += 1
    for place in range(places):
        bounds[place + 1] += bounds[place]
    trips = np.empty(bounds[places], np.int64)
    times_s = np.empty(bounds[places])
    filled = bounds.copy()
    for k in range(len(ways)):
        place = place_at[ways[k], positions[k]]
        if place == NOWHERE:
            continue
        time_s = draft.time_s[k] + offsets_s[ways[k], positions[k]]
        slot = filled[place]
        filled[place] += 1
        while slot > bounds[place] and times_s[slot - 1] > time_s:
            trips[slot] = trips[slot - 1]
            times_s[slot] = times_s[slot - 1]
            slot -= 1
        trips[slot] = k
        times_s[slot] = time_s
    return bounds, trips, times_s


@compiled_apart
def turns_of(layout: Layout, draft: Draft) -> Turns:
    """Return the trips at each place. A train stands from the end of one trip's last dwell to the next one's first."""
    tracks = layout.tracks
    bounds, ending, ended_s = _by_place(draft, draft.last, tracks.place, tracks.departs_s)
    _, starting, starts_s = _by_place(draft, draft.first, tracks.place, tracks.arrives_s)
    return Turns(bounds, ending, ended_s, starting, starts_s)


@compiled_apart
def stock_needed(layout: Layout, draft: Draft, grace_s: float) -> Ints:
    """Return the trains that each place must start with, if a turnaround may be `grace_s` short."""
    turns = turns_of(layout, draft)
    needed = np.zeros(len(draft.stock), np.int64)
    for place in range(len(needed)):
        ready = turns.bounds[place]
        end = turns.bounds[place + 1]
        for j in range(turns.bounds[place], end):
            due_s = turns.starts_s[j] - layout.places.turn_s[place] + grace_s
            while ready < end and turns.ended_s[ready] <= due_s:
                ready += 1
            needed[place] = max(needed[place], j + 1 - ready)
    return needed


@compiled
def depot_stays(layout: Layout, draft: Draft) -> Ints:
    """Return how many stays trains make in each place's depot, by night and by day, if it has an access track.

    As in the timetable, the last train in goes out first. One that waits long, or finds no track free, is stabled.
    """
    turns = turns_of(layout, draft)
    places = layout.places
    stays = np.zeros(len(draft.stock), np.int64)
    waiting = np.empty(len(turns.ending), np.int64)
    leaves_s = np.zeros(len(turns.ending))
    for place in range(len(stays)):
        if not places.access_km[place]:
            continue
        begin, end = turns.bounds[place], turns.bounds[place + 1]
        ready = begin
        count = 0
        overnight = 0
        for j in range(begin, end):
            due_s = turns.starts_s[j] + _ROUNDING.turn_grace_s
            while ready < end and turns.ended_s[ready] + places.turn_s[place] <= due_s:
                waiting[count] = ready
                count += 1
                ready += 1
            if count == 0:
                overnight += 1
                continue
            count -= 1
            if turns.starts_s[j] - turns.ended_s[waiting[count]] > places.turn_s[place] + LONGEST_STAND_S:
                stays[place] += 1
            else:
                leaves_s[waiting[count]] = turns.starts_s[j]
        tracks = places.room[place] - places.berths[place]
        stays[place] += min(overnight, draft.stock[place])
        stays[place] += _without_a_track(turns.ended_s[begin:end], leaves_s[begin:end], tracks)
    return stays


@compiled
def _without_a_track(comes_s: Floats, leaves_s: Floats, tracks: int) -> int:
    """Return how many stands, in order of arrival, find every track taken. The one that ends last makes way."""
    free_s = np.zeros(tracks)
    count = 0
    for stand in range(len(comes_s)):
        if leaves_s[stand] <= comes_s[stand]:
            continue
        soonest = 0
        latest = 0
        for track in range(tracks):
            soonest = track if free_s[track] < free_s[soonest] else soonest
            latest = track if free_s[track] > free_s[latest] else latest
        if free_s[soonest] <= comes_s[stand]:
            free_s[soonest] = leaves_s[stand]
        else:
            free_s[latest] = min(free_s[latest], leaves_s[stand])
            count += 1
    return count
