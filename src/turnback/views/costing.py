"""What drivers, energy and money add to a timetable's page."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from turnback.timetable.bill import Costing
from turnback.views import crew, phrases
from turnback.views.page import Column, Page, Table

_ITEMS = {"train_km": "Train-km", "energy": "Energy", "crew": "Drivers", "trains": "Trains"}


def with_costing(page: Page, costings: Mapping[str, Costing]) -> Page:
    """Add what some timetables take, by their names. The first is the page's own."""
    (_, own), *others = costings.items()
    lead, railway = [], page.basis.railway
    if own.crew:
        beside = [
            f" {name.capitalize()} takes {len(other.crew.duties):,} (at least {other.crew.lower_bound:,}) and "
            f"{other.crew.paid_h:,.1f} hours."
            for name, other in others
            if other.crew
        ]
        lead.append(crew.sentence(own.crew) + "".join(beside))
    if bill := own.bill:
        each = "" if bill.per_rider is None else f", or {phrases.money(bill.per_rider, bill.currency)} a rider"
        beside = [
            f" That is {phrases.change(bill.total, o.bill.total)} against {name}." for name, o in others if o.bill
        ]
        lead.append(f"What is priced costs {phrases.money(bill.total, bill.currency)} a day{each}." + "".join(beside))
    amounts, costs = [_amounts(costings)], [_costs(costings)] if bill else []
    if page.overview:
        added = replace(page, tables=[*page.tables, *costs], background=lambda: [*page.background(), *amounts])
    else:
        added = replace(page, tables=[*page.tables, *amounts, *costs])
    added = replace(added, lead=[*page.lead, *lead])
    if (duties := own.crew) is None:
        return added
    return replace(
        added,
        details=lambda: [*page.details(), crew.duties_table(railway, duties)],
        sheets=lambda: [*page.sheets(), *crew.cards(railway, duties)],
        charts=lambda: [*page.charts(), *crew.charts(railway, duties)],
    )


def _amounts(costings: Mapping[str, Costing]) -> Table:
    uses = {"kwh": "Energy", "traction_kwh": "Traction", "regenerated_kwh": "Won back", "auxiliary_kwh": "Auxiliaries"}
    columns = [Column("timetable", "Timetable"), *(Column(key, f"{use} (kWh)", "number") for key, use in uses.items())]
    rows = [[name, *(getattr(each.scored.energy, key) for key in uses)] for name, each in costings.items()]
    if crewed := any(each.crew for each in costings.values()):
        columns += [
            Column("duties", "Duties", "number"),
            Column("lower_bound", "At least", "number"),
            Column("paid_h", "Paid (h)", "number", 1),
        ]
        for row, each in zip(rows, costings.values(), strict=True):
            row += [len(each.crew.duties), each.crew.lower_bound, each.crew.paid_h] if each.crew else [None] * 3
    note = "Energy is estimated from physics, and has not been checked against a meter."
    return Table("resources", "Energy and drivers" if crewed else "Energy", columns, rows, note)


def _costs(costings: Mapping[str, Costing]) -> Table:
    bills = {name: each.bill for name, each in costings.items() if each.bill}
    own = next(iter(bills.values()))
    items = {key: heading for key, heading in _ITEMS.items() if own.items[key] is not None}
    columns = [Column(key, heading, "number") for key, heading in (items | {"total": "Total"}).items()]
    rows = [(name, *(bill.items[key] for key in items), bill.total, bill.per_rider) for name, bill in bills.items()]
    return Table(
        "costs",
        "The day's cost" + (f", in {own.currency}" if own.currency else ""),
        [Column("timetable", "Timetable"), *columns, Column("per_rider", "A rider", "number", 2)],
        rows,
        "Only what has a price in [costs] is counted, and only riders who are delivered.",
    )
