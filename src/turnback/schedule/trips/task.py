"""A day to plan, and the model of it that the search works on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.clock import HOUR_S
from turnback.basics.kept import Kept
from turnback.model.day import Day
from turnback.schedule.trips.annealing import Model
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.draft import Window
from turnback.schedule.trips.layout import Layout, Options, layout_of
from turnback.schedule.trips.line_hours import Leeway, line_hours, places_used, promise_full_length
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import prices_of
from turnback.schedule.trips.promises import PromiseBook
from turnback.schedule.trips.rider_curves import rider_curves
from turnback.schedule.trips.rider_groups import cuts_of, peak_rate, rider_groups
from turnback.schedule.trips.search import Effort
from turnback.schedule.trips.today import Today
from turnback.schedule.trips.todays_promises import TodaysPromises
from turnback.schedule.trips.ways import Piece, WayMap, course_ways, pieces_of, railway_ways
from turnback.timetable.journeys import CHANGE_PENALTY_S
from turnback.timetable.riders import Riders
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

EFFORTS = {"quick": Effort(8, 300_000), "normal": Effort(24, 800_000), "thorough": Effort(90, 2_000_000)}
_STAND_S = 1200
_STAND_AMONG_OTHERS_S = 1800
"""A train may have to wait for a whole cycle of the other routes before there is a gap for it."""
_STEERING = PARAMETERS.steering


@dataclass(frozen=True, eq=False)
class Task:
    """A day to plan. `riders` are its mean day's, and `dates` each date's, where there are several.

    A railway that is more than one line needs `today`.
    """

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
    own_times: frozenset[str] = frozenset()
    """The names of a railway's trips of today that keep their own times, and not the usual ones."""
    effort: Effort = EFFORTS["normal"]
    seed: int = 0
    _kept: Kept = field(default_factory=Kept)
    """The riders as the search sees them, made once and shared with the tasks that `replace` makes of this one."""

    @property
    def is_line(self) -> bool:
        """Whether it is one line that stands alone."""
        return self.day.railway.is_one_line

    @property
    def stand_s(self) -> float:
        """The longest stand at a station with no depot. The default always leaves time to turn."""
        usual_s = _STAND_AMONG_OTHERS_S if self.today and self.today.timetable.others else _STAND_S
        return max(usual_s, 2 * self.day.line.turnaround_s) if self.max_stand_s is None else self.max_stand_s

    @property
    def options(self) -> Options:
        """What is asked of the day."""
        return Options(float(self.stand_s), self.short_turns, self.short_turns and bool(self.today), self.step_s)

    @property
    def searched_day(self) -> Day:
        """The day with the weights that the search goes by."""
        if not self.spend:
            return self.day
        weights = self.day.weights
        token_price = weights.waiting * self.riders.total * _STEERING.spending_wait_s / HOUR_S / self.budget.total_km
        return replace(self.day, weights=replace(weights, distance=min(weights.distance, token_price)))

    def with_day(self, **changes: Any) -> Task:
        """Return the task with other trains or rules, or other tracks or berths."""
        return replace(self, day=replace(self.day, **changes))

    def timetable(self, trips: tuple[Trip, ...]) -> Timetable:
        """Return planned trips as a timetable, among the routes that stay as they are."""
        return Timetable(self.day.line, trips, on=self.day.on, others=self.today.timetable.others if self.today else ())

    def ways(self, cuts: Ints | None = None) -> tuple[WayMap, list[Piece]]:
        """Return the ways, cut where the search needs or else at `cuts`, and today's trips on them."""
        railway = self.day.railway
        trips = self.today.trips if self.today else []
        if self.is_line:
            both = course_ways(railway.courses[0])
            places = places_used(self.day.line, self.short_turns)
            ways = WayMap(railway, both, len(both), len(both), ())
            pieces = pieces_of(railway, both, trips)
        else:
            assert self.today, "A railway is planned from today's timetable."
            places = self._railway_places
            ways, pieces = railway_ways(railway, trips, self.today.timetable.others, self.own_times)
        if cuts is None:
            cuts = self.today.edges(places) if self.today and self.short_turns else places
        return replace(ways, wanted_cuts=cuts.tolist()), pieces

    @property
    def _railway_places(self) -> Ints:
        railway = self.day.railway
        return np.union1d(np.flatnonzero(railway.can_turn), [depot.station for depot in railway.depots])

    def riders_ways(self, ways: WayMap) -> WayMap:
        """Return a railway's ways, cut only where riders have a choice. Groups grow with the square of the cuts."""
        return replace(ways, wanted_cuts=self._railway_places.tolist())

    def layout(self, ways: WayMap, pieces: Sequence[Piece], leeway: Leeway | None) -> Layout:
        """Return the layout of some ways. A line's has a `leeway` in its hours of service."""
        day = self.day
        options = self.options
        book = PromiseBook()
        own = [piece for piece in pieces if piece.way < ways.planned]
        todays = TodaysPromises(day, self.today, ways, own, options) if self.today else None
        if leeway:
            hours = line_hours(day, ways, options, leeway)
            promise_full_length(book, day, ways, leeway, punctual=not (self.today and self.today.keep))
        else:
            assert todays, "A railway is planned in the hours of today's timetable."
            hours = todays.railway_hours()
        if todays:
            hours = todays.widened(hours)
            todays.write(book, hours)
        return layout_of(day, ways, options, hours, book.arrays(len(ways.ways)))

    def model(self, ways: WayMap, layout: Layout) -> Model:
        """Return what drafts on a layout are judged by."""
        key = tuple(ways.stretches), self.riders
        if self.is_line:
            curves = self._kept(key, lambda: rider_curves(self.day, np.array(ways.cuts), self.riders, self.dates))
            return Model(layout, curves, prices_of(self.searched_day, float(curves.within[:, :, 0].max())), Window())
        coarse = self.riders_ways(ways)
        groups = self._kept(key, lambda: rider_groups(coarse, self.riders, CHANGE_PENALTY_S))
        groups = groups._replace(cuts=cuts_of(coarse, ways))
        prices = prices_of(self.searched_day, peak_rate(groups))
        prices = prices._replace(stiffness=_STEERING.railway_stiffening * prices.stiffness)
        return Model(layout, groups, prices, Window())
