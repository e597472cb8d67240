"""The km that a day runs, and those that it may."""

from __future__ import annotations

import math
from typing import NamedTuple

from turnback.basics.compiled import compiled, compiled_apart, compiled_in_place
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.layout import Layout, served
from turnback.schedule.trips.turns import depot_stays


class Km(NamedTuple):
    """A day's km with riders and without. Depots' access tracks are among the empty ones."""

    passenger: float
    empty: float


class Budget(NamedTuple):
    """At most `total_km` in all, of which `empty_km` may only be run without riders."""

    total_km: float = math.inf
    empty_km: float = 0.0


@compiled_in_place
def used_km(budget: Budget, km: Km) -> float:
    """Return the part of a budget's total that some km take up. Empty km that are not run are of no use to riders."""
    return km.passenger + max(km.empty, budget.empty_km)


@compiled_in_place
def excess_km(budget: Budget, km: Km) -> float:
    """Return how far some km are over a budget, or 0."""
    return max(used_km(budget, km) - budget.total_km, 0.0)


@compiled
def line_km(layout: Layout, draft: Draft) -> Km:
    """Return the km of the trips."""
    passenger = 0.0
    total = 0.0
    service = served(layout, draft)
    for k in range(len(draft.way)):
        way = draft.way[k]
        total += layout.tracks.km[way, draft.last[k]] - layout.tracks.km[way, draft.first[k]]
        passenger += layout.tracks.km[way, service.last[k]] - layout.tracks.km[way, service.first[k]]
    return Km(passenger, total - passenger)


@compiled_apart
def km_of_draft(layout: Layout, draft: Draft) -> Km:
    """Return the km of the trips, and into the depots and out of them."""
    km = line_km(layout, draft)
    access_km = 0.0
    stays = depot_stays(layout, draft)
    for place in range(len(stays)):
        access_km += 2 * layout.places.access_km[place] * stays[place]
    return Km(km.passenger, km.empty + access_km)


def less_empty(budget: Budget, empty_km: float) -> Budget:
    """Return what is left of a budget after so many empty km."""
    return Budget(budget.total_km - empty_km, max(budget.empty_km - empty_km, 0.0))
