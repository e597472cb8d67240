"""A day's trips to drivers' duties that have passed the checker, or to the reason why there are none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from turnback.basics import limits
from turnback.basics.progress import Progress
from turnback.basics.text import listing
from turnback.errors import InputError
from turnback.model.crew_rules import CrewRules
from turnback.model.railway import Railway
from turnback.schedule.crew.cutting import cut_duties
from turnback.schedule.crew.diagnosis import described, first_duties, no_duties, stranded
from turnback.schedule.crew.duties import named_duties
from turnback.schedule.crew.legs import graph_of, legs_of
from turnback.schedule.crew.narrowing import Part, parts_of
from turnback.schedule.crew.steps import Steps, is_drive, leg_of, step_of
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.crew_checker import crew_faults
from turnback.timetable.crew_duty import Crew
from turnback.timetable.trip import Trip


def plan_crew(railway: Railway, trips: Sequence[Trip], rules: CrewRules, progress: Progress) -> Crew | Diagnosis:
    """Cut trips into duties. Each train's trips must follow on from each other."""
    if (size := len(legs_of(trips, rules.relief))) > limits.CREW_LEGS:
        raise InputError(
            f"The timetable has {size:,} pieces of work from one relief station to the next; the limit is "
            f"{limits.CREW_LEGS:,}. Name fewer stations in crew.relief."
        )
    parts = parts_of(trips, rules)
    searches = [(part, group) for part in parts for group in part.groups]
    for part, group in searches:
        if lost := stranded(group, replace(rules, relief=part.relief)):
            found = no_duties(railway, group, rules, lost)
            aside = f" The day is so large that drivers were kept to one of {len(part.groups)} groups of trains."
            return replace(found, reason=found.reason + aside) if part.groups[1:] else found

    every_leg = sorted(leg for part, group in searches for leg in legs_of(group, part.relief))
    number = {leg: place for place, leg in enumerate(every_leg)}
    chosen: list[Steps] = []
    bound = sum(part.bound or 0 for part in parts)
    proven = True
    for done, (part, group) in enumerate(searches):
        legs = legs_of(group, part.relief)
        graph = graph_of(legs, rules)
        first, _ = first_duties(graph)
        solution = cut_duties(graph, first, _as_one_of(progress, done, len(searches)))
        if solution.undriven:
            return Diagnosis(
                f"No duties were found that drive {described(railway, legs[solution.undriven[0]])} as well as the "
                "rest. Its driver needs a train to ride to or from it. Set crew.sign_off_anywhere = true, or raise "
                "crew.max_duty_min."
            )
        for duty in solution.duties:
            chosen.append(tuple(step_of(number[legs[leg_of(step)]], is_drive(step)) for step in duty))
        bound += solution.lower_bound if part.bound is None else 0
        proven = proven and solution.proven and part.bound is None
    duties = named_duties(every_leg, chosen, rules)
    if faults := crew_faults(railway, trips, duties, rules):
        reason = f"The duties fail their own check, which is a bug in Turnback: {faults[0].message}"
        return Diagnosis(reason, tuple(dict.fromkeys(fault.rule for fault in faults)))
    return Crew(tuple(trips), duties, bound, proven, _narrowed(railway, rules, parts))


def _as_one_of(progress: Progress, before: int, searches: int) -> Progress:
    return lambda task, done, total: progress(task, before * total + done, searches * total)


def _narrowed(railway: Railway, rules: CrewRules, parts: Sequence[Part]) -> str | None:
    """Say what the search did without, if anything."""
    facts = []
    if passed := sorted({station for part in parts for station in rules.relief - part.relief}):
        facts.append(f"do not change at {listing(railway.stations[station] for station in passed)}")
    if any(part.groups[1:] for part in parts):
        facts.append(f"keep to one of {sum(len(part.groups) for part in parts)} groups of trains")
    return f"drivers {', and '.join(facts)}" if facts else None
