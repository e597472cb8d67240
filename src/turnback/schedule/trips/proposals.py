"""A proposal: a few moves together, with the trains put where the result needs them."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.compiled import compiled, compiled_apart, compiled_in_place
from turnback.schedule.trips import moves
from turnback.schedule.trips.choosing import chance, draw
from turnback.schedule.trips.cycles import change_cycle
from turnback.schedule.trips.draft import BEYOND, Draft, in_order, joined
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.recipes import ADD, CYCLE, DROP, NO_MOVE, OPEN, PATTERN, SHIFT, STOCK, SWAP, TRIM, TURN
from turnback.schedule.trips.turns import stock_needed

_ODDS = PARAMETERS.odds
_REACH = PARAMETERS.reach


@compiled_in_place
def _trains(stock: Ints) -> int:
    """Return the trains at all places. Numba takes far longer to compile `sum`."""
    trains = 0
    for at_place in stock:
        trains += at_place
    return trains


@compiled_in_place
def _any_depot(berths: Ints, stock: Ints, change: int) -> int:
    """Return a place whose stock can change by so much, or -1."""
    chosen = -1
    seen = 0
    for place in range(len(stock)):
        if 0 <= stock[place] + change <= berths[place]:
            seen += 1
            chosen = place if draw(seen) == 0 else chosen  # which leaves each as likely as the others
    return chosen


@compiled_in_place
def _move_stock(layout: Layout, stock: Ints) -> None:
    """Let a train spend the night at another depot."""
    giver = _any_depot(layout.places.berths, stock, -1)
    if giver >= 0:
        stock[giver] -= 1
    for _ in range(1 + draw(2)):
        taker = _any_depot(layout.places.berths, stock, 1)
        if taker >= 0 and _trains(stock) < layout.fleet:
            stock[taker] += 1


@compiled
def _restock(layout: Layout, draft: Draft) -> None:
    """Put the trains where the draft's times need them, as far as the fleet goes."""
    stock = draft.stock
    berths = layout.places.berths
    least_s, more_s = _REACH.restock_grace_s
    needed = stock_needed(layout, draft, least_s + more_s * np.random.random())
    for place in range(len(stock)):
        stock[place] = max(stock[place], min(needed[place], berths[place]))
    while _trains(stock) > layout.fleet:
        giver = _any_depot(berths, stock, -1)
        for place in range(len(stock)):
            giver = place if stock[place] - needed[place] > max(stock[giver] - needed[giver], 0) else giver
        stock[giver] -= 1


@compiled_in_place
def _within_hours(layout: Layout, draft: Draft) -> None:
    """Make each trip run empty where it is outside the hours of service."""
    earliest_s, latest_s = layout.hours
    for k in range(len(draft.way)):
        way = draft.way[k]
        late_s = draft.time_s[k] - _REACH.hours_grace_s
        early_s = draft.time_s[k] + _REACH.hours_grace_s
        start = max(draft.first[k], draft.boards[k])
        end = min(draft.last[k], draft.alights[k])
        while start < end and (early_s < earliest_s[way, start] or late_s > latest_s[way, start]):
            start += 1
            draft.boards[k] = start if start < end else BEYOND
        for position in range(start, end):
            if late_s > latest_s[way, position]:
                draft.alights[k] = position
                break


@compiled
def _one_move(layout: Layout, draft: Draft, time_s: float, move: int) -> Draft:
    if move == ADD:
        return moves.add_round(layout, draft, time_s)
    if move == DROP:
        return moves.drop_round(layout, draft, time_s)
    if move == TURN:
        return moves.move_turn(layout, draft, time_s)
    if move == SWAP:
        return moves.swap_ends(layout, draft, time_s)
    if move == PATTERN:
        return moves.repattern(layout, draft, time_s)
    if move == CYCLE:
        return change_cycle(layout, draft, time_s)
    if move == TRIM:
        return moves.trim(layout, draft, time_s)
    if move == SHIFT:
        return moves.shift(layout, draft, time_s)
    if move == OPEN:
        return moves.open_from_depot(layout, draft)
    return draft  # STOCK changes no trip


@compiled_apart
def propose(layout: Layout, free: Draft, held: Draft, recipe: Ints, wanted_s: float) -> Draft:
    """Return the whole draft after a recipe's moves on its `free` trips, which are not changed in place.

    The moves are mostly at about one time of day: `wanted_s`, unless that is NaN.
    """
    size = len(free.way)
    time_s = free.time_s[draw(size)]
    if not np.isnan(wanted_s):
        time_s = wanted_s
    elif recipe[0] == TRIM:
        # Empty parts are for bringing trains out and taking them in, so they lie near the ends of the day.
        inwards = draw(min(layout.fleet, size))
        time_s = free.time_s[inwards if chance(_ODDS.evens) else size - 1 - inwards]
    elif chance(_ODDS.at_end_of_day):
        time_s = free.time_s[0] if chance(_ODDS.evens) else free.time_s[-1]
    for move in recipe:
        if move != NO_MOVE and len(free.way):
            elsewhere_s = free.time_s[draw(len(free.way))]
            free = _one_move(layout, free, time_s, move)
            time_s = time_s + _REACH.nearby_s * (2 * np.random.random() - 1) if chance(_ODDS.nearby) else elsewhere_s
    free = in_order(free, 0)
    if layout.options.empty_parts:
        _within_hours(layout, free)
    draft = joined(free, held) if len(held.way) else free
    if recipe[0] == STOCK:
        _move_stock(layout, draft.stock)
    if recipe[0] == OPEN or chance(_ODDS.restock):
        _restock(layout, draft)
    return draft
