"""A timetable and an incident: the plan that any tactics make of them, its score, and its faults."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from turnback.basics.clock import DAY_S
from turnback.model.day import Day
from turnback.schedule.replan.empty_runs import night_runs
from turnback.schedule.replan.parameters import PARAMETERS
from turnback.schedule.replan.situation import Situation
from turnback.schedule.replan.tactics import Dial, Tactics
from turnback.schedule.replan.timing import Timing, timing_of
from turnback.schedule.replan.trips import trips_of, unused_name
from turnback.timetable.chaining import chain_trips
from turnback.timetable.checker import find_faults
from turnback.timetable.disruption import Changed, mean_ride_h, score_changed
from turnback.timetable.fault import Fault, OvernightFault
from turnback.timetable.giving_up import has_way_round, without_giving_up
from turnback.timetable.incident import Incident, incident_faults
from turnback.timetable.layovers import has_layovers, with_usual_ends, without_layovers
from turnback.timetable.orders import Outcome, outcome_of
from turnback.timetable.riders import Riders
from turnback.timetable.score import ride
from turnback.timetable.timetable import Timetable, planned_and_fixed
from turnback.timetable.trip import Trip, path_of


@dataclass(frozen=True, eq=False)
class Plan:
    """A new timetable, the published calls of each of its trips, and what it comes to."""

    tactics: Tactics
    timetable: Timetable
    parts: Mapping[Trip, Trip]
    outcome: Outcome
    is_exact: bool
    """If not, the last minute of lateness is left out, and it cannot be run as it stands."""
    asked: frozenset[Dial]

    @cached_property
    def ends_s(self) -> int:
        """When the service is back on time; or else when its last train is in."""
        if self.outcome.back_s is not None:
            return self.outcome.back_s
        return max(part.arrivals[-1] for part in self.parts.values())


class BadDay:
    """Riders who would wait over `patience_s` for a closure to end, and have no way round it, give up."""

    def __init__(self, day: Day, timetable: Timetable, incident: Incident, everyone: Riders, patience_s: float) -> None:
        self.day = day
        self.given = timetable
        self.timetable = _with_trains_and_no_layovers(timetable)
        self.incident = incident
        self.incidents = (*timetable.incidents, incident)
        self.everyone = everyone
        self.patience_s = patience_s
        self.situation = Situation(self.timetable, incident, day.trains.fleet, day.rules.min_headway_s, patience_s)
        self.has_way_round = has_way_round(day.railway, incident)
        self.moves = 0
        """The trains' moves that have been tried so far."""
        self._by_tactics: dict[Tactics, Plan | None] = {}
        self._by_times: dict[object, Plan] = {}
        self._scores: dict[Plan, Changed] = {}

    @cached_property
    def riders(self) -> Riders:
        """Those who do not give up, at this closure or an earlier one."""
        return without_giving_up(self.everyone, self.day.railway, self.incidents, self.patience_s)

    @cached_property
    def before(self) -> Changed:
        """The day as it stood before this incident."""
        riders = without_giving_up(self.everyone, self.day.railway, self.timetable.incidents, self.patience_s)
        return score_changed(self.day, self.given, {}, riders, self.everyone.total - riders.total)

    def plan(self, tactics: Tactics, rough_until_s: float | None = None) -> Plan | None:
        """Return the day under some tactics, or None if `timing_of` finds none. The same day is the same object."""
        if tactics in self._by_tactics:
            known = self._by_tactics[tactics]
            if rough_until_s is not None or (known and known.is_exact):
                return known
        timing = timing_of(self.situation, tactics, rough_until_s)
        self.moves += timing.moves
        self._by_tactics[tactics] = self._plan_of(tactics, timing)
        return self._by_tactics[tactics]

    def score(self, plan: Plan) -> Changed:
        """Run the whole day's riders through a plan."""
        if plan not in self._scores:
            gave_up = self.everyone.total - self.riders.total
            self._scores[plan] = score_changed(
                self.day, plan.timetable, plan.parts, self.riders, gave_up, self._usual_ride_h
            )
        return self._scores[plan]

    def faults(self, plan: Plan) -> list[Fault]:
        """Return the incidents' faults, and the checker's under the rules that the old timetable does not break."""
        old = self.timetable
        new = plan.timetable
        faults = [fault for fault in self._checked(new) if fault.rule not in self._waived]
        if self.runs_into_next_day:
            faults = [fault for fault in faults if not isinstance(fault, OvernightFault)]
        before = (*old.trips, *old.others)
        after = (*new.trips, *new.others)
        return faults + incident_faults(old.railway, before, after, *self.incidents)

    @cached_property
    def runs_into_next_day(self) -> bool:
        """Whether trains that an incident holds may still be out when the next day's first leaves."""
        longest_s = max(trip.arrivals[-1] - trip.departures[0] for trip in self.timetable.trips)
        first_s = min(trip.departures[0] for trip in self.timetable.trips)
        return self.situation.obstacles.over_s + PARAMETERS.running.trips_to_clear * longest_s > first_s + DAY_S

    @cached_property
    def old_faults(self) -> list[Fault]:
        """Those of the timetable before this incident."""
        return self._checked(self.given)

    @cached_property
    def _waived(self) -> set[str]:
        old = self.timetable
        # A feed's trains are now settled, and their time between trips is off the platform.
        faults = [*self.old_faults, *(self._checked(old) if old.published else ())]
        rules = {"depot_balance", *(fault.rule for fault in faults)}
        # A trip whose runs hold its dwells shows them to the checker as 0 s, once it has been held anywhere.
        if any(t.hides_dwells and path_of(old.railway, t).least_dwells_s[1:-1].any() for t in old.trips):
            rules.add("dwell")
        return rules

    @cached_property
    def _usual_ride_h(self) -> float | None:
        if not self.has_way_round:
            return None
        return mean_ride_h(self.timetable, ride(self.timetable, self.day.trains.capacity, self.riders))

    def _checked(self, timetable: Timetable) -> list[Fault]:
        return find_faults(timetable, self.day.rules, self.day.trains.fleet)

    def _plan_of(self, tactics: Tactics, timing: Timing) -> Plan | None:
        if timing.trains is None:
            return None
        old = self.timetable
        railway = old.railway
        names = {trip.name for trip in (*old.trips, *old.others)}
        parts, added = trips_of(railway, timing.trains, names)
        if (times := (frozenset([*parts, *added]), timing.is_exact)) in self._by_times:
            return self._by_times[times]
        own = planned_and_fixed(railway, [*parts, *added])[0]
        if not any(trip.kind != "empty" for trip in own):
            return None
        if not old.published:
            last_s = max(self.situation.obstacles.over_s, *(trip.departures[-1] for trip in (*parts, *added)))
            gap_s = math.ceil(max(railway.turnaround_s, self.day.rules.min_headway_s))
            added += night_runs(railway, own, last_s, gap_s, self.situation.withdrawn)
        added = [replace(trip, name=unused_name(trip.name, names)) for trip in added]
        given, others = planned_and_fixed(railway, sorted([*parts, *added], key=lambda t: (t.train, t.departures)))
        new = replace(old, given=given, others=others, incidents=self.incidents)
        outcome = outcome_of(old, new, parts, self.incident)
        self._by_times[times] = Plan(tactics, new, parts, outcome, timing.is_exact, frozenset(timing.asked))
        return self._by_times[times]


def _with_trains_and_no_layovers(timetable: Timetable) -> Timetable:
    """Return a timetable whose trips all have trains, those of fixed routes too, and only their time at platforms."""
    railway = timetable.railway
    own = without_layovers(timetable)
    others = timetable.others
    trains = {trip.train for trip in own}
    if not all(trip.train and trip.train not in trains for trip in others):
        prefix = "F"
        while any(name.startswith(prefix + "T") for name in trains):
            prefix += "F"
        others = tuple(replace(trip, train=prefix + trip.train) for trip in chain_trips(railway, others))
    if has_layovers(timetable) or not timetable.incidents:
        others = with_usual_ends(railway, others)
    return replace(timetable, given=own, others=others, trains_from="block_id" if timetable.published else "timetable")
