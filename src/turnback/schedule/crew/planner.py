"""A day's trips to drivers' duties that have passed the checker, or to the reason why there are none."""

from __future__ import annotations

from collections.abc import Sequence

from turnback.basics import limits
from turnback.basics.progress import Progress
from turnback.errors import InputError
from turnback.model.crew_rules import CrewRules
from turnback.model.railway import Railway
from turnback.schedule.crew.cutting import cut_duties
from turnback.schedule.crew.diagnosis import described, first_duties, no_duties, stranded
from turnback.schedule.crew.legs import legs_of, named_duties, work_of
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.crew_checker import crew_faults
from turnback.timetable.crew_duty import Crew
from turnback.timetable.trip import Trip


def plan_crew(railway: Railway, trips: Sequence[Trip], rules: CrewRules, progress: Progress) -> Crew | Diagnosis:
    """Cut trips into duties. Each train's trips must follow on from each other."""
    legs = legs_of(trips, rules.relief)
    if len(legs) > limits.CREW_LEGS:
        raise InputError(
            f"The timetable has {len(legs):,} pieces of work from one relief station to the next; the limit is "
            f"{limits.CREW_LEGS:,}. Name fewer stations in crew.relief."
        )
    if lost := stranded(trips, rules):
        return no_duties(railway, trips, rules, lost)
    work = work_of(legs, rules)
    cut = cut_duties(work, first_duties(work)[0], progress)
    if cut.undriven:
        return Diagnosis(
            f"No duties were found that drive {described(railway, legs[cut.undriven[0]])} as well as the rest. Its "
            "driver needs a train to ride to or from it. Set crew.sign_off_anywhere = true, or raise crew.max_duty_min."
        )
    duties = named_duties(legs, cut.duties, rules)
    if faults := crew_faults(railway, trips, duties, rules):
        reason = f"The duties fail their own check, which is a bug in Turnback: {faults[0].message}"
        return Diagnosis(reason, tuple(dict.fromkeys(fault.rule for fault in faults)))
    return Crew(tuple(trips), duties, cut.lower_bound, cut.proven)
