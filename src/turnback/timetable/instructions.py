"""What each train is to do differently from the published timetable, and why."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from turnback.basics.clock import hhmm
from turnback.model.railway import Railway
from turnback.timetable.incident import Incident
from turnback.timetable.trip import Trip, blocks_of, path_of

_WORTH_SAYING_S = 120
"""Signals see to shorter waits."""


class Action(Enum):
    """The kinds of standing order."""

    TURN = auto()
    """Trains from one direction end their trips short at a station."""
    REFORM = auto()
    """Trains at a station take other trips than their own, and trips with no train are cancelled."""
    HOLD = auto()
    WITHDRAW = auto()
    NIGHT = auto()


class Cause(NamedTuple):
    """The standing order that an instruction comes under. Trains that turn came from the station `before`."""

    action: Action
    station: int = -1
    before: int = -1


class Instruction(NamedTuple):
    """What a train is to do. A cancellation has no train, and follows from what was ordered at `since_s`."""

    time_s: int
    train: str
    text: str
    cause: Cause
    since_s: int


class Gap(NamedTuple):
    """Part of a published trip that takes no riders, from one of its calls to another."""

    trip: Trip
    first: int
    last: int


def gaps_in(old: Sequence[Trip], parts: Mapping[Trip, Trip]) -> list[Gap]:
    """Return the cancelled parts of the published passenger trips."""
    served = defaultdict[str, set[tuple[int, int]]](set)
    whole = {(part.name, part.departures) for new, part in parts.items() if new.kind != "empty"}
    cut = {trip.name: trip for trip in old if trip.kind != "empty" and (trip.name, trip.departures) not in whole}
    for new, part in parts.items():
        if new.kind != "empty" and part.name in cut:
            served[part.name].update(zip(part.stations[:-1], part.departures, strict=False))
    gaps = []
    for trip in cut.values():
        is_served = [call in served[trip.name] for call in zip(trip.stations[:-1], trip.departures, strict=False)]
        for runs, group in itertools.groupby(range(len(is_served)), is_served.__getitem__):
            if not runs:
                sections = list(group)
                gaps.append(Gap(trip, sections[0], sections[-1] + 1))
    return gaps


def instructions_of(
    railway: Railway,
    old: Sequence[Trip],
    new: Sequence[Trip],
    parts: Mapping[Trip, Trip],
    gaps: Sequence[Gap],
    incident: Incident,
) -> list[Instruction]:
    """Return what is to be done differently, in order of time."""
    changes = _Changes(railway, old, parts, incident)
    found = [each for block in blocks_of(new).values() for each in changes.of_train(block)]
    found += changes.cancellations(gaps)
    return sorted(found, key=lambda each: (each.time_s, each.train))


class _Changes:
    """Compares trains' days with the published ones."""

    def __init__(self, railway: Railway, old: Sequence[Trip], parts: Mapping[Trip, Trip], incident: Incident) -> None:
        self.railway = railway
        self.names = railway.stations
        self.parts = parts
        self.incident = incident
        self.published = blocks_of(old)
        self.whole = {trip.name: trip for trip in old}
        self.before = {b.name: a for block in self.published.values() for a, b in itertools.pairwise(block)}
        self.night_s = max(new.departures[-1] for new in parts)
        self.left: dict[tuple[str, int], Instruction] = {}
        """For a published trip and a station on it, the instruction with which its train leaves it there."""

    def of_train(self, block: Sequence[Trip]) -> Iterator[Instruction]:
        """Yield one train's instructions."""
        for before, trip in itertools.pairwise([None, *block, None]):
            if instruction := self._between(before, trip):
                if before and (part := self.parts.get(before)):
                    self.left[part.name, part.stations[-1]] = instruction
                yield instruction
            if trip and (part := self.parts.get(trip)) and trip.departures != part.departures:
                yield from self._waits(trip, part)

    def cancellations(self, gaps: Sequence[Gap]) -> Iterator[Instruction]:
        """Yield each cancellation, under the order that took its train away. Every train's must have been yielded."""
        for trip, first, last in sorted(gaps, key=lambda gap: gap.trip.departures[gap.first]):
            time_s = max(trip.departures[first], self.incident.at_s)
            came_on = trip if first else self.before.get(trip.name)
            source = came_on and self.left.get((came_on.name, trip.stations[first]))
            if trip.train == self.incident.withdrawn:
                cause, since_s = Cause(Action.WITHDRAW), self.incident.at_s
            elif source:
                cause, since_s = source.cause, source.since_s
            else:
                cause, since_s = Cause(Action.REFORM, trip.stations[first]), time_s
            text = f"cancel {trip.name} from {self.names[trip.stations[first]]} to {self.names[trip.stations[last]]}"
            self.left[trip.name, trip.stations[last]] = instruction = Instruction(time_s, "", text, cause, since_s)
            yield instruction

    def _is_cut_short(self, trip: Trip | None) -> bool:
        part = self.parts.get(trip) if trip else None
        if part is None:
            return False
        whole = self.whole[part.name]
        return (part.stations[-1], part.arrivals[-1]) != (whole.stations[-1], whole.arrivals[-1])

    def _follows_as_published(self, before: Trip | None, trip: Trip | None) -> bool:
        came_on = self.parts.get(before) if before else None
        if (before and came_on is None) or self._is_cut_short(before):
            return False
        if trip is None:
            assert before and came_on
            return came_on.name == self.published[came_on.train][-1].name and before.train != self.incident.withdrawn
        part = self.parts.get(trip)
        if part is None or (trip.kind == "empty") != (part.kind == "empty"):
            return False
        whole, was_before = self.whole[part.name], self.before.get(part.name)
        if (part.stations[0], part.departures[0]) != (whole.stations[0], whole.departures[0]):
            return False
        if came_on is None:
            return was_before is None and part.train == trip.train
        return was_before is not None and was_before.name == came_on.name

    def _between(self, before: Trip | None, trip: Trip | None) -> Instruction | None:
        """Return what a train is to do between two trips, or at either end of its day, if that is not as published."""
        if self._follows_as_published(before, trip):
            return None
        one = before or trip
        assert one
        station = before.stations[-1] if before else one.stations[0]
        name, cause = self.names[station], Cause(Action.REFORM, station)
        time_s = trip.departures[0] if trip and not self._is_cut_short(before) else one.arrivals[-1]
        if trip is None:
            text = f"leave service at {name}"
        elif before is None:
            is_spare = trip.train not in self.published
            text = f"leave the depot at {name}{', as a spare' * is_spare}, and {self._work(trip)}"
        elif not self._is_cut_short(before):
            text = f"from {self.names[trip.stations[0]]}, {self._work(trip)}"
        else:
            action = "turn at" if self._reverses(before, trip) else "end the trip at"
            text = f"{action} {name}, and {self._work(trip)} at {hhmm(trip.departures[0])}"

        if one.train == self.incident.withdrawn:
            cause = Cause(Action.WITHDRAW)
        elif self._is_night_run(trip or one):
            cause = Cause(Action.NIGHT)
        elif before and self._is_cut_short(before):
            came = path_of(self.railway, before).links[-1]
            if trip and not self.railway.can_reverse(came):
                cause = Cause(Action.HOLD)
            elif trip is None or self._reverses(before, trip):
                cause = Cause(Action.TURN, station, came[0])
        time_s = max(time_s, self.incident.at_s)
        return Instruction(time_s, one.train, text, cause, time_s)

    def _is_night_run(self, trip: Trip) -> bool:
        return trip not in self.parts and trip.departures[0] > self.night_s

    def _work(self, trip: Trip) -> str:
        return f"{'run empty' if trip.kind == 'empty' else 'work ' + trip.name} to {self.names[trip.stations[-1]]}"

    def _reverses(self, before: Trip, trip: Trip) -> bool:
        return self.railway.reverses(path_of(self.railway, before).links[-1], path_of(self.railway, trip).links[0])

    def _waits(self, trip: Trip, part: Trip) -> Iterator[Instruction]:
        for i, station in enumerate(trip.stations[:-1]):
            ready_s = max(trip.arrivals[i] + part.departures[i] - part.arrivals[i], part.departures[i])
            if trip.departures[i] - ready_s >= _WORTH_SAYING_S:
                text = f"wait at {self.names[station]} until {hhmm(trip.departures[i])}"
                yield Instruction(ready_s, trip.train, text, Cause(Action.HOLD), ready_s)
