"""Which train does which work, under some tactics.

A train gives up its block where it is turned short, or where it is very late and can take another. The block is then
*vacant*, and its trips are cancelled until a train with no work takes it up at a turnback. Once every block has a train
again and all are on time, the rest of the day is as published, whichever train has which block.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator

from turnback.model.deadheads import Deadhead, Place
from turnback.schedule.replan.blocks import Block, Call
from turnback.schedule.replan.empty_runs import empty_calls
from turnback.schedule.replan.parameters import PARAMETERS
from turnback.schedule.replan.signals import Signals
from turnback.schedule.replan.situation import Situation
from turnback.schedule.replan.tactics import Tactics
from turnback.schedule.replan.trains import Train
from turnback.timetable.disruption import ON_TIME_S

_WAITS = PARAMETERS.waits


class Control:
    """`workers[block][index]` is the train that is to work a block on from each call, or None."""

    def __init__(self, situation: Situation, tactics: Tactics, signals: Signals, trains: dict[Block, Train]) -> None:
        self.situation = situation
        self.tactics = tactics
        self.signals = signals
        self.workers: dict[Block, list[Train | None]] = {
            block: [train] * len(block.calls) for block, train in trains.items()
        }
        self.turnbacks = {call.station for call in situation.obstacles.approaches}
        self.asked: set[str | int] = set()
        """The dials of the tactics that could have made a difference."""
        for block, call in situation.withdrawals.items():
            self.give_up(trains[block], call)

    def has(self, train: Train, call: Call) -> bool:
        """Return whether a train is to go on from a call."""
        return call.block is None or self.workers[call.block][call.index] is train

    def give_up(self, train: Train, call: Call) -> None:
        """Leave a block vacant from a call on, as far as the train had it."""
        if call.block and self.has(train, call):
            self._hand_over(call, None)

    def goes_on(self, train: Train, call: Call, time_s: int) -> bool:
        """Decide whether a train at a turnback goes on with its trip. If not, it may have been given other work."""
        if not self.has(train, call):
            return False
        is_late = time_s - call.departs_s > ON_TIME_S
        if (
            call.block is None
            or self.tactics.just_waits
            or not (is_late or call in self.situation.obstacles.approaches)
        ):
            return True
        has_room = self.signals.has_room((call.station, train.group))
        if not has_room:
            self.asked.add("overflow")
        if self._is_turned(call, time_s, may_go_on=self.tactics.overflow == "go on" and not has_room):
            self.asked.add(call.station)
            self.give_up(train, call)
            return False
        if not is_late or call.trip.kind == "empty" or self._is_withdrawn(train):
            return True
        self.asked.update(("tolerance_s", "catch_up_s", "swaps_anywhere"))
        other = self._later_trip(train, call, time_s) or (self._way_back(train, call, time_s) if has_room else None)
        if other:
            self.give_up(train, call)
            self._hand_over(other, train)
            train.then = other
        return other is None

    def work_after(self, train: Train, end: Call, time_s: int) -> Call | None:
        """Return the call from which a train that ends a piece is to start next, if one is found at once."""
        if end.goes is None and end.next and self.has(train, end.next):
            if not self._is_barred(train, end.next, time_s):
                return end.next
            self.give_up(train, end.next)
        if train.then and self.has(train, train.then):
            return train.then
        train.then = None
        if not end.can_turn:
            return None if train.is_feed and end.out_of_sight else self._to_depot(train, time_s, must=True)
        if not train.has_ended_its_day and (slot := self._first_open(train, time_s, _WAITS.on_track_s)):
            self._hand_over(slot, train)
            return slot
        return None

    def work_for(self, train: Train, time_s: int) -> Call | None:
        """Return the call from which a standing train is to start: the one that it has, unless there is cause."""
        call = train.call if train.call and self.has(train, train.call) else None
        if self.tactics.just_waits and call:
            return call
        if call and call.block:
            call = self._kept_or_swapped(train, call, time_s)
        return call or self._new_work(train, time_s)

    def may_find_work(self, train: Train) -> bool:
        """Return whether a train with no work is to keep looking for some."""
        if train.takes_a_track and train.station not in self.situation.depots and not train.has_ended_its_day:
            return True
        return self._is_available(train)

    def is_lent(self, train: Train, call: Call, time_s: int) -> bool:
        """Return whether a train that waits for a call may be given other work meanwhile."""
        in_depot = train.station in self.situation.depots and train.then is None
        return self.tactics.borrows and in_depot and call.block is not None and call.departs_s - time_s > _WAITS.lent_s

    def ready_s(self, train: Train, call: Call) -> float:
        """Return when a train that has ended a piece can be at a call's platform: never, if no track joins them."""
        last = train.last
        if last is None or last.came is None:
            return train.left_s
        if last.goes is None and last.next is call:
            return train.left_s + last.run_s
        assert call.goes
        return train.left_s + self.situation.railway.turn_s(last.came, call.goes)

    def is_settled(self, time_s: int) -> bool:
        """Return whether every block that has work left has one train for all of it, and that train is on it."""
        for block, workers in self.workers.items():
            index = bisect.bisect_left(block.calls, time_s, key=lambda call: call.departs_s)
            if index < len(workers):
                train = workers[index]
                if train is None or train.call is None or train.call.block is not block or train.then:
                    return False
                if set(workers[train.call.index :]) != {train}:
                    return False
        return True

    def _hand_over(self, call: Call, train: Train | None) -> None:
        assert call.block
        workers = self.workers[call.block]
        index = call.index
        before = workers[index]
        while index < len(workers) and workers[index] is before:
            workers[index] = train
            index += 1

    def _is_withdrawn(self, train: Train) -> bool:
        return train.name in self.situation.withdrawn

    def _is_barred(self, train: Train, call: Call, time_s: int) -> bool:
        return call.trip.kind != "empty" and time_s >= self.situation.withdrawn.get(train.name, math.inf)

    def _is_available(self, train: Train) -> bool:
        if self._is_withdrawn(train) or self.tactics.just_waits:
            return False
        if train.has_ended_its_day:
            return self.tactics.borrows and train.station in self.situation.depots
        return bool(train.name) or self.tactics.spares

    def _is_turned(self, call: Call, leaves_s: float, may_go_on: bool = False) -> bool:
        """Return whether a train that would leave a call at some time is kept from going on towards an obstacle."""
        for obstacle, entry in self.situation.obstacles.approaches.get(call, ()):
            leaves_s = max(leaves_s, call.departs_s)
            enters_s = max(entry.departs_s, leaves_s + entry.least_s - call.least_s)
            if enters_s < obstacle.from_s:
                continue
            if obstacle.is_dead_end and obstacle.until_s - enters_s > self.situation.patience_s:
                return True
            if obstacle.is_new:
                time_s = enters_s if self.tactics.by_entry else leaves_s
                is_turned = time_s < obstacle.until_s + self.tactics.until_s(call.station)
            else:
                is_turned = enters_s < obstacle.until_s
            if is_turned and not may_go_on:
                return True
        return False

    def _expected_s(self, train: Train, call: Call) -> float:
        """Return when the train that has a call will leave it, at the earliest."""
        here = train.call
        time_s = train.leaves_s
        if here is None or here.block is not call.block or here.index > call.index:
            return call.departs_s
        assert call.block
        for shut in self.situation.obstacles.shut_calls[call.block]:
            if here.index <= shut.index <= call.index:
                time_s = max(shut.departs_s, time_s + shut.least_s - here.least_s)
                time_s = self.situation.obstacles.open_s(shut.goes, time_s)
                here = shut
        return time_s + call.least_s - here.least_s

    def _open_slots(self, train: Train, time_s: int, wait_s: float) -> Iterator[Call]:
        """Yield the calls at a train's station that it could leave in good time, and that no other train will."""
        slots = self.situation.slots[train.station, train.group]
        tolerance_s = self.tactics.tolerance_s
        time_s = self.situation.obstacles.moves_s(train.name, time_s)
        first = bisect.bisect_left(slots, time_s - min(tolerance_s, _WAITS.on_track_s), key=lambda call: call.departs_s)
        for index in range(first, len(slots)):
            slot = slots[index]
            if slot.departs_s > time_s + wait_s:
                return
            assert slot.block
            worker = self.workers[slot.block][slot.index]
            if worker is train or (worker and self._expected_s(worker, slot) - slot.departs_s <= tolerance_s):
                continue
            if worker and worker.call is slot and worker.is_starting:
                continue
            leaves_s = max(time_s, self.ready_s(train, slot)) + slot.dwell_s
            if leaves_s == math.inf or self._is_turned(slot, leaves_s):
                continue
            leaves_s = self.situation.obstacles.open_s(slot.goes, max(int(leaves_s), slot.departs_s))
            if leaves_s - slot.departs_s <= tolerance_s:
                yield slot

    def _first_open(self, train: Train, time_s: int, wait_s: float) -> Call | None:
        return next(self._open_slots(train, time_s, wait_s), None) if self._is_available(train) else None

    def _later_trip(self, train: Train, call: Call, time_s: int) -> Call | None:
        """Return a trip that a very late train can go on as, the same way and from the same platform."""
        if time_s - call.departs_s <= self.tactics.tolerance_s:
            return None
        if not (self.tactics.swaps_anywhere or call.station in self.turnbacks):
            return None
        train.station = call.station
        train.last = call
        train.left_s = time_s
        slots = self._open_slots(train, time_s, _WAITS.at_platform_s)
        return next((slot for slot in slots if slot.goes == call.goes and slot.trip.kind != "empty"), None)

    def _way_back(self, train: Train, call: Call, time_s: int) -> Call | None:
        """Return where a late train rejoins its own block by turning here, if this is its last chance to catch up."""
        if self.tactics.catch_up_s == math.inf or time_s < self.situation.obstacles.over_s:
            return None
        back = _return_of(call)
        if back is None or not self.has(train, back) or back.departs_s - time_s > _WAITS.on_track_s:
            return None
        if time_s + back.least_s - call.least_s - back.departs_s <= self.tactics.catch_up_s:
            return None
        further = call.next
        while further and further.goes and not further.can_turn:
            further = further.next
        if further and further.goes and (its_back := _return_of(further)):
            turned_s = time_s + further.least_s - call.least_s + self.situation.railway.turnaround_s + its_back.dwell_s
            if turned_s - its_back.departs_s <= ON_TIME_S:
                return None
        return back

    def _kept_or_swapped(self, train: Train, call: Call, time_s: int) -> Call | None:
        leaves_s = max(self.situation.obstacles.moves_s(train.name, time_s), self.ready_s(train, call)) + call.dwell_s
        if self._is_barred(train, call, time_s) or (
            self._is_turned(call, leaves_s) and call.departs_s - time_s <= _WAITS.on_track_s
        ):
            self.asked.add(call.station)
            self.give_up(train, call)
            return None
        is_late = leaves_s - call.departs_s > self.tactics.tolerance_s and call.can_turn
        if (is_late or self.is_lent(train, call, time_s)) and (
            slot := self._first_open(train, time_s, _WAITS.for_swap_s)
        ):
            self.give_up(train, call)
            self._hand_over(slot, train)
            return slot
        return call

    def _new_work(self, train: Train, time_s: int) -> Call | None:
        """Find work for a train that has none: a trip from here, or from elsewhere, or else the way to a depot."""
        in_depot = train.station in self.situation.depots
        # Trains that are out get the first chance of a trip.
        is_reserve = not train.name or train.has_ended_its_day
        if slot := self._first_open(train, time_s, _WAITS.at_platform_s if is_reserve else _WAITS.on_track_s):
            if not train.name:
                self.asked.add("spares")
            self._hand_over(slot, train)
            return slot
        if self.tactics.fetches and self._is_available(train) and (run := self._to_vacant_block(train, time_s)):
            return run
        if (
            self._is_withdrawn(train)
            and train.last
            and not self.situation.is_home(train.station, train.group, train.is_feed)
        ):
            return self._to_depot(train, time_s, must=True)
        if in_depot or not train.takes_a_track or train.has_ended_its_day:
            return None
        slots = self.situation.slots[train.station, train.group]
        is_over = not slots or slots[-1].departs_s < time_s
        is_full = self.tactics.overflow == "depot" and not self.signals.has_room((train.station, train.group))
        if is_over or is_full or time_s - train.left_s >= _WAITS.for_swap_s:
            return self._to_depot(train, time_s, must=is_over)
        return None

    def _way(self, train: Train, to: Place) -> Deadhead:
        origin = train.last.came if train.last and train.last.came else train.station
        return self.situation.deadhead(origin, to)

    def _is_clear(self, way: Deadhead, time_s: int) -> bool:
        obstacles = (each for each in self.situation.obstacles.all if each.until_s > time_s)
        return all(obstacle.links.isdisjoint(way.links) for obstacle in obstacles)

    def _to_depot(self, train: Train, time_s: int, must: bool) -> Call | None:
        """Return the first call of a run to the nearest depot. It passes an obstacle only if it `must`."""
        depots = list(self.situation.depots)
        if self._is_withdrawn(train):
            depots = [station for station in depots if self.situation.is_home(station, train.group, train.is_feed)]
        with_room = [station for station in depots if self.signals.has_room((station, train.group))]
        ways = [way for station in with_room or depots if (way := self._way(train, station)).links]
        clear = [way for way in ways if self._is_clear(way, time_s)]
        if not (clear or (must and ways)):
            return None
        return self._empty_run(train, min(clear or ways))

    def _to_vacant_block(self, train: Train, time_s: int) -> Call | None:
        """Return the first call of a run to the block that the train can take up soonest, if it is time to set off."""
        if time_s < self.situation.obstacles.over_s or time_s - train.left_s < _WAITS.for_swap_s:
            return None
        best: tuple[float, Call, Deadhead] | None = None
        for slot in self._vacancies(train, time_s):
            assert slot.goes
            way = self._way(train, slot.goes)
            if time_s + _WAITS.empty_margin * way.seconds <= slot.arrives_s:
                # A trip from here is worth waiting for, by as long as the run would take.
                cost_s = slot.departs_s + way.seconds * bool(way.links)
                if best is None or cost_s < best[0]:
                    best = cost_s, slot, way
        if best is None:
            return None
        _, slot, way = best
        if not way.links or slot.arrives_s - time_s - _WAITS.empty_margin * way.seconds > _WAITS.for_swap_s:
            return None
        self.asked.add("fetches")
        self._hand_over(slot, train)
        train.then = slot
        return self._empty_run(train, way)

    def _vacancies(self, train: Train, time_s: int) -> Iterator[Call]:
        """Yield the coming calls at which a train could take up a block that has no train for the rest of the day."""
        for block, workers in self.workers.items():
            if workers[-1] is None and block.group == train.group:
                for slot in self.situation.slots_of[block]:
                    is_place = slot.came is None or slot.station == train.station
                    if is_place and slot.arrives_s >= time_s and workers[slot.index] is None:
                        yield slot

    def _empty_run(self, train: Train, way: Deadhead) -> Call:
        route = train.last.trip.route if train.last else train.then.trip.route if train.then else ""
        return empty_calls(self.situation.railway, way.links, route, self.situation.now_s)[0]


def _return_of(call: Call) -> Call | None:
    """Return the call at which a block's next trip comes back through the same station."""
    assert call.came
    back = call.next
    trips_ended = 0
    while back and trips_ended < 2:
        if trips_ended and back.goes == (call.came[1], call.came[0]):
            return back if back.is_listed and back.trip.kind != "empty" else None
        if back.goes is None and back.out_of_sight:
            return None
        trips_ended += back.goes is None
        back = back.next
    return None
