"""Every train run through the incident, move by move in order of time. None leaves before its published time.

A train has four moves: it starts from where it stands, departs, arrives, and ends a trip. Each move asks `Control` what
the train is to do and `Signals` whether it may, and returns when the train is next to try one.
"""

from __future__ import annotations

import heapq
import itertools
import math
from typing import NamedTuple

from turnback.schedule.replan.blocks import Block, Call
from turnback.schedule.replan.control import Control
from turnback.schedule.replan.parameters import PARAMETERS
from turnback.schedule.replan.signals import Signals
from turnback.schedule.replan.situation import Situation
from turnback.schedule.replan.tactics import Tactics
from turnback.schedule.replan.trains import CALLING, ENDING, FOR_EVER_S, RUNNING, STANDING, Piece, Train
from turnback.timetable.disruption import ON_TIME_S

_WAITS = PARAMETERS.waits
_RUNNING = PARAMETERS.running


class Timing(NamedTuple):
    """What each train did; or None if some would wait for each other for ever, or the run was given up."""

    trains: list[Train] | None
    moves: int
    """Those that were tried, which measure the work."""
    is_exact: bool
    asked: set[str | int]
    """The dials of the tactics that could have made a difference."""


def timing_of(situation: Situation, tactics: Tactics, rough_until_s: float | None = None) -> Timing:
    """Run the trains from just before the incident, until all are back on time or the day is over.

    With `rough_until_s`, it is enough that all are within a minute, and the run is given up if they are not by then.
    """
    day = _Day(situation, tactics)
    slack_s = 0 if rough_until_s is None else ON_TIME_S
    calls = sum(len(block.calls) for block in situation.blocks)
    most_moves = _RUNNING.moves_a_call * calls + _RUNNING.moves_besides
    time_s = situation.obstacles.over_s
    is_exact = True
    while day.queue and day.moves < most_moves and time_s <= (rough_until_s or math.inf):
        time_s = max(time_s + _RUNNING.memory_s // 2, day.queue[0][0])
        day.run_until(time_s)
        if day.is_back_to_normal(time_s, slack_s):
            is_exact = day.is_back_to_normal(time_s, 0)
            day.finish_as_published()
    return Timing(day.trains if day.is_over() else None, day.moves, is_exact, day.control.asked)


class _Day:
    """A discrete-event simulation of all the trains."""

    def __init__(self, situation: Situation, tactics: Tactics) -> None:
        self.situation = situation
        self.tactics = tactics
        self.stuck = situation.obstacles.stuck
        self.signals = Signals(situation)
        working = {block: self._train_before_incident(block) for block in situation.blocks}
        is_feed = situation.blocks[0].is_feed
        spares = [Train("", group, station, is_feed) for station, group in situation.spares]
        for spare in spares:
            self.signals.note_stand(spare)
        self.trains = [*working.values(), *spares]
        self.control = Control(situation, tactics, self.signals, working)
        self.turns = itertools.count()
        self.queue = [(train.wakes_s, next(self.turns), train, 0) for train in self.trains]
        """A heap of when each train next tries to move, its turn within that second, the train, and its tries."""
        self.moves = 0

    def run_until(self, until_s: int) -> None:
        queue = self.queue
        while queue and queue[0][0] <= until_s:
            time_s, _, train, tries = queue[0]
            self.moves += 1
            if train.state is RUNNING:
                wakes_s = self._arrive(train, time_s)
            elif train.state is CALLING:
                wakes_s = self._depart(train, time_s)
            elif train.state is ENDING:
                wakes_s = self._end(train, time_s)
            else:
                wakes_s = self._start(train, time_s)
            if wakes_s > time_s:
                tries = 0
            elif tries < _RUNNING.tries_a_second:  # it goes again in this second, after the others
                wakes_s = time_s
                tries += 1
            else:  # they all just wait for each other
                wakes_s = time_s + 1
                tries = 0
            train.wakes_s = wakes_s
            if wakes_s < FOR_EVER_S:
                heapq.heapreplace(queue, (wakes_s, next(self.turns), train, tries))
            else:
                heapq.heappop(queue)

    def is_back_to_normal(self, time_s: int, slack_s: int) -> bool:
        """Return whether every block has a train, and none has been later than some slack for a while."""
        for train in self.trains:
            if train.call is None:
                if train.takes_a_track and train.station not in self.situation.depots and not train.has_ended_its_day:
                    return False
            elif train.call.block is None or train.leaves_s > train.call.departs_s + slack_s:
                return False
            if any(_was_late(piece, time_s - _RUNNING.memory_s, slack_s) for piece in train.pieces[-2:]):
                return False
        return self.control.is_settled(time_s)

    def is_over(self) -> bool:
        return not self.queue and all(train.call is None for train in self.trains)

    def finish_as_published(self) -> None:
        for train in self.trains:
            call = train.call
            if call and call.block and self.control.has(train, call):
                self._run_on_as_published(train, call, call.block)
            elif call and train.state is not STANDING:
                self._finish_piece(train, call, stop_at=call)
            train.call = None
        self.queue.clear()

    def _run_on_as_published(self, train: Train, call: Call, block: Block) -> None:
        if train.state is STANDING and call.came:
            self._begin_piece(train, call, call.arrives_s)
        is_under_way = train.state is not STANDING
        if is_under_way:
            self._finish_piece(train, call)
        for start in block.starts:
            if start.index >= call.index + is_under_way:
                self._name(train, start, follows_on=start is not call or bool(train.last and train.last.next is call))
                train.kept.append((train.name, start.trip))

    @staticmethod
    def _finish_piece(train: Train, call: Call | None, stop_at: Call | None = None) -> None:
        piece = train.pieces[-1]
        while call:
            if call is not piece.calls[-1]:
                piece.calls.append(call)
                piece.arrivals.append(call.arrives_s)
            piece.departures.append(call.departs_s)
            call = call.next if call.goes and call is not stop_at else None

    def _train_before_incident(self, block: Block) -> Train:
        """Return a block's train, standing before the first trip that can still matter."""
        done = [start for start in block.starts if start.trip.departures[-1] < self.situation.now_s - _RUNNING.memory_s]
        call = block.starts[len(done)] if len(done) < len(block.starts) else None
        train = Train(block.calls[0].trip.train, block.group, block.calls[0].station, block.is_feed, call)
        train.kept = [(start.trip.train, start.trip) for start in done]
        train.has_ended_its_day = call is None
        if done:
            train.last = block.calls[call.index - 1 if call else -1]
            train.name = train.last.trip.train
            train.station = train.last.station
            train.left_s = train.last.departs_s
        if not (train.last.out_of_sight if train.last else block.is_feed):
            self.signals.note_stand(train)
        if call:
            train.leaves_s = call.departs_s
        return train

    # The four moves.

    def _start(self, train: Train, time_s: int) -> int:
        """Bring a standing train to the platform, once it has work and could soon leave."""
        now_s = self.situation.now_s
        if train.call and train.call.arrives_s < now_s:
            # What was to happen before the incident happens as published.
            if time_s < train.call.arrives_s:
                return train.call.arrives_s
            return self._take_platform(train, train.call, time_s)
        if time_s < now_s:
            return now_s
        call = train.call = self.control.work_for(train, time_s)
        if call is None:
            keeps_looking = self.control.may_find_work(train) and time_s < self.situation.ends_s
            return time_s + _WAITS.look_again_s if keeps_looking else FOR_EVER_S

        ready_s = max(time_s, call.arrives_s, math.ceil(self.control.ready_s(train, call)))
        ready_s = self.situation.obstacles.moves_s(self._name_at(train, call), ready_s)
        train.leaves_s = max(ready_s + call.dwell_s, call.departs_s)
        if ready_s > time_s:
            return self._looking_meanwhile_s(train, call, time_s, ready_s)
        leaves_s = self.signals.departure_s(train, call, self.situation.obstacles.moves_s(train.name, train.leaves_s))
        if leaves_s > train.leaves_s:
            train.leaves_s = leaves_s
            return self._looking_meanwhile_s(train, call, time_s, leaves_s - call.dwell_s)
        other = self.signals.in_the_platform(call, time_s)
        if other and not self._changes_places(train, other, time_s):
            train.leaves_s = max(train.leaves_s, other.wakes_s + call.dwell_s)
            return other.wakes_s
        return self._take_platform(train, call, time_s)

    def _depart(self, train: Train, time_s: int) -> int:
        """Send a train on to its next station, unless it is to end its trip here."""
        call = train.call
        assert call and call.next
        if call.departs_s >= self.situation.now_s:
            if call.can_turn and not train.is_starting and not self.control.goes_on(train, call, time_s):
                train.state = ENDING
                return time_s
            self._expect_to_leave(train, call, time_s - call.dwell_s)
            train.leaves_s = self.signals.departure_s(train, call, train.leaves_s)
            if train.leaves_s > time_s:
                self._set_down_if_held_long(train, call, time_s)
                return max(train.leaves_s, train.pieces[-1].arrivals[-1] + call.dwell_s)
            if other := self.signals.leaving_first(train, call):
                return other.wakes_s
        self.signals.note_departure(train, call, time_s)
        train.pieces[-1].departures.append(time_s)
        train.state = RUNNING
        train.call = call.next
        train.due_s = max(call.next.arrives_s, time_s + call.run_s)
        self._expect_to_leave(train, call.next, train.due_s)
        return train.due_s

    def _arrive(self, train: Train, time_s: int) -> int:
        """Bring a train in to its next platform, in its turn."""
        call = train.call
        assert call
        if call.arrives_s >= self.situation.now_s:
            other = self.signals.arriving_first(train, call, time_s)
            arrives_s = other.wakes_s if other else self.signals.arrival_s(call, time_s)
            if other or arrives_s > time_s:
                self._expect_to_leave(train, call, arrives_s)
                return arrives_s
        self.signals.note_arrival(train, call, time_s)
        train.pieces[-1].calls.append(call)
        train.pieces[-1].arrivals.append(time_s)
        train.state = CALLING if call.goes else ENDING
        self._expect_to_leave(train, call, time_s)
        if call.goes and call.can_turn and call.departs_s >= self.situation.now_s:
            return self.situation.obstacles.moves_s(train.name, max(time_s + call.dwell_s, self.situation.now_s))
        return max(time_s + call.dwell_s, call.departs_s)

    def _end(self, train: Train, time_s: int) -> int:
        """Take a train off its platform once there is a track for it, or keep it there for its next trip."""
        end = train.call
        assert end
        is_past = time_s < self.situation.now_s
        if train.leaves_s > time_s and end.goes is None:
            return train.leaves_s
        train.station = end.station
        train.last = end
        train.left_s = time_s
        train.has_ended_its_day = end.block is not None and end.next is None
        following = end.next if is_past else self.control.work_after(train, end, time_s)
        follows_on = end.goes is None and following is end.next
        if following and self._stays_for(end, following, follows_on, time_s):
            return self._go_on_as(train, end, following, time_s)
        if following and not follows_on:
            train.then = following
        stand = end.station, train.group
        if not (follows_on and end.out_of_sight):
            if not is_past and not self.signals.has_room(stand):
                train.leaves_s = max(time_s, min(other.wakes_s for other in self.signals.standing[stand]))
                wakes_s = min(train.leaves_s, time_s + _WAITS.look_again_s)
                if end.goes is None:
                    train.leaves_s = wakes_s
                return wakes_s
            self.signals.note_stand(train)
        self._leave_platform(train, end, following, time_s)
        return time_s

    # Their parts.

    def _expect_to_leave(self, train: Train, call: Call, arrives_s: int) -> None:
        leaves_s = arrives_s + call.dwell_s
        train.leaves_s = leaves_s if leaves_s > call.departs_s else call.departs_s
        # A train that had already ended its trip is stuck where it turns, and not at the platform.
        if train.name in self.stuck and (call.goes or arrives_s >= self.situation.now_s):
            train.leaves_s = self.situation.obstacles.moves_s(train.name, train.leaves_s)

    def _looking_meanwhile_s(self, train: Train, call: Call, time_s: int, until_s: int) -> int:
        """Return when a train that cannot start until some time is next to look at its work."""
        if self.tactics.just_waits or call.block is None:
            return until_s
        if not train.is_on_time or self.control.is_lent(train, call, time_s):
            return min(until_s, time_s + _WAITS.look_again_s)
        return until_s

    def _changes_places(self, train: Train, other: Train, time_s: int) -> bool:
        """Let a train that waits at the platform for a track take the one that this train leaves for that platform."""
        is_waiting = other.state is ENDING and other.last is other.call and other.call is not None
        if not (is_waiting and train.takes_a_track and (other.station, other.group) == (train.station, train.group)):
            return False
        assert other.call
        end = other.call
        following = end.next if end.goes is None and end.next and self.control.has(other, end.next) else other.then
        other.left_s = time_s
        self.signals.note_stand(other)
        self._leave_platform(other, end, following, time_s)
        return True

    def _stays_for(self, end: Call, following: Call, follows_on: bool, time_s: int) -> bool:
        if follows_on:
            return end.stays
        assert end.came and following.goes
        is_soon = following.departs_s - time_s <= _WAITS.at_platform_s
        return is_soon and not self.situation.railway.reverses(end.came, following.goes)

    def _go_on_as(self, train: Train, end: Call, following: Call, time_s: int) -> int:
        """End one piece and begin the next, with the train at the same platform."""
        self._leave_platform(train, end, following, time_s)
        self.signals.note_start(train, following)
        arrives_s = max(time_s, following.arrives_s) if following is end.next else time_s
        return self._begin_piece(train, following, arrives_s)

    def _leave_platform(self, train: Train, end: Call, following: Call | None, time_s: int) -> None:
        self.signals.note_end(train, end)
        train.pieces[-1].departures.append(time_s)
        train.state = STANDING
        train.call = following
        if following:
            ready_s = math.ceil(self.control.ready_s(train, following))
            train.leaves_s = max(ready_s + following.dwell_s, following.departs_s)
        if train.then is following:
            train.then = None

    def _take_platform(self, train: Train, call: Call, time_s: int) -> int:
        self.signals.note_start(train, call)
        return self._begin_piece(train, call, time_s)

    def _begin_piece(self, train: Train, call: Call, arrives_s: int) -> int:
        self._name(train, call, follows_on=bool(train.last and train.last.next is call))
        train.pieces.append(Piece(train.name, call.trip.kind == "empty", [call], [arrives_s]))
        train.state = CALLING
        train.call = call
        train.has_ended_its_day = False
        self._expect_to_leave(train, call, arrives_s)
        return max(arrives_s + call.dwell_s, call.departs_s)

    @staticmethod
    def _name_at(train: Train, call: Call) -> str:
        return call.trip.train if call.new_block and train.last and train.last.next is call else train.name

    def _name(self, train: Train, call: Call, follows_on: bool) -> None:
        if call.new_block and follows_on:
            train.name = call.trip.train
        elif not train.name:
            taken = self.situation.names | {each.name for each in self.trains}
            train.name = next(name for number in itertools.count(1) if (name := f"S{number:02d}") not in taken)

    def _set_down_if_held_long(self, train: Train, call: Call, time_s: int) -> None:
        """End a trip at a platform where it would stand for long. It goes on later: empty, if the service is over."""
        piece = train.pieces[-1]
        if self.tactics.just_waits or piece.is_empty or not call.is_listed:
            return
        hold_s = train.leaves_s - time_s
        is_dead_end = any(each.is_dead_end and each.until_s > time_s for each in self.situation.obstacles.all)
        is_over = is_dead_end and hold_s > self.situation.patience_s
        if not is_over and (hold_s <= _WAITS.with_riders_s or train.is_starting):
            return
        goes_empty = is_over or train.name in self.situation.withdrawn
        if goes_empty:
            self.control.give_up(train, call)
        if train.is_starting:
            piece.is_empty = True
        else:
            piece.departures.append(time_s)
            train.pieces.append(Piece(train.name, goes_empty, [call], [time_s]))


def _was_late(piece: Piece, since_s: int, slack_s: int) -> bool:
    """Return whether a piece has made a call since some time that was added, or was later than some slack."""
    for call, arrives_s in zip(reversed(piece.calls), reversed(piece.arrivals), strict=True):
        if call.block is None or arrives_s > call.arrives_s + slack_s:
            return arrives_s >= since_s
        if arrives_s < since_s:
            break
    return False
