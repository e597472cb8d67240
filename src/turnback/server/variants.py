"""Variants side by side: the settings in which they differ, and their results as they come out now."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from turnback.basics.text import counted, listing
from turnback.commands.plan import plan
from turnback.commands.simulate import SimulationResult, simulate
from turnback.errors import InputError
from turnback.server.answers import values_of
from turnback.server.project import Project
from turnback.server.requests import State
from turnback.views import phrases
from turnback.views.overview import percent, range_with_doubt

LABELS = {
    "demand.date": "Date",
    "demand.period": "Period",
    "demand.scale": "Demand, times",
    "trains.fleet": "Fleet",
    "trains.capacity": "Riders a train",
    "trains.max_load": "Load limit",
    "rules.min_headway_s": "Shortest headway (s)",
    "rules.max_headway_s": "Longest headway (s)",
    "rules.min_coverage": "Least share that a short turn covers",
    "rules.min_tide": "Least tide for unequal directions",
    "weights.waiting": "Weight of an hour's wait",
    "weights.distance": "Weight of a train-km",
    "weights.balance": "Weight of uneven loads",
    "day.max_train_km": "Km budget",
    "line.turnbacks": "Turnbacks",
    "line.depots": "Depots",
    "line.turnaround_s": "Turnaround (s)",
    "mode": "Frequencies",
}
_SETTINGS, _PERIOD, _DAY = "What differs", "The period's best plan", "The day"

_Cells = dict[str, dict[str, Any]]


def variants_table(project: Project) -> dict[str, Any]:
    """Return the variants, and groups of rows with a cell for each."""
    variants = project.store.variants()
    for state in variants.values():
        if (key := state.model_dump_json()) not in project.figures:
            project.figures[key] = _cells(project, state)
    cells: list[_Cells] = [project.figures[state.model_dump_json()] for state in variants.values()]
    groups = []
    for title in (_SETTINGS, _PERIOD, _DAY):
        labels = dict.fromkeys(label for each in cells for label in each[title])
        rows: list[list[Any]] = [
            [LABELS.get(label, label), *(each[title].get(label) for each in cells)] for label in labels
        ]
        rows = [_contrasted(row) for row in rows if title != _SETTINGS or any(cell != row[1] for cell in row[1:])]
        groups += [{"title": title, "rows": rows}] * bool(rows)
    return {"variants": [{"name": name, **state.model_dump()} for name, state in variants.items()], "groups": groups}


def _contrasted(row: list[Any]) -> list[str]:
    """Return a row as text. Of long lists, only what the others lack is named."""
    label, *cells = row
    if days := [cell for cell in cells if isinstance(cell, frozenset)]:
        return [label, *(_trips_words(cell, days[0]) if cell else "none" for cell in cells)]
    if all(isinstance(cell, list) for cell in cells) and (
        common := [x for x in cells[0] if all(x in c for c in cells)]
    ):
        extras = [[x for x in cell if x not in common] for cell in cells]
        return [label, *(f"{len(common)} in common" + f", and {_words(extra)}" * bool(extra) for extra in extras)]
    return [label, *map(_words, cells)]


def _trips_words(trips: frozenset[int], first: frozenset[int]) -> str:
    unlike = len(trips - first)
    return counted(len(trips), "trip") + f", {unlike:,} not as in the first" * bool(unlike)


def _words(value: Any) -> str:
    if isinstance(value, Mapping):
        return str(value["station"]) if "station" in value else listing(f"{k} = {_words(v)}" for k, v in value.items())
    if isinstance(value, list | tuple):
        return listing(map(_words, value)) or "none"
    return "–" if value is None else f"{value:,g}" if isinstance(value, float) else str(value)


def _gain_cells(day: SimulationResult) -> dict[str, str]:
    if day.current is None:
        return {}
    broken = {"Commitments broken": str(len(day.commitments))}
    if day.gain is None or day.gain_range is None:
        return {"Gain": "not given: the route is not alone" if day.company else "–"} | broken
    return {"Gain": percent(day.gain), "Its range": range_with_doubt(day.gain, day.gain_range)} | broken


def _cells(project: Project, state: State) -> _Cells:
    cells: _Cells = {_SETTINGS: {}, _PERIOD: {}, _DAY: {}}
    try:
        best = plan(scenario := project.scenario(state.settings), mode=state.mode)
        cells[_SETTINGS] = values_of(scenario) | {"mode": state.mode}
        cells[_PERIOD] = {"Short turn": "no feasible plan"}
        if chosen := best.chosen:
            cells[_PERIOD] = {
                "Short turn": phrases.section_words(chosen.plan, scenario.line),
                "Full-length, up / down an hour": " / ".join(map(phrases.number, chosen.plan.full)),
                "Short, up / down an hour": " / ".join(map(phrases.number, chosen.plan.short)),
                "Trains": str(chosen.trains),
                "Peak load": f"{chosen.loads.max():.0%}",
                "Objective": f"{chosen.objective:,.0f}",
            }
        if state.timetable:
            day = simulate(scenario, project.timetable(state))
            cells[_SETTINGS]["Timetable"] = frozenset(
                hash((trip.kind, trip.stations, trip.arrivals, trip.departures)) for trip in day.trips
            )
            cells[_DAY] = {
                **_gain_cells(day),
                "Waiting (h)": f"{day.waiting_h:,.0f}",
                "Left behind": f"{day.left_behind:,.0f}",
                "Train-km": f"{day.train_km:,.0f}",
                "Trains": str(day.trains),
                "Energy (kWh, estimated)": f"{day.energy_kwh:,.0f}",
                "Faults": str(len(day.faults))
                if day.faults or not day.company
                else "not known: the route is not alone",
            }
    except InputError as error:
        cells[_PERIOD]["Cannot be worked out"] = project.plain(str(error))
    return cells
