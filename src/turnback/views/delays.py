"""What `simulate --delays` adds to a timetable's page."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from turnback.timetable.fragility import PUNCTUAL_S, Fragility
from turnback.views.page import Column, Page, Table


def with_delays(page: Page, found: Mapping[str, Fragility]) -> Page:
    """Add some timetables' fragility, by their names. The first is the page's own."""
    own, names = next(iter(found.values())), page.basis.railway.stations
    sentence = (
        f"With small random delays, {own.punctuality:.1%} of trips end within {PUNCTUAL_S // 60} minutes of their "
        f"time, and riders wait {own.extra_waiting_h:,.0f} hours more."
    )
    columns = [
        Column("punctuality", "Punctual", "percent", 1),
        Column("mean_delay_s", "Mean delay (s)", "number"),
        Column("waiting_h", "Waiting (h)", "number"),
        Column("extra_waiting_h", "Extra waiting (h)", "number"),
        Column("left_behind", "Left behind", "number"),
    ]
    rows = [(name, *(getattr(each, column.name) for column in columns)) for name, each in found.items()]
    note = f"Means of {own.runs} runs, with a mean delay of {own.delay_s:g} s a stop. Time held on board is waiting."
    turns = [(names[turn.station], turn.trip, turn.departs_s, turn.passed_on_s) for turn in own.turns]
    turn_columns = [
        Column("station", "Station"),
        Column("trip", "Next trip"),
        Column("departure", "Leaves", "time"),
        Column("passed_on_s", "Mean delay passed on (s)", "number"),
    ]
    tables = [Table("delays", "With delays", [Column("timetable", "Timetable"), *columns], rows, note)]
    tables += [Table("turns", "The turns that pass on most delay", turn_columns, turns)] * bool(turns)
    return replace(page, lead=[*page.lead, sentence], tables=[*page.tables, *tables])
