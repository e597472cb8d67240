"""What a driver's duty must keep to."""

from __future__ import annotations

from dataclasses import dataclass

from turnback.model.railway import Railway


@dataclass(frozen=True)
class CrewRules:
    """Limits in seconds. A duty runs from sign-on to sign-off, and all of it is paid."""

    relief: frozenset[int]
    """The stations at which a driver may sign on or off, take a break, and get on or off a train."""
    max_duty_s: int
    max_driving_s: int
    max_continuous_s: int
    """The longest spell: all the time between two breaks, or between a break and either end of the duty."""
    min_break_s: int
    change_s: int
    sign_on_s: int
    """And as long again to sign off."""
    sign_off_anywhere: bool = False


def usual_relief(railway: Railway) -> frozenset[int]:
    """Return the planned routes' terminals and the depots. A ring that has neither gets its first station."""
    planned = [course for course in railway.courses if course.planned]
    relief = {depot.station for depot in railway.depots}
    relief.update(course.stations[end] for course in planned if not course.is_ring for end in (0, -1))
    return frozenset(relief | {course.stations[0] for course in planned if relief.isdisjoint(course.stations)})
