"""The page of `check`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from turnback.basics.text import counted
from turnback.timetable.commitments import Commitment, Keep
from turnback.timetable.fault import Fault, by_rule
from turnback.timetable.trip import Trip
from turnback.views import commitments, phrases
from turnback.views.page import Basis, Column, Page, Table

_SHOWN = 5
_TIMES = ("run_time", "dwell")


def check_page(
    basis: Basis,
    trips: Sequence[Trip],
    trains_from: str,
    faults: Sequence[Fault],
    misses: Sequence[Fault],
    company: str | None,
) -> Page:
    """Lay out a timetable's faults, and the standards that it misses, rule by rule."""
    trains = counted(len({trip.train for trip in trips}), "train")
    size = f"{counted(len(trips), 'trip')} on {trains}{phrases.TRAINS_FROM[trains_from]}"
    if faults:
        title = "The timetable cannot be run"
        lead = [f"{counted(len(faults), 'fault')} in {size}: {phrases.rule_counts(faults)}."]
    elif company:
        title = "The route is not alone"
        lead = [phrases.not_alone(company, f"It is not known whether its {size} can be run")]
    else:
        title = "The timetable can be run"
        lead = [f"No faults in {size}."]
    if misses:
        lead.append(f"It misses service standards, which does not stop it: {phrases.rule_counts(misses)}.")
    notes = []
    for heading, findings in (("Cannot be run", faults), ("Misses a standard", misses)):
        for rule, found in by_rule(findings).items():
            more = f"; the first {_SHOWN} are shown, and --json has all" * (len(found) > _SHOWN)
            notes += [f"{heading} ({len(found):,}{more})", *(f"  {rule}: {each.message}" for each in found[:_SHOWN])]
    if trains_from != "timetable" and any(fault.rule in _TIMES for fault in faults):
        notes.append(
            "If the stations table has usual times, not the least, add the columns min_run_s and min_dwell_s. "
            "init --gtfs writes them."
        )
    columns = [Column("rule", "Rule"), Column("message", "Fault")]
    tables = [
        Table("faults", "Faults", columns, [(f.rule, f.message) for f in faults]),
        Table("missed_standards", "Missed standards", columns, [(f.rule, f.message) for f in misses]),
    ]
    return Page(basis, title, lead, notes=notes, details=lambda: tables)


def with_unchecked(page: Page, matters: Sequence[str]) -> Page:
    """Add what the checker does not look at."""
    return replace(page, notes=[*page.notes, f"Not checked: {'; '.join(matters)}."])


def with_commitments(page: Page, broken: Sequence[Commitment], keep: Collection[Keep]) -> Page:
    """Add which of today's commitments the timetable keeps."""
    railway = page.basis.railway
    lead = [*page.lead, commitments.sentence(railway, broken, keep)]
    return replace(page, lead=lead, details=lambda: [*page.details(), commitments.table(railway, broken)])
