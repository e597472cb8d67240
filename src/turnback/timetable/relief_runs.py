"""The empty runs that take trains to where their drivers can leave them."""

from __future__ import annotations

import itertools
from collections.abc import Collection

from turnback.model.deadheads import deadhead
from turnback.model.railway import Railway
from turnback.timetable.empty_runs import run_after, run_before, run_between
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, blocks_of, end_of, start_of, with_distinct_names


def with_relief_runs(timetable: Timetable, relief: Collection[int]) -> tuple[Trip, ...]:
    """Return the trips, then the fewest km of empty runs that join each train's and leave it at `relief` stations.

    A feed's train is left at one in a long wait too, if there is time. A depot's station is where a train's day
    really starts or ends, unless the timetable is a feed. Runs take the least time, and are not checked for conflicts.
    """
    railway, added = timetable.railway, list[Trip]()
    homes = {*relief, *(() if timetable.published else (depot.station for depot in railway.depots))}
    for block in blocks_of(timetable.trips).values():
        first, last = block[0].stations[0], block[-1].stations[-1]
        if first not in homes:
            added += run_before(railway, block[0], _nearest(railway, relief, None, block[0]))
        for one, other in itertools.pairwise(block):
            added += _between(railway, one, other, relief, timetable.published)
        if last not in homes:
            added += run_after(railway, block[-1], _nearest(railway, relief, block[-1], None))
    return with_distinct_names([*timetable.trips, *added])


def _nearest(railway: Railway, relief: Collection[int], one: Trip | None, other: Trip | None) -> int:
    """Return the relief station that is least out of the way, after one trip and before another."""
    end = end_of(railway, one) if one else None
    start = start_of(railway, other) if other else None

    def detour(station: int) -> tuple[float, bool]:
        out_km = 0.0 if end is None else deadhead(railway, end, station).km
        back_km = 0.0 if start is None else deadhead(railway, station, start).km
        return round(out_km + back_km, 6), min(out_km, back_km) > 0

    return min(sorted(map(int, relief)), key=detour)


def _between(railway: Railway, one: Trip, other: Trip, relief: Collection[int], published: bool) -> list[Trip]:
    here = one.stations[-1]
    there = other.stations[0]
    since_s = one.arrivals[-1]
    until_s = other.departures[0]
    direct, stop = run_between(railway, one, other), _nearest(railway, relief, one, other)
    spare_s = until_s - (direct[-1].arrivals[-1] if direct else since_s)
    if stop in (here, there) or (published and spare_s > LONGEST_STAND_S):
        out, back = run_after(railway, one, stop), run_before(railway, other, stop)
        if (out[-1].arrivals[-1] if out else since_s) <= (back[0].departures[0] if back else until_s):
            return out + back
    return direct
