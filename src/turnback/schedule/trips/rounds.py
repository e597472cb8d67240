"""One round of annealing on two cores: two chains on a line, and one chain in two windows at a time on a railway.

Following a railway's journeys for the whole day after each move would be too slow, and a move changes little beyond
the few hours around it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from turnback.schedule.trips.annealing import Model, Round, Settled, anneal, missed_s, rank, settled
from turnback.schedule.trips.budget import Budget, excess_km, km_of_draft, used_km
from turnback.schedule.trips.draft import Draft, Window, joined, part
from turnback.schedule.trips.draft_limits import limits_of
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.recipes import recipes_for
from turnback.schedule.trips.rider_curves import RiderCurves
from turnback.schedule.trips.rounding import whole_times

CHAINS = 2
_SWEEPING = PARAMETERS.sweeping
_RETIMING = PARAMETERS.retiming

Ends = list[tuple[Settled, Settled]]
"""Where each chain ends, and the best day that it saw."""


def one_round(pool: Executor, model: Model, chains: Sequence[Settled], plans: Sequence[Round]) -> Ends:
    """Anneal for a round. The result does not depend on how many cores the pool has."""
    if isinstance(model.demand, RiderCurves):
        return list(pool.map(partial(anneal, model, recipes_for(model.layout, is_line=True)), chains, plans))
    end = _sweep(pool, model, chains[0], plans[0])
    return [(end, min(chains[0], end, key=partial(rank, model.prices, plans[0].budget)))] * CHAINS


def _windows(draft: Draft, rng: np.random.Generator) -> list[Window]:
    """Cut the day at random into an even number of windows, of which none is searched beside its neighbour; or one."""
    first_s, last_s = draft.time_s[draft.free][[0, -1]]
    count = 2 * round((last_s - first_s) / rng.choice(_SWEEPING.windows_s) / 2)
    if count < _SWEEPING.fewest_windows:
        return [Window()]
    edges_s = first_s + (np.arange(1, count) + rng.uniform(-0.5, 0.5)) * (last_s - first_s) / count
    return [Window(*ends_s) for ends_s in itertools.pairwise([-math.inf, *edges_s.round().tolist(), math.inf])]


def _sweep(pool: Executor, model: Model, start: Settled, plan: Round) -> Settled:
    """Anneal each window of the day, the morning's beside the evening's, and then retime the whole."""
    rng = np.random.default_rng(plan.seed)
    draft = start.draft
    km = start.km
    windows = _windows(draft, rng)
    half = math.ceil(len(windows) / 2)
    work = int(_SWEEPING.work * plan.work / half)
    for number in rng.permutation(half).tolist():
        together = windows[number::half]
        # Windows that are searched together share what is left of the budget, or what must be saved.
        left_km = plan.budget.total_km - used_km(plan.budget, km)
        budget = Budget(used_km(plan.budget, km) + left_km / len(together), plan.budget.empty_km)
        plans = [plan._replace(seed=int(rng.integers(2**31)), work=work, budget=budget) for _ in together]
        only_repair = not start.runs and not excess_km(plan.budget, km)
        ends = list(pool.map(partial(_anneal_window, model, draft, only_repair), together, plans))
        draft = _merged(model, draft, ends, start.runs)
        km = km_of_draft(model.layout, draft)
    end = well_settled(model, draft)
    return end if end.runs or not start.runs else start


def well_settled(model: Model, draft: Draft, reach_s: float = _RETIMING.made_s) -> Settled:
    """Retime again and again. A railway's terms hold only near the times that they were made at, so it moves slowly."""
    best = settled(model, draft, reach_s)
    for _ in range(0 if isinstance(model.demand, RiderCurves) else _SWEEPING.most_settlings):
        again = settled(model, best.draft)
        saves_enough = again.cost <= (1 - _SWEEPING.least_saving) * best.cost
        if not (saves_enough if again.runs == best.runs else again.runs):
            break
        best = again
    return best


def _anneal_window(model: Model, draft: Draft, only_repair: bool, window: Window, plan: Round) -> tuple[Draft, Settled]:
    """Return the draft with the window's trips alone free, and where the annealing of those ends."""
    model = model._replace(window=window)
    draft = draft._replace(free=draft.free & (window.from_s <= draft.time_s) & (draft.time_s < window.until_s))
    now = settled(model, draft)
    own_s = missed_s(model, now.draft)[now.draft.free]
    if len(own_s) < 2 or not now.cost < np.inf or (only_repair and own_s.max() < _RETIMING.slack_s):
        return draft, now
    return draft, anneal(model, recipes_for(model.layout, is_line=False), now, plan)[0]


def _merged(model: Model, draft: Draft, ends: Sequence[tuple[Draft, Settled]], must_run: bool) -> Draft:
    """Return the draft with all the windows' new trips, or else one window's, if the whole can then be run."""
    for chosen in (ends, ends[:1], ends[-1:]):
        replaced = np.logical_or.reduce([before.free for before, _ in chosen])
        stock = draft.stock + sum(after.draft.stock - draft.stock for _, after in chosen)
        new = part(draft._replace(free=replaced, stock=stock), False)
        for _, after in chosen:
            new = joined(new, part(after.draft, True))
        new = new._replace(free=new.way < model.layout.planned)
        is_housed = stock.sum() <= model.layout.fleet and ((stock >= 0) & (stock <= model.layout.places.berths)).all()
        if is_housed and (not must_run or len(whole_times(limits_of(model.layout, model.window, new), new.time_s))):
            return new
    return draft
