"""The commands' results, as the page shows them."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from turnback.basics.clock import HOUR_S, span_label
from turnback.basics.remarks import Remarks
from turnback.commands.json_parts import plain
from turnback.commands.plan import plan
from turnback.commands.result import Result
from turnback.commands.simulate import SimulationResult, simulate
from turnback.errors import InputError
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.scenario.service import service_of
from turnback.server.project import Project
from turnback.server.requests import Edit, State, Try
from turnback.solve.diagnosis import Remedy
from turnback.timetable import edits
from turnback.timetable.standards import missed_standards
from turnback.timetable.trip import Trip
from turnback.views.charts import period
from turnback.views.overview import GAIN_LABEL, percent, range_with_doubt
from turnback.views.page import Page, Table

_MOST_FAULTS = 200


def period_answer(project: Project, asked: Try) -> dict[str, Any]:
    """Return the period's best plan and its chart, with the line and the controls' values."""
    result = plan(scenario := project.scenario(asked.settings), mode=asked.mode)
    plans = {name: each for name, each in (("this plan", result.chosen), ("current", result.current)) if each}
    if asked.chart == "loads" and result.chosen:
        chart = period.loads(result.problem, plans)
    else:
        chart = period.flow_against_capacity(result.problem, result.chosen)
    return shown(project, result) | {
        "line": line_json(scenario),
        "values": values_of(scenario) | {"demand.period": scenario.selector.period(Remarks()).label},
        "choices": _choices(scenario),
        "plan": result.plan
        and plain({"section": result.plan.section, "full": result.plan.full, "short": result.plan.short}),
        "chart": json.loads(chart.figure.to_json()),
    }


def day_answer(project: Project, state: State, known: Sequence[Trip] = ()) -> dict[str, Any]:
    """Return a timetable's score beside today's, its faults, and its trips but for those that the page knows."""
    scenario, timetable = project.scenario(state.settings), project.timetable(state)
    result = replace(simulate(scenario, timetable), _shows_range=False)
    page = result.page
    misses = missed_standards(timetable, scenario.rules, service_of(scenario, Remarks()))
    names, same = {trip.name for trip in timetable.trips}, set(map(id, known))
    findings = [(each, True) for each in result.faults] + [(each, False) for each in misses]
    return shown(project, result, page) | {
        "gain": _gain_json(result, page),
        "figures": [figure for figure in page.figures if figure[1] != GAIN_LABEL],
        "background": [table_json(table) for table in page.background()],
        "is_alone": result.company is None,
        "timetable": state.timetable,
        "line": line_json(scenario),
        "waiting_h": result.waiting_h,
        "fault_count": len(result.faults),
        "findings": [
            {
                "is_fault": is_fault,
                "message": each.message,
                "trips": [w for w in re.split(r"[ ,;.]+", each.message) if w in names],
            }
            for each, is_fault in findings[:_MOST_FAULTS]
        ],
        "names": [trip.name for trip in timetable.trips],
        "trips": [_trip_json(trip) for trip in timetable.trips if id(trip) not in same],
    }


def gain_answer(project: Project, state: State) -> dict[str, Any]:
    """Return a timetable's gain with its range, which takes too long for every edit."""
    result = simulate(project.scenario(state.settings), project.timetable(state))
    return {"gain": _gain_json(result, result.page, result.gain_range)}


def _gain_json(
    result: SimulationResult, page: Page, gain_range: tuple[float, float] | None = None
) -> dict[str, Any] | None:
    if result.gain is None:
        return None
    spread = range_with_doubt(result.gain, gain_range) if gain_range else None
    return {"value": percent(result.gain), "range": spread, "headline": page.lead[0]}


def edit_answer(project: Project, asked: Edit) -> dict[str, Any]:
    """Make one change to a timetable, and return the `day_answer` of the new one."""
    old = project.timetable(asked)
    if asked.edit == "move":
        trips = edits.moved(old.trips, asked.trip, asked.value)
    elif asked.edit in ("cancel", "cancel_both"):
        trips = edits.cancelled(old.trips, asked.trip, asked.edit == "cancel_both")
    elif 0 <= asked.value < old.line.size:
        trips = edits.with_end(old.line, old.trips, asked.trip, asked.edit == "end", asked.value)
    else:
        raise InputError(f"The line has no station number {asked.value}. Choose one from the list.")
    return day_answer(project, asked.model_copy(update={"timetable": project.hold(trips)}), old.trips)


def today_answer(project: Project, state: State) -> dict[str, Any]:
    """Return today's trips, if the scenario has a timetable."""
    today = project.scenario(state.settings).timetables.today(Remarks())
    return {"trips": [_trip_json(trip) for trip in today.given] if today else []}


def _trip_json(trip: Trip) -> dict[str, Any]:
    return {
        name: getattr(trip, name)
        for name in ("name", "train", "kind", "direction", "stations", "arrivals", "departures")
    }


def shown(project: Project, result: Result, page: Page | None = None) -> dict[str, Any]:
    """Return the top of a result's report, and any remedies with the change that each one is."""
    page, diagnosis = page or result.page, getattr(result, "diagnosis", None)
    return {
        "title": page.title,
        "subtitle": page.subtitle,
        "lead": [diagnosis.reason, *page.lead[1:-1]] if diagnosis and diagnosis.remedies else page.lead,
        "figures": page.figures,
        "tables": [table_json(table) for table in page.first_tables()],
        "notes": page.notes,
        "warnings": [*map(project.plain, result.warnings)],
        "assumptions": [*map(project.plain, result.assumptions)],
        "remedies": [
            {"text": each.text, "change": _change(result.scenario, each)}
            for each in (diagnosis.remedies if diagnosis else ())
        ],
    }


def table_json(table: Table) -> dict[str, Any]:
    """Return a table as people read it."""
    columns = [(column.heading, column.kind) for column in table.columns]
    return {"name": table.name, "title": table.title, "columns": columns, "rows": table.shown(), "note": table.note}


def _change(scenario: Scenario, remedy: Remedy) -> dict[str, Any] | None:
    """Return the part of a state that a remedy changes, or None if it needs a file to be edited."""
    values = values_of(scenario)
    if remedy.key == "mode":
        return {"mode": remedy.value}
    if remedy.key == "turnback":
        return {"settings": {"line.turnbacks": [*values["line.turnbacks"], remedy.value]}}
    if remedy.key == "line.depots.berths":
        depots = [
            d | ({"berths": d["berths"] + int(remedy.value)} if "berths" in d else {}) for d in values["line.depots"]
        ]
        return {"settings": {"line.depots": depots}}
    return {"settings": plain({remedy.key: remedy.value})} if "." in remedy.key else None


def line_json(scenario: Scenario) -> list[dict[str, Any]]:
    """Return the stations."""
    line, depots = scenario.line, {depot.station for depot in scenario.line.depots}
    return [
        {"name": name, "km": float(line.km[i]), "turnback": bool(line.can_turn[i]), "depot": i in depots}
        for i, name in enumerate(line.stations)
    ]


def values_of(scenario: Scenario) -> dict[str, Any]:
    """Return the value of every key, defaults included."""
    line, tables = scenario.line, scenario.settings.model_dump(exclude={"format"}, exclude_none=True)
    return {f"{table}.{key}": value for table, keys in tables.items() for key, value in keys.items()} | {
        "line.turnbacks": [line.stations[i] for i in range(1, line.size - 1) if line.can_turn[i]],
        "line.depots": [
            {"station": line.stations[d.station], "access_km": d.access_km}
            | ({} if d.berths is None else {"berths": d.berths})
            for d in line.depots
        ],
    }


def _choices(scenario: Scenario) -> dict[str, Any]:
    """Return the dates and the periods that the demand has."""
    counts, periods = scenario.ridership.counts, list(scenario.settings.demand.periods)
    if counts.timing == "named":
        periods = list(counts.period_names)
    elif counts.timing == "clock":
        long = [band for band in counts.bands[:100] if band[1] - band[0] > HOUR_S]
        periods += [span_label(*span) for span in long or [(h * HOUR_S, (h + 1) * HOUR_S) for h in range(24)]]
    return {
        "dates": [(str(date), f"{date:%a} {date}") for date in counts.service_dates],
        "periods": periods,
        "has_today": scenario.timetables.file is not None,
    }
