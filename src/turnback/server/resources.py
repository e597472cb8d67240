"""What a timetable takes in drivers, energy and money. Drivers are counted by a job, and remembered."""

from __future__ import annotations

from typing import Any

from turnback.readers.scenario.scenario import Scenario
from turnback.server.project import Project
from turnback.server.workspace import token
from turnback.timetable.bill import Costing, Prices, bill_of
from turnback.timetable.score import Score
from turnback.views import phrases


def remember_drivers(project: Project, scenario: Scenario, costing: Costing) -> None:
    """Keep a timetable's count of duties, if it has one."""
    if crew := costing.crew:
        project.store.write(_file(scenario, costing.scored), {"duties": len(crew.duties), "paid_h": float(crew.paid_h)})


def resources_of(project: Project, scenario: Scenario, scored: Score) -> dict[str, Any]:
    """Return a timetable's drivers, energy and cost as text. What is not known is None."""
    counted = (project.store.folder / "drivers").is_dir()
    drivers = project.store.read(_file(scenario, scored)) if counted else {}
    prices = Prices(**dict(scenario.settings.costs))
    bill = bill_of(prices, scored, drivers.get("paid_h"))
    is_priced = any(cost is not None for cost in bill.items.values())
    return {
        "drivers": f"{drivers['duties']:,}" if drivers else None,
        "paid_h": f"{drivers['paid_h']:,.0f}" if drivers else None,
        "energy": f"{scored.energy_kwh:,.0f}",
        "cost": phrases.money(bill.total, bill.currency) if is_priced else None,
        "cost_lacks_drivers": is_priced and prices.per_paid_hour is not None and not drivers,
    }


def _file(scenario: Scenario, scored: Score) -> str:
    """Name the count by all that it depends on, so that no change of trips or rules can leave a stale one in view."""
    trips = [(trip.train, trip.stations, trip.arrivals, trip.departures) for trip in scored.timetable.trips]
    settings, railway = scenario.settings, scenario.railway
    rules = [settings.crew.model_dump(), settings.line.model_dump(), list(railway.sections.values())]
    return f"drivers/{token(repr([trips, scored.timetable.trains_from, rules]))}.json"
