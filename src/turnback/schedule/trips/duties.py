"""A draft as a timetable: whole seconds, every stop, and a train for each trip."""

from __future__ import annotations

from dataclasses import replace

from turnback.model.line import Line
from turnback.model.railway import railway_of_line
from turnback.schedule.rostering import with_trains
from turnback.schedule.trips.draft import Draft, in_order
from turnback.schedule.trips.limits import limits_of
from turnback.schedule.trips.railway import Railway, served
from turnback.schedule.trips.rounding import whole_times
from turnback.timetable.path_time import stop_times
from turnback.timetable.trip import Trip, kind_of


def trips_of(line: Line, railway: Railway, draft: Draft) -> tuple[Trip, ...] | None:
    """Return the trips with their trains, or None if the draft cannot keep its limits."""
    for _ in range(3):
        # Rounding may change the order at a place, and so the limits.
        if not len(time_s := whole_times(limits_of(railway, draft), draft.time_s)):
            return None
        draft = in_order(draft._replace(time_s=time_s), 0)
    arrivals, departures = (offsets.tolist() for offsets in stop_times(line))

    def part(k: int, first: int, last: int, is_empty: bool) -> Trip:
        way, path_s = int(draft.way[k]), int(draft.time_s[k])
        step = -1 if way else 1
        origin, end = railway.stations[::step][[first, last]].tolist()
        stations = tuple(range(origin, end + step, step))
        arrives_s = tuple(path_s + arrivals[way][station] for station in stations)
        departs_s = tuple(path_s + departures[way][station] for station in stations)
        kind = "empty" if is_empty else kind_of(stations, railway_of_line(line))
        return Trip("", "", kind, way, stations, arrives_s, departs_s)

    runs, service = [], served(railway, draft)
    for k, (first, boards, alights, last) in enumerate(zip(draft.first, *service, draft.last, strict=True)):
        if boards == alights:
            runs.append([part(k, first, last, is_empty=True)])
            continue
        # Where an empty part meets the passenger trip, the dwell is the passenger trip's.
        run = [part(k, boards, alights, is_empty=False)]
        if first < boards:
            lead_in = part(k, first, boards, is_empty=True)
            run.insert(0, replace(lead_in, departures=(*lead_in.departures[:-1], lead_in.arrivals[-1])))
        if alights < last:
            run_out = part(k, alights, last, is_empty=True)
            run.append(replace(run_out, arrivals=(run_out.departures[0], *run_out.arrivals[1:])))
        runs.append(run)
    return with_trains(line, runs)
