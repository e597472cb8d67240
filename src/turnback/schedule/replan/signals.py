"""When a train may move, given the others: headways, order on a link, one train to a platform, and turnback tracks.

Two trains that both keep their published times never hold each other up, however close those are.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from turnback.model.railway import Link
from turnback.schedule.replan.blocks import Call
from turnback.schedule.replan.parameters import PARAMETERS
from turnback.schedule.replan.situation import Situation, Stand
from turnback.schedule.replan.trains import CALLING, ENDING, RUNNING, Train

_TRAINS_SEEN_AHEAD = PARAMETERS.running.trains_seen_ahead

_Passage = tuple[int, int | None]
"""When a train passed a point, and when it was published to, unless its run was added."""


@dataclass(slots=True)
class _Platform:
    faces: int
    there: list[Train] = field(default_factory=list)
    bound: list[Train] = field(default_factory=list)
    """The trains that are there, and then those on their way."""


@dataclass(slots=True)
class _Section:
    tracks: int
    headway_s: int
    may_be_shut: bool
    start: _Platform
    end: _Platform
    trains: list[Train] = field(default_factory=list)
    entered: list[_Passage] = field(default_factory=list)
    cleared: list[_Passage] = field(default_factory=list)
    joined: list[_Passage] = field(default_factory=list)
    """The arrivals at its start, of the trains that go on by it."""
    last_joined_from: Link | None = None


class Signals:
    """Who is where, and who passed last. Each question is answered with a time, or with the train to wait for."""

    def __init__(self, situation: Situation) -> None:
        self.situation = situation
        platforms = {number: _Platform(faces) for number, faces in situation.faces.items()}
        self.sections = {
            link: _Section(
                tracks,
                situation.headway_s[link],
                link in situation.obstacles.shut,
                platforms[situation.platform_before[link]],
                platforms[situation.platform_after[link]],
            )
            for link, tracks in situation.tracks.items()
        }
        self.standing: dict[Stand, list[Train]] = defaultdict(list)

    def departure_s(self, train: Train, call: Call, time_s: int) -> int:
        """Return when a train may leave: a headway behind, by an open link, and likely to find a platform free."""
        assert call.goes
        section = self.sections[call.goes]
        time_s = _behind_s(section, section.entered, time_s, call.departs_s if call.block else None)
        if section.may_be_shut or section.end.bound:
            return self._with_room_ahead_s(train, call, time_s, _TRAINS_SEEN_AHEAD)
        return time_s

    def arrival_s(self, call: Call, time_s: int) -> int:
        """Return when a train may arrive: a headway behind the last on its link, or that joined from another."""
        assert call.came
        section = self.sections[call.came]
        published_s = call.arrives_s if call.block else None
        time_s = _behind_s(section, section.cleared, time_s, published_s)
        if call.goes:
            onward = self.sections[call.goes]
            if onward.last_joined_from != call.came or onward.tracks > 1:
                time_s = _behind_s(onward, onward.joined, time_s, published_s)
        return time_s

    def arriving_first(self, train: Train, call: Call, time_s: int) -> Train | None:
        """Return a train that is ahead on the link, or in the platform. None overtakes, unless as published."""
        assert call.came
        section = self.sections[call.came]
        for other in section.trains:
            if other is train:
                break
            assert other.call
            is_due_later = time_s <= other.wakes_s and _is_published(other.call, other.wakes_s, other.call.arrives_s)
            if not (is_due_later and _is_published(call, time_s, call.arrives_s)):
                return other
        return self.in_the_platform(call, time_s) if section.end.there else None

    def in_the_platform(self, call: Call, time_s: int) -> Train | None:
        """Return a train that must first leave a call's platform. Two that share it as published may do so again."""
        platform = self._platform(call)
        there = platform.there
        if there and _is_published(call, time_s, call.arrives_s):
            there = [each for each in there if each.call is call or not _is_there_as_published(each, time_s)]
        return min(there, key=lambda each: each.wakes_s) if len(there) >= platform.faces else None

    def leaving_first(self, train: Train, call: Call) -> Train | None:
        """Return a train that came to the platform earlier, and leaves by the same link."""
        assert call.goes
        for other in self.sections[call.goes].start.there:
            if other is train:
                break
            is_rival = other.state is CALLING and other.call and other.call.goes == call.goes
            if is_rival and not (train.is_on_time and other.is_on_time and other.leaves_s > train.leaves_s):
                return other
        return None

    def has_room(self, stand: Stand) -> bool:
        """Return whether one more train can stand at a station."""
        return len(self.standing[stand]) < self.situation.room(stand)

    def note_start(self, train: Train, call: Call) -> None:
        """A train comes to a platform from where it stood."""
        if train.takes_a_track:
            self.standing[train.station, train.group].remove(train)
            train.takes_a_track = False
        platform = self._platform(call)
        platform.bound.insert(len(platform.there), train)
        platform.there.append(train)

    def note_departure(self, train: Train, call: Call, time_s: int) -> None:
        """A train leaves a platform for the next."""
        assert call.goes
        section = self.sections[call.goes]
        section.start.there.remove(train)
        section.start.bound.remove(train)
        section.entered.append((time_s, call.departs_s if call.block else None))
        section.trains.append(train)
        section.end.bound.append(train)

    def note_arrival(self, train: Train, call: Call, time_s: int) -> None:
        """A train comes off a link."""
        assert call.came
        section = self.sections[call.came]
        passage = (time_s, call.arrives_s if call.block else None)
        section.trains.remove(train)
        section.cleared.append(passage)
        section.end.there.append(train)
        if call.goes:
            onward = self.sections[call.goes]
            onward.joined.append(passage)
            onward.last_joined_from = call.came

    def note_end(self, train: Train, call: Call) -> None:
        """A train leaves the platform at which it has ended a trip."""
        platform = self._platform(call)
        platform.there.remove(train)
        platform.bound.remove(train)

    def note_stand(self, train: Train) -> None:
        """A train takes a track or a berth at its station."""
        self.standing[train.station, train.group].append(train)
        train.takes_a_track = True

    def _platform(self, call: Call) -> _Platform:
        if call.came:
            return self.sections[call.came].end
        assert call.goes
        return self.sections[call.goes].start

    def _with_room_ahead_s(self, train: Train, call: Call, time_s: int, depth: int) -> int:
        """Return when to leave so as to wait at this platform, and not between stations."""
        assert call.goes
        section = self.sections[call.goes]
        if section.may_be_shut:
            time_s = self.situation.obstacles.open_s(call.goes, time_s)
        ahead = _last_ahead(section.end, train, call.goes, time_s + call.run_s) if depth else None
        if ahead is None:
            return time_s
        assert ahead.call
        clears_s = ahead.leaves_s
        if ahead.call.goes and ahead.state is not ENDING:
            clears_s = self._with_room_ahead_s(ahead, ahead.call, clears_s, depth - 1)
        if clears_s <= time_s + call.run_s:
            return time_s
        if _is_published(call, time_s, call.departs_s) and _is_published(ahead.call, clears_s, ahead.call.departs_s):
            return time_s
        return self.situation.obstacles.open_s(call.goes, clears_s - call.run_s)


def _behind_s(section: _Section, passages: list[_Passage], time_s: int, published_s: int | None) -> int:
    """Return the earliest time behind the last train on the same track. A shorter published gap will do."""
    if len(passages) < section.tracks:
        return time_s
    ahead_s, ahead_published_s = passages[-section.tracks]
    gap_s = section.headway_s
    if time_s >= ahead_s + gap_s:
        return time_s
    if published_s is not None and ahead_published_s is not None:
        if time_s == published_s and ahead_s == ahead_published_s:
            return time_s
        if section.tracks == 1 and 0 <= published_s - ahead_published_s < gap_s:
            gap_s = published_s - ahead_published_s
    return max(time_s, ahead_s + gap_s)


def _last_ahead(platform: _Platform, train: Train, link: Link, arrives_s: int) -> Train | None:
    """Return the train that must clear a platform for one that comes by a link at some time."""
    ahead = 0
    for other in reversed(platform.bound):
        assert other.call
        if other is not train and (other.state is not RUNNING or other.call.came == link or other.due_s <= arrives_s):
            ahead += 1
            if ahead == platform.faces:
                return other
    return None


def _is_there_as_published(train: Train, time_s: int) -> bool:
    """Return whether a train at a platform came on time, will leave on time, and was to be there still."""
    assert train.call
    came_on_time = train.pieces[-1].arrivals[-1] == train.call.arrives_s
    return came_on_time and train.is_on_time and time_s < train.call.departs_s


def _is_published(call: Call, time_s: int, published_s: int) -> bool:
    """Return whether a call is published, and a time is no later than one of its own."""
    return call.block is not None and time_s <= published_s
