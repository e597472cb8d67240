"""`analyze`: flows, the two imbalance indicators and the advice, hour by hour and line by line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from turnback.basics.clock import HOUR_S, span_label
from turnback.basics.remarks import Remarks
from turnback.basics.text import quote
from turnback.commands.result import Result
from turnback.model import flows
from turnback.model.demand import Window
from turnback.model.line import Line
from turnback.model.period_flows import PeriodFlows, peak_of, total_boardings
from turnback.model.route_table import is_one_chain
from turnback.readers.scenario.chain import as_chain
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.scenario.selection import Period
from turnback.views.analysis import analysis_page
from turnback.views.page import Basis, Page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(Result):
    """The planned line's `periods`, and in `lines` the periods of every line of a network."""

    periods: tuple[PeriodFlows, ...]
    lines: tuple[tuple[PeriodFlows, ...], ...]

    def _lay_out(self, basis: Basis) -> Page:
        return analysis_page(basis, self.periods, self.lines)

    def _figures(self) -> dict[str, Any]:
        return {
            "boardings": total_boardings(self.periods),
            "periods": [period.to_dict() for period in self.periods],
            "lines": [
                {
                    "line": periods[0].line.name,
                    "boardings": total_boardings(periods),
                    "peak": peak_of(periods).to_dict(),
                }
                for periods in self.lines
            ],
        }


def analyze(scenario: Scenario, *, period: str | None = None) -> Analysis:
    """Return the flows and the advice for each hour of the day, or for `period` alone.

    Demand without clock times gives one row for each of its named periods, or a single row.
    """
    if period is not None:
        scenario = scenario.with_settings({"demand.period": period})
    remarks = Remarks()
    if is_one_chain(scenario.railway):
        scenario = as_chain(scenario, "analyze")
    else:
        remarks.warn(
            f"analyze takes one chain of stations at a time. Its periods are those of {quote(scenario.line.name)}, "
            "riders on shared track count for the quickest line alone, and the advice is not for a ring or a branch. "
            "simulate gives the whole railway's loads."
        )
    ridership = scenario.ridership
    demand, scale = ridership.demand, ridership.scale
    periods = _periods(scenario, period is not None, remarks)
    day = scenario.day_around(scenario.settings.day.service)

    def line_periods(index: int, line: Line) -> tuple[PeriodFlows, ...]:
        if periods:
            rows = [(p.label or "all", p.hours, demand.matrix(index, p.window)) for p in periods]
        else:
            edges = np.arange(day[0], day[1] + 1, HOUR_S)
            cube = demand.slices(index, Window(scenario.dates), edges)
            used = np.flatnonzero(cube.any(axis=(1, 2))).tolist() or [0]
            rows = [(span_label(*edges[h : h + 2]), 1.0, cube[h]) for h in range(used[0], used[-1] + 1)]
        return tuple(
            PeriodFlows(line, label, float(trips.sum() * scale), flows.section_flows(trips * scale / hours))
            for label, hours, trips in rows
        )

    lines = tuple(line_periods(index, line) for index, line in enumerate(demand.network.lines))
    accounts = [scenario.account(p.window) for p in periods] or [scenario.account(Window(scenario.dates, day))]
    return Analysis(
        scenario=scenario,
        when=scenario.when(periods[0].label if len(periods) == 1 else "the whole day"),
        account=sum(accounts[1:], accounts[0]),
        remarks=remarks,
        periods=lines[ridership.line],
        lines=lines if len(lines) > 1 else (),
    )


def _periods(scenario: Scenario, only_chosen: bool, remarks: Remarks) -> list[Period]:
    """Return the periods to analyse, or none for every hour of the day."""
    selector, counts = scenario.selector, scenario.ridership.counts
    if only_chosen or counts.timing == "none":
        return [selector.period(remarks)]
    if counts.timing == "named":
        periods = [selector.named(name, remarks) for name in counts.period_names]
        remarks.assume(
            f"Every named period is {periods[0].hours:g} h long. [demand.periods] can give each its own times."
        )
        return periods
    if counts.bands:
        remarks.assume("Trips are spread evenly over their time band, and an hour takes its share of the band.")
    return []
