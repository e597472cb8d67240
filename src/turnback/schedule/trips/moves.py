"""Random changes to a draft's trips. Each keeps as many trips ending at every place as start there.

A move only proposes: the times that it gives are rough, and retiming decides whether the trains can keep them.
"""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.compiled import compiled
from turnback.schedule.trips.draft import Draft, in_order, place_of
from turnback.schedule.trips.limits import stock_needed, turns_of
from turnback.schedule.trips.railway import Railway

ADD, DROP, TURN, SWAP, PATTERN, STOCK, OPEN, CYCLE, TRIM, NONE = range(10)
RECIPES = np.array(
    [
        *3 * [(ADD, NONE), (DROP, NONE), (TURN, NONE), (PATTERN, NONE), (SWAP, NONE)],
        *2 * [(ADD, DROP), (PATTERN, ADD), (PATTERN, DROP), (TURN, SWAP), (SWAP, SWAP), (PATTERN, NONE), (SWAP, NONE)],
        *[(TURN, TURN), (ADD, TURN), (DROP, TURN), (STOCK, NONE), (OPEN, NONE)],
        *[(CYCLE, NONE), (CYCLE, NONE), (CYCLE, NONE), (CYCLE, CYCLE)],
        *[(TRIM, NONE), (TRIM, NONE), (TRIM, TURN), (TRIM, DROP)],
    ],
    dtype=np.int64,
)
"""The moves that are tried together. Those that pay more often are listed more often."""
_TRIMMING_RECIPES = 4
"""The last so many are only for a railway whose trips may have empty parts."""
_HOURS_GRACE_S = 150
"""A move may put a passenger trip this far outside the hours of service, for retiming to bring it in."""


@compiled
def draw(count: int) -> int:
    """Return a whole number below `count`."""
    return int(np.random.random() * count)


@compiled
def _chance(share: float) -> bool:
    return np.random.random() < share


@compiled
def _trip_near(draft: Draft, time_s: float, short: bool) -> int:
    """Return one of the trips around a time; with `short`, one that is not full-length if any is near."""
    size, k = len(draft.way), 0
    while k < size - 1 and draft.time_s[k] < time_s:
        k += 1
    for spread in range(3, 20):
        trip = min(max(k + draw(2 * spread) - spread, 0), size - 1)
        if not short or draft.last[trip] - draft.first[trip] < len(draft.stock) - 1:
            break
    return trip


@compiled
def _nearest(draft: Draft, way: int, first: int, last: int, time_s: float) -> int:
    """Return the trip that is nearest to a time, of those with these ends (-1 for any); -1 if there is none."""
    best, best_s = -1, np.inf
    for k in range(len(draft.way)):
        fits = draft.way[k] == way and first in (-1, draft.first[k]) and last in (-1, draft.last[k])
        if fits and abs(draft.time_s[k] - time_s) < best_s:
            best, best_s = k, abs(draft.time_s[k] - time_s)
    return best


@compiled
def _turn_s(railway: Railway, way: int, position: int) -> float:
    """Return the least difference in path time from a trip that ends at a position to the one back."""
    back = len(railway.room) - 1 - position
    return railway.departs_s[way, position] + railway.turnaround_s - railway.arrives_s[1 - way, back]


@compiled
def _headway_s(draft: Draft, k: int) -> float:
    low, high = max(k - 4, 0), min(k + 4, len(draft.way) - 1)
    return 2 * (draft.time_s[high] - draft.time_s[low]) / max(high - low, 1)


@compiled
def _next_place(railway: Railway, way: int, position: int, step: int) -> int:
    """Return the first position that is a place, going from this one by steps of 1 or -1. Both terminals are."""
    while not railway.is_place[place_of(way, position, len(railway.room))]:
        position += step
    return position


@compiled
def _likely_end(railway: Railway, draft: Draft, way: int, after: int, time_s: float) -> int:
    """Return a position past `after` at which to end a trip: often where other trips end or start."""
    places, choice = len(railway.room), np.random.random()
    if choice < 0.3:
        return places - 1
    if choice < 0.7:
        k = _trip_near(draft, time_s if _chance(0.7) else draft.time_s[draw(len(draft.way))], True)
        position = draft.last[k] if draft.way[k] == way else places - 1 - draft.first[k]
        if after < position < places - 1:
            return position
    while True:
        position = after + 1 + draw(places - 1 - after)
        if railway.is_place[place_of(way, position, places)]:
            return position


@compiled
def _set(draft: Draft, k: int, way: int, first: int, last: int, time_s: float) -> None:
    """Put in a trip, in the middle of the gap that its time falls in."""
    before_s, after_s = -np.inf, np.inf
    for other in range(len(draft.way)):
        if draft.way[other] == way and draft.first[other] < last and first < draft.last[other]:
            other_s = draft.time_s[other]
            before_s, after_s = (
                (max(before_s, other_s), after_s) if other_s <= time_s else (before_s, min(after_s, other_s))
            )
    draft.time_s[k] = (before_s + after_s) / 2 if after_s - before_s < np.inf else time_s
    draft.way[k], draft.first[k], draft.last[k] = way, first, last


@compiled
def add_round(railway: Railway, draft: Draft, time_s: float) -> Draft:
    """Add a train's run from a place and back to it: out and back, or with more turns at both ends between."""
    places, way = len(railway.room), draw(2)
    home = places - 1 - _likely_end(railway, draft, 1 - way, 0, time_s)
    if _chance(0.3):
        home = draw(places - 1)
        while home and not railway.is_depot[place_of(way, home, places)]:
            home -= 1
    ends = np.empty(2, np.int64)
    ends[way] = _likely_end(railway, draft, way, home, time_s)
    ends[1 - way] = max(_likely_end(railway, draft, 1 - way, 0, time_s), places - 1 - home)
    returns = 0 if _chance(0.6) else 1 + draw(1 + draw(6))
    legs = 2 + 2 * returns + (ends[1 - way] > places - 1 - home and returns > 0)
    size, draft = len(draft.way), in_order(draft, legs)
    at, home_place = home, place_of(way, home, places)
    time_s -= np.random.random() * (legs - 1) * railway.departs_s[way, ends[way]] * _chance(0.5)
    for leg in range(legs):
        end = ends[way] if leg < legs - 1 else place_of(way, home_place, places)
        _set(draft, size + leg, way, at, end, time_s)
        time_s += _turn_s(railway, way, end)
        if railway.is_depot[place_of(way, end, places)] and _chance(0.3 / legs):
            time_s += np.random.random() * (railway.latest_s[way, 0] - time_s)
        way, at = 1 - way, places - 1 - end
    return in_order(draft, 0)


@compiled
def drop_round(railway: Railway, draft: Draft, time_s: float) -> Draft:
    """Take out a trip and one back; or follow the trip's train, and take out its trips until it is back."""
    places, k = len(railway.room), _trip_near(draft, time_s, _chance(0.4))
    new, way, home = in_order(draft, 0), draft.way[k], place_of(draft.way[k], draft.first[k], places)
    if _chance(0.6):
        due_s = draft.time_s[k] + _turn_s(railway, way, draft.last[k])
        if _chance(0.25):
            due_s = draft.time_s[draw(len(draft.way))]
        back = _nearest(draft, 1 - way, places - 1 - draft.last[k], places - 1 - draft.first[k], due_s)
        if back >= 0:
            new.way[k] = new.way[back] = -1
            return in_order(new, 0)
    turns, following = turns_of(railway, draft), np.zeros(len(draft.way), np.int64) - 1
    for place in range(places):
        for i in range(turns.bounds[place], turns.bounds[place + 1] - draft.stock[place]):
            following[turns.ending[i]] = turns.starting[i + draft.stock[place]]
    while k >= 0 and new.way[k] >= 0:
        new.way[k] = -1
        if place_of(draft.way[k], draft.last[k], places) == home and (following[k] < 0 or _chance(0.7)):
            return in_order(new, 0)
        k = following[k]
    return draft


@compiled
def _next_in_way(draft: Draft, k: int) -> int:
    """Return the next trip in the same direction, or -1."""
    for other in range(k + 1, len(draft.way)):
        if draft.way[other] == draft.way[k]:
            return other
    return -1


@compiled
def change_cycle(railway: Railway, draft: Draft, time_s: float) -> Draft:
    """Repeat or drop two trips in a row and two back, which keeps short and full-length trips taking turns."""
    far, one = len(railway.room) - 1, _trip_near(draft, time_s, True)
    two = _next_in_way(draft, one)
    if two < 0:
        return draft
    way, cycle = draft.way[one], np.array([one, two, 0, 0])
    due_s = draft.time_s[one] + _turn_s(railway, way, draft.last[one])
    cycle[2] = _nearest(draft, 1 - way, far - draft.last[one], far - draft.first[one], due_s)
    if cycle[2] < 0:
        return draft
    cycle[3] = _nearest(draft, 1 - way, far - draft.last[two], far - draft.first[two], draft.time_s[cycle[2]] + 1)
    if cycle[3] < 0 or cycle[3] == cycle[2]:
        return draft
    if _chance(0.5):
        draft = in_order(draft, 0)
        for k in cycle:
            draft.way[k] = -1
        return in_order(draft, 0)
    size, draft = len(draft.way), in_order(draft, len(cycle))
    for i in range(0, len(cycle), 2):
        # The two trips and their copies share the time that the two had.
        earlier, later = min(cycle[i], cycle[i + 1]), max(cycle[i], cycle[i + 1])
        start_s, half_s = draft.time_s[earlier], (draft.time_s[later] - draft.time_s[earlier]) / 2
        draft.time_s[earlier], draft.time_s[later] = start_s - half_s / 2, start_s + half_s / 2
        for j, k in enumerate((earlier, later)):
            copy = size + i + j
            draft.time_s[copy], draft.way[copy] = draft.time_s[k] + 2 * half_s, draft.way[k]
            draft.first[copy], draft.last[copy] = draft.first[k], draft.last[k]
    return in_order(draft, 0)


@compiled
def _turn_at(railway: Railway, draft: Draft, k: int, position: int, due_s: float) -> bool:
    """End a trip at another position, and start there the trip back that is nearest to a time."""
    back_from = len(railway.room) - 1 - position
    back = _nearest(draft, 1 - draft.way[k], len(railway.room) - 1 - draft.last[k], -1, due_s)
    if back < 0 or draft.last[back] <= back_from or position <= draft.first[k]:
        return False
    draft.last[k], draft.first[back] = position, back_from
    return True


@compiled
def move_turn(railway: Railway, draft: Draft, time_s: float) -> Draft:
    """Make a train turn further out or further in."""
    places, k = len(railway.room), _trip_near(draft, time_s, _chance(0.5))
    way, old = draft.way[k], draft.last[k]
    new = _likely_end(railway, draft, way, draft.first[k], time_s)
    if _chance(0.2) or new == old:
        step = 1 if old < places - 1 and _chance(0.5) else -1
        new = _next_place(railway, way, old + step, step)
    due_s = draft.time_s[k] + _turn_s(railway, way, min(new, old)) + (np.random.random() - 0.3) * _headway_s(draft, k)
    if railway.is_depot[place_of(way, min(new, old), places)] and _chance(0.4):
        due_s = draft.time_s[draw(len(draft.way))]
    draft = in_order(draft, 0)
    _turn_at(railway, draft, k, new, due_s)
    return draft


@compiled
def swap_ends(railway: Railway, draft: Draft, time_s: float) -> Draft:
    """Make a short trip change one or both of its ends with a neighbour, and often the trip that it turns into too."""
    places, k = len(railway.room), _trip_near(draft, time_s, True)
    draft, step, at_end = in_order(draft, 0), 2 * draw(2) - 1, _chance(0.5)
    for _ in range(1 + draw(3)):
        way, first, last = draft.way[k], draft.first[k], draft.last[k]
        other = k + step
        while 0 <= other < len(draft.way) and draft.way[other] != way:
            other += step
        if not 0 <= other < len(draft.way):
            break
        both = _chance(0.4) or draft.first[other] >= last or first >= draft.last[other]
        if both or at_end:
            draft.last[k], draft.last[other] = draft.last[other], last
        if both or not at_end:
            draft.first[k], draft.first[other] = draft.first[other], first
        if at_end:
            k = _nearest(draft, 1 - way, places - 1 - last, -1, draft.time_s[k] + _turn_s(railway, way, last))
        else:
            due_s = draft.time_s[k] - _turn_s(railway, 1 - way, places - 1 - first)
            k = _nearest(draft, 1 - way, -1, places - 1 - first, due_s)
        at_end = at_end != both if _chance(0.5) else not at_end
        if k < 0:
            break
    return draft


@compiled
def turn_regularly(
    railway: Railway, draft: Draft, way: int, position: int, every: int, from_s: float, until_s: float
) -> Draft:
    """For a while, turn one train in `every` at a position, and run the others on to that direction's terminal."""
    draft, terminal, count = in_order(draft, 0), len(railway.room) - 1, draw(every)
    for k in range(len(draft.way)):
        if draft.way[k] == way and from_s <= draft.time_s[k] <= until_s and draft.last[k] < terminal:
            _turn_at(railway, draft, k, terminal, draft.time_s[k] + _turn_s(railway, way, draft.last[k]))
    for k in range(len(draft.way)):
        if draft.way[k] == way and from_s <= draft.time_s[k] <= until_s and draft.first[k] < position < draft.last[k]:
            count += 1
            if count % every == 0:
                due_s = draft.time_s[k] + _turn_s(railway, way, position) + 0.2 * _headway_s(draft, k)
                _turn_at(railway, draft, k, position, due_s)
    return draft


@compiled
def repattern(railway: Railway, draft: Draft, time_s: float) -> Draft:
    """Give one end of the line a regular pattern for a while."""
    way, half_s = draw(2), 600 * 20 ** np.random.random()
    position = _likely_end(railway, draft, way, 0, time_s)
    return turn_regularly(railway, draft, way, position, 2 + draw(1 + draw(3)), time_s - half_s, time_s + half_s)


@compiled
def open_from_depot(railway: Railway, draft: Draft) -> Draft:
    """Start a train from a depot ahead of the first full-length one, and bring a train back there later on."""
    places, way, size = len(railway.room), draw(2), len(draft.way)
    depot = _any_depot(railway, draft.stock, 1)
    home = place_of(way, depot, places)
    if depot < 0 or home == places - 1:
        return draft
    end = _likely_end(railway, draft, way, home, draft.time_s[0])
    opens_s = railway.anchors_s[way, 0, 0]
    earliest_s = railway.earliest_s[way, end - 1 if railway.empty_parts else home]
    back_s = draft.time_s[size - 1 - draw(1 + draw(size))]
    back = _nearest(draft, 1 - way, places - 1 - end, places - 1, back_s)
    out = _nearest(draft, way, 0, end, draft.time_s[draw(size)])
    draft = in_order(draft, 2)
    if back >= 0 and out >= 0 and _chance(0.5):
        draft.way[out], draft.last[back] = -1, places - 1 - home
    else:
        _set(draft, size + 1, 1 - way, places - 1 - end, places - 1 - home, back_s)
    draft.way[size], draft.first[size], draft.last[size] = way, home, end
    draft.time_s[size] = earliest_s + np.random.random() * (opens_s - earliest_s)
    return restock(railway, in_order(draft, 0))


@compiled
def trim(draft: Draft, k: int) -> Draft:
    """Change where a trip begins or ceases to carry riders: somewhere on its way, or at its very ends, or never."""
    draft, far = in_order(draft, 0), len(draft.stock) - 1
    position, choice = draft.first[k] + draw(draft.last[k] - draft.first[k] + 1), draw(4)
    if choice == 0:
        draft.boards[k], draft.alights[k] = 0, far
    elif choice == 1:
        draft.boards[k], draft.alights[k] = far, far
    elif choice == 2:
        draft.boards[k] = position
    else:
        draft.alights[k] = position
    return draft


@compiled
def _within_hours(railway: Railway, draft: Draft) -> Draft:
    """Make each trip run empty where it is outside the hours of service."""
    draft, far = in_order(draft, 0), len(draft.stock) - 1
    earliest_s, latest_s = railway.earliest_s, railway.latest_s
    for k in range(len(draft.way)):
        way, late_s, early_s = draft.way[k], draft.time_s[k] - _HOURS_GRACE_S, draft.time_s[k] + _HOURS_GRACE_S
        start, end = max(draft.first[k], draft.boards[k]), min(draft.last[k], draft.alights[k])
        while start < end and (early_s < earliest_s[way, start] or late_s > latest_s[way, start]):
            start += 1
            draft.boards[k] = start if start < end else far
        for stretch in range(start, end):
            if late_s > latest_s[way, stretch]:
                draft.alights[k] = stretch
                break
    return draft


@compiled
def _any_depot(railway: Railway, stock: Ints, change: int) -> int:
    chosen, seen = -1, 0
    for place in range(len(stock)):
        if 0 <= stock[place] + change <= railway.berths[place]:
            seen += 1
            chosen = place if draw(seen) == 0 else chosen
    return chosen


@compiled
def move_stock(railway: Railway, draft: Draft) -> Draft:
    """Let a train spend the night at another depot."""
    draft = in_order(draft, 0)
    giver = _any_depot(railway, draft.stock, -1)
    if giver >= 0:
        draft.stock[giver] -= 1
    for _ in range(1 + draw(2)):
        taker = _any_depot(railway, draft.stock, 1)
        if taker >= 0 and draft.stock.sum() < railway.fleet:
            draft.stock[taker] += 1
    return draft


@compiled
def restock(railway: Railway, draft: Draft) -> Draft:
    """Put the trains where the draft's times need them, as far as the fleet goes."""
    draft = in_order(draft, 0)
    stock, needed = draft.stock, stock_needed(railway, turns_of(railway, draft), 10 + 90 * np.random.random())
    for place in range(len(stock)):
        stock[place] = max(stock[place], min(needed[place], railway.berths[place]))
    while stock.sum() > railway.fleet:
        giver = _any_depot(railway, stock, -1)
        for place in range(len(stock)):
            giver = place if stock[place] - needed[place] > max(stock[giver] - needed[giver], 0) else giver
        stock[giver] -= 1
    return draft


@compiled
def _one_move(railway: Railway, draft: Draft, time_s: float, move: int) -> Draft:
    if move == ADD:
        return add_round(railway, draft, time_s)
    if move == DROP:
        return drop_round(railway, draft, time_s)
    if move == TURN:
        return move_turn(railway, draft, time_s)
    if move == SWAP:
        return swap_ends(railway, draft, time_s)
    if move == PATTERN:
        return repattern(railway, draft, time_s)
    if move == CYCLE:
        return change_cycle(railway, draft, time_s)
    if move == TRIM:
        return trim(draft, _trip_near(draft, time_s, _chance(0.5)))
    return move_stock(railway, draft) if move == STOCK else open_from_depot(railway, draft)


@compiled
def propose(railway: Railway, draft: Draft, recipes: Ints, wanted_s: float) -> Draft:
    """Return the draft after some recipe's moves, mostly at about one time of day: `wanted_s`, unless that is NaN."""
    recipe = recipes[draw(len(recipes) - (0 if railway.empty_parts else _TRIMMING_RECIPES))]
    size = len(draft.way)
    time_s = draft.time_s[draw(size)]
    if not np.isnan(wanted_s):
        time_s = wanted_s
    elif recipe[0] == TRIM:
        # Empty parts are for bringing trains out and taking them in, so they lie near the ends of the day.
        inwards = draw(min(railway.fleet, size))
        time_s = draft.time_s[inwards if _chance(0.5) else size - 1 - inwards]
    elif _chance(0.1):
        time_s = draft.time_s[0] if _chance(0.5) else draft.time_s[-1]
    for move in recipe:
        if move != NONE and len(draft.way):
            elsewhere_s = draft.time_s[draw(len(draft.way))]
            draft = _one_move(railway, draft, time_s, move)
            time_s = time_s + 1800 * (2 * np.random.random() - 1) if _chance(0.7) else elsewhere_s
    if railway.empty_parts:
        draft = _within_hours(railway, draft)
    return restock(railway, draft) if _chance(0.6) else draft
