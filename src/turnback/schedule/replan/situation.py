"""All that is known before any train is run: the blocks, the obstacles, the platforms, and where trains can stand."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache, partial

from turnback.model.deadheads import deadhead
from turnback.model.railway import Link, Railway, Track
from turnback.schedule.replan.blocks import Block, Call, Group, block_of, joined_blocks
from turnback.schedule.replan.obstacles import Obstacles
from turnback.schedule.replan.parameters import PARAMETERS
from turnback.timetable.incident import Incident
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import blocks_of

Stand = tuple[int, Group]
"""The turnback tracks and berths that a group of trains has at a station."""


class Situation:
    """A timetable, with its earlier incidents and a new one. Its trips must all have trains, and hold no layovers."""

    def __init__(self, timetable: Timetable, incident: Incident, fleet: int, headway_s: float, patience_s: float):
        self.railway = railway = timetable.railway
        self.now_s = incident.at_s
        self.patience_s = patience_s
        """How long riders wait for a closure to end."""
        incidents = (*timetable.incidents, incident)
        self.withdrawn = {each.withdrawn: each.at_s for each in reversed(incidents) if each.withdrawn}
        self.depots = {depot.station: depot for depot in railway.depots}
        self.deadhead = cache(partial(deadhead, railway, at_turnbacks=True))
        """The quickest empty run between two places. Trains with no work ask for the same ones every minute."""

        # A withdrawn train with no trips still counts against the fleet.
        fleet -= len(self.withdrawn.keys() - {trip.train for trip in timetable.trips})
        planned = self._planned_blocks(timetable, incident, fleet)
        fixed = blocks_of(timetable.others).values()
        self.blocks = [*planned, *(block_of(railway, trips, is_feed=True, is_planned=False) for trips in fixed)]
        self.obstacles = Obstacles(railway, self.blocks, incidents)
        self.names = {trip.train for trip in (*timetable.trips, *timetable.others)} | self.withdrawn.keys()
        last_s = max(self.obstacles.over_s, *(block.calls[-1].departs_s for block in self.blocks))
        self.ends_s = last_s + PARAMETERS.running.after_service_s
        """By when every train should long have been in its depot."""

        tracks = {link: railway.tracks.get(link, Track()) for link in railway.sections}
        self.tracks = {link: track.count for link, track in tracks.items()}
        self.headway_s = {
            link: math.ceil(headway_s if track.least_headway_s is None else track.least_headway_s)
            for link, track in tracks.items()
        }
        self.platform_after, self.platform_before = _platforms(railway)
        self.faces: Counter[int] = Counter()
        """The trains that each platform holds at once."""
        for link, count in self.tracks.items():
            for platform in (self.platform_after[link], self.platform_before[link]):
                self.faces[platform] = max(self.faces[platform], count)

        self.homes = {self.stand_of(block.calls[0]) for block in self.blocks if block.calls[0].station in self.depots}
        """The depots where trains spend the night."""
        self._fullest = _fullest(self.blocks)
        self._room: list[float] = railway.tracks_at.tolist()
        for station, depot in self.depots.items():
            self._room[station] += depot.room
        self.withdrawals = {
            block: call for block in planned if self.withdrawn and (call := self._where_withdrawn(block))
        }
        """The call at which each withdrawn train leaves its block."""
        self.spares = self._spares(min(fleet - len(planned), len(planned)))
        self.slots: dict[Stand, list[Call]] = defaultdict(list)
        """The calls at which another train could take up a block, in order of time."""
        self.slots_of = {block: list(filter(self._is_slot, block.calls)) for block in self.blocks}
        for block, calls in self.slots_of.items():
            for call in calls:
                self.slots[call.station, block.group].append(call)
        for slots in self.slots.values():
            slots.sort(key=lambda call: call.departs_s)

    def is_home(self, station: int, group: Group, is_feed: bool) -> bool:
        """Return whether trains may spend the night at a station. A feed does not show which depots they use."""
        return station in self.depots and (is_feed or (station, group) in self.homes)

    def _where_withdrawn(self, block: Block) -> Call | None:
        """Return where a withdrawn train stops taking riders: at the end of its trip, or at a depot on the way."""
        for before, call in zip([None, *block.calls], block.calls, strict=False):
            at_s = self.withdrawn.get(call.trip.train)
            if call.new_block and before and before.trip.train in self.withdrawn:
                return call
            if at_s is None or call.departs_s < max(at_s, self.now_s) or call.goes is None:
                continue
            # One that was withdrawn earlier already has its way to a depot.
            if call.trip.kind == "empty" and at_s < self.now_s:
                continue
            if call.trip.arrivals[0] >= at_s:
                return call
            if call.came and call.is_listed and self.is_home(call.station, block.group, block.is_feed):
                return call
        return None

    def _is_slot(self, call: Call) -> bool:
        is_start = call.came is None or call.trip.kind != "empty"
        return call.can_turn and call.goes is not None and call.arrives_s >= self.now_s and is_start

    @staticmethod
    def stand_of(call: Call) -> Stand:
        """Return where the train of a published call would stand."""
        assert call.block
        return call.station, call.block.group

    def room(self, stand: Stand) -> float:
        """Return how many trains may stand at once. A timetable that already has more there is not made late by it."""
        return max(self._room[stand[0]], self._fullest[stand])

    def _planned_blocks(self, timetable: Timetable, incident: Incident, fleet: int) -> list[Block]:
        days = list(blocks_of(timetable.trips).values())
        if timetable.trains_from == "block_id" and len(days) > fleet:
            gone = self.withdrawn.keys() - {incident.withdrawn}
            never_out = {day[0].train for day in days if day[0].arrivals[0] >= self.now_s} & {incident.withdrawn}
            days = joined_blocks(self.railway, days, gone, {name for name in never_out if name})
        return [block_of(self.railway, trips, timetable.published, is_planned=True) for trips in days]

    def _spares(self, count: int) -> list[Stand]:
        """Share the unused trains among the depots that have berths for them."""
        groups = {block.group for block in self.blocks if block.group.is_planned}
        stands = [
            (station, group)
            for station in self.depots
            for group in sorted(groups)
            if any(self.railway.pools[link] == group.pool for link in self.railway.leaving[station])
        ]
        stands.sort(key=lambda stand: -self._fullest[stand])
        spares: list[Stand] = []
        for _ in range(count):
            free = [each for each in stands if self._fullest[each] + spares.count(each) < self.depots[each[0]].room]
            spares += sorted(free, key=spares.count)[:1]
        return spares


def _platforms(railway: Railway) -> tuple[dict[Link, int], dict[Link, int]]:
    """Number the platform at the end of each link, and that at its start. Links that a course joins share one."""
    numbers = itertools.count()
    after = {link: next(numbers) for link in railway.sections}
    before = {link: next(numbers) for link in railway.sections}
    for came, onward in railway.onward.items():
        for goes in onward:
            kept = after[came]
            dropped = before[goes]
            for platforms in (after, before):
                platforms.update({link: kept for link, number in platforms.items() if number == dropped})
    return after, before


def _fullest(blocks: Sequence[Block]) -> Counter[Stand]:
    """Return the most trains that the timetable ever has standing at each station."""
    moves: dict[Stand, list[tuple[float, int]]] = defaultdict(list)
    for block in blocks:
        first = block.calls[0]
        if not block.is_feed:
            moves[first.station, block.group] += [(-math.inf, 1), (first.arrives_s, -1)]
        for end in block.calls:
            if end.goes is None and not end.stays and not end.out_of_sight:
                leaves_s = max(end.next.arrives_s, end.departs_s + 0.5) if end.next else math.inf
                moves[end.station, block.group] += [(end.departs_s, 1), (leaves_s, -1)]
    return Counter({stand: max(itertools.accumulate(n for _, n in sorted(own))) for stand, own in moves.items()})
