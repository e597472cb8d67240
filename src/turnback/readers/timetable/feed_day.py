"""The day of a feed that a scenario means, on the scenario's line."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from turnback.basics.text import counted, listing, nearest, quote
from turnback.errors import InputError
from turnback.model.line import Line
from turnback.readers.gtfs.calendar import Calendar
from turnback.readers.gtfs.company import company_of
from turnback.readers.gtfs.day import timetable_of
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.pairing import pair_routes
from turnback.readers.gtfs.routes import Route, labels, rail_or_all, read_routes, routes_named
from turnback.readers.gtfs.stops import Station
from turnback.readers.gtfs.trips import FeedTrip, TripReader
from turnback.readers.spellings.station_names import StationNames, name_key
from turnback.timetable.running import trains_needed
from turnback.timetable.timetable import Timetable

_LISTED = 12


@dataclass(frozen=True)
class Wanted:
    """What a scenario says of a timetable. `place` names its ``[current]`` table in messages."""

    line: Line
    place: str = "current"
    routes: Sequence[str] = ()
    date: dt.date | None = None
    demand_dates: Sequence[dt.date] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    leave_out: Sequence[str] = ()

    def names(self) -> StationNames:
        """Return the line's stations, with the aliases."""
        names = StationNames(self.line.stations)
        names.add_aliases(self.aliases, f"{self.place}.aliases")
        return names


def read_feed_day(feed: Feed, wanted: Wanted) -> Timetable:
    """Read the route's trips on the date. Whatever is left out or assumed goes in the feed's remarks."""
    reader, routes = _routes(feed, wanted)
    trips = [trip for route in routes for trip in reader.of(route)]
    about = f"route {labels(routes)} of {feed.name}"
    if not trips:
        raise InputError(f"{wanted.place}.route: {about} has no trips with times at two stops. Name another route.")
    calendar = Calendar(feed, trips)
    date, why = _date(calendar, wanted, about)
    runs = calendar.runs(date)
    position, unknown = _placed((run.trip for run in runs), wanted)
    if unknown:
        raise _unknown(feed, wanted, about, position, unknown)
    timetable, remarks = timetable_of(reader.stops, wanted.line, position, runs, date), feed.remarks
    if not timetable.given:
        raise InputError(f"{wanted.place}.leave_out: no trip of {about} has two stops left. Leave out fewer.")
    for note in (note for route in routes for note in reader.notes.get(route.id, ())):
        remarks.warn(note)
    remarks.assume(f"The trips of {about} are {why}. A feed shows no empty runs or depots, so its km have none.")
    if off := [run for run in runs if any(station not in position for station in run.trip.stations)]:
        gone = sum(sum(station in position for station in run.trip.stations) < 2 for run in off)
        remarks.assume(
            f"{counted(len(off), 'trip')} of the feed call at stations in current.leave_out, and count only for their "
            f"part on the line; {gone} of them have none."
        )
    if absent := [name for i, name in enumerate(wanted.line.stations) if i not in position.values()]:
        remarks.warn(f"No trip of {about} calls at {listing(absent, 6)}, so riders to and from there are unserved.")
    if timetable.trains_from == "block_id":
        remarks.assume(f"Its trains are its blocks (block_id), which need {trains_needed(timetable)} in all.")
    else:
        remarks.assume(
            "It does not give every trip a block_id of one train, so its trains come from chaining the trips with the "
            "fewest trains, which may run empty between them."
        )
    return replace(timetable, company=company_of(reader, wanted.line, position, runs, date))


def dates_alike(feed: Feed, wanted: Wanted, dates: Sequence[dt.date]) -> list[dt.date]:
    """Return the dates that have the route's commonest services among them; all, if it runs on none."""
    reader, routes = _routes(feed, wanted)
    calendar = Calendar(feed, [trip for route in routes for trip in reader.of(route)])
    standing_for = _standing_for(calendar, dates)
    running = {date: day for date, day in standing_for.items() if day and calendar.services(day)}
    if (commonest := calendar.commonest(list(running.values()))) is None:
        return list(dates)
    return [date for date, day in running.items() if calendar.services(day) == calendar.services(commonest)]


def _standing_for(calendar: Calendar, dates: Sequence[dt.date]) -> dict[dt.date, dt.date | None]:
    """Return the feed's day for each date: itself if the feed covers it, or else the usual one of its weekday."""
    usual = {day: calendar.usual([day]) for day in {date.weekday() for date in dates}}
    return {date: date if calendar.covers(date) else usual[date.weekday()] for date in dates}


def _placed(trips: Iterable[FeedTrip], wanted: Wanted) -> tuple[dict[Station, int], list[Station]]:
    """Return the place of each station on the line, and those that are neither on it nor left out."""
    names, leave_out = wanted.names(), set(map(name_key, wanted.leave_out))
    position, unknown = {}, []
    for station in dict.fromkeys(station for trip in dict.fromkeys(trips) for station in trip.stations):
        known = [n for n in (station.full_name, station.name) if name_key(n) in leave_out or names.find(n) is not None]
        if not known and any(name_key(alias) == name_key(station.id) for alias in wanted.aliases):
            known = [station.id]
        if not known:
            unknown.append(station)
        elif name_key(known[0]) not in leave_out:
            position[station] = names.require(known[0], wanted.place)
    return position, unknown


def _routes(feed: Feed, wanted: Wanted) -> tuple[TripReader, Sequence[Route]]:
    routes, place = read_routes(feed), f"{wanted.place}.route"
    if wanted.routes:
        chosen = list(dict.fromkeys(r for name in wanted.routes for r in routes_named(feed, routes, name, place)))
        return TripReader(feed, [*chosen, *(route for route in routes if route.is_rail)]), chosen
    reader, fitting = _fitting(feed, wanted)
    if len(fitting) == 1:
        return reader, fitting[0]
    if not fitting and len(routes) == 1:
        return reader, routes
    listed = labels([route for line in fitting for route in line] or rail_or_all(routes))
    fault = "more than one route" if fitting else "no route"
    raise InputError(f"{place}: {feed.name} has {fault} with this line's stations. Name the right one of {listed}.")


def _fitting(feed: Feed, wanted: Wanted) -> tuple[TripReader, list[tuple[Route, ...]]]:
    """Return the feed's lines that have most of their stations on this line and, among those, the most."""
    routes = read_routes(feed)
    routes = rail_or_all(routes)
    reader, trips, shared = TripReader(feed, routes), {}, {}
    for route in routes:
        try:
            position, unknown = _placed(own := reader.of(route), wanted)
        except InputError:
            if len(routes) == 1:
                raise
            continue
        if len(position) > len(unknown):
            trips[route], shared[route] = own, len(set(position.values()))
    lines = pair_routes(trips)
    most = max(shared.values(), default=0)
    return reader, [line for line in lines if any(shared[route] == most for route in line)]


def _date(calendar: Calendar, wanted: Wanted, about: str) -> tuple[dt.date | None, str]:
    """Return the date to take, and the same in words."""
    if not calendar.dated:
        return None, "those of its busiest service, since it has no calendar"
    asked = [wanted.date] if wanted.date else wanted.demand_dates
    if not asked:
        date = calendar.weekday()
        if date is None:
            raise InputError(f"{wanted.place}.timetable: {about} runs on no date. Correct the feed's calendar.")
        return date, f"those of its usual weekday, such as {date}"
    standing_for = {wanted.date: wanted.date} if wanted.date else _standing_for(calendar, asked)
    running = [date for date in standing_for.values() if date and calendar.services(date)]
    if (date := calendar.commonest(running)) is None:
        on = f"{asked[0]:%a} {asked[0]}" if standing_for[asked[0]] else f"any {asked[0]:%A}"
        remedy = "Choose one of those." if wanted.date else "Set current.date to one of those."
        raise InputError(f"{wanted.place}.date: {about} has no trips on {on}. {calendar.nearest(asked[0])} {remedy}")
    if len(running) < len(asked) or len(set(map(calendar.services, running))) > 1:
        calendar.feed.remarks.warn(
            f"The demand's dates do not all have the same trips in {calendar.feed.name}. Those of {date:%a} {date} "
            "are used for all; choose days of one kind, or set current.date."
        )
    if date in asked:
        return date, f"those of {date:%a} {date}"
    return date, f"those of its usual {date:%A}, such as {date}, since it does not cover the demand's date"


def _unknown(
    feed: Feed, wanted: Wanted, about: str, position: dict[Station, int], unknown: list[Station]
) -> InputError:
    line = wanted.line
    free = [name for i, name in enumerate(line.stations) if i not in position.values()] or line.stations
    listed = [f"  {quote(s.name)}: the nearest name is {quote(nearest(s.name, free))}" for s in unknown[:_LISTED]]
    listed += [f"  and {len(unknown) - _LISTED:,} more"] * (len(unknown) > _LISTED)
    remedy = "Map them in current.aliases, or list those that are not on the line in current.leave_out."
    if len(unknown) >= len(position) and (better := _fitting(feed, wanted)[1]):
        names = labels([route for routes in better for route in routes])
        return InputError(
            f"{wanted.place}.route: {about} is another line's: {len(unknown)} of its {len(unknown) + len(position)} "
            f"stations, such as {quote(unknown[0].name)}, are not on line {quote(line.name)}. Did you mean {names}?"
        )
    head = f"{wanted.place}: {about} has {counted(len(unknown), 'station')} that line {quote(line.name)} lacks:"
    return InputError("\n".join([head, *listed, remedy]))
