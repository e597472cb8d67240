"""A loaded scenario."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from turnback.basics.arrays import Floats
from turnback.basics.clock import Span
from turnback.basics.remarks import Remarks
from turnback.model.day import day_around
from turnback.model.demand import Account, Window
from turnback.model.line import Line
from turnback.model.plan import Plan
from turnback.model.problem import Problem, Rules, Trains, Weights
from turnback.model.railway import Railway, railway_of_line
from turnback.model.ridership import Ridership
from turnback.model.route_table import is_one_chain
from turnback.readers.scenario.guesses import standing_guesses
from turnback.readers.scenario.selection import Period, Selector, dates_label
from turnback.readers.scenario.timetables import Timetables
from turnback.readers.settings.document import Document
from turnback.readers.settings.schema import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A line, its trains, rules and demand. Make one with `turnback.load`.

    `line`, `trains`, `rules`, `weights`, `current`, `dates`, `od` and `with_settings` are public.
    """

    line: Line
    trains: Trains
    rules: Rules
    weights: Weights
    current: Plan | None
    settings: Settings
    ridership: Ridership
    timetables: Timetables
    document: Document
    remarks: Remarks
    inputs: tuple[str, ...]
    """The names of the files that were read."""
    paths: tuple[Path, ...]
    reload: Callable[[Document], Scenario]
    on: Railway | None = None
    """The railway, where there is more to it than the `line`, which is then its first course's."""

    @property
    def railway(self) -> Railway:
        """The planned routes, and those that run as they do today."""
        return self.on or railway_of_line(self.line)

    def with_settings(self, overrides: Mapping[str, object]) -> Scenario:
        """Return the scenario with dotted keys changed, as ``--set`` does. Files are read again only if need be."""
        return self.reload(self.document.overriding(overrides))

    @property
    def dates(self) -> tuple[dt.date, ...]:
        """The chosen dates."""
        return self.ridership.dates

    @property
    def guesses(self) -> tuple[str, ...]:
        """A phrase for each value that `init` guessed and nobody has changed."""
        return standing_guesses(self.settings)

    @property
    def selector(self) -> Selector:
        """What turns the settings' period into a window on the demand."""
        return Selector(self.settings.demand, self.ridership, self.document)

    @property
    def od(self) -> Floats:
        """The chosen period's passengers an hour, as [origin, destination].

        They are the line's if one chain is planned, and otherwise the whole railway's.
        """
        alone = self.on is not None and is_one_chain(self.on)
        ridership = replace(self.ridership, on=None) if alone else self.ridership
        period = replace(self.selector, ridership=ridership).period(Remarks())
        return ridership.matrix(period.window) * self.settings.demand.scale / period.hours

    def problem(self, trips: Floats, hours: float) -> Problem:
        """Return the planning problem of some trips, counted over `hours`."""
        od = trips * self.settings.demand.scale / hours
        return Problem(self.line, od, self.trains, self.rules, self.weights, hours)

    def problem_in(self, period: Period) -> Problem:
        """Return the planning problem of a period."""
        return self.problem(self.ridership.matrix(period.window), period.hours)

    def account(self, window: Window) -> Account:
        """Return where every trip went, for a window."""
        return self.ridership.account(window)

    def when(self, period: str = "") -> str:
        """Name the dates and a period."""
        dates = dates_label(self.dates) if self.ridership.counts.dates else ""
        return ", ".join(filter(None, [dates, period]))

    def day_around(self, service: Span | None) -> Span:
        """Return the 24 hours of a day with these hours of service."""
        return day_around(self.line, service)

    def __repr__(self) -> str:
        line, railway = self.line, self.railway
        if not railway.is_one_line:
            return f"<Scenario: {', '.join(railway.routes)}, {railway.size} stations, {self.trains.fleet} trains>"
        return f"<Scenario: {line.name}, {line.size} stations, {line.length_km:.1f} km, {self.trains.fleet} trains>"
