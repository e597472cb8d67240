"""Column generation: the restricted master problem, and the loop that adds the duties which would improve it."""

from __future__ import annotations

import copy
from collections.abc import Iterable

import numpy as np

from turnback.basics.arrays import Bools, Floats
from turnback.schedule.crew.covering import Cover, cover_of, fixed_cost, primal_dual
from turnback.schedule.crew.legs import LegGraph
from turnback.schedule.crew.parameters import PARAMETERS, Stopping
from turnback.schedule.crew.pricing import Prices, best_duties, best_multiplier
from turnback.schedule.crew.steps import Steps, driven, is_drive, leg_of, step_of
from turnback.schedule.linear_program import Solver

_GENERATING = PARAMETERS.generating


class Master:
    """The duties found so far for the legs that are still `open`, and the `shares` in which the solution uses them."""

    def __init__(self, graph: LegGraph, legs: Bools, wage: float, duties: Iterable[Steps]) -> None:
        self.graph = graph
        self.open = legs.copy()
        self.wage = wage
        """What a paid second costs, where a duty costs 1."""
        self.duties = dict.fromkeys(duties)
        self.shares: dict[Steps, float] = {}
        self.duals = np.zeros(len(legs))
        self.smoothed = self.duals
        """A running mean of the duals. It finds better duties than they do, as they leap from round to round."""
        self.multiplier = 0.0
        """Pricing's, on the limit on driving."""
        self.rounds = 0

    def improve(self, stopping: Stopping) -> None:
        """Add duties until none helps, or it is time to stop."""
        objective = self._solve()
        floor = fixed_cost(self.graph, self.wage)
        for _ in range(stopping.rounds):
            # If the smoothed duals find no duty that helps, pricing is done again with the duals themselves.
            for weight in (_GENERATING.smoothing if self.rounds else 0.0, 0.0):
                self.smoothed = weight * self.smoothed + (1 - weight) * self.duals
                prices = Prices(np.where(self.open, self.smoothed, -np.inf), self.wage, self.multiplier)
                found = best_duties(self.graph, prices, floor, _GENERATING.nodes)
                if chosen := self._helpful(found.duties):
                    break
            if not found.is_complete and self.rounds % _GENERATING.rounds_a_multiplier == 0:
                self.multiplier = best_multiplier(self.graph, prices)
            self.rounds += 1
            # This is Farley's bound, but on the duties that were found, which guide better where pricing was cut short.
            least = self.smoothed[self.open].sum() * floor / found.values.max(initial=floor)
            if not chosen or objective - least <= stopping.within * objective:
                break
            self.duties |= dict.fromkeys(chosen)
            objective = self._solve()

    def with_wage(self, wage: float) -> Master:
        """Return a copy that weighs paid hours differently."""
        other = copy.copy(self)
        other.open = self.open.copy()
        other.duties = dict(self.duties)
        other.wage = wage
        return other

    def fix(self, duty: Steps) -> Steps:
        """Close a duty's legs, and return it as it is worked: riding those that were closed already."""
        duty = tuple(step_of(leg_of(step), is_drive(step) and bool(self.open[leg_of(step)])) for step in duty)
        self.open[driven(duty)] = False
        return duty

    def _helpful(self, duties: list[Steps]) -> list[Steps]:
        """Return the new duties of the most negative reduced cost, with no leg in many of them."""
        reduced = cover_of(self.graph, self.wage, duties).reduced(self.duals)
        helpful = (reduced < -self.wage).sum()  # those that would save more than a second's pay
        uses = [0] * len(self.open)
        chosen = []
        for k in np.argsort(reduced, kind="stable")[:helpful]:
            legs = driven(duties[k])
            if duties[k] not in self.duties and sum(uses[leg] for leg in legs) < _GENERATING.new_per_leg * len(legs):
                chosen.append(duties[k])
                for leg in legs:
                    uses[leg] += 1
        return chosen

    def _open_cover(self) -> tuple[list[Steps], Cover]:
        """Return the duties that drive an open leg and no closed one that cannot be ridden, and their cover."""
        duties = list(self.duties)
        costs, duty, leg, ridable = cover_of(self.graph, self.wage, duties)
        is_barred = np.bincount(duty, ~self.open[leg] & ~ridable[leg], len(duties)) > 0
        is_usable = ~is_barred & (np.bincount(duty, self.open[leg], len(duties)) > 0)
        kept = self.open[leg] & is_usable[duty]
        new_duty = is_usable.cumsum() - 1
        new_leg = self.open.cumsum() - 1
        cover = Cover(costs[is_usable], new_duty[duty[kept]], new_leg[leg[kept]], ridable[self.open])
        return [duties[k] for k in np.flatnonzero(is_usable).tolist()], cover

    def _solve(self) -> float:
        """Return the objective, and forget the duties that are furthest from helping."""
        duties, cover = self._open_cover()
        shares: Floats
        if len(cover.ridable) > _GENERATING.exact_legs:
            shares = np.array([self.shares.get(duty, 0.0) for duty in duties])
            shares, duals = primal_dual(cover, shares, self.duals[self.open], _GENERATING.steps)
        else:
            solver = Solver(cover.program())
            duals = solver.duals()
            shares = solver.values()[: len(duties)]
        self.duals = np.zeros(len(self.open))
        self.duals[self.open] = duals
        self.shares = {duties[k]: float(shares[k]) for k in np.flatnonzero(shares > _GENERATING.least_share).tolist()}
        most_kept = _GENERATING.kept_per_leg * len(duals) + _GENERATING.kept_besides
        likely = np.argsort(cover.reduced(duals), kind="stable")[:most_kept].tolist()
        self.duties = dict.fromkeys([*self.shares, *(duties[k] for k in likely)])
        return float(max(shares @ cover.costs, duals.sum()))
