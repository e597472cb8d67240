"""The page of `day`."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from turnback.basics.clock import hhmm
from turnback.basics.text import counted, listing
from turnback.model.line import Line
from turnback.model.period_flows import PeriodFlows
from turnback.model.railway import Railway
from turnback.timetable.periods import PeriodSummary
from turnback.timetable.score import Score
from turnback.views import comparison, phrases, timetable_tables
from turnback.views.page import Basis, Chart, Column, Page, Table
from turnback.views.railway import with_railway


class Costs(Protocol):
    """The objective and its terms."""

    @property
    def objective(self) -> float: ...


class CostedDay(NamedTuple):
    """A day's `costs` as its planner counts them, which are its score unless it is made of hourly plans."""

    costs: Costs
    scored: Score


class Bound(NamedTuple):
    """An objective that no timetable can beat, and how far the day is above it."""

    value: float
    gap: float | None


def day_page(
    basis: Basis,
    planned: CostedDay,
    periods: Sequence[PeriodSummary],
    paired: Callable[[], CostedDay | None],
    paired_only: bool,
    today: Score | None,
    bound: Bound | None,
    demand: Callable[[], tuple[PeriodFlows, ...]],
) -> Page:
    """Lay out a day beside today's timetable and the paired day.

    `paired` and `demand` take time, so they are called only for the background and the charts.
    """
    costs, scored = planned
    line = basis.line
    railway = basis.railway
    hourly = costs is not scored

    def days() -> dict[str, CostedDay]:
        other = None if paired_only or not railway.is_one_line else paired()
        return {"this day": planned} | ({"paired day": other} if other else {})

    figures = [
        (f"{scored.trains} of {basis.trains.fleet}", "trains"),
        (phrases.minutes(scored.mean_wait_s), "mean wait"),
        (f"{scored.left_behind / (scored.passengers or 1):.1%}", "of riders left behind"),
    ]
    lead = [_what_to_run(scored, _spells(line, periods) if hourly else _commonest(railway, scored))]
    if hourly and not paired_only and not today:
        lead.append(_against_paired(planned, paired()))
    fate = [phrases.riders_fate(scored.riders)]
    company = today.timetable.company if today else None
    verdict = phrases.not_alone(company) if company else "The timetable has no faults under the checker."
    nights = [s.station for s in scored.stablings if s.from_s is None]
    notes = [
        f"Overnight: {listing(f'{nights.count(d.station)} at {railway.stations[d.station]}' for d in railway.depots)}.",
        f"{verdict} It is a good day, not a proven best one.",
    ]
    if not today:
        notes.insert(
            1, f"Empty running: {scored.empty_km:,.0f} km, {scored.empty_km / scored.train_km:.1%} of all train-km."
        )
    if bound and bound.gap is not None:
        notes.append(
            f"No timetable that keeps the scenario's times and limits, and carries every rider, has an objective "
            f"under {bound.value:,.0f}. This day is {bound.gap:.1%} above that."
        )
    page = Page(
        basis,
        "The day's plan",
        lead if today else lead + fate,
        figures,
        [_periods(line, periods, hourly) if railway.is_one_line else _railways_periods(periods)],
        notes,
        background=lambda: [_comparison(days(), paired_only or not railway.is_one_line)],
        details=partial(timetable_tables.details, scored),
        sheets=partial(timetable_tables.sheets, scored, basis.trains.capacity),
        charts=lambda: _charts(basis, periods, days(), today, demand),
    )
    return with_railway(page, scored, today)


def _what_to_run(scored: Score, where: str) -> str:
    full, short = (sum(trip.kind == kind for trip in scored.trips) for kind in ("full", "short"))
    turning = f"{counted(short, 'short trip')}{where}" if short else "no short turn"
    return f"Run {counted(full, 'full-length trip')} and {turning}, with {counted(scored.trains, 'train')}."


def _spells(line: Line, periods: Sequence[PeriodSummary]) -> str:
    spells = []
    for section, group in itertools.groupby(periods, lambda period: period.plan.section):
        if section and (own := list(group)):
            hours = f"{hhmm(own[0].span[0])}–{hhmm(own[-1].span[1])}"
            spells.append(f"between {line.stations[section[0]]} and {line.stations[section[1]]} ({hours})")
    return f" {listing(spells, 4)}"


def _commonest(railway: Railway, scored: Score) -> str:
    ends = Counter(tuple(sorted((t.stations[0], t.stations[-1]))) for t in scored.trips if t.kind == "short")
    counts = [f"{n} between {railway.stations[a]} and {railway.stations[b]}" for (a, b), n in ends.most_common(2)]
    others = ends.total() - sum(n for _, n in ends.most_common(2))
    return f" ({'; '.join([*counts, *[f'{others} elsewhere'] * bool(others)])})"


def _periods(line: Line, periods: Sequence[PeriodSummary], hourly: bool) -> Table:
    digits = 0 if all(period.plan.whole for period in periods) else 2 if hourly else 1
    rows = [(p.label, *phrases.plan_cells(p, line), p.passengers, p.peak_load) for p in periods]
    loads = [Column("passengers", "Riders", "number"), Column("peak_load", "Peak load", "number", 2)]
    note = f"Trains an hour, by when their path leaves its terminal. Up is towards {line.stations[-1]}."
    if not hourly:
        note += " They are counted from the timetable, and the short turn is each period's commonest."
    columns = [Column("period", "Period"), *phrases.plan_columns(digits), *loads]
    return Table("periods", "Period by period", columns, rows, note)


def _railways_periods(periods: Sequence[PeriodSummary]) -> Table:
    columns = [
        Column("period", "Period"),
        Column("passengers", "Riders", "number"),
        Column("waiting_h", "Waiting (h)", "number"),
        Column("peak_load", "Peak load", "number", 2),
    ]
    return Table(
        "periods", "Period by period", columns, [(p.label, p.passengers, p.waiting_h, p.peak_load) for p in periods]
    )


def _against_paired(planned: CostedDay, paired: CostedDay | None) -> str:
    if paired is None:
        return "There is no paired day to compare it with."
    if planned.costs is paired.costs:
        return "No better day than the paired one was found, so this is the paired day."
    return phrases.against(planned.costs, paired.costs, "the paired day")


def _comparison(days: dict[str, CostedDay], paired_only: bool) -> Table:
    planned = days["this day"]
    columns = [
        Column("plan", "Plan"),
        *phrases.TERM_COLUMNS,
        Column("empty_km", "Empty km", "number", 1),
        Column("simulated_waiting_h", "Simulated waiting (h)", "number", 1),
        Column("left_behind", "Left behind", "number"),
    ]
    rows = [(name, *phrases.terms(costs), s.empty_km, s.waiting_h, s.left_behind) for name, (costs, s) in days.items()]
    note = (
        "Simulated waiting adds what the model leaves out: uneven gaps, full trains, and waits for the first train."
        if planned.costs is not planned.scored
        else "All waiting is simulated. The paired day is made of whole hourly plans, and has no limit on its km."
    )
    if not paired_only:
        note = f"{_against_paired(planned, days.get('paired day'))} {note}"
    return Table("comparison", "For the whole day", columns, rows, note)


def _charts(
    basis: Basis,
    periods: Sequence[PeriodSummary],
    days: dict[str, CostedDay],
    today: Score | None,
    demand: Callable[[], tuple[PeriodFlows, ...]],
) -> list[Chart]:
    from turnback.views.charts import period
    from turnback.views.charts.comparison import opening_charts
    from turnback.views.charts.demand import demand_charts
    from turnback.views.charts.time_distance import time_distance_charts
    from turnback.views.charts.timetable import timetable_charts

    scored = days["this day"].scored
    opening = opening_charts({"this day": scored} | ({comparison.TODAY: today} if today else {}))
    terms = period.objective_terms(basis.weights, {name: each.costs for name, each in days.items()})
    if not basis.railway.is_one_line:
        return [*opening, *time_distance_charts(scored), *timetable_charts(scored), terms]
    busiest = max(periods, key=lambda p: p.peak_load * max(map(sum, zip(p.plan.full, p.plan.short, strict=True))))
    title = f"The line in its busiest period, {busiest.label}"
    return [
        *opening,
        *time_distance_charts(scored),
        period.line_diagram(basis.line, busiest.plan)._replace(title=title),
        *timetable_charts(scored),
        terms,
        *demand_charts(demand()),
    ]
