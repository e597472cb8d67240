"""The legs that no duty can drive, and the least change to the crew's rules after which each has one."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from turnback.basics.clock import DAY_S, HOUR_S, hhmm
from turnback.basics.text import counted, listing
from turnback.model.crew_rules import CrewRules
from turnback.model.railway import Railway
from turnback.schedule.crew.effort import effort
from turnback.schedule.crew.legs import Leg, LegGraph, graph_of, legs_of
from turnback.schedule.crew.parameters import PARAMETERS
from turnback.schedule.crew.pricing import Prices, best_duties
from turnback.schedule.crew.steps import Steps, driven
from turnback.solve.diagnosis import Diagnosis, Remedy, least_steps
from turnback.timetable.trip import Trip

_LIMITS = ("max_duty", "max_driving", "max_continuous")
_EFFORTS = PARAMETERS.efforts


def first_duties(graph: LegGraph) -> tuple[list[Steps], list[int]]:
    """Return duties that drive as many legs as any can, some of them often, and the legs that none drives."""
    duties = list[Steps]()
    wanted = np.ones(len(graph.start_s))  # so a duty is worth over a half if it drives any leg that none has yet
    for nodes in PARAMETERS.first_nodes:
        while wanted.any() and (found := best_duties(graph, Prices(wanted), 0.5, nodes)).duties:
            duties += found.duties
            wanted[list(itertools.chain(*map(driven, found.duties)))] = 0
        if not wanted.any() or found.is_complete:
            break
    return duties, np.flatnonzero(wanted).tolist()


def stranded(trips: Sequence[Trip], rules: CrewRules) -> list[Leg]:
    """Return the legs that start or end at no relief station, or else those that no duty can drive."""
    legs = legs_of(trips, rules.relief)
    astray = [leg for leg in legs if not {leg.origin, leg.destination} <= rules.relief]
    return astray or [legs[k] for k in first_duties(graph_of(legs, rules))[1]]


def no_duties(railway: Railway, trips: Sequence[Trip], rules: CrewRules, legs: Sequence[Leg]) -> Diagnosis:
    """Name the longest of some `stranded` legs, and changes that leave none."""
    leg = max(legs, key=lambda leg: leg.end_s - leg.start_s)
    reason = f"No duty that keeps the rules can drive {described(railway, leg)}"
    reason += f", or {counted(len(legs) - 1, 'other piece')} of work." if len(legs) > 1 else "."
    for station in sorted({leg.origin, leg.destination} - rules.relief):
        reason += f" The train's day starts or ends at {railway.stations[station]}, which is not in crew.relief."
    remedies = [*_more_relief(railway, trips, rules, legs), *_longer_limits(trips, rules)]
    if not rules.sign_off_anywhere and not stranded(trips, replace(rules, sign_off_anywhere=True)):
        words = "signing off at any relief station (crew.sign_off_anywhere = true)"
        remedies.append(Remedy("crew.sign_off_anywhere", True, words))
    return Diagnosis(reason, tuple(remedy.key.removeprefix("crew.") for remedy in remedies), tuple(remedies))


def described(railway: Railway, leg: Leg) -> str:
    """Name a leg."""
    return (
        f"train {leg.train} from {railway.stations[leg.origin]} at {hhmm(leg.start_s)} to "
        f"{railway.stations[leg.destination]} at {hhmm(leg.end_s)} ({(leg.end_s - leg.start_s) / 60:.0f} minutes)"
    )


def _more_relief(railway: Railway, trips: Sequence[Trip], rules: CrewRules, legs: Sequence[Leg]) -> Iterator[Remedy]:
    """Make relief stations of the legs' ends, or of a call, best a turnback, near the middle of the longest."""
    added = set[int]()
    preference = PARAMETERS.turnback_preference
    for _ in range(PARAMETERS.most_stations_added):
        leg = max(legs, key=lambda leg: leg.end_s - leg.start_s)
        relief = rules.relief | added
        calls = [
            (abs(2 * time_s - leg.start_s - leg.end_s) / (preference if railway.can_turn[station] else 1), station)
            for trip in trips
            for station, time_s in zip(trip.stations, trip.arrivals, strict=True)
            if trip.train == leg.train and leg.start_s < time_s < leg.end_s and station not in relief
        ]
        ends = {station for each in legs for station in (each.origin, each.destination)} - relief
        if not (more := ends or {station for _, station in sorted(calls)[:1]}):
            return
        added |= more
        if effort(legs_of(trips, rules.relief | added), rules) > _EFFORTS.remedy:
            return
        if not (legs := stranded(trips, replace(rules, relief=rules.relief | added))):
            for station in sorted(added, key=lambda station: bool(railway.can_turn[station])):
                if not stranded(trips, replace(rules, relief=rules.relief | added - {station})):
                    added.remove(station)
            names = listing((railway.stations[station] for station in sorted(added)), len(added))
            yield Remedy("crew.relief", names, f"relief at {names} too (crew.relief)")
            return


def _loosest(trips: Sequence[Trip], rules: CrewRules) -> CrewRules:
    """Lift every limit to a day; or, as longer duties take more work to search, by as many hours as that allows."""
    legs = legs_of(trips, rules.relief)
    for lifted_s in range(DAY_S, 0, -HOUR_S):
        limits: dict[str, Any] = {f"{name}_s": max(getattr(rules, f"{name}_s"), lifted_s) for name in _LIMITS}
        if effort(legs, loose := replace(rules, **limits)) <= _EFFORTS.remedy:
            return loose
    return rules


def _longer_limits(trips: Sequence[Trip], rules: CrewRules) -> Iterator[Remedy]:
    """Lift every limit, then bring each back as far as it will go."""

    def with_limit(base: CrewRules, name: str, seconds: int) -> CrewRules:
        change: dict[str, Any] = {f"{name}_s": seconds}
        return replace(base, **change)

    loose = _loosest(trips, rules)
    if stranded(trips, loose):
        return
    raised = {}
    for name in _LIMITS:
        minutes = (now_s := getattr(rules, f"{name}_s")) // 60

        def works(more: int, name: str = name, minutes: int = minutes, base: CrewRules = loose) -> bool:
            return not stranded(trips, with_limit(base, name, 60 * (minutes + more)))

        if stranded(trips, with_limit(loose, name, now_s)):
            most = getattr(loose, f"{name}_s") // 60
            raised[f"crew.{name}_min"] = minutes = minutes + (least_steps(works, most - minutes) or 0)
            now_s = 60 * minutes
        loose = with_limit(loose, name, now_s)
    if raised:
        yield Remedy(*next(iter(raised.items())), " with ".join(f"{key} = {value}" for key, value in raised.items()))
