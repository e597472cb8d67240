"""The page of `crew`, and the tables of drivers' duties that other pages add."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial

from turnback.basics.clock import HOUR_S
from turnback.basics.text import listing
from turnback.model.crew_rules import CrewRules
from turnback.model.railway import Railway
from turnback.timetable.crew_duty import Crew, Duty
from turnback.views import phrases
from turnback.views.page import Basis, Chart, Column, Page, Table


def crew_page(basis: Basis, crew: Crew, rules: CrewRules, price: float | None, currency: str | None) -> Page:
    """Lay out a timetable's duties. `price` is that of a paid hour."""
    railway = basis.railway
    count = len(crew.duties)
    driving_h = crew.hours("drive")
    lead = [
        sentence(crew),
        f"Drivers drive for {driving_h:,.1f} hours, and ride as passengers for {crew.hours('ride'):,.1f}.",
    ]
    if price is not None:
        lead.append(f"Their hours cost {phrases.money(price * crew.paid_h, currency)}.")
    figures = [
        (f"{count:,}", f"duties; at least {crew.lower_bound:,} are needed"),
        (f"{crew.paid_h:,.0f} h", "paid"),
        (f"{driving_h / crew.paid_h:.0%}", "of paid time is driving"),
    ]
    counts = Counter(duty.pieces[0].origin for duty in crew.duties)
    rows = []
    for station in sorted(counts):
        own = [duty for duty in crew.duties if duty.pieces[0].origin == station]
        ends = min(duty.sign_on_s for duty in own), max(duty.sign_off_s for duty in own)
        rows.append((railway.stations[station], counts[station], sum(duty.paid_s for duty in own) / HOUR_S, *ends))
    columns = [
        Column("station", "Station"),
        Column("duties", "Duties", "number"),
        Column("paid_h", "Paid (h)", "number", 1),
        Column("first_s", "First sign-on", "time"),
        Column("last_s", "Last sign-off", "time"),
    ]
    limits = {
        "in all": rules.max_duty_s,
        "of driving": rules.max_driving_s,
        "between breaks": rules.max_continuous_s,
    }
    notes = [
        f"A duty has at most {listing(f'{seconds / 60:g} minutes {what}' for what, seconds in limits.items())}. A "
        f"break is {rules.min_break_s / 60:g} minutes or more, a change of train takes {rules.change_s / 60:g}, and "
        f"signing on or off {rules.sign_on_s / 60:g}.",
        "The duties have no faults under the checker. They are for one day: a roster needs more drivers than duties.",
    ]
    return Page(
        basis,
        "Drivers' duties",
        lead,
        figures,
        [Table("crew_bases", "Where drivers sign on", columns, rows)],
        notes,
        details=lambda: [duties_table(railway, crew)],
        sheets=partial(cards, railway, crew),
        charts=partial(charts, railway, crew),
    )


def sentence(crew: Crew) -> str:
    """Say how many duties there are, and what is proven of that."""
    count, bound = len(crew.duties), crew.lower_bound
    proof = f"No fewer than {bound:,} can keep the rules" if bound < count else "No fewer can keep the rules"
    hours = ", nor as many with fewer hours" * crew.proven
    duties = f"{count:,} {'duty' if count == 1 else 'duties'}"
    return f"The timetable takes {duties} and {crew.paid_h:,.1f} paid hours. {proof}{hours}."


def duties_table(railway: Railway, crew: Crew) -> Table:
    """Return a row for each duty."""
    columns = [
        Column("duty", "Duty"),
        Column("from", "Signs on at"),
        Column("sign_on_s", "At", "time"),
        Column("to", "Signs off at"),
        Column("sign_off_s", "At", "time"),
        *(Column(f"{name}_min", f"{name.title()} (min)", "number") for name in ("paid", "driving", "riding", "breaks")),
    ]
    rows = [
        (
            duty.name,
            *(railway.stations[duty.pieces[0].origin], duty.sign_on_s),
            *(railway.stations[duty.pieces[-1].destination], duty.sign_off_s),
            *(seconds / 60 for seconds in (duty.paid_s, duty.seconds("drive"), duty.seconds("ride"))),
            sum(end_s - start_s for start_s, end_s in duty.breaks) / 60,
        )
        for duty in crew.duties
    ]
    return Table("crew", "Each driver's duty", columns, rows)


def cards(railway: Railway, crew: Crew) -> list[Table]:
    """Return a card for each duty."""
    columns = [
        *(Column(name, name.title()) for name in ("activity", "train", "from")),
        Column("start_s", "Start", "time"),
        Column("to", "To"),
        Column("end_s", "End", "time"),
    ]
    return [
        Table(
            f"card_{duty.name}",
            f"Duty {duty.name}",
            columns,
            list(_card(railway, duty)),
            f"Duty {duty.name}: {duty.paid_s / 60:.0f} minutes paid, {duty.seconds('drive') / 60:.0f} driving.",
            sheet=f"Duty {duty.name}",
        )
        for duty in crew.duties
    ]


def _card(railway: Railway, duty: Duty) -> Iterator[tuple[object, ...]]:
    names = railway.stations
    first = duty.pieces[0]
    breaks = dict(duty.breaks)
    yield "sign on", None, names[first.origin], duty.sign_on_s, None, first.start_s
    for piece in duty.pieces:
        there = names[piece.destination]
        yield piece.activity, piece.train, names[piece.origin], piece.start_s, there, piece.end_s
        if piece.end_s in breaks:
            yield "break", None, there, piece.end_s, None, breaks.pop(piece.end_s)
    yield "sign off", None, there, piece.end_s, None, duty.sign_off_s


def charts(railway: Railway, crew: Crew) -> list[Chart]:
    """Return the Gantt chart."""
    from turnback.views.charts.crew import gantt

    return [gantt(railway, crew)]
