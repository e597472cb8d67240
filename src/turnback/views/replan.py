"""The page of `replan`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from turnback.basics.clock import hhmm, span_label
from turnback.basics.text import counted, listing
from turnback.model.line import Line
from turnback.timetable.disruption import Changed
from turnback.timetable.incident import Incident
from turnback.timetable.instructions import Outcome
from turnback.timetable.score import Score
from turnback.views import comparison, timetable_tables
from turnback.views.page import Basis, Chart, Column, Page, Table


def replan_page(
    basis: Basis, incident: Incident, best: Changed, held: Changed | None, published: Score, outcome: Outcome
) -> Page:
    """Lay out a replanned day beside that of just waiting, with what each train is to do."""
    line, scored = basis.line, best.scored
    back = "not today" if outcome.back_s is None else hhmm(outcome.back_s + 59)
    lost_h = scored.waiting_h - published.waiting_h
    lead = [
        f"{_what_happened(line, incident)} {outcome.cancelled_km:,.0f} km are cancelled, and the service is "
        + ("not back on time before the last train." if outcome.back_s is None else f"back on time at {back}."),
        f"Riders wait {abs(lost_h):,.0f} hours {'more' if lost_h >= 0 else 'less'} than on a normal day"
        + (f", not counting the {counted(best.gave_up, 'rider')} who give up." if best.gave_up else "."),
    ]
    figures = [(back, "back on time"), (f"{outcome.cancelled_km:,.0f}", "km cancelled")]
    figures.append((f"{best.gave_up:,.0f}", "riders give up"))
    if held:
        saved_h = held.riders_h - best.riders_h
        lead[1] += f" That is {saved_h:,.0f} hours less than if every train just waited." * (best is not held)
        lead += ["No better answer was found than for every train to wait."] * (best is held)
        figures.insert(0, (f"{saved_h:,.0f} h", "of riders' time saved against waiting"))
    days = {"replanned": scored} | ({"just waiting": held.scored} if held else {}) | {"no incident": published}
    note = "Waiting includes time held on board, but the 95% wait does not. Riders who give up are unserved."
    steps = [(hhmm(time_s), train, text) for time_s, train, text in outcome.instructions]
    tables = [
        replace(comparison.table(days), title="For the whole day", note=note),
        Table(
            "instructions",
            "Instructions",
            [Column("time", "Time"), Column("train", "Train"), Column("text", "Do")],
            steps,
            is_answer=True,
        ),
    ]
    uneven = (f"{line.stations[station]} {trains:+}" for station, trains in outcome.imbalance.items())
    notes = [
        f"Trains overnight, against the published timetable: {listing(uneven)}."
        if outcome.imbalance
        else "Every depot ends the day with the trains that it would have had.",
        "It is a good answer that has passed the checker, not a proven best one.",
    ]

    def charts() -> list[Chart]:
        from turnback.views.charts.time_distance import incident_diagram
        from turnback.views.charts.timetable import duties, left_behind

        return [
            incident_diagram(scored, published.trips, incident),
            duties(basis.railway, scored),
            left_behind(basis.railway, scored.riders, scored.timetable.span),
        ]

    return Page(
        basis,
        "The day replanned",
        lead,
        figures,
        tables,
        notes,
        details=partial(timetable_tables.details, scored),
        sheets=partial(timetable_tables.sheets, scored, basis.trains.capacity),
        charts=charts,
    )


def _what_happened(line: Line, incident: Incident) -> str:
    during = span_label(incident.at_s, incident.until_s)
    if incident.closed:
        return f"The line is closed between {' and '.join(line.stations[s] for s in incident.closed)}, {during}."
    if incident.stuck:
        return f"Train {incident.stuck} is stuck, {during}."
    return f"Train {incident.withdrawn} is withdrawn at {hhmm(incident.at_s)}."
