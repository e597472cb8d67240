"""The page of `simulate`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from turnback.basics.text import counted
from turnback.model.period_flows import PeriodFlows
from turnback.timetable.fault import Fault
from turnback.timetable.score import Score
from turnback.views import comparison, phrases, timetable_tables
from turnback.views.page import Basis, Chart, Page
from turnback.views.railway import with_railway


def simulation_page(
    basis: Basis,
    scored: Score,
    today: Score | None,
    is_today: bool,
    faults: Sequence[Fault],
    company: str | None,
    demand: Callable[[], tuple[PeriodFlows, ...]],
) -> Page:
    """Lay out a timetable's score, beside `today`'s if it is another. `demand` is called for the charts."""
    scores = {comparison.TODAY if is_today else "this one": scored} | ({comparison.TODAY: today} if today else {})
    lead = [
        f"It runs {counted(scored.timetabled_trips, 'trip')} and {scored.train_km:,.0f} km on "
        f"{counted(scored.trains, 'train')}{phrases.TRAINS_FROM[scored.timetable.trains_from]}, and riders wait "
        f"{scored.waiting_h:,.0f} hours in all.",
        phrases.riders_fate(scored.riders),
    ]
    figures = [
        (f"{scored.waiting_h:,.0f} h", "of waiting"),
        (f"{scored.left_behind:,.0f}", "riders left behind"),
        (f"{scored.train_km:,.0f}", "train-km"),
        (str(scored.trains), "trains"),
    ]
    verdict = phrases.not_alone(company) if company else "The checker finds no faults in it."
    if faults:
        verdict = (
            f"It is simulated as it stands. Under this scenario, check finds faults: {phrases.rule_counts(faults)}."
        )

    def charts() -> list[Chart]:
        from turnback.views.charts.comparison import opening_charts
        from turnback.views.charts.demand import demand_charts
        from turnback.views.charts.time_distance import time_distance_charts
        from turnback.views.charts.timetable import timetable_charts

        own = [*opening_charts(scores), *time_distance_charts(scored), *timetable_charts(scored)]
        return own + demand_charts(demand()) if basis.railway.is_one_line else own

    page = Page(
        basis,
        "Today's timetable" if is_today else "The timetable",
        lead[:1] if today else lead,
        figures,
        [] if today else [comparison.table(scores)],
        [verdict],
        details=partial(timetable_tables.details, scored),
        sheets=partial(timetable_tables.sheets, scored, basis.trains.capacity),
        charts=charts,
    )
    return with_railway(page, scored, today)
