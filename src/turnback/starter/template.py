"""The commented scenario file that `init` writes, and the built-in example uses."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from turnback.basics.text import printable

SCENARIO = "scenario.toml"
STATIONS = "stations.csv"
DEMAND = "od.csv"
_Entries = Sequence[Mapping[str, object]]

_TEMPLATE = """\
{about}
format = 1

[line]
name = {name}
{routes}stations = "{stations}"     # name, km, run_s (to the next station), dwell_s, turnback; optional lat, lon, line
{turnaround_s:<29} # the least time to reverse a train
turnback_tracks = 2           # trains that may stand at once at a station with no depot
depots = [                    # add berths = 20 to limit a depot
{depots}
]
{interchanges}{tracks}
[trains]
{fleet}
{capacity:<29} # passengers a train
max_load = 1.0                # the share of capacity that a plan may use

[rules]
{min_headway_s}
{max_headway_s}
min_coverage = 0.6            # the share of all section flow that a short turn must cover
min_tide = 1.25               # the directions may differ only if one is this many times busier

[weights]
waiting = 20                  # for each passenger-hour
distance = 12                 # for each train-km
balance = 2000                # for each unit of load variance

[demand]
{file:<29} # a matrix, a table of origin, destination and count, or one row for each trip
{period}
{date:<29} # a date, a list, "weekdays" or "weekends"
{time:<29} # "entry" or "exit" if the file has gate times
{more_demand}
[current]                     # what runs today, to compare with
{current}

[day]
{service:<29} # the first and last full-length departure from each terminal; default: today's
{max_train_km:<29} # run no more km than today's timetable; or give a number
{day}
{guesses}
[crew]                        # for turnback crew; the limits are the defaults
{relief}
# max_duty_min = 445
# max_driving_min = 360
# max_continuous_min = 180
# min_break_min = 30

# [energy]                    # the default train is a six-car Beijing one
# mass_t = 278
# power_kw = 3100

# [costs]                     # there are no default prices
# currency = "EUR"            # and any of per_train_km, per_kwh, per_paid_hour and per_train_day
"""
_DEFAULTS = {
    "line.turnaround_s": 180,
    "rules.min_headway_s": 120,
    "rules.max_headway_s": 900,
    "demand.file": DEMAND,
}
_SAMPLES = {
    "demand.period": "08:00-09:00",
    "demand.date": "2025-08-06",
    "demand.time": "exit",
    "day.service": "05:00-23:00",
    "day.max_train_km": "current",
}
"""What a key that is not set is shown with, in a comment."""
_COMMENTS = {
    "line.routes": "the routes that are planned",
    "line.fixed": "the routes that run as today; default: those that share track",
    "demand.synthetic": "labels every result; remove it for real counts",
    "demand.allow_unknown": "trips at stations that the table lacks are left out",
}
_GUESSES = """
[guesses]                     # results name each of these until its setting is changed, or its line here is deleted
{}
"""
_TRACKS = "tracks = [                    # in the order of travel; default: one track each way\n{}]\n"
_RELIEF = '# relief = ["A", "B"]         # default: the terminals and the depots'
_CURRENT = """\
short_turn = [{0}, {1}]
full = {{ up = {2}, down = {2} }}   # trains an hour
short = {{ up = {2}, down = {2} }}"""


@dataclass(frozen=True)
class Today:
    """The timetable that runs today, and how to read it on the line."""

    file: str
    routes: Sequence[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    leave_out: Sequence[str] = ()

    def text(self) -> str:
        """Return its keys."""
        lines = [f"timetable = {_value(self.file)}"]
        if self.routes:
            lines.append(f"route = {_value(self.routes[0]) if len(self.routes) == 1 else _value(self.routes)}")
            lines.append('# date = "2025-08-06"         # default: the demand\'s date, or the usual day of its weekday')
        if self.aliases:
            lines.append(f"aliases = {_value(self.aliases)}")
        if self.leave_out:
            lines.append(f"leave_out = {_value(self.leave_out)}")
        return "\n".join(lines)


@dataclass(frozen=True)
class Starter:
    """The values in a new scenario file. `current` is a paired 1:1 plan: two stations and a frequency."""

    about: Sequence[str]
    name: str
    depots: Sequence[str]
    settings: Mapping[str, object]
    """By dotted key: the fleet, the capacity, any key of [line], [demand], [day] or [guesses], and other defaults."""
    current: tuple[str, str, int] | None = None
    today: Today | None = None
    relief: Sequence[str] = ()
    interchanges: Sequence[tuple[str, str]] = ()

    def changed(self, settings: Mapping[str, object], notes: Sequence[str] = ()) -> Starter:
        """Return it with more settings, of which None removes one, and more notes at its head."""
        about = [*self.about, *(f"- {note}" for note in notes)]
        return replace(self, settings={**self.settings, **settings}, about=about)

    def text(self) -> str:
        """Return the file's text."""
        current = [self.today.text()] if self.today else []
        if self.current:
            current.append(_CURRENT.format(_value(self.current[0]), _value(self.current[1]), self.current[2]))
        pairs = "".join(f"  {_value(pair)},\n" for pair in self.interchanges)
        settings = {**_DEFAULTS, **self.settings}
        tracks = "".join(f"  {_entry(entry)},\n" for entry in cast("_Entries", settings.pop("line.tracks", None) or ()))
        lines = {key: f"# {_line(key, sample)}" for key, sample in _SAMPLES.items()}
        lines |= {key: _line(key, value) for key, value in settings.items() if value is not None}
        # These have places of their own in the template. The other keys end their tables.
        placed = {
            key.split(".")[1]: lines.pop(key) for key in (*_DEFAULTS, *_SAMPLES, "trains.fleet", "trains.capacity")
        }

        def rest_of(table: str) -> str:
            return "\n".join(line for key, line in lines.items() if key.startswith(f"{table}."))

        return _TEMPLATE.format(
            about="\n".join(
                textwrap.fill(printable(note), 110, initial_indent="# ", subsequent_indent="#   ")
                for note in self.about
            ),
            name=_value(self.name),
            stations=STATIONS,
            depots="\n".join(f"  {{ station = {_value(name)}, access_km = 1.0 }}," for name in self.depots),
            interchanges=f"interchanges = [              # stations joined by a walk\n{pairs}]\n" if pairs else "",
            tracks=_TRACKS.format(tracks) if tracks else "",
            routes=rest_of("line") and f"{rest_of('line')}\n",
            more_demand=rest_of("demand") and f"{rest_of('demand')}\n",
            current="\n".join(current),
            relief=f"relief = {_value(self.relief)}" if self.relief else _RELIEF,
            day=rest_of("day"),
            guesses=rest_of("guesses") and _GUESSES.format(rest_of("guesses")),
            **placed,
        )


def _line(key: str, value: object) -> str:
    line = f"{key.split('.')[1]} = {_value(value)}"
    return f"{line:<29} # {_COMMENTS[key]}" if key in _COMMENTS else line


def _entry(keys: Mapping[str, object]) -> str:
    return f"{{ {', '.join(f'{key} = {_value(value)}' for key, value in keys.items())} }}"


def _value(value: object) -> str:
    """Write text, a number, a list or a table as TOML."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_value(key)} = {_value(item)}' for key, item in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)
