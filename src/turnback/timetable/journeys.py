"""Which trains riders take, and where they get off. They know the timetable, but not which trains will be full."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from turnback.basics.arrays import Bools, Floats
from turnback.basics.compiled import compiled_in_place
from turnback.model.railway import Railway
from turnback.timetable.calls import Calls
from turnback.timetable.connections import NO_CALL, Changes, Offers

CHANGE_PENALTY_S = 120.0
"""How much later a rider would rather arrive than change once more."""
STOP_PENALTY_S = 1e-3
"""Of two journeys that arrive together, the one with fewer stops is better. So nobody rides about to pass the time."""
STAY, ARRIVE = -1, -2

_NEVER_S = 1e7
"""The cost of not arriving. It is finite so that a connection which only some can catch is better than none."""
_TIE_S = 1e-5


class Choices(NamedTuple):
    """What the riders to each destination do."""

    boards: Bools
    """As [destination, offer]. It is true at the end of each queue."""
    on_arrival: NDArray[np.int8]
    """As [destination, call]: STAY, ARRIVE, or which of the call's changes they make."""


class _Costs(NamedTuple):
    """Times of arrival at one destination, plus penalties. Each depends only on later departures."""

    on_board_s: Floats
    """By call: for a rider on the train as it leaves."""
    in_queue_s: Floats
    """By offer: for a rider who can take this departure or any later."""


def choices_of(railway: Railway, calls: Calls, offers: Offers, changes: Changes) -> Choices:
    """Return the riders' choices. On one line there are no ways to weigh, and they take the first train of use."""
    boards = np.tile(offers.call == NO_CALL, (railway.size, 1))
    choices = Choices(boards, np.full((railway.size, len(calls.station)), STAY, dtype=np.int8))
    costs = _Costs(np.empty(len(calls.station)), np.full(len(offers.call), _NEVER_S))
    for destination in range(railway.size):
        if railway.is_one_line:
            _first_of_use(calls, offers, changes, destination, choices)
        else:
            _soonest(calls, offers, changes, destination, choices, costs)
    return choices


@compiled_in_place
def _first_of_use(calls: Calls, offers: Offers, changes: Changes, destination: int, choices: Choices) -> None:
    """Choose every train that sets down at the destination, or ends short of it."""
    of_use = False
    for call in range(len(calls.station) - 1, -1, -1):
        station = calls.station[call]
        of_use = of_use and calls.goes_on[call]
        for index in range(offers.start[call], offers.start[call + 1]):
            choices.boards[destination, offers.by_call[index]] = of_use
        if calls.sets_down[call] and station == destination:
            choices.on_arrival[destination, call] = ARRIVE
            of_use = True
        elif changes.start[call] < changes.start[call + 1]:
            choices.on_arrival[destination, call] = 0
            of_use = (destination > station) == (station > calls.station[call - 1])


@compiled_in_place
def _soonest(calls: Calls, offers: Offers, changes: Changes, destination: int, choices: Choices, costs: _Costs) -> None:
    """Choose every train that is no worse than any later one, by a connection scan from the last departure back."""
    on_board_s, in_queue_s = costs
    for turn in range(len(calls.in_order) - 1, -1, -1):
        call = calls.in_order[turn]
        cost_s = _NEVER_S
        if calls.goes_on[call]:
            cost_s, choice = _on_arrival(calls, offers, changes, call + 1, destination, costs)
            choices.on_arrival[destination, call + 1] = choice
            cost_s += STOP_PENALTY_S * (calls.station[call] != calls.station[call + 1])
        on_board_s[call] = cost_s
        for index in range(offers.start[call], offers.start[call + 1]):
            offer = offers.by_call[index]
            later_s = in_queue_s[offer + 1]
            choices.boards[destination, offer] = cost_s < _NEVER_S and cost_s <= later_s + _TIE_S
            in_queue_s[offer] = min(cost_s, later_s)


@compiled_in_place
def _on_arrival(
    calls: Calls, offers: Offers, changes: Changes, call: int, destination: int, costs: _Costs
) -> tuple[float, int]:
    """Return the least cost on reaching a call, and the choice. Of equally good places to change, take the first."""
    if calls.sets_down[call] and calls.station[call] == destination:
        return calls.arrives_s[call], ARRIVE
    best_s, best = costs.on_board_s[call], STAY
    for change in range(changes.start[call], changes.start[call + 1]):
        cost_s = _after_walk_s(offers, changes, change, costs.in_queue_s)
        if changes.same_platform[change]:
            is_better = cost_s < best_s - _TIE_S
        else:
            cost_s += CHANGE_PENALTY_S
            is_better = cost_s <= best_s + _TIE_S
        if is_better:
            best_s, best = cost_s, change - changes.start[call]
    return best_s, best


@compiled_in_place
def _after_walk_s(offers: Offers, changes: Changes, change: int, in_queue_s: Floats) -> float:
    """Return the mean cost of riders who join a queue evenly from the quickest one's time to the slowest's."""
    offer = changes.offer[change]
    since_s = changes.earliest_s[change]
    until_s = changes.latest_s[change]
    cost_s: float = in_queue_s[offer]
    while offers.leaves_s[offer] < until_s:
        too_slow = (until_s - offers.leaves_s[offer]) / (until_s - since_s)
        cost_s += too_slow * (in_queue_s[offer + 1] - in_queue_s[offer])
        offer += 1
    return cost_s
