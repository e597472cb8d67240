"""The settings that neither a feed nor counts state, guessed so that a plan has no advantage over today's timetable."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, listing
from turnback.commands.demand_guesses import guess_capacity, guess_dates, guess_time
from turnback.commands.operating_guesses import closest_s, guess_headways, guess_turnaround, trains_with
from turnback.model.problem import Rules
from turnback.readers.scenario.scenario import Scenario


@dataclass(frozen=True)
class Guesses:
    """`settings` by dotted key, with None for one to remove, and `notes` that give the reasons."""

    settings: dict[str, Any]
    notes: list[str]


def guess_settings(scenario: Scenario, capacity: float | None = None) -> Guesses:
    """Complete a scenario that was made from a feed. A `capacity` that is given is no guess."""
    dates, notes = guess_dates(scenario)
    settings: dict[str, Any] = {"demand.date": [str(date) for date in dates] or None, "day.service": None}
    scenario = scenario.with_settings(settings)
    today = scenario.timetables.today(Remarks())
    assert today is not None

    turnaround_s, why = guess_turnaround(today)
    fleet = trains_with(today, turnaround_s)
    least_s, most_s = guess_headways(today)
    settings |= _guessed("line.turnaround_s", turnaround_s) | _guessed("trains.fleet", fleet)
    settings |= {"rules.min_headway_s": least_s, "rules.max_headway_s": most_s, "day.max_train_km": "current"}
    notes += [f"The budget is today's km and the {counted(fleet, 'train')} that today's timetable needs.", why]
    if least_s < Rules.min_headway_s:
        notes.append(f"Today's trains regularly run {least_s} s apart, so rules.min_headway_s allows that.")
    if closest_s(today) < least_s:
        notes.append(
            f"A few of today's trains run as close as {closest_s(today)} s apart. A plan may not, and check lists them."
        )
    if most_s > Rules.max_headway_s:
        notes.append(f"Today's full-length trains are up to {most_s} s apart, so rules.max_headway_s allows that.")
    depots = listing(scenario.line.stations[depot.station] for depot in scenario.line.depots)
    notes.append(f"A feed shows no depots, so they are guessed to be at {depots}.")

    if scenario.ridership.clocked:
        time, why = guess_time(scenario, today)
        settings |= _guessed("demand.time", time)
        notes.append(why)
        if capacity is None:
            guessed, why = guess_capacity(scenario.with_settings({"demand.time": time}), today)
            settings |= _guessed("trains.capacity", guessed)
            notes.append(why)
    return Guesses(settings, notes)


def _guessed(key: str, value: object) -> dict[str, object]:
    """Return a setting together with its entry in ``[guesses]``."""
    return {key: value, f"guesses.{key.split('.')[1]}": value}
