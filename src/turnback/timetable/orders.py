"""A changed timetable as a controller thinks of it: a few standing orders, each with its trains' instructions."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from turnback.basics.clock import hhmm
from turnback.basics.text import counted, listing
from turnback.model.railway import Railway
from turnback.timetable.disruption import ON_TIME_S, Changed, lateness_s
from turnback.timetable.incident import Incident
from turnback.timetable.instructions import Action, Cause, Gap, Instruction, gaps_in, instructions_of
from turnback.timetable.running import out_of_balance
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, path_of

_NAMED = 3
_LAPSES_S = 3600
"""An order that applies to no train for this long has lapsed, and must be given again."""


class Order(NamedTuple):
    """A standing order, the times of the first and the last train that it applies to, and all that follows from it."""

    from_s: int
    until_s: int
    text: str
    instructions: list[Instruction]

    @property
    def when(self) -> str:
        """Its times, as people read them."""
        return " to ".join(dict.fromkeys((hhmm(self.from_s), hhmm(self.until_s))))


class Outcome(NamedTuple):
    """What a changed timetable comes to. `imbalance` is each station's trains at night, less the published ones."""

    cancelled_km: float
    back_s: int | None
    imbalance: dict[int, int]
    instructions: list[Instruction]
    orders: list[Order]

    @property
    def back_on_time(self) -> str | None:
        """The first whole minute from `back_s` on."""
        return None if self.back_s is None else hhmm(self.back_s + 59)


class Answer(NamedTuple):
    """A day as it is run, and its orders."""

    changed: Changed
    outcome: Outcome


def outcome_of(old: Timetable, new: Timetable, parts: Mapping[Trip, Trip], incident: Incident) -> Outcome:
    """Compare a changed timetable with the published one. `parts` has the published calls of each new trip."""
    railway = old.railway
    before = (*old.trips, *old.others)
    after = (*new.trips, *new.others)
    gaps = gaps_in(before, parts)
    extra = Counter(out_of_balance(after))
    extra.subtract(out_of_balance(before))
    instructions = instructions_of(railway, before, after, parts, gaps, incident)
    return Outcome(
        sum((_gap_km(railway, gap) for gap in gaps), 0.0),
        _back_on_time_s(before, parts, gaps, incident),
        {station: count for station, count in extra.items() if count},
        instructions,
        sorted(_orders(railway, after, instructions, incident), key=lambda order: order[:3]),
    )


def _gap_km(railway: Railway, gap: Gap) -> float:
    path = path_of(railway, gap.trip)
    return round(float(path.between_calls(path.km)[gap.first : gap.last].sum()), 9)


def _back_on_time_s(old: Sequence[Trip], parts: Mapping[Trip, Trip], gaps: list[Gap], incident: Incident) -> int | None:
    """Return from when every published trip runs, and within a minute; or None if the last has left by then."""
    ends_s = [gap.trip.arrivals[gap.last] for gap in gaps]
    for new, part in parts.items():
        is_changed = new.departures != part.departures or new.arrivals != part.arrivals
        if is_changed and new.kind != "empty" and lateness_s(new, part) > ON_TIME_S:
            ends_s.append(new.arrivals[-1])
    if not ends_s:
        return incident.at_s
    return max(ends_s) if max(ends_s) <= max(trip.departures[0] for trip in old if trip.kind != "empty") else None


def _orders(
    railway: Railway, trips: Sequence[Trip], instructions: Sequence[Instruction], incident: Incident
) -> Iterator[Order]:
    by_cause = defaultdict(list)
    for instruction in instructions:
        by_cause[instruction.cause].append(instruction)
    for cause, own in by_cause.items():
        for spell in _spells(own, math.inf if cause.action in (Action.WITHDRAW, Action.NIGHT) else _LAPSES_S):
            from_s, until_s = spell[0].since_s, spell[-1].since_s
            spell.sort(key=lambda each: (each.time_s, each.train))
            text = _turning(railway, trips, cause, spell) if cause.action is Action.TURN else None
            yield Order(from_s, until_s, text or _words(railway, cause, spell, incident), spell)


def _spells(instructions: list[Instruction], lapses_s: float) -> list[list[Instruction]]:
    spells: list[list[Instruction]] = []
    for instruction in sorted(instructions, key=lambda each: each.since_s):
        if not spells or instruction.since_s - spells[-1][-1].since_s > lapses_s:
            spells.append([])
        spells[-1].append(instruction)
    return spells


def _turning(railway: Railway, trips: Sequence[Trip], cause: Cause, spell: Sequence[Instruction]) -> str:
    """Word an order to turn. It is for every train only if none runs through meanwhile."""
    turned = [each for each in spell if each.train]
    came, trains = (cause.before, cause.station), {each.train for each in turned}
    origins, runs_through = Counter[int](), False
    for trip in trips:
        if trip.arrivals[-1] >= turned[0].time_s - _LAPSES_S and trip.departures[0] <= turned[-1].time_s:
            for i, link in enumerate(itertools.pairwise(trip.stations[:-1]), start=1):
                runs_through |= link == came and turned[0].time_s <= trip.arrivals[i] <= turned[-1].time_s
            if trip.train in trains and trip.stations[-1] == cause.station:
                origins.update(_far_ends(railway, came, trip.route))
    names = railway.stations
    side = listing([names[station] for station in origins] or [names[cause.before]], last="or")
    if len(turned) == 1 or (runs_through and len(turned) <= _NAMED):
        which = listing(dict.fromkeys(each.train for each in turned))
    else:
        which = f"the {len(turned)} listed trains" if runs_through else "every train"
    return f"turn {which} from {side} at {names[cause.station]}"


def _far_ends(railway: Railway, came: tuple[int, int], route: str) -> Iterator[int]:
    """Yield the terminals from which a route's trains come by a link. A ring has none."""
    for course, direction in itertools.product(railway.courses_of(route), (0, 1)):
        if not course.is_ring and came in itertools.pairwise(course.path(direction)):
            yield course.path(direction)[0]


def _words(railway: Railway, cause: Cause, spell: Sequence[Instruction], incident: Incident) -> str:
    trains = list(dict.fromkeys(each.train for each in spell if each.train))
    which = listing(trains) if len(trains) <= _NAMED else counted(len(trains), "train")
    cancelled = counted(sum(not each.train for each in spell), "trip")
    has_cancellations = any(not each.train for each in spell)
    if cause.action is Action.HOLD:
        return f"hold {which} at platforms until the line ahead is clear"
    if cause.action is Action.NIGHT:
        return f"after the last train, run {which} empty to the depots that lack trains"
    if cause.action is Action.WITHDRAW:
        return f"take {incident.withdrawn} out of service" + f", and cancel {cancelled}" * has_cancellations
    station = railway.stations[cause.station]
    if not trains:
        return f"from {station}, cancel {cancelled} for want of a train"
    return f"at {station}, give {which} the work listed" + f", and cancel {cancelled}" * has_cancellations
