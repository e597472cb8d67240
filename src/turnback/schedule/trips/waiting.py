"""The riders' side of the search: one interface to a line's curves and to a railway's journeys."""

from __future__ import annotations

from turnback.basics.compiled import by_first_argument
from turnback.schedule.trips.journey_cost import journey_cost
from turnback.schedule.trips.journey_terms import JourneyTerms, journey_terms
from turnback.schedule.trips.line_cost import line_cost
from turnback.schedule.trips.line_terms import LineTerms, line_terms
from turnback.schedule.trips.rider_curves import RiderCurves
from turnback.schedule.trips.rider_groups import RiderGroups

Demand = RiderCurves | RiderGroups
Terms = LineTerms | JourneyTerms


terms_of = by_first_argument((RiderCurves, line_terms), (RiderGroups, journey_terms))
"""(demand, layout, prices, window, draft, reach_s): the terms that hold while a draft's order stays the same."""
riders_cost = by_first_argument((RiderCurves, line_cost), (RiderGroups, journey_cost))
"""(demand, prices, terms, time_s, system): what the terms cost at some times. It adds to the Newton system."""
