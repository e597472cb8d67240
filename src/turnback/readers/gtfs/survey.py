"""Everything that a feed can say towards a scenario."""

from __future__ import annotations

import itertools
import math
import zoneinfo
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from turnback.basics import limits
from turnback.basics.arrays import Floats
from turnback.basics.clock import DAY_S, HOUR_S, span_label
from turnback.basics.remarks import Remarks
from turnback.basics.text import clean, csv_text, fold, listing
from turnback.readers.gtfs.day import timetable_of
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.legs import legs_of
from turnback.readers.gtfs.network import WALK_KM, interchanges, line_names, read_network, station_names
from turnback.readers.gtfs.route_line import RouteLine
from turnback.readers.gtfs.routes import agency_of, labels
from turnback.readers.gtfs.running_times import least_times
from turnback.readers.gtfs.stops import Station
from turnback.starter.template import SCENARIO, STATIONS, Starter, Today
from turnback.timetable.running import trains_needed
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import duties_of

_CAPACITY = 1000
_FEWEST_PER_HOUR = 4
_STEP_S = 300


@dataclass(frozen=True)
class Survey:
    """A scenario's values, the text of its stations `table`, and the planned line's `stations`."""

    starter: Starter
    table: str
    stations: list[str]
    without_demand: list[str]
    """Notes on the first guesses, which stand unless there is demand to make better ones from."""

    def files(self) -> dict[str, bytes]:
        """Return the scenario and its stations table, by file name."""
        return {SCENARIO: self.starter.text().encode(), STATIONS: self.table.encode()}

    def changed(self, settings: Mapping[str, object], notes: Sequence[str]) -> Survey:
        """Return it with more settings and notes in the scenario."""
        return replace(self, starter=self.starter.changed(settings, notes))


def survey_feed(path: Path, route: str | None, link: str, capacity: float | None = None) -> Survey:
    """Make a scenario of a route. `link` is how the scenario is to name the feed."""
    remarks = Remarks()
    feed = Feed(path, remarks)
    lines, stops, notes = read_network(feed, route)
    planned, names, titles = lines[0], station_names(lines), line_names(lines)
    walks = interchanges(lines, stops, names)
    if lines[1:]:
        notes.append(f"The network also has {listing(titles[1:])}. Lines meet where they share a station.")
    if walks:
        notes.append(
            f"Interchanges by a walk are those in transfers.txt and, unless it forbids them, stations of different "
            f"lines within {WALK_KM * 1000:.0f} m; see line.interchanges."
        )
    timetable = timetable_of(stops, planned.line, planned.position, planned.runs, planned.date)
    day = f"the feed's usual weekday, such as {planned.date}" if planned.date else "the feed's busiest service"
    notes.append(
        f"Run and dwell times are those of {day}. The min_ columns of stations.csv, where there are any, hold "
        "the shortest times of any day, which is what check holds a timetable to."
    )
    agency, today = agency_of(feed, planned.routes[0]), _today(planned, names, link)
    url, zone = clean(agency.get("agency_url", "")), agency.get("agency_timezone")
    stations = [names[station] for station in planned.stations]
    depots, fleet = [stations[0], stations[-1]], _fleet(timetable)
    settings = {
        "trains.fleet": fleet,
        "trains.capacity": capacity or _CAPACITY,
        "demand.aliases": today.aliases or None,
        "day.service": _service(timetable),
        "day.timezone": zone if zone in zoneinfo.available_timezones() else None,
        "day.agency_name": clean(agency.get("agency_name", ""))[: limits.NAME_CHARACTERS] or None,
        "day.agency_url": url if url.startswith(("http://", "https://")) and " " not in url else None,
        "guesses.fleet": fleet,
        "guesses.capacity": None if capacity else _CAPACITY,
        "guesses.turnaround_s": round(planned.line.turnaround_s),
        "guesses.depots": depots,
    }
    about = [f"Route {labels(planned.routes)} of {clean(path.name)}. What had to be assumed:"]
    starter = Starter(about, titles[0], depots, settings, today=today, interchanges=walks)
    guessed = [
        "a depot 1 km from each terminal",
        f"{fleet} trains (enough for the feed's busiest moment)",
        *([] if capacity else [f"{_CAPACITY:,} passengers a train"]),
        f"a {planned.line.turnaround_s:g} s turnaround",
    ]
    without_demand = [
        f"GTFS has no depots, fleet or capacity. These are guesses to replace: {listing(guessed)}.",
        *_on_turns(timetable),
        "GTFS has no demand. Fill in the empty matrix od.csv, or point demand.file at your own counts.",
    ]
    table = csv_text(_stations_table(lines, titles, names))
    return Survey(starter.changed({}, notes + remarks.warnings), table, stations, without_demand)


def _on_turns(timetable: Timetable) -> list[str]:
    duties = duties_of(timetable.given).values() if timetable.trains_from == "block_id" else ()
    turns_s = [b.departures[0] - a.arrivals[-1] for duty in duties for a, b in itertools.pairwise(duty)]
    if quicker := [turn_s for turn_s in turns_s if turn_s < timetable.line.turnaround_s]:
        return [
            f"{len(quicker)} of the feed's {len(turns_s)} turns are quicker than that, with a median of "
            f"{np.median(quicker):.0f} s from arrival to departure. check lists them until line.turnaround_s "
            "allows them."
        ]
    return []


def _today(planned: RouteLine, names: dict[Station, str], link: str) -> Today:
    """Say how to read the feed on this line: which of its stops go by other names, and which are not on it."""
    position = planned.position
    stations = dict.fromkeys(station for trip in planned.trips for station in trip.stations)
    meanings: dict[str, set[int | None]] = {fold(names[s]): {position[s]} for s in planned.stations}
    for station in stations:
        meanings.setdefault(fold(station.name), set()).add(position.get(station))
    spelt = {s: s.name if len(meanings[fold(s.name)]) == 1 else s.full_name for s in stations}
    aliases = {
        spelt[s]: name
        for s in stations
        if s in position and fold(name := names[planned.stations[position[s]]]) not in (fold(s.name), fold(s.full_name))
    }
    leave_out = list(dict.fromkeys(spelt[s] for s in stations if s not in position))
    return Today(link, [route.id for route in planned.routes], aliases, leave_out)


def _stations_table(lines: list[RouteLine], titles: list[str], names: dict[Station, str]) -> list[list[object]]:
    rows = []
    for title, each in zip(titles, lines, strict=True):
        line = each.line
        least_runs, least_dwells = line.runs_s, line.dwells_s
        if each is lines[0]:
            position = each.position
            least_runs, least_dwells = least_times([leg for t in each.trips for leg in legs_of(t, position)], line)
        columns: dict[str, list[object]] = {
            "line": [title] * line.size,
            "name": [names[station] for station in each.stations],
            "km": line.km.tolist(),
            "run_s": _seconds(line.run_s),
            "dwell_s": _seconds(line.dwell_s),
            "turnback": ["yes" if turns else "no" for turns in line.turnback],
            "lat": [None if math.isnan(station.lat) else station.lat for station in each.stations],
            "lon": [None if math.isnan(station.lon) else station.lon for station in each.stations],
        }
        for name, usual, least in (("run", line.runs_s, least_runs), ("dwell", line.dwells_s, least_dwells)):
            if (usual[0] != usual[1]).any():
                columns[f"{name}_down_s"] = _seconds(usual[1])
            if (least != usual).any():
                columns |= {f"min_{name}_s": _seconds(least[0]), f"min_{name}_down_s": _seconds(least[1])}
        rows += [dict(zip(columns, cells, strict=True)) for cells in itertools.zip_longest(*columns.values())]
    header = sorted(dict.fromkeys(name for row in rows for name in row), key=lambda name: name.startswith("min_"))
    return [[*header], *([row.get(name) for name in header] for row in rows)]


def _seconds(values: Floats) -> list[object]:
    return values.astype(int).tolist()


def _service(timetable: Timetable) -> str:
    first, last = timetable.service
    start = max(first % DAY_S // _STEP_S * _STEP_S, _STEP_S)
    longest = int(DAY_S - HOUR_S - _cycle_s(timetable) / 2) // _STEP_S * _STEP_S
    return span_label(start, start + min(max(round((last - first) / _STEP_S) * _STEP_S, HOUR_S), longest))


def _fleet(timetable: Timetable) -> int:
    """Return trains enough for the timetable, for its busiest moment with turnarounds, and for the thinnest plan."""
    turnaround_s, trips = timetable.line.turnaround_s, timetable.given
    moves = sorted([(t.departures[0], 1) for t in trips] + [(t.arrivals[-1] + turnaround_s, -1) for t in trips])
    least = 2 * math.ceil(_cycle_s(timetable) / 7200 * _FEWEST_PER_HOUR) + 1
    return max(*itertools.accumulate(change for _, change in moves), trains_needed(timetable), least)


def _cycle_s(timetable: Timetable) -> float:
    line = timetable.line
    return float(np.sum(line.trip_s(0, line.size - 1) + line.turnaround_s))
