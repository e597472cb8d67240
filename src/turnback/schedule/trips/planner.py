"""The best day that the search finds, checked and scored, with a bound on how much better one could be."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import HOUR_S
from turnback.basics.progress import Progress, silent
from turnback.model.day import Day
from turnback.schedule.trips.annealing import Settled, rank
from turnback.schedule.trips.bound import Duals, Relaxation
from turnback.schedule.trips.budget import Budget, Km, excess_km, less_empty, used_km
from turnback.schedule.trips.duties import trips_of
from turnback.schedule.trips.railway import Railway, leeways, no_promises, places_of, places_used, railway_of
from turnback.schedule.trips.rider_curves import RiderCurves, rider_curves
from turnback.schedule.trips.search import Effort, Search
from turnback.schedule.trips.today import Today, with_today
from turnback.schedule.trips.todays_draft import todays_draft, with_todays_ends
from turnback.timetable.checker import find_faults
from turnback.timetable.riders import Riders
from turnback.timetable.running import running_of
from turnback.timetable.standards import missed_standards
from turnback.timetable.timetable import Timetable

EFFORTS = {"quick": Effort(8, 300_000), "normal": Effort(24, 800_000), "thorough": Effort(90, 2_000_000)}
TASK = "Planning the day"
_STAND_S = 1200
_SPENDING_WAIT_S = 8
"""A budget that is to be spent is priced, in all, as so much waiting for each rider: just so that no km is wasted."""
_VISITS_KEPT = 0.9
"""From round to round, the km allowed for visits to depots fall to no less than this share."""
_VISIT_MARGINS = (1.5, 3, 6)
HAIR_KM = 1e-6


@dataclass(frozen=True, eq=False)
class Task:
    """A day to plan. `riders` are its mean day's, and `dates` each date's, where there are several."""

    day: Day
    riders: Riders
    dates: Sequence[Riders] = ()
    short_turns: bool = True
    budget: Budget = field(default_factory=Budget)
    spend: bool = False
    """Whether the budget's km are to be used for riders, even where the weights would rather save them."""
    max_stand_s: float | None = None
    step_s: int = 1
    today: Today | None = None
    effort: Effort = EFFORTS["normal"]
    seed: int = 0
    _curves: list[RiderCurves] = field(default_factory=list)
    """Made once, and shared with the tasks that `replace` makes of this one."""

    @property
    def stand_s(self) -> float:
        """The longest stand at a station with no depot. The default always leaves time to turn."""
        return max(_STAND_S, 2 * self.day.line.turnaround_s) if self.max_stand_s is None else self.max_stand_s

    @property
    def stations(self) -> Ints:
        """The stations that are the search's positions."""
        places = places_used(self.day.line, self.short_turns)
        return self.today.edges(places) if self.today and self.short_turns else places

    @property
    def curves(self) -> RiderCurves:
        """The riders as the search sees them."""
        if not self._curves:
            self._curves.append(rider_curves(self.day, self.stations, self.riders, self.dates))
        return self._curves[0]

    @property
    def searched_day(self) -> Day:
        """The day with the weights that the search goes by."""
        if not self.spend:
            return self.day
        weights = self.day.weights
        token_price = weights.waiting * self.riders.total * _SPENDING_WAIT_S / HOUR_S / self.budget.total_km
        return replace(self.day, weights=replace(weights, distance=min(weights.distance, token_price)))

    def railway(self, stations: Ints, leeway: Floats) -> Railway:
        """Return the railway with these positions, and this leeway in its hours of service."""
        railway = railway_of(self.day, stations, leeway, self.stand_s, self.short_turns, self.step_s)
        return with_today(railway, self.day, self.today) if self.today else railway

    def with_day(self, **changes: object) -> Task:
        """Return the task with other trains or rules, or other tracks or berths."""
        return replace(self, day=replace(self.day, **changes))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Opening:
    """A search that can begin, with the relaxation and the duals of the same hours of service."""

    search: Search
    relaxation: Relaxation
    duals: Duals
    on_time: bool
    """Whether both terminals open and close exactly when the service does, or as today's do."""


@dataclass(frozen=True, eq=False)
class Found:
    """The best timetable within the km budget, if any, and the least budget that any would have fitted."""

    timetable: Timetable | None
    least_km: float


def open_search(task: Task) -> Opening | None:
    """Find a day to start from, or None. It keeps as many promises, and as much of the hours, as the km allow."""
    found = []
    for opening in _openings(task):
        found.append(opening)
        if not excess_km(task.budget, opening.search.start.km):
            break
    return min(found, key=lambda opening: round(excess_km(task.budget, opening.search.start.km), 3), default=None)


def _openings(task: Task) -> Iterator[Opening]:
    """Yield starts, each of which asks less than the one before."""
    day = task.day
    for today in task.today.giving_way() if task.today else ():
        if opening := _opening(replace(task, today=today), today.leeway(day), on_time=True, from_today=True):
            yield opening
    unbound = replace(task, today=task.today and replace(task.today, keep=()))
    for leeway in leeways(day):
        if opening := _opening(unbound, leeway, on_time=not leeway.any(), from_today=False):
            yield opening


def _opening(task: Task, leeway: Floats, on_time: bool, from_today: bool) -> Opening | None:
    day, railway = task.searched_day, task.railway(task.stations, leeway)
    if not railway.fleet:
        return None
    everywhere = task.railway(places_of(day.line), leeway) if task.short_turns else railway
    relaxation = Relaxation(day, everywhere, task.riders, task.budget.total_km)
    duals = relaxation.duals()
    unbound = railway._replace(promises=no_promises(len(railway.stations)))
    even = Search.from_even(day, unbound, task.curves, relaxation.even_headway_s(duals), duals.km, task.budget)
    starts = [even]
    if task.today and from_today:
        drafts = [todays_draft(day.line, railway, task.today.trips)]
        if even:
            drafts.append(with_todays_ends(day.line, railway, task.today.trips, even.start.draft))
        repaired = partial(Search.from_draft, day, railway, task.curves, km_price=duals.km, budget=task.budget)
        starts = [repaired(draft) for draft in drafts if draft]
    found = sorted(filter(None, starts), key=lambda start: start.rank(task.budget, duals.km))
    if not found:
        return None
    return Opening(found[0].against(found[1]) if found[1:] else found[0], relaxation, duals, on_time)


def lower_bound(task: Task, opening: Opening) -> float:
    """Return the bound, in the scenario's own weights, on days with an opening's hours of service."""
    if not task.spend:
        return opening.relaxation.bound(opening.duals)
    relaxation = Relaxation(task.day, opening.relaxation.railway, task.riders, task.budget.total_km)
    return relaxation.bound(relaxation.duals())


def plan_trips(task: Task, opening: Opening, progress: Progress = silent) -> Found:
    """Search, and return the best day that has passed the checker.

    The search leaves out the km of visits to a depot by day, so its budget is cut by those that it last had.
    """
    search, budget, days = opening.search, task.budget, [opening.search.start]
    visits_km = 0.0
    counts_visits = math.isfinite(budget.total_km) and search.railway.access_km.any()

    def budget_now() -> Budget:
        return less_empty(budget, visits_km)

    for day in search.rounds(task.effort, task.seed, opening.duals.km, budget_now):
        days.append(day)
        if counts_visits and (made := _timetable(task, search, day)):
            visits_km = max(running_of(made).train_km - sum(day.km), _VISITS_KEPT * visits_km)
        progress(TASK, len(days) - 1, task.effort.rounds + 1)
    days.sort(key=lambda day: rank(search.prices, budget, day))
    found = _first_that_fits(task, search, days)

    # If the visits still take every day over the budget, the best is cut down further.
    for margin in _VISIT_MARGINS if counts_visits and not excess_km(budget, days[0].km) else ():
        if found.timetable:
            break
        smaller = less_empty(budget, margin * max(visits_km, 2 * search.railway.access_km.max()))
        best = days[0].draft
        cut = Search.from_draft(task.searched_day, search.railway, task.curves, best, opening.duals.km, smaller)
        found = _first_that_fits(task, search, [cut.start, *days] if cut else days)
    return found


def _first_that_fits(task: Task, search: Search, days: Sequence[Settled]) -> Found:
    budget, least_km = task.budget, math.inf
    for day in days:
        if used_km(budget, day.km) < least_km and (made := _timetable(task, search, day)) and _passes(task, made):
            least_km = min(least_km, used_km(budget, km_of(made)))
            if least_km <= budget.total_km + HAIR_KM:
                return Found(made, least_km)
    return Found(None, least_km)


def km_of(timetable: Timetable) -> Km:
    """Return any timetable's km."""
    running = running_of(timetable)
    return Km(running.passenger_km, running.empty_km)


def _timetable(task: Task, search: Search, day: Settled) -> Timetable | None:
    line = task.day.line
    trips = trips_of(line, search.railway, search.polished(day)) or trips_of(line, search.railway, day.draft)
    return Timetable(line, trips) if trips else None


def _passes(task: Task, timetable: Timetable) -> bool:
    day = task.day
    misses = missed_standards(timetable, day.rules, day.service)
    return all(miss.rule == "spacing" for miss in misses) and not find_faults(timetable, day.rules, day.trains.fleet)
