"""The empty runs that take trains to where their drivers can leave them."""

from __future__ import annotations

import itertools
from collections.abc import Collection

from turnback.model.line import Line
from turnback.timetable.empty_runs import run_after, run_before, run_between
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, duties_of, with_distinct_names


def with_relief_runs(timetable: Timetable, relief: Collection[int]) -> tuple[Trip, ...]:
    """Return the trips, then the fewest km of empty runs that join each train's and leave it at `relief` stations.

    A feed's train is left at one in a long wait too, if there is time. A depot's station is where a train's day
    really starts or ends, unless the timetable is a feed. Runs take the least time, and are not checked for conflicts.
    """
    line, added = timetable.line, list[Trip]()
    homes = {*relief, *(() if timetable.published else (depot.station for depot in line.depots))}
    for duty in duties_of(timetable.trips).values():
        first, last = duty[0].stations[0], duty[-1].stations[-1]
        if first not in homes:
            added += run_before(line, duty[0], _nearest(line, relief, first, first))
        for one, other in itertools.pairwise(duty):
            added += _between(line, one, other, relief, timetable.published)
        if last not in homes:
            added += run_after(line, duty[-1], _nearest(line, relief, last, last))
    return with_distinct_names([*timetable.trips, *added])


def _nearest(line: Line, relief: Collection[int], one: int, other: int) -> int:
    def detour(station: int) -> tuple[float, bool]:
        km = abs(line.km[station] - line.km[one]) + abs(line.km[station] - line.km[other])
        return round(km, 6), station not in (one, other)

    return min(sorted(relief), key=detour)


def _between(line: Line, one: Trip, other: Trip, relief: Collection[int], published: bool) -> list[Trip]:
    here, there, since_s, until_s = one.stations[-1], other.stations[0], one.arrivals[-1], other.departures[0]
    direct, stop = run_between(line, one, other), _nearest(line, relief, here, there)
    spare_s = until_s - (direct[0].arrivals[-1] if direct else since_s)
    if stop in (here, there) or (published and spare_s > LONGEST_STAND_S):
        out, back = run_after(line, one, stop), run_before(line, other, stop)
        if (out[0].arrivals[-1] if out else since_s) <= (back[0].departures[0] if back else until_s):
            return out + back
    return direct
