"""The page's first step: what is still missing from a line, as questions with their likely answers.

A question has the scenario `key` that it sets, a `label`, a `kind`, the likely `value`, and perhaps `options`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from turnback.basics.remarks import Remarks
from turnback.basics.text import listing, quote
from turnback.commands.plan import chosen_period
from turnback.errors import InputError
from turnback.readers.demand.header_names import ROLES
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.routes import rail_or_all, read_routes
from turnback.readers.scenario.likely_stations import likely_stations
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.tables.table import Format, all_tables
from turnback.server.named_files import named_files
from turnback.server.project import Project

Question = dict[str, Any]

_ASKED: dict[str, tuple[str, str, Any]] = {
    "trains.fleet": ("Trains in the fleet", "number", 20),
    "trains.capacity": ("Riders a train holds", "number", 1000),
    "line.turnaround_s": ("Seconds to turn a train", "number", 180),
    "line.name": ("The line to plan", "text", None),
    "demand.time": ("The demand's times are of", "choice", ["boarding", "entry", "exit"]),
    "demand.hours": ("Hours that the demand covers", "number", 1),
    "demand.sheet": ("The workbook's sheet", "text", None),
    "demand.rows": ("Each row of the demand is of", "choice", ["", "origin", "destination", "trips"]),
    "demand.date_order": ("Dates are written", "choice", ["day-first", "month-first"]),
    "demand.decimal": ("The decimal sign", "choice", [".", ","]),
    "demand.encoding": ("The demand's text encoding", "text", "utf-8"),
    "demand.band_minutes": ("Minutes in a time band", "number", 60),
    "demand.mean_trip_km": ("The mean trip, in km", "number", None),
    "demand.date": ("The date", "choice", ["all", "weekdays", "weekends"]),
    "demand.period": ("The period, like 08:00-09:00", "text", None),
    "current.route": ("Today's route in the feed", "text", None),
}
_COLUMNS = {"origin": "origins", "destination": "destinations", "count": "counts", "date": "dates", "time": "times"}
_GUESSED = ("trains.fleet", "trains.capacity", "line.turnaround_s", "line.depots", "demand.time")


def setup_of(project: Project, settings: dict[str, Any]) -> dict[str, Any]:
    """Return whether the line is `ready`, or else the `error`, what it `needs` and the `questions`."""
    found: dict[str, Any] = {"files": [path.name for path in project.store.files()], "ready": False, "questions": []}
    found["answered"] = bool(answers := project.store.notes().get("answers", {}))
    try:
        if project.uploaded and (missing := _missing_files(project, found)):
            return found | {"needs": missing}
        if project.store.notes().get("route") and not project.store.notes().get("guessed"):
            project.guess()
        scenario = project.scenario(settings)
        remarks = scenario.remarks + chosen_period(scenario)[2]["remarks"]
    except InputError as error:
        return found | {"error": project.plain(str(error)), "questions": _questions(project, settings, str(error))}
    notes = project.store.notes()
    if notes.get("route") and (guessed := [key for key in _GUESSED if key not in answers]):
        needs = "A feed says nothing of these, so they are guesses. Correct them."
        questions = [_question(project, settings, key) for key in guessed]
        return found | {"needs": needs, "reasons": notes["reasons"], "questions": questions}
    project.store.note(title=scenario.line.name)
    assumed = [*notes.get("assumed", ()), *notes.get("reasons", ()), *remarks.assumptions]
    said = {"warnings": remarks.warnings, "assumptions": assumed}
    return found | {"ready": True} | {name: [*map(project.plain, texts)] for name, texts in said.items()}


def _missing_files(project: Project, found: dict[str, Any]) -> str | None:
    """Say what is still to be dropped in or picked. A feed's routes are put in `found`."""
    scenarios, feeds, others = project.sorted_uploads()
    if len(many := scenarios or feeds) > 1:
        return f"There are {len(many)} {'scenarios' if scenarios else 'feeds'}. Remove all but one."
    if scenarios:
        values = named_files(project.opened()[1]).values()
        names = [name for value in values for name in (value if isinstance(value, list) else [value])]
        absent = [
            name
            for name in names
            if not any(path.name == name or ("*" in name and path.match(name)) for path in project.store.files())
        ]
        return f"The scenario names {listing(map(quote, absent))}. Drop that in too." if absent else None
    if not feeds:
        return "Drop in a GTFS feed, as a zip file, and a demand file. Or drop in a scenario with its files."
    found |= {"routes": _routes(feeds[0]), "route": project.store.notes().get("route")}
    if not found["route"]:
        return "Choose the route."
    return None if others else "Drop in the demand: trips between stations, taps, or counts at stations."


def _routes(feed: Path) -> list[tuple[str, str]]:
    routes = read_routes(Feed(feed, Remarks()))
    return [(route.id, route.label) for route in rail_or_all(routes)]


def _questions(project: Project, settings: dict[str, Any], error: str) -> list[Question]:
    """Ask for the unknown stations, or else for each key that an error's message names."""
    if "demand.allow_unknown" in error:
        with suppress(InputError):
            return _stations(project.scenario(settings | {"demand.allow_unknown": True}))
    keys = [key for key in (*_ASKED, "line.depots") if re.search(rf"\b{re.escape(key)}\b", error)]
    keys += ["trains.fleet", "trains.capacity"] * ("key trains:" in error)
    questions = []
    with suppress(InputError):  # without the settings or the stations, the message is all that there is to show
        questions += [_question(project, settings, key) for key in keys]
        questions += _columns(project, settings, error) if "demand.columns" in error else []
    return questions


def _stations(scenario: Scenario) -> list[Question]:
    """Ask what each unknown name stands for."""
    demand = scenario.ridership.demand
    likely, kind = likely_stations(demand), {"kind": "station", "options": sorted(demand.network.stations)}
    return [
        {
            "key": f"demand.aliases.{u.name}",
            "label": f"{u.name} ({u.trips:,.0f} trips)",
            "value": likely[u.name],
            **kind,
        }
        for u in demand.counts.unknown
        if u.name in likely
    ]


def _question(project: Project, settings: dict[str, Any], key: str) -> Question:
    document, (table, name) = project.document(settings), key.split(".")
    now = document.keys[table].get(name) if isinstance(document.keys.get(table), dict) else None
    if key == "line.depots":
        stations = project.opened()[0].stations(document)
        depots = [d.model_dump(exclude_none=True) for d in document.settings().line.depots if d.station in stations]
        likely = depots or [{"station": stations[0], "access_km": 1.0}]
        return {"key": key, "label": "Depots are at", "kind": "depots", "value": likely, "options": stations}
    label, kind, likely = _ASKED[key]
    if kind == "choice":
        return {
            "key": key,
            "label": label,
            "kind": kind,
            "value": now if now in likely else likely[0],
            "options": likely,
        }
    return {"key": key, "label": label, "kind": kind, "value": likely if now is None else now}


def _columns(project: Project, settings: dict[str, Any], error: str) -> list[Question]:
    """Offer the first demand file's headings for each role. Those that the message quotes are likeliest."""
    loader, demand = project.opened()[0], project.document(settings).settings().demand
    form = Format("demand", demand.encoding, demand.decimal, demand.sheet)
    rows = all_tables(loader.find(demand.file[0], "demand.file")[0], form)[0].head[:10]
    titles: Sequence[str] = [cell for cell in max(rows, key=lambda row: sum(map(bool, row.cells))).cells if cell]
    likely = {known[0]: title for title in reversed(titles) if (known := ROLES.of(title))}
    quoted = [title for title in titles if quote(title) in error and not ROLES.of(title)]
    questions = []
    for role, words in _COLUMNS.items():
        is_meant = re.search(rf"demand\.columns\.{role}\b", error) and role not in likely and quoted
        value = quoted.pop(0) if is_meant else getattr(demand.columns, role) or likely.get(role)
        choice = {"kind": "choice", "value": value if value in titles else "", "options": ["", *titles]}
        questions.append({"key": f"demand.columns.{role}", "label": f"The column of {words}", **choice})
    return questions
