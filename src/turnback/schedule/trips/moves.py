"""Random changes to a draft's free trips. Each keeps as many trips ending at every place as start there.

A move only proposes: the times that it gives are rough, and retiming decides whether the trains can keep them. Moves
pair a trip with one back on its own course. Trains still change route, as any train at a place takes the next trip.
"""

from __future__ import annotations

import numpy as np

from turnback.basics.compiled import compiled, compiled_in_place
from turnback.schedule.trips.choosing import (
    ANY,
    chance,
    draw,
    headway_s,
    nearest,
    neighbour,
    trip_back,
    trip_near,
    turn_lag_s,
)
from turnback.schedule.trips.draft import BEYOND, DROPPED, Draft, in_order
from turnback.schedule.trips.layout import Layout, way_back
from turnback.schedule.trips.parameters import PARAMETERS

_ODDS = PARAMETERS.odds
_REACH = PARAMETERS.reach
_TRIMS = _ALL_THE_WAY, _NEVER, _FROM_THERE, _UP_TO_THERE = (0, 1, 2, 3)
"""Where a trip that is trimmed carries riders."""


@compiled_in_place
def _likely_end(layout: Layout, draft: Draft, way: int, after: int, time_s: float) -> int:
    """Return a position past `after` at which to end a trip: often where other trips end or start."""
    far = layout.tracks.ends[way]
    choice = np.random.random()
    if choice < _ODDS.end_at_terminal:
        return far
    if choice < _ODDS.end_at_terminal + _ODDS.end_like_another:
        around_s = time_s if chance(_ODDS.nearby) else draft.time_s[draw(len(draft.way))]
        k = trip_near(layout.tracks.ends, draft, around_s, True)
        position = draft.last[k] if draft.way[k] == way else far - draft.first[k]
        if draft.way[k] in (way, way_back(way)) and after < position < far:
            return position
    while True:
        position = after + 1 + draw(far - after)
        if layout.places.usable[layout.tracks.place[way, position]]:
            return position


@compiled_in_place
def _put(draft: Draft, k: int, way: int, first: int, last: int, time_s: float) -> None:
    """Put in a trip, in the middle of the gap on its way that its time falls in."""
    before_s = -np.inf
    after_s = np.inf
    for other in range(len(draft.way)):
        if draft.way[other] == way and draft.first[other] < last and first < draft.last[other]:
            if draft.time_s[other] <= time_s:
                before_s = max(before_s, draft.time_s[other])
            else:
                after_s = min(after_s, draft.time_s[other])
    draft.time_s[k] = (before_s + after_s) / 2 if after_s - before_s < np.inf else time_s
    draft.way[k] = way
    draft.first[k] = first
    draft.last[k] = last


@compiled
def add_round(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """Add a train's run from a place and back to it: laps of a ring, or out and back with more turns between."""
    tracks = layout.tracks
    is_depot = layout.places.is_depot
    way = draw(layout.regular)
    size = len(draft.way)
    far = tracks.ends[way]
    back = way_back(way)
    returns = 0 if chance(_ODDS.add_one_round_trip) else 1 + draw(1 + draw(_REACH.most_returns))
    if tracks.is_ring[way]:
        draft = in_order(draft, 1 + returns)
        lap_s = tracks.departs_s[way, far] - tracks.arrives_s[way, 0]
        for lap in range(1 + returns):
            _put(draft, size + lap, way, 0, far, time_s + lap * lap_s)
        return in_order(draft, 0)

    # The train sets out from `home`, shuttles between `out_end` and `back_end`, and ends at `home` again.
    home = far - _likely_end(layout, draft, back, 0, time_s)
    if chance(_ODDS.add_from_depot):
        home = draw(far)
        while home and not is_depot[tracks.place[way, home]]:
            home -= 1
    out_end = _likely_end(layout, draft, way, home, time_s)
    back_end = max(_likely_end(layout, draft, back, 0, time_s), far - home)
    legs = 2 + 2 * returns + (back_end > far - home and returns > 0)
    draft = in_order(draft, legs)
    start = home
    leg_way = way
    if chance(_ODDS.add_earlier):
        time_s -= np.random.random() * (legs - 1) * (tracks.departs_s[way, out_end] - tracks.departs_s[way, 0])
    for leg in range(legs):
        end = out_end if leg_way == way else back_end
        if leg == legs - 1:
            end = home if leg_way == way else far - home
        _put(draft, size + leg, leg_way, start, end, time_s)
        time_s += turn_lag_s(layout, leg_way, end)
        if is_depot[tracks.place[leg_way, end]] and chance(_ODDS.rest_in_depot / legs):
            time_s += np.random.random() * (draft.time_s[size - 1] - time_s)
        leg_way = way_back(leg_way)
        start = far - end
    return in_order(draft, 0)


@compiled_in_place
def _next_from(layout: Layout, draft: Draft, way: int, position: int, time_s: float) -> int:
    """Return the first trip that a train could take after ending at a position on a trip of this time, or -1."""
    tracks = layout.tracks
    place = tracks.place[way, position]
    best = -1
    best_s = np.inf
    ready_s = time_s + tracks.departs_s[way, position] + layout.places.turn_s[place] - _REACH.turn_grace_s
    for k in range(len(draft.way)):
        if draft.way[k] != DROPPED and tracks.place[draft.way[k], draft.first[k]] == place:
            starts_s = draft.time_s[k] + tracks.arrives_s[draft.way[k], draft.first[k]]
            if ready_s <= starts_s < best_s:
                best = k
                best_s = starts_s
    return best


@compiled
def drop_round(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """Take out a trip and one back; or follow the trip's train, and take out its trips until it is back."""
    place = layout.tracks.place
    k = trip_near(layout.tracks.ends, draft, time_s, chance(_ODDS.pick_short))
    new = in_order(draft, 0)
    home = place[draft.way[k], draft.first[k]]
    if chance(_ODDS.drop_pair):
        due_s = draft.time_s[k] + turn_lag_s(layout, draft.way[k], draft.last[k])
        if chance(_ODDS.drop_distant_pair):
            due_s = draft.time_s[draw(len(draft.way))]
        back = trip_back(layout, draft, k, due_s)
        if back >= 0:
            new.way[k] = new.way[back] = DROPPED
            return in_order(new, 0)
    while k >= 0:
        new.way[k] = DROPPED
        following = _next_from(layout, new, draft.way[k], draft.last[k], draft.time_s[k])
        if place[draft.way[k], draft.last[k]] == home and (following < 0 or chance(_ODDS.drop_no_more)):
            return in_order(new, 0)
        k = following
    return draft


@compiled_in_place
def _turn_at(layout: Layout, draft: Draft, k: int, position: int, due_s: float) -> None:
    """End a trip at another position, and start there the trip back that is nearest to a time."""
    way = draft.way[k]
    far = layout.tracks.ends[draft.way[k]]
    back = nearest(draft, way_back(way), far - draft.last[k], ANY, due_s)
    if back >= 0 and draft.last[back] > far - position and position > draft.first[k]:
        draft.last[k] = position
        draft.first[back] = far - position


@compiled
def move_turn(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """Make a train turn further out or further in."""
    tracks = layout.tracks
    k = trip_near(layout.tracks.ends, draft, time_s, chance(_ODDS.pick_short))
    way = draft.way[k]
    old = draft.last[k]
    if tracks.is_ring[way] or way >= layout.regular:
        return draft
    new = _likely_end(layout, draft, way, draft.first[k], time_s)
    if chance(_ODDS.turn_at_next_place) or new == old:
        step = 1 if old < tracks.ends[way] and chance(_ODDS.evens) else -1
        new = old + step
        while not layout.places.usable[tracks.place[way, new]]:
            new += step
    due_s = draft.time_s[k] + turn_lag_s(layout, way, min(new, old))
    due_s += (np.random.random() - _REACH.turn_early) * headway_s(draft, k)
    if layout.places.is_depot[tracks.place[way, min(new, old)]] and chance(_ODDS.turn_after_depot_stay):
        due_s = draft.time_s[draw(len(draft.way))]
    draft = in_order(draft, 0)
    _turn_at(layout, draft, k, new, due_s)
    return draft


@compiled
def swap_ends(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """Make a short trip change one or both of its ends with a neighbour, and often the trip that it turns into too."""
    k = trip_near(layout.tracks.ends, draft, time_s, True)
    draft = in_order(draft, 0)
    step = 2 * draw(2) - 1
    at_end = chance(_ODDS.evens)
    for _ in range(1 + draw(_REACH.most_swaps)):
        way = draft.way[k]
        first = draft.first[k]
        last = draft.last[k]
        other = neighbour(draft, k, step)
        if other < 0:
            break
        both = chance(_ODDS.swap_both_ends) or draft.first[other] >= last or first >= draft.last[other]
        if both or at_end:
            draft.last[k] = draft.last[other]
            draft.last[other] = last
        if both or not at_end:
            draft.first[k] = draft.first[other]
            draft.first[other] = first
        # Go on to the trip that its train would work next, or has worked before.
        far = layout.tracks.ends[way]
        back = way_back(way)
        if at_end:
            k = nearest(draft, back, far - last, ANY, draft.time_s[k] + turn_lag_s(layout, way, last))
        else:
            k = nearest(draft, back, ANY, far - first, draft.time_s[k] - turn_lag_s(layout, back, far - first))
        at_end = at_end != both if chance(_ODDS.evens) else not at_end
        if k < 0:
            break
    return draft


@compiled
def repattern(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """For a while, turn one train in a few at some position of a way, and run the others on to its terminal."""
    way = draw(layout.regular)
    half_s = _REACH.pattern_s * _REACH.pattern_range ** np.random.random()
    every = 2 + draw(1 + draw(_REACH.pattern_steps))
    if layout.tracks.is_ring[way]:
        return draft
    terminal = layout.tracks.ends[way]
    position = _likely_end(layout, draft, way, 0, time_s)
    count = draw(every)
    draft = in_order(draft, 0)
    for k in range(len(draft.way)):
        if draft.way[k] == way and abs(draft.time_s[k] - time_s) <= half_s and draft.last[k] < terminal:
            _turn_at(layout, draft, k, terminal, draft.time_s[k] + turn_lag_s(layout, way, draft.last[k]))
    for k in range(len(draft.way)):
        if (
            draft.way[k] == way
            and abs(draft.time_s[k] - time_s) <= half_s
            and draft.first[k] < position < draft.last[k]
        ):
            count += 1
            if count % every == 0:
                due_s = draft.time_s[k] + turn_lag_s(layout, way, position) + _REACH.pattern_late * headway_s(draft, k)
                _turn_at(layout, draft, k, position, due_s)
    return draft


@compiled
def shift(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """Move some trips by up to half their gap, to pass or to meet other trains.

    They are one and perhaps the next few on its way, or else all on its way, with or without those on the way back.
    """
    k = trip_near(layout.tracks.ends, draft, time_s + _REACH.shift_around_s * (np.random.random() - 0.5), False)
    draft = in_order(draft, 0)
    step = 2 * draw(2) - 1
    other = neighbour(draft, k, step)
    gap_s = abs(draft.time_s[other] - draft.time_s[k]) if other >= 0 else np.inf
    by_s = (np.random.random() - 0.5) * min(gap_s, _REACH.shifted_gap_s)
    if chance(_ODDS.shift_whole_way):
        way = draft.way[k]
        back = way_back(way) if way < layout.regular and chance(_ODDS.shift_way_back) else way
        for trip in range(len(draft.way)):
            draft.time_s[trip] += by_s * (draft.way[trip] == way or draft.way[trip] == back)
        return draft
    for _ in range(1 + draw(1 + draw(_REACH.most_shifted))):
        if k >= 0:
            draft.time_s[k] += by_s
            k = neighbour(draft, k, step)
    return draft


@compiled
def open_from_depot(layout: Layout, draft: Draft) -> Draft:
    """Start a train from a depot ahead of a way's first full-length one, and bring a train back there later on."""
    tracks = layout.tracks
    way = draw(layout.regular)
    size = len(draft.way)
    far = tracks.ends[way]
    back_way = way_back(way)
    home = -1
    for position in range(far):
        if layout.places.berths[tracks.place[way, position]] and (home < 0 or chance(_ODDS.evens)):
            home = position
    if home < 0 or tracks.is_ring[way]:
        return draft
    end = _likely_end(layout, draft, way, home, draft.time_s[0])
    opens_s = layout.hours.earliest_s[way, 0]
    earliest_s = layout.hours.earliest_s[way, end - 1 if layout.options.empty_parts else home]
    back_s = draft.time_s[size - 1 - draw(1 + draw(size))]
    back = nearest(draft, back_way, far - end, far, back_s)
    out = nearest(draft, way, 0, end, draft.time_s[draw(size)])
    draft = in_order(draft, 2)
    if back >= 0 and out >= 0 and chance(_ODDS.open_in_place):
        draft.way[out] = DROPPED
        draft.last[back] = far - home
    else:
        _put(draft, size + 1, back_way, far - end, far - home, back_s)
    draft.way[size] = way
    draft.first[size] = home
    draft.last[size] = end
    draft.time_s[size] = earliest_s + np.random.random() * (opens_s - earliest_s)
    return in_order(draft, 0)


@compiled
def trim(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """Change where a trip begins or ceases to carry riders: somewhere on its way, or at its very ends, or never."""
    k = trip_near(layout.tracks.ends, draft, time_s, chance(_ODDS.pick_short))
    draft = in_order(draft, 0)
    position = draft.first[k] + draw(draft.last[k] - draft.first[k] + 1)
    choice = draw(len(_TRIMS))
    if choice == _ALL_THE_WAY:
        draft.boards[k] = 0
        draft.alights[k] = BEYOND
    elif choice == _NEVER:
        draft.boards[k] = BEYOND
        draft.alights[k] = BEYOND
    elif choice == _FROM_THERE:
        draft.boards[k] = position
    else:
        draft.alights[k] = position
    return draft
