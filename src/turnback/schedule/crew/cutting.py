"""Fewest duties, then fewest paid hours.

A linear program over all duties gives the bound. Its likeliest duties are taken a few at a time, and then groups of
duties are cut again in the same way. On a small day every duty that could be of use is listed, to prove the optimum.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.basics.progress import Progress
from turnback.schedule.crew.covering import cover_of
from turnback.schedule.crew.legs import Steps, Work, driven, paid_s, without_idle_rides
from turnback.schedule.crew.master import Master
from turnback.schedule.crew.parameters import PARAMETERS, Pass
from turnback.schedule.crew.pricing import Worth, best_duties, best_toll
from turnback.schedule.linear_program import Solver

TASK = "Cutting drivers' duties"
_DIVING = PARAMETERS.diving
_REGROUPING = PARAMETERS.regrouping
_PROVING = PARAMETERS.proving


class Cut(NamedTuple):
    """Duties that drive each leg once, except the `undriven`."""

    duties: list[Steps]
    undriven: list[int]
    lower_bound: int = 0
    proven: bool = False


def cut_duties(work: Work, first: Sequence[Steps], progress: Progress) -> Cut:
    """Return the best duties found. The `first` must drive every leg at least once between them."""
    size = len(work.start_s)
    stages = 2 + len(_REGROUPING.passes)

    def tell(stage: int, share: float = 0.0) -> None:
        progress(TASK, round(100 * (stage + share)), 100 * stages)

    tell(0)
    master = Master(work, np.ones(size, dtype=bool), _wage(work, _REGROUPING.passes[0]), first)
    master.improve(_DIVING.root)
    values = master.values
    driving_h = (work.end_s - work.start_s) / HOUR_S
    bound = max(_fewest(work, values), _fewest(work, driving_h))

    with ThreadPoolExecutor(2) as pool:
        other = pool.submit(_dive, master.with_wage(_DIVING.other_wage * master.wage))
        best = min(_dive(master, partial(tell, 1)), other.result(), key=partial(_rank, work))
        if size <= _PROVING.small_legs:
            best = _listed(work, best, values)

        rng = np.random.default_rng(0)
        for done, each in enumerate(() if best.proven else _passes(size)):
            tell(2 + done)
            parts = list(pool.map(partial(_again, work, _wage(work, each)), _groups(work, best, each.spread, rng)))
            duties = [duty for part in parts for duty in part.duties]
            best = Cut(duties, [leg for part in parts for leg in part.undriven])
    tell(stages)
    return best._replace(lower_bound=len(best.duties) if best.proven else bound)


def _passes(legs: int) -> tuple[Pass, ...]:
    """Return the passes that a day gets. A small day would be the same one group each time, so it gets the last."""
    if legs < _REGROUPING.fewest_groups * _REGROUPING.group_legs:
        return _REGROUPING.passes[-1:]
    return _REGROUPING.passes[: _REGROUPING.legs_in_passes // legs]


def _wage(work: Work, each: Pass) -> float:
    """Return what a paid second costs in a pass, in duties."""
    return each.pay_weight / (work.span_s + 2 * work.sign_s)


def _fewest(work: Work, values: Floats) -> int:
    """Return a bound on the duties: with any values on the legs, it is their sum over the most that one duty earns."""
    worth = Worth(values)
    if not best_duties(work, worth, 0.0, _PROVING.trial_nodes).whole:
        worth = worth._replace(toll=best_toll(work, worth))
    return math.ceil(values.sum() / best_duties(work, worth, 0.0, _PROVING.bound_nodes).most - 1e-6)


def _rank(work: Work, cut: Cut) -> tuple[int, int, int]:
    return len(cut.undriven), len(cut.duties), sum(paid_s(work, duty) for duty in cut.duties)


def _dive(master: Master, tell: Callable[[float], None] = lambda share: None) -> Cut:
    """Take the duties that the program uses most, solve it again for the legs that are left, and so on."""
    taken = list[Steps]()
    size = len(master.open)
    while master.open.any():
        tell(1 - master.open.mean())
        master.improve(_DIVING.step)
        if not master.shares:
            break
        enough = len(taken) + math.ceil(sum(master.shares.values()) * size / _DIVING.legs_for_all)
        was_open = master.open.copy()
        for duty, share in sorted(master.shares.items(), key=lambda item: -item[1]):
            if len(taken) >= enough and share < _DIVING.sure_share:
                break
            if (master.open == was_open)[driven(duty)].all():
                taken.append(without_idle_rides(master.work, master.take(duty)))
    return Cut(taken, np.flatnonzero(master.open).tolist())


def _groups(work: Work, cut: Cut, spread: float, rng: np.random.Generator) -> list[Cut]:
    """Share the duties, and the legs with no driver, among groups: those of about the same time of day together."""
    count = min(max(round(len(work.start_s) / _REGROUPING.group_legs), 1), _REGROUPING.most_groups)
    middles_s = np.array([work.start_s[duty[0] >> 1] + work.end_s[duty[-1] >> 1] for duty in cut.duties]) / 2
    order = np.argsort(middles_s + rng.normal(0, work.span_s * spread, len(middles_s)))
    return [
        Cut([cut.duties[k] for k in part], [leg for leg in cut.undriven if leg * count // len(work.start_s) == group])
        for group, part in enumerate(np.array_split(order, count))
    ]


def _again(work: Work, wage: float, old: Cut) -> Cut:
    """Cut a group's legs afresh, and return the better duties."""
    legs = np.zeros(len(work.start_s), dtype=bool)
    legs[[*old.undriven, *itertools.chain(*map(driven, old.duties))]] = True
    if not legs.any():
        return old
    master = Master(work, legs, wage, old.duties)
    master.improve(_REGROUPING.group)
    return min(old, _dive(master), key=partial(_rank, work))


def _listed(work: Work, known: Cut, values: Floats) -> Cut:
    """Return the optimum, from all duties whose reduced costs leave room to beat a `known` cut, if those are few."""
    most_duties = len(work.start_s) if known.undriven else len(known.duties)
    wage = 1 / ((most_duties + 1) * (work.span_s + 2 * work.sign_s))  # so no saving of hours is worth a duty
    worth = Worth(values, wage)
    floor = 1 + wage * 2 * work.sign_s
    gain = best_duties(work, worth, floor, _PROVING.small_nodes).most - floor
    to_beat = most_duties + (1 if known.undriven else wage * _rank(work, known)[2])
    room = to_beat - values.sum() + most_duties * gain  # a duty with a higher reduced cost is in no better cut
    found = best_duties(work, worth, floor - room - 1e-6, _PROVING.small_nodes, True)
    if not found.whole:
        return known
    shortest = {tuple(driven(d)): d for _, d in sorted(zip(found.values.tolist(), found.duties, strict=True))}
    duties = [duty for legs, duty in shortest.items() if legs]
    if len(duties) > _PROVING.small_duties:
        return known
    program = cover_of(work, wage, duties).program(all_driven=True)
    program.cost /= wage
    solver = Solver(program, relaxed=False)
    if solver.solve() == np.inf:
        return known
    master = Master(work, np.ones(len(work.start_s), dtype=bool), wage, ())
    taken = [master.take(duties[k]) for k in np.flatnonzero(solver.values()[: len(duties)] > 0.5)]
    cut = Cut([without_idle_rides(work, duty) for duty in taken if driven(duty)], [], proven=solver.is_optimal)
    return min(cut, known, key=partial(_rank, work))
