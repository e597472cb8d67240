"""The page of `replan`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from turnback.basics.clock import hhmm, span_label
from turnback.basics.text import counted, listing
from turnback.model.railway import Railway
from turnback.timetable.incident import Incident
from turnback.timetable.layovers import without_layovers
from turnback.timetable.orders import Answer, Outcome
from turnback.timetable.score import Score
from turnback.views import comparison, timetable_tables
from turnback.views.page import Basis, Chart, Column, Page, Table

_PLAIN = "turning either side"
_HELD = "just waiting"


def replan_page(
    basis: Basis, incident: Incident, best: Answer, plain: Answer | None, held: Answer | None, published: Score
) -> Page:
    """Lay out a replanned day beside the plain rule's and that of just waiting, with its orders."""
    scored = best.changed.scored
    outcome = best.outcome
    earlier = published.timetable.incidents
    railway = scored.timetable.railway
    rivals = {name: rival for name, rival in ((_PLAIN, plain), (_HELD, held)) if rival}
    lead = [f"{_what_happened(railway, incident)} {_result(outcome)}"]
    if outcome.orders or scored.waiting_h != published.waiting_h:
        lead.append(_for_riders(best, rivals, published))
    if earlier:
        lead.append("The timetable was already replanned. " + " ".join(_what_happened(railway, e) for e in earlier))
    figures = [(str(len(outcome.orders)), "standing orders")]
    figures += [(f"{_saved_h(best, rival):,.0f} h", f"saved against {name}") for name, rival in rivals.items()]
    figures += [
        (outcome.back_on_time or "not today", "back on time"),
        (f"{outcome.cancelled_km:,.0f}", "km cancelled"),
        (f"{best.changed.gave_up:,.0f}", "riders give up"),
    ]
    days = {"replanned": scored} | {name: rival.changed.scored for name, rival in rivals.items()}
    days[name_of_old(published)] = published
    note = "Waiting includes time held on board, but the 95% wait does not. Riders who give up are unserved."
    tables = [
        _orders(outcome),
        _answers({"replanned": best, **rivals}, published),
        _instructions(outcome),
        replace(comparison.table(days), title="For the whole day", note=note),
    ]
    uneven = (f"{railway.stations[station]} {trains:+}" for station, trains in outcome.imbalance.items())
    notes = [
        f"Trains overnight, against the published timetable: {listing(uneven)}."
        if outcome.imbalance
        else "Every depot ends the day with the trains that it would have had.",
        "It is a good answer that has passed the checker, not a proven best one.",
    ]

    def charts() -> list[Chart]:
        from turnback.views.charts.time_distance import incident_diagrams
        from turnback.views.charts.timetable import blocks, left_behind

        return [
            *incident_diagrams(scored, without_layovers(published.timetable), incident),
            blocks(basis.railway, scored),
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


def name_of_old(published: Score) -> str:
    """Return what the tables call the timetable that was given."""
    return "before this incident" if published.timetable.incidents else "no incident"


def _what_happened(railway: Railway, incident: Incident) -> str:
    during = span_label(incident.at_s, incident.until_s)
    if incident.closed:
        first, *between, last = (railway.stations[station] for station in incident.closed_path(railway))
        by = f", by {between[len(between) // 2]}" if between and not railway.is_one_line else ""
        return f"The line is closed between {first} and {last}{by}, {during}."
    if incident.stuck:
        return f"Train {incident.stuck} is stuck, {during}."
    return f"Train {incident.withdrawn} is withdrawn at {hhmm(incident.at_s)}."


def _result(outcome: Outcome) -> str:
    back = (
        f"back on time at {outcome.back_on_time}" if outcome.back_on_time else "not back on time before the last train"
    )
    orders = f"With {counted(len(outcome.orders), 'standing order')}," if outcome.orders else "No order is needed:"
    return f"{orders} {outcome.cancelled_km:,.0f} km are cancelled, and the service is {back}."


def _for_riders(best: Answer, rivals: Mapping[str, Answer], published: Score) -> str:
    lost_h, unserved = _lost_h(best, published), round(best.changed.scored.unserved - published.unserved)
    usual = "the day as it stood" if published.timetable.incidents else "a normal day"
    text = f"Riders {'lose' if lost_h >= 0 else 'gain'} {abs(lost_h):,.0f} hours against {usual}"
    if unserved > 0:
        text += f", counting an hour each for {counted(unserved, 'more rider')} who give up or have no train"
    sentences, savings = [text + "."], []
    for name, rival in rivals.items():
        if rival is not best:
            saved_h = _saved_h(best, rival)
            savings.append(f"{abs(saved_h):,.0f} hours {'less' if saved_h >= 0 else 'more'} than {name}")
    if savings:
        sentences.append(f"That is {listing(savings)}.")
    if same := [name for name, rival in rivals.items() if rival is best]:
        sentences.append(f"The plan is {same[-1]}, since no other that was tried is worth its orders.")
    return " ".join(sentences)


def _lost_h(answer: Answer, published: Score) -> float:
    return answer.changed.riders_h - published.waiting_h - published.unserved


def _saved_h(best: Answer, rival: Answer) -> float:
    return rival.changed.riders_h - best.changed.riders_h


def _orders(outcome: Outcome) -> Table:
    columns = [Column("order", "Order", "number"), Column("time", "When"), Column("text", "Do")]
    rows = [(number, order.when, order.text) for number, order in enumerate(outcome.orders, start=1)]
    return Table("orders", "Standing orders", columns, rows, is_answer=True)


def _instructions(outcome: Outcome) -> Table:
    columns = [
        Column("order", "Order", "number"),
        Column("time", "Time"),
        Column("train", "Train"),
        Column("text", "Do"),
    ]
    rows = [
        (number, hhmm(each.time_s), each.train, each.text)
        for number, order in enumerate(outcome.orders, start=1)
        for each in order.instructions
    ]
    return Table("instructions", "Instructions", columns, rows, "Each train's part in those orders.", is_answer=True)


def _answers(answers: Mapping[str, Answer], published: Score) -> Table:
    columns = [
        Column("answer", "Answer"),
        Column("lost_h", "Riders lose (h)", "number"),
        Column("orders", "Orders", "number"),
        Column("cancelled_km", "Cancelled (km)", "number"),
        Column("back_on_time", "Back on time"),
    ]
    rows = [
        (
            name,
            _lost_h(answer, published),
            len(answer.outcome.orders),
            answer.outcome.cancelled_km,
            answer.outcome.back_on_time or "not today",
        )
        for name, answer in answers.items()
    ]
    note = "Riders lose their extra waiting and time on board, and an hour for each who is unserved or gives up."
    return Table("answers", "Against the plain answers", columns, rows, note)
