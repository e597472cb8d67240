"""A day that is too large to search whole, as smaller ones.

Lines that share no relief station can share no driver, so nothing is lost by taking them one by one. Beyond that,
duties that keep the rules with only some of the relief stations, or on only some of the trains, keep them with all. So
stations are passed over, which costs little where they are close together, and then the trains are dealt into groups.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from turnback.errors import InputError
from turnback.model.crew_rules import CrewRules
from turnback.schedule.crew.diagnosis import stranded
from turnback.schedule.crew.effort import effort
from turnback.schedule.crew.legs import Leg, legs_of
from turnback.schedule.crew.parameters import PARAMETERS
from turnback.timetable.trip import Trip

_EFFORTS = PARAMETERS.efforts


@dataclass(frozen=True)
class Part:
    """Trains that share no driver with the rest: the trips of each of their `groups`, and where drivers change."""

    groups: list[list[Trip]]
    relief: frozenset[int]
    bound: int | None = None
    """A bound on their duties, if the search is narrowed and so cannot give one."""


def parts_of(trips: Sequence[Trip], rules: CrewRules) -> list[Part]:
    """Return a day as it is to be searched."""
    legs = legs_of(trips, rules.relief)
    if effort(legs, rules) <= _EFFORTS.whole:
        return [Part([list(trips)], rules.relief)]
    return [_part(_of_trains(trips, trains), rules) for trains in _unconnected(legs)]


def _of_trains(trips: Sequence[Trip], trains: Collection[str]) -> list[Trip]:
    return [trip for trip in trips if trip.train in trains]


def _unconnected(legs: Sequence[Leg]) -> list[set[str]]:
    """Return the sets of trains between which no driver could change."""
    stations: dict[str, set[int]] = defaultdict(set)
    for leg in legs:
        stations[leg.train].update((leg.origin, leg.destination))
    found: list[set[str]] = []
    for train, own in stations.items():
        met = [trains for trains in found if any(own & stations[other] for other in trains)]
        found = [trains for trains in found if trains not in met] + [{train}.union(*met)]
    return found


def _part(trips: list[Trip], rules: CrewRules) -> Part:
    legs = legs_of(trips, rules.relief)
    if effort(legs, rules) <= _EFFORTS.whole:
        return Part([trips], rules.relief)
    fewer = replace(rules, relief=_fewer_relief_stations(trips, rules))
    groups = _groups(trips, fewer)
    if fewer != rules and any(stranded(group, fewer) for group in groups):
        return Part(_groups(trips, rules), rules.relief, plain_bound(legs, rules))
    return Part(groups, fewer.relief, plain_bound(legs, rules))


def _fewer_relief_stations(trips: Sequence[Trip], rules: CrewRules) -> frozenset[int]:
    """Pass over relief stations, the one with the shortest legs first, until the day is small or none can go."""
    relief = frozenset(rules.relief)
    while effort(legs := legs_of(trips, relief), rules) > _EFFORTS.narrowed:
        if not (joined_s := _if_passed_over(legs, rules)):
            break
        relief -= {min(sorted(joined_s), key=joined_s.__getitem__)}
    return relief


def _if_passed_over(legs: Sequence[Leg], rules: CrewRules) -> dict[int, float]:
    """Return, for each station that can be passed over, the mean length of the legs that would then run through it.

    One cannot if a train's day starts or ends there, or if a leg would take up over half of a spell or of the driving.
    """
    by_train = defaultdict(list)
    for leg in sorted(legs, key=lambda leg: leg.place):
        by_train[leg.train].append(leg)
    needed: set[int] = set()
    joined_s = defaultdict(list)
    for own in by_train.values():
        needed |= {own[0].origin, own[-1].destination}
        for one, following in itertools.pairwise(own):
            joined_s[one.destination].append(following.end_s - one.start_s)
    longest_s = min(rules.max_continuous_s, rules.max_driving_s, rules.max_duty_s) / 2
    return {
        station: float(np.mean(lengths_s))
        for station, lengths_s in joined_s.items()
        if station not in needed and max(lengths_s) <= longest_s
    }


def _groups(trips: Sequence[Trip], rules: CrewRules) -> list[list[Trip]]:
    """Deal the trains into the fewest groups that are small enough, in order of time so that each spans the day."""
    legs = legs_of(trips, rules.relief)
    trains = list(dict.fromkeys(leg.train for leg in legs))
    for count in range(1, len(trains) + 1):
        groups = [set(trains[first::count]) for first in range(count)]
        most = max(effort([leg for leg in legs if leg.train in group], rules) for group in groups)
        if most <= _EFFORTS.narrowed:
            break
    if most > _EFFORTS.whole:
        raise InputError(
            "One train alone has too many pieces of work from one relief station to the next to search. "
            "Name fewer stations in crew.relief."
        )
    return [_of_trains(trips, group) for group in groups]


def plain_bound(legs: Sequence[Leg], rules: CrewRules) -> int:
    """Return a bound on the duties that needs no search: by all the driving, or by the trains that move at one time."""
    most_s = min(rules.max_driving_s, rules.max_duty_s - 2 * rules.sign_on_s)
    moves = sorted(move for leg in legs for move in ((leg.start_s, 1), (leg.end_s, -1)))
    at_once = max(itertools.accumulate(change for _, change in moves))
    return max(math.ceil(sum(leg.end_s - leg.start_s for leg in legs) / most_s), at_once)
