"""Timetables' figures side by side, with the same riders on each."""

from __future__ import annotations

from collections.abc import Mapping

from turnback.timetable.score import Score
from turnback.views.page import Column, Table

TODAY = "today's"

_COLUMNS = (
    Column("waiting_h", "Waiting (h)", "number"),
    Column("left_behind", "Left behind", "number"),
    Column("train_km", "Train-km", "number"),
    Column("trains", "Trains", "number"),
    Column("timetabled_trips", "Trips", "number"),
    Column("unserved", "Unserved", "number"),
    Column("mean_wait_s", "Mean wait (s)", "number"),
    Column("p95_wait_s", "95% wait under (s)", "number"),
    Column("objective", "Objective", "number"),
)


def table(scores: Mapping[str, Score]) -> Table:
    """Return one row for each timetable."""
    rows = [(name, *(getattr(each, column.name) for column in _COLUMNS)) for name, each in scores.items()]
    note = "Waiting is that of delivered riders, simulated."
    if len(scores) > 1:
        note += " The same riders are run through both."
    if any(each.implied for each in scores.values()):
        note += " Train-km include the empty runs that a timetable needs and does not show."
    title = "All figures against today's" if len(scores) > 1 else "For the whole day"
    return Table("timetables", title, [Column("timetable", "Timetable"), *_COLUMNS], rows, note)
