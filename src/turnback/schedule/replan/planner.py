"""The best answer to an incident that is found, simulated and checked, beside the plain rule and just waiting."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from turnback.schedule.replan.bad_day import BadDay, Plan
from turnback.schedule.replan.parameters import PARAMETERS
from turnback.schedule.replan.search import Estimates, Search
from turnback.schedule.replan.tactics import JUST_WAIT, NEVER, PLAIN_RULES, Tactics
from turnback.timetable.fault import Fault
from turnback.timetable.orders import Answer

_EFFORT = PARAMETERS.effort
_NO_TURNING = Tactics(turn_until_s=NEVER)
_BORROWING = Tactics(borrows=True, fetches=False)
_LAST_RESORTS = Tactics(overflow="depot"), Tactics(overflow="go on"), Tactics(spares=False, fetches=False)


@dataclass(frozen=True, eq=False)
class Replanned:
    """The `best` day that passes the checker, that under the `plain` rule, and that in which every train just waits.

    Any of them may be None, if no such day can be run.
    """

    best: Answer | None
    plain: Answer | None
    held: Answer | None
    faults: list[Fault]
    """With no best day, what was wrong with the first that was tried."""


def replan_day(bad: BadDay) -> Replanned:
    """Return the best day that is found which costs riders no more than the plain rule, or than just waiting."""
    held = bad.plan(JUST_WAIT)
    if held and _changes_nothing(bad, held):
        scored = replace(bad.before.scored, timetable=held.timetable, trips=held.timetable.trips)
        answer = Answer(replace(bad.before, scored=scored, parts=held.parts), held.outcome)
        return Replanned(answer, answer, answer, [])
    plain, found = _searched(bad)
    # Just waiting is no answer if it leaves riders in a dead end.
    is_dead_end = any(obstacle.is_dead_end for obstacle in bad.situation.obstacles.all)
    rivals = [plan for plan in (plain, None if is_dead_end else held) if plan]
    best, faults = _best_that_can_be_run(bad, found, rivals)
    # The same plan is the same answer.
    answers: dict[Plan | None, Answer] = {
        plan: Answer(bad.score(plan), plan.outcome) for plan in (best, plain, held) if plan
    }
    return Replanned(answers.get(best), answers.get(plain), answers.get(held), faults)


def _searched(bad: BadDay) -> tuple[Plan | None, list[Tactics]]:
    """Return the plan of the plain rule, read in the way that is better for riders; and tactics, the best first."""
    incident = bad.incident
    has_obstacle = bool(bad.situation.obstacles.all)
    readings = _rough_plans(bad, PLAIN_RULES if has_obstacle else PLAIN_RULES[:1])
    starts = readings or _rough_plans(bad, _LAST_RESORTS)
    if not starts:
        return None, []
    until_s = min(plan.ends_s for plan in starts)
    if not incident.withdrawn:
        until_s = min(max(until_s, incident.until_s), incident.until_s + _EFFORT.longest_estimate_s)
    estimates = Estimates(bad, until_s)
    plain = min(starts, key=estimates.lost_h)
    calls = sum(len(block.calls) for block in bad.situation.blocks)
    search = Search(bad, estimates, plain, bad.moves + _EFFORT.work + _EFFORT.work_a_call * calls)
    if other := search.rough(_NO_TURNING if has_obstacle else _BORROWING):
        starts = [*starts, other]
    found = [plan.tactics for plan in search.plans(starts)]
    return bad.plan(plain.tactics) if readings else None, found


def _rough_plans(bad: BadDay, tactics: Sequence[Tactics]) -> list[Plan]:
    return [plan for each in tactics if (plan := bad.plan(each, rough_until_s=math.inf))]


def _changes_nothing(bad: BadDay, held: Plan) -> bool:
    old = bad.timetable
    new = held.timetable
    return not bad.incident.withdrawn and {*old.trips, *old.others} == {*new.trips, *new.others}


def _best_that_can_be_run(bad: BadDay, found: list[Tactics], rivals: list[Plan]) -> tuple[Plan | None, list[Fault]]:
    """Return the first plan with no faults that is no worse for riders than any rival; or else the best with none."""
    most_h = min((bad.score(plan).riders_h for plan in rivals), default=math.inf)
    faults_of = cache(bad.faults)
    plans = []
    for plan in filter(None, map(bad.plan, found[: _EFFORT.most_checked])):
        if bad.score(plan).riders_h <= most_h + 1e-9 and not faults_of(plan):
            return plan, []
        plans.append(plan)
    plans = sorted([*rivals, *plans], key=lambda plan: bad.score(plan).riders_h)
    for plan in itertools.chain(plans, filter(None, map(bad.plan, _LAST_RESORTS))):
        if not faults_of(plan):
            return plan, []
    return None, faults_of(plans[0]) if plans else []
