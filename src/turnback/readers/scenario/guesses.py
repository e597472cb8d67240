"""Which of the values that `init` guessed a scenario still rests on."""

from __future__ import annotations

from turnback.basics.text import counted, listing
from turnback.readers.settings.schema import Settings
from turnback.readers.spellings.station_names import name_key

_TIMES = {"boarding": "boarding", "entry": "gate entry", "exit": "gate exit"}


def standing_guesses(settings: Settings) -> tuple[str, ...]:
    """Return a phrase for each value in ``[guesses]`` that its setting still equals."""
    guessed = settings.guesses
    line = settings.line
    trains = settings.trains
    depots = [depot.station for depot in line.depots]
    phrases = []
    if guessed.fleet == trains.fleet:
        phrases.append(f"a fleet of {counted(trains.fleet, 'train')}")
    if guessed.capacity == trains.capacity:
        phrases.append(f"{trains.capacity:,.0f} riders a train")
    if guessed.turnaround_s == line.turnaround_s:
        phrases.append(f"a {line.turnaround_s:g} s turnaround")
    if guessed.depots and set(map(name_key, guessed.depots)) == set(map(name_key, depots)):
        phrases.append(f"{'depots' if depots[1:] else 'a depot'} at {listing(depots)}")
    if guessed.time == settings.demand.time:
        phrases.append(f"demand counted at {_TIMES[settings.demand.time]}")
    return tuple(phrases)
