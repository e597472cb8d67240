"""A railway's model, fitted to what the simulation finds on today's timetable."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.schedule.trips.annealing import Model
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.journey_terms import FULLNESS, JourneyTerms, journey_terms
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.rider_groups import NONE, RiderGroups
from turnback.schedule.trips.task import Task
from turnback.schedule.trips.ways import WayMap
from turnback.timetable.link_loads import Passages, passages_of
from turnback.timetable.score import ride

_CALIBRATING = PARAMETERS.calibrating


def fitted(task: Task, ways: WayMap, model: Model, draft: Draft) -> Model:
    """Return the model in which today's `draft` has today's loads, and its full trains cost no more than they do."""
    assert task.today and isinstance(model.demand, RiderGroups)
    timetable = task.today.timetable
    roomy = ride(timetable, np.inf, task.riders)
    simulated = _stretch_loads(task.riders_ways(ways), passages_of(timetable, roomy))
    shares = (simulated / np.maximum(_terms(model, draft).stretch_loads, 1e-9)) ** (1 / FULLNESS)
    model = model._replace(demand=model.demand._replace(load_share=shares.clip(max=_CALIBRATING.most_load_share)))

    priced_h = waiting_h(model, draft) - waiting_h(_with_full_trains_at(model, 0.0), draft)
    if priced_h < _CALIBRATING.telling_h:
        return model
    simulated_h = ride(timetable, task.day.trains.capacity, task.riders).cost_h - roomy.cost_h
    return _with_full_trains_at(model, float(np.clip(simulated_h / priced_h, _CALIBRATING.least_crowding_share, 1)))


def _stretch_loads(ways: WayMap, passages: Passages) -> Floats:
    """Return the sum that `JourneyTerms.stretch_loads` has, with each train's riders on the fullest section."""
    stretch = np.array([ways.stretch_of.get(link, NONE) for link in ways.railway.sections])[passages.link]
    is_used = stretch != NONE
    fullest = np.zeros((passages.trip.max(initial=0) + 1, len(ways.stretches)))
    np.maximum.at(fullest, (passages.trip[is_used], stretch[is_used]), passages.riders[is_used])
    return (fullest**FULLNESS).sum(axis=0)


def waiting_h(model: Model, draft: Draft) -> float:
    """Return what a draft costs its riders as it stands, crowding included, in hours of waiting."""
    return _terms(model, draft).constant / HOUR_S


def _terms(model: Model, draft: Draft) -> JourneyTerms:
    """Return the terms with every trip held, so that the constant is the whole cost."""
    assert isinstance(model.demand, RiderGroups)
    held = draft._replace(free=np.zeros_like(draft.free))
    return journey_terms(model.demand, model.layout, model.prices, model.window, held, PARAMETERS.retiming.made_s)


def _with_full_trains_at(model: Model, share: float) -> Model:
    """Return the model with a share of its price for riders over a train's capacity."""
    over_limit, over_capacity = model.prices.crowding
    crowding = over_limit, over_capacity._replace(price=share * over_capacity.price)
    return model._replace(prices=model.prices._replace(crowding=crowding))
