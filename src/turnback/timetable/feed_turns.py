"""How long a feed's trains really have to reverse."""

from __future__ import annotations

import itertools

from turnback.model.railway import Railway
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, blocks_of, path_of

SHORTEST_REAL_TURN_S = 60
"""No train reverses faster. A feed that shows one doing so has the rest of the time in its runs or stops."""


def real_turn_s(railway: Railway, before: Trip, after: Trip) -> int:
    """Return the time from one trip's arrival to the next one's departure, at one station.

    Some feeds give a terminal a single time, that of leaving again. So a turn that is too quick to be real also gets
    what the last run takes over the least that any train needs.
    """
    shown_s = after.departures[0] - before.arrivals[-1]
    if not 0 <= shown_s < SHORTEST_REAL_TURN_S:
        return shown_s
    path = path_of(railway, before)
    spare_s = before.arrivals[-1] - before.departures[-2] - path.between_calls(path.least_runs_s)[-1]
    return shown_s + max(int(spare_s), 0)


def turns_in_blocks_s(timetable: Timetable) -> list[int]:
    """Return the real time of each reversal in a feed's blocks; none if it has no blocks."""
    railway = timetable.railway
    blocks = blocks_of(timetable.given).values() if timetable.trains_from == "block_id" else ()
    return [
        real_turn_s(railway, before, after)
        for block in blocks
        for before, after in itertools.pairwise(block)
        if before.stations[-1] == after.stations[0]
        and railway.reverses(path_of(railway, before).links[-1], path_of(railway, after).links[0])
    ]
