"""Variants: each is a whole state, with the figures that it had when it was kept and digests of its files."""

from __future__ import annotations

import json
from typing import Any

from turnback.basics.remarks import Remarks
from turnback.basics.text import listing
from turnback.commands.plan import plan
from turnback.commands.simulate import SimulationResult
from turnback.errors import InputError
from turnback.model.route_table import is_one_chain
from turnback.readers.scenario.scenario import Scenario
from turnback.server.answers import values_of
from turnback.server.comparison import DAY, PERIOD, SETTINGS, TODAY, cautions, groups, subject
from turnback.server.project import Project
from turnback.server.requests import Keep, State
from turnback.server.resources import resources_of
from turnback.server.workspace import token
from turnback.timetable.score import Score
from turnback.views import phrases
from turnback.views.overview import percent, range_with_doubt


def keep_variant(project: Project, asked: Keep) -> dict[str, Any]:
    """Keep a state under a name."""
    project.store.keep(asked.name, _variant(project, asked.alone()), asked.replace)
    return {}


def delete_variant(project: Project, asked: Keep) -> dict[str, Any]:
    """Forget a variant."""
    project.store.delete(asked.name)
    return {}


def variants_table(project: Project, _: State) -> dict[str, Any]:
    """Return the variants, groups of rows with a cell for today's and for each, and what makes them unlike."""
    variants = [each if "cells" in each else _completed(project, each) for each in project.store.variants()]
    listed = []
    for variant in variants:
        state = project.store.state_in(variant)
        stale = _stale(project, state, variant.get("digests"))
        has_today = TODAY in variant["cells"]
        listed.append({"name": variant["name"], "state": state.model_dump(), "stale": stale, "has_today": has_today})
    return {"variants": listed, "about": subject(variants), "groups": groups(variants), "cautions": cautions(variants)}


def _completed(project: Project, kept: dict[str, Any]) -> dict[str, Any]:
    """Fix a variant of the first release, which held neither figures nor the first step's answers."""
    try:
        variant = _variant(project, project.store.state_in(kept))
    except InputError as error:
        return kept | {"cells": {PERIOD: {"Cannot be worked out": project.plain(str(error))}}}
    project.store.keep(kept["name"], variant, replace=True)
    return kept | variant


def _stale(project: Project, state: State, digests: dict[str, str] | None) -> str | None:
    """Say which of a variant's files are no longer as they were."""
    if digests is None:
        return None
    try:
        now = project.sources.digests(state.start)
    except InputError as error:
        return f"Its files cannot be read now: {project.plain(str(error))}"
    changes = [
        f"{name} {'is gone' if name not in now else 'is new' if name not in digests else 'has changed'}"
        for name in digests | now
        if digests.get(name) != now.get(name)
    ]
    return f"Since it was kept, {listing(changes, 4)}." if changes else None


def _variant(project: Project, state: State) -> dict[str, Any]:
    if project.sources.uploaded:
        start = state.start.model_copy(update={"files": project.sources.roles(state.start)})
        state = state.model_copy(update={"start": start})
    scenario = project.scenario(state)
    values = {key: value for key, value in values_of(scenario).items() if not key.startswith("guesses.")}
    values["line.stations"] = project.plain(values["line.stations"])
    cells: dict[str, Any] = {SETTINGS: values | {"mode": state.mode}}
    about = {"routes": listing(scenario.railway.routes), "dates": scenario.when(), "period": ""}
    labels = {"synthetic": scenario.settings.demand.synthetic, "estimated": scenario.ridership.counts.estimated}
    about["demand"] = ", ".join(f"{label} demand" for label, applies in labels.items() if applies)
    about["guesses"] = f"resting on guesses: {listing(scenario.guesses)}" if scenario.guesses else ""
    if is_one_chain(scenario.railway):
        chain = project.period_scenario(state)
        about["period"] = chain.selector.period(Remarks()).label
        cells[SETTINGS]["demand.period"] = about["period"]
        cells[PERIOD] = _period_cells(chain, state)
    trips = []
    if project.has_day(state) and scenario.ridership.clocked:
        day = project.simulated(state)
        own, today = day.costings
        closures = [each.closure for each in project.held(state).closures]
        cells[SETTINGS]["Closed"] = [f"{c.block} to {c.to} from {c.at} for {c.minutes} min" for c in closures]
        cells[DAY] = _gain_cells(day) | _day_cells(project, scenario, own.scored) | _fault_cells(day)
        if running := today or (None if state.timetable else own):
            cells[TODAY] = _day_cells(project, scenario, running.scored)
        times = [(trip.kind, trip.stations, trip.arrivals, trip.departures) for trip in day.trips]
        trips = [token(json.dumps(each, default=int))[:10] for each in times]
    digests = project.sources.digests(state.start)
    return state.model_dump() | {"cells": cells, "about": about, "trips": trips, "digests": digests}


def _period_cells(scenario: Scenario, state: State) -> dict[str, str]:
    if (chosen := plan(scenario, mode=state.mode).chosen) is None:
        return {"Short turn": "no feasible plan"}
    return {
        "Short turn": phrases.section_words(chosen.plan, scenario.line),
        "Full-length, up / down an hour": " / ".join(map(phrases.number, chosen.plan.full)),
        "Short, up / down an hour": " / ".join(map(phrases.number, chosen.plan.short)),
        "Trains": str(chosen.trains),
        "Peak load": f"{chosen.loads.max():.0%}",
        "Objective": f"{chosen.objective:,.0f}",
    }


def _gain_cells(day: SimulationResult) -> dict[str, str]:
    if day.current is None:
        return {}
    broken = {"Commitments broken": str(len(day.commitments))}
    if day.gain is None or day.gain_range is None:
        return {"Gain": "not given: the route is not alone" if day.company else "–"} | broken
    return {"Gain": percent(day.gain), "Its range": range_with_doubt(day.gain, day.gain_range)} | broken


def _day_cells(project: Project, scenario: Scenario, scored: Score) -> dict[str, str]:
    resources = resources_of(project, scenario, scored)
    cost = resources["cost"] and resources["cost"] + ", without drivers" * resources["cost_lacks_drivers"]
    cells = {
        "Waiting (h)": f"{scored.waiting_h:,.0f}",
        "Left behind": f"{scored.left_behind:,.0f}",
        "Train-km": f"{scored.train_km:,.0f}",
        "Trains": str(scored.trains),
        "Drivers' duties": resources["drivers"],
        "Energy (kWh, estimated)": resources["energy"],
        "Cost": cost,
    }
    return {label: text for label, text in cells.items() if text}


def _fault_cells(day: SimulationResult) -> dict[str, str]:
    return {"Faults": str(len(day.faults)) if day.faults or not day.company else "not known: the route is not alone"}
