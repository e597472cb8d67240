"""A day's timetable as the page shows it: its figures beside today's, its faults, and one route's trips."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from turnback.basics.remarks import Remarks
from turnback.commands.simulate import SimulationResult
from turnback.readers.scenario.service import service_of
from turnback.readers.spellings.times import read_clock
from turnback.server.answers import shown, table_json
from turnback.server.drawing import RouteView
from turnback.server.held import HeldDay
from turnback.server.project import Project
from turnback.server.requests import State, View
from turnback.server.resources import resources_of
from turnback.timetable.standards import missed_standards
from turnback.timetable.trip import Trip
from turnback.views.overview import GAIN_LABEL, percent, range_with_doubt
from turnback.views.page import Page

_MOST_FINDINGS = 200


def day_answer(project: Project, asked: View, known: Collection[Trip] = ()) -> dict[str, Any]:
    """Return a timetable's score, and its trips in view but for those that the page knows. With no day, nothing."""
    if not project.has_day(asked):
        return {}
    scenario = project.scenario(asked)
    timetable = project.timetable(asked)
    held = project.held(asked)
    result = replace(project.simulated(asked), _shows_range=False)
    page = result.page
    view = RouteView(scenario.railway, asked.route)
    trips = view.seen([*timetable.trips, *timetable.others])
    own, today = result.costings
    misses = missed_standards(timetable, scenario.rules, service_of(scenario, Remarks()))
    findings = [(each, True) for each in result.faults] + [(each, False) for each in misses]
    routes = {trip.name: trip.route for trip in timetable.trips}
    loads = own.scored.riders.loads
    return shown(project, result, page) | {
        "gain": _gain_json(result, page),
        "figures": [figure for figure in page.figures if figure[1] != GAIN_LABEL],
        "background": [table_json(table) for table in page.background()],
        "resources": resources_of(project, scenario, own.scored),
        "resources_today": today and resources_of(project, scenario, today.scored),
        "is_alone": result.company is None,
        "has_today": scenario.timetables.file is not None,
        "is_from_today": held.is_from_today,
        "trains_from": timetable.trains_from,
        "timetable": asked.timetable,
        "waiting_h": result.waiting_h,
        "fault_count": len(result.faults),
        "findings": [
            {
                "is_fault": is_fault,
                "message": each.message,
                "trips": [(name, routes[name] or view.route) for name in each.trips if name in routes],
            }
            for each, is_fault in findings[:_MOST_FINDINGS]
        ],
        "faulty": sorted({name for fault in result.faults for name in fault.trips}),
        "said": held.said and held.said.basis == project.basis(asked) and vars(held.said),
        "closures": _closures_json(held),
        "routes": scenario.railway.routes,
        "route": view.route,
        "line": view.rows(),
        "names": [trip.name for trip in trips],
        "trips": [view.trip_json(trip) for trip in trips if trip not in known],
        "loads": {
            trip.name: np.rint(100 * loads[trip.name] / scenario.trains.capacity).astype(int).tolist()
            for trip in trips
            if trip.name in loads and trip.route in ("", view.route)
        },
    }


def _closures_json(held: HeldDay) -> list[dict[str, Any]]:
    return [
        {
            **each.closure.model_dump(),
            "from_s": read_clock(each.closure.at),
            "sentence": each.sentence(),
            "tables": each.tables,
        }
        for each in held.closures
    ]


class _InterruptedError(Exception):
    """The planner is waiting for another answer."""


def gain_answer(project: Project, state: State) -> dict[str, Any]:
    """Return a timetable's gain with its range, which is slow; or nothing, as soon as an urgent call comes."""
    calls = project.urgent_calls

    def give_way(task: str, done: int, total: int) -> None:
        if project.urgent_calls != calls:
            raise _InterruptedError

    result = replace(project.simulated(state), _range_progress=give_way)
    try:
        gain_range = result.gain_range
    except _InterruptedError:
        return {}
    return {"gain": _gain_json(result, result.page, gain_range)}


def _gain_json(
    result: SimulationResult, page: Page, gain_range: tuple[float, float] | None = None
) -> dict[str, Any] | None:
    if result.gain is None:
        return None
    spread = range_with_doubt(result.gain, gain_range) if gain_range else None
    return {"value": percent(result.gain), "range": spread, "headline": page.lead[0]}


def paths_answer(project: Project, asked: View) -> dict[str, Any]:
    """Return one route's trips, to be drawn with another timetable's."""
    railway = project.scenario(asked).railway
    view = RouteView(railway, asked.route)
    trips = view.seen(trip for trip in project.timetable(asked).trips if trip.route in ("", view.route))
    return {"routes": railway.routes, "route": view.route, "line": view.rows(), "trips": [*map(view.trip_json, trips)]}
