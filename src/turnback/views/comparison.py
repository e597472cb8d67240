"""A timetable beside today's, with the same riders on both."""

from __future__ import annotations

from collections.abc import Mapping

from turnback.basics.text import counted
from turnback.timetable.score import Score
from turnback.views import phrases
from turnback.views.page import Column, Table

TODAY = "today's"
_WORTH_SAYING, _UNLIKE = 0.005, 0.02
"""Differences in unserved riders, as shares of all: one to mention, and one that spoils the comparison."""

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


def sentence(new: Score, today: Score) -> str:
    """Say how a timetable compares with today's."""
    waiting = _more_or_less(new.waiting_h, today.waiting_h, "longer", "less", "as long")
    km = _more_or_less(new.train_km, today.train_km, "more", "fewer", "as many")
    compared = (
        f"Against today's timetable, riders wait {waiting} ({new.waiting_h:,.0f} h against {today.waiting_h:,.0f}), "
        f"and {new.left_behind:,.0f} are left behind against {today.left_behind:,.0f}. It runs {km} km, with "
        f"{counted(new.trains, 'train')} against {today.trains}."
    )
    unserved = (
        f"{new.unserved:,.0f} riders are unserved against {today.unserved:,.0f}, and their waiting is not counted."
    )
    if _unserved_apart(new, today, _UNLIKE):
        return f"This is not like for like: {unserved} {compared}"
    return f"{compared} {unserved}" if _unserved_apart(new, today, _WORTH_SAYING) else compared


def _unserved_apart(new: Score, today: Score, share: float) -> bool:
    return abs(new.unserved - today.unserved) > share * new.passengers


def _more_or_less(new: float, old: float, more: str, less: str, same: str) -> str:
    if abs(new - old) <= 5e-4 * old:
        return same
    return f"{abs(new / old - 1):.1%} {more if new > old else less}" if old else more


def figures(new: Score, today: Score) -> list[tuple[str, str]]:
    """Return the four numbers at the top of a report."""
    unlike = ", but not of the same riders" * _unserved_apart(new, today, _UNLIKE)
    return [
        (phrases.change(new.waiting_h, today.waiting_h), f"waiting, against today's{unlike}"),
        (f"{new.left_behind:,.0f}", f"riders left behind; today {today.left_behind:,.0f}"),
        (phrases.change(new.train_km, today.train_km), "train-km, against today's"),
        (str(new.trains), f"trains; today {today.trains}"),
    ]


def table(scores: Mapping[str, Score]) -> Table:
    """Return one row for each timetable."""
    rows = [(name, *(getattr(each, column.name) for column in _COLUMNS)) for name, each in scores.items()]
    note = "Waiting is that of delivered riders, simulated."
    if len(scores) > 1:
        note += " The same riders are run through both."
    if any(each.implied for each in scores.values()):
        note += " Train-km include the empty runs that a timetable needs and does not show."
    title = "Against today's timetable" if len(scores) > 1 else "For the whole day"
    return Table("timetables", title, [Column("timetable", "Timetable"), *_COLUMNS], rows, note)
