"""What stands in the way of trains: closed links, and the platform of a stuck train."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from turnback.basics.clock import Span
from turnback.model.railway import Link, Railway, Track
from turnback.schedule.replan.blocks import Block, Call
from turnback.timetable.incident import Incident


@dataclass(frozen=True, eq=False)
class Obstacle:
    """Links, in both directions, that trains may be turned short of."""

    links: frozenset[Link]
    from_s: int
    until_s: int
    is_new: bool
    """If not, the timetable was already replanned for it."""
    is_dead_end: bool
    """Whether it outlasts the service over it."""


class Approach(NamedTuple):
    """An obstacle that lies ahead of a call with no other turnback between, and the call from which it is entered."""

    obstacle: Obstacle
    entry: Call


class Obstacles:
    """The obstacles of some incidents, of which the last is new, and where they lie along the blocks."""

    def __init__(self, railway: Railway, blocks: Sequence[Block], incidents: Sequence[Incident]) -> None:
        self.now_s = incidents[-1].at_s
        self.over_s = max(incident.until_s for incident in incidents)
        self.shut: dict[Link, list[Span]] = defaultdict(list)
        """When no train may enter each link."""
        self.stuck: dict[str, list[Span]] = defaultdict(list)
        self.all: list[Obstacle] = []
        last_s = _last_departures_s(blocks)
        for incident in (each for each in incidents if each.until_s > self.now_s):
            is_new = incident is incidents[-1]
            links = (
                self._close(railway, incident) if incident.closed else self._stick(railway, blocks, incident, is_new)
            )
            if links:
                is_dead_end = any(last_s[link] < incident.until_s for link in links if link in last_s)
                self.all.append(Obstacle(links, incident.at_s, incident.until_s, is_new, is_dead_end))
        self.shut_calls = {block: [call for call in block.calls if call.goes in self.shut] for block in blocks}
        self.approaches: dict[Call, list[Approach]] = defaultdict(list)
        for block in blocks:
            for obstacle in self.all:
                self._find_approaches(block, obstacle)

    def open_s(self, link: Link | None, time_s: int) -> int:
        """Return the first moment, from a time on, at which a train may enter a link."""
        return _after(self.shut[link], time_s) if link in self.shut else time_s

    def moves_s(self, train: str, time_s: int) -> int:
        """Return the first moment, from a time on, at which a train is not stuck."""
        return _after(self.stuck[train], time_s) if train in self.stuck else time_s

    def _close(self, railway: Railway, incident: Incident) -> frozenset[Link]:
        links = incident.closed_links(railway)
        for link in links:
            self.shut[link].append((incident.at_s, incident.until_s))
        return links

    def _stick(self, railway: Railway, blocks: Sequence[Block], incident: Incident, is_new: bool) -> frozenset[Link]:
        """Return the links on either side of the platform at which a train is stuck. Between trips it blocks none."""
        self.stuck[str(incident.stuck)].append((incident.at_s, incident.until_s))
        calls = (call for block in blocks for call in block.calls if call.trip.train == incident.stuck)
        call = next((call for call in calls if call.departs_s >= incident.at_s), None)
        if call is None or not is_new or (call.came is None and call.arrives_s >= incident.at_s):
            return frozenset()
        if call.goes is None and call.arrives_s < incident.at_s and not call.stays:
            return frozenset()
        if call.came and railway.tracks.get(call.came, Track()).count == 1:
            self.shut[call.came].append((incident.at_s, incident.until_s - round(railway.sections[call.came].run_s)))
        return frozenset(each for link in (call.came, call.goes) if link for each in (link, (link[1], link[0])))

    def _find_approaches(self, block: Block, obstacle: Obstacle) -> None:
        entry = None
        for call in reversed(block.calls):
            if call.goes in obstacle.links:
                entry = call
            if entry and call.goes and (call.can_turn or call.index == 0):
                self.approaches[call].append(Approach(obstacle, entry))
                entry = None


def _after(spans: Sequence[Span], time_s: int) -> int:
    for from_s, until_s in sorted(spans):
        if from_s <= time_s < until_s:
            time_s = until_s
    return time_s


def _last_departures_s(blocks: Sequence[Block]) -> dict[Link, int]:
    last_s: dict[Link, int] = {}
    for block in blocks:
        for call in block.calls:
            if call.goes and call.trip.kind != "empty":
                last_s[call.goes] = max(last_s.get(call.goes, 0), call.departs_s)
    return last_s
