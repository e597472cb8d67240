"""What a railway adds to a timetable's page: each route's figures, riders' changes, and the last connections."""

from __future__ import annotations

from dataclasses import replace

from turnback.basics.clock import HOUR_S, hhmm
from turnback.basics.text import counted, listing
from turnback.timetable.last_trains import LastConnection
from turnback.timetable.score import Score
from turnback.timetable.simulation import Change
from turnback.views import phrases
from turnback.views.page import Column, Page, Table

_CHANGES_LISTED, _LAST_TRAINS_LISTED = 15, 12
_ROUTE_COLUMNS = (
    Column("trips", "Trips", "number"),
    Column("trains", "Trains", "number"),
    Column("passenger_km", "Passenger km", "number"),
    Column("boardings", "Boardings", "number"),
    Column("left_behind", "Left behind", "number"),
    Column("peak_load", "Fullest train", "percent"),
    Column("waiting_h", "Waiting (h)", "number"),
    Column("mean_wait_s", "Mean wait (s)", "number"),
)
_TODAYS_WAIT = Column("todays_mean_wait_s", "Today's (s)", "number")


def with_railway(page: Page, scored: Score, today: Score | None) -> Page:
    """Add a timetable's routes and connections, beside today's if it is another. One line has nothing to add."""
    if scored.timetable.railway.is_one_line:
        return page

    last_trains = _last_trains(scored, today)
    closest, whole = last_trains, []
    if len(last_trains.rows) > _LAST_TRAINS_LISTED:
        note = f"{last_trains.note} These are {_LAST_TRAINS_LISTED} of {len(last_trains.rows):,}; all are further down."
        rows = last_trains.rows[:_LAST_TRAINS_LISTED]
        closest = Table("closest_last_trains", "The closest last trains", last_trains.columns, rows, note)
        whole = [last_trains]
    connections = [table for table in (_changes(scored, today), closest) if table.rows]

    return replace(
        page,
        lead=[*page.lead, *_changes_sentence(scored), *_last_trains_sentence(scored, today)],
        tables=[*page.tables, _routes(scored, today)],
        background=lambda: [*connections, *page.background()],
        details=lambda: [*whole, *page.details()],
    )


def _routes(scored: Score, today: Score | None) -> Table:
    columns = [Column("route", "Route"), Column("planned", "Planned"), *_ROUTE_COLUMNS]
    rows = [
        [route, "yes" if own.planned else "no", *(getattr(own, column.name) for column in _ROUTE_COLUMNS)]
        for route, own in scored.routes.items()
    ]
    if today:
        columns.append(_TODAYS_WAIT)
        rows = [[*row, today.routes[row[0]].mean_wait_s if row[0] in today.routes else None] for row in rows]
    note = "A rider who changes boards twice, and a train that works two routes counts for both."
    return Table("routes", "Route by route", columns, rows, note, is_answer=True)


def _place(scored: Score, station: int, to_station: int) -> str:
    names = scored.timetable.railway.stations
    return names[station] if station == to_station else f"{names[station]} → {names[to_station]}"


def _key(change: Change) -> tuple[int, str, int, str]:
    return change.station, change.from_route, change.to_station, change.to_route


def _changes_sentence(scored: Score) -> list[str]:
    changes = scored.riders.changes
    if (riders := sum(change.riders for change in changes)) < 1:
        return []
    mean_s = sum(change.riders * change.mean_wait_s for change in changes) / riders
    return [
        f"Riders make {counted(round(riders), 'change')} of train, and wait {phrases.minutes(mean_s)} on average after "
        f"the walk. The busiest is at {_place(scored, changes[0].station, changes[0].to_station)}."
    ]


def _changes(scored: Score, today: Score | None) -> Table:
    changes = [change for change in scored.riders.changes if change.riders >= 0.5]
    columns = [
        Column("station", "Station"),
        Column("from_route", "From"),
        Column("to_route", "To"),
        Column("riders", "Riders", "number"),
        Column("waiting_h", "Waiting (h)", "number"),
        Column("mean_wait_s", "Mean wait (s)", "number"),
    ]
    todays_s = {_key(change): change.mean_wait_s for change in today.riders.changes} if today else {}
    rows = [
        [
            _place(scored, each.station, each.to_station),
            each.from_route,
            each.to_route,
            each.riders,
            each.riders * each.mean_wait_s / HOUR_S,
            each.mean_wait_s,
            *([todays_s.get(_key(each))] if today else []),
        ]
        for each in changes[:_CHANGES_LISTED]
    ]
    note = "The wait is counted from the end of the walk."
    if len(changes) > _CHANGES_LISTED:
        note += f" These are the busiest {_CHANGES_LISTED} of {len(changes):,}; result.json has all."
    return Table("changes", "Where riders change", columns + [_TODAYS_WAIT] * bool(today), rows, note)


def _by(missed: LastConnection) -> str:
    return phrases.minutes(-missed.spare_s).removeprefix("0 min ")


def _outcome(connection: LastConnection | None) -> str | None:
    if connection is None:
        return None
    return "connects" if connection.connects else f"misses by {_by(connection)}"


def _last_trains_sentence(scored: Score, today: Score | None) -> list[str]:
    if not (connections := scored.last_connections):
        return []
    missed = sorted((each for each in connections if not each.connects), key=lambda each: -each.spare_s)
    total = counted(len(connections), "connection")
    said = f"Of {total} between last trains, {len(connections) - len(missed):,} can be made."
    if today:
        made = {(each.came, each.goes) for each in today.last_connections if each.connects}
        lost = made - {(each.came, each.goes) for each in connections if each.connects}
        places = listing(dict.fromkeys(_place(scored, came.link[1], goes.link[0]) for came, goes in sorted(lost)), 3)
        said += f" Of today's, it loses {len(lost)}, at {places}." if lost else " None of today's is lost."
    elif missed:
        nearest = missed[0]
        said += (
            f" The nearest miss is by {_by(nearest)}, at "
            f"{_place(scored, nearest.station, nearest.to_station)} at {hhmm(nearest.arrives_s)}."
        )
    return [said]


def _last_trains(scored: Score, today: Score | None) -> Table:
    todays = {(each.came, each.goes): each for each in today.last_connections} if today else {}
    columns = [
        Column("station", "Station"),
        Column("from_route", "Last train in"),
        Column("from", "From"),
        Column("arrival_s", "Arrives", "time"),
        Column("to_route", "Last train out"),
        Column("to", "Next stop"),
        Column("departure_s", "Leaves", "time"),
        Column("walk_s", "Walk (s)", "number"),
        Column("outcome", "Outcome"),
    ]
    names, rows = scored.timetable.railway.stations, []
    for each in sorted(scored.last_connections, key=lambda each: abs(each.spare_s)):
        came = each.came.route, names[each.came.link[0]], each.arrives_s
        goes = each.goes.route, names[each.goes.link[1]], each.leaves_s
        row = [_place(scored, each.station, each.to_station), *came, *goes, each.walk_s, _outcome(each)]
        rows.append([*row, _outcome(todays.get((each.came, each.goes)))] if today else row)
    note = "The closest come first, made or missed. The walk is the slowest rider's."
    return Table("last_trains", "Last trains", columns + [Column("today", "Today")] * bool(today), rows, note)
