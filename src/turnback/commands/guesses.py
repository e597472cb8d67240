"""The settings that neither a feed nor counts state, guessed so that a plan has no advantage over today's timetable."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, listing
from turnback.commands.demand_guesses import guess_capacity, guess_dates, guess_time
from turnback.commands.operating_guesses import guess_headways, guess_turnaround, trains_with
from turnback.model.problem import Rules
from turnback.model.railway import Link, Track
from turnback.readers.gtfs.infrastructure import enough_for_all, notes_on_tracks, track_entries
from turnback.readers.scenario.scenario import Scenario
from turnback.timetable.conflicts import tracks_needed
from turnback.timetable.timetable import Timetable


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
    tracks = _tracks(scenario, today, least_s)
    settings["line.tracks"] = track_entries(scenario.railway, tracks) or None
    notes += notes_on_tracks(scenario.railway, tracks)
    if most_s > Rules.max_headway_s:
        notes.append(f"Today's full-length trains are up to {most_s} s apart, so rules.max_headway_s allows that.")
    depots = listing(scenario.railway.stations[depot.station] for depot in scenario.railway.depots)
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


def _tracks(scenario: Scenario, today: Timetable, min_headway_s: float) -> dict[Link, Track]:
    """Return the tracks that the scenario has or today's trains need, without what the headway rule allows anyway."""
    tracks = {}
    for link, track in enough_for_all([scenario.railway.tracks, tracks_needed(today, min_headway_s)]).items():
        is_closer = track.least_headway_s is not None and track.least_headway_s < min_headway_s
        if is_closer or track.count > 1:
            tracks[link] = track if is_closer else Track(track.count)
    return tracks


def _guessed(key: str, value: object) -> dict[str, object]:
    """Return a setting together with its entry in ``[guesses]``."""
    return {key: value, f"guesses.{key.split('.')[1]}": value}
