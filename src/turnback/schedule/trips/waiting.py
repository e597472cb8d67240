"""The riders' side of the search: one interface to a line's curves and to a railway's journeys."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from turnback.schedule.trips.journey_cost import journey_cost
from turnback.schedule.trips.journey_terms import JourneyTerms, journey_terms
from turnback.schedule.trips.line_cost import line_cost
from turnback.schedule.trips.line_terms import LineTerms, line_terms
from turnback.schedule.trips.rider_curves import RiderCurves
from turnback.schedule.trips.rider_groups import RiderGroups

Demand = RiderCurves | RiderGroups
Terms = LineTerms | JourneyTerms


def _by_demand(of_line: Callable[..., Any], of_railway: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function that calls one of two by the kind of its first argument. Only the one in use is compiled."""

    def either(demand: Demand, *others: Any) -> Any:
        return (of_line if isinstance(demand, RiderCurves) else of_railway)(demand, *others)

    def choose(demand: Any, *others: Any) -> Callable[..., Any]:
        chosen = of_line if demand.instance_class is RiderCurves else of_railway
        return lambda demand, *others: chosen(demand, *others)

    overload(either, strict=False)(choose)
    return either


terms_of = _by_demand(line_terms, journey_terms)
"""(demand, layout, prices, window, draft, reach_s): the terms that hold while a draft's order stays the same."""
riders_cost = _by_demand(line_cost, journey_cost)
"""(demand, prices, terms, time_s, system): what the terms cost at some times. It adds to the Newton system."""
