"""Charts of a day's timetable."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import plotly.graph_objects as go

from turnback.basics.arrays import Ints
from turnback.basics.clock import HOUR_S, hhmm, span_label
from turnback.model.line import DIRECTIONS, Line
from turnback.timetable.incident import Incident
from turnback.timetable.running import LONGEST_STAND_S, Running
from turnback.timetable.score import Score, hourly_service
from turnback.timetable.simulation import Simulation
from turnback.timetable.trip import Trip, duties_of
from turnback.views.charts import style
from turnback.views.charts.demand import period_axis
from turnback.views.charts.style import BLACK, BLUE, CLOCK, GREY, ORANGE, safe, stamp
from turnback.views.page import Chart

_KINDS = {"full": (BLUE, "solid", 1), "short": (ORANGE, "9px,2px", 1.8), "empty": (BLACK, "dot", 1.4)}
_LOADS = {
    "under 50%": (0.5, "#BDD7E7", 1),
    "50–80%": (0.8, "#4292C6", 1.4),
    "80–99%": (0.995, "#08306B", 2),
    "full train": (np.inf, style.RED, 3.5),
}
_LONG_STOP_S = 75
_MOST_POINTS = 25_000
"""Past this many stops, trips are drawn through fewer of their stations, which keeps the page light."""


@dataclass
class _Strokes:
    """Many separate lines as one trace, which draws far faster than a trace for each."""

    x: list[str | None] = field(default_factory=list)
    y: list[float | None] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def add(self, points: Iterable[tuple[int, float]], text: str = "") -> None:
        for seconds, y in points:
            self.x.append(stamp(seconds))
            self.y.append(round(float(y), 3))
        self.x.append(None)
        self.y.append(None)
        self.text += [text] * (len(self.x) - len(self.text))

    def trace(self, name: str, colour: str, width: float, dash: str = "solid", **more: Any) -> go.Scatter:
        hover = (
            {"hovertext": self.text, "hovertemplate": "%{hovertext}<br>%{x}<extra></extra>"}
            if any(self.text)
            else {"hoverinfo": "skip"}
        )
        return go.Scatter(
            x=self.x,
            y=self.y,
            name=name,
            mode="lines",
            line={"color": colour, "width": width, "dash": dash},
            **hover,
            **more,
        )


def timetable_charts(scored: Score, capacity: float) -> list[Chart]:
    """Return the charts of any timetable. The diagram opens on the hour that carries most riders on one section."""
    timetable, line = scored.timetable, scored.timetable.line
    carried = hourly_service(timetable, scored.riders, by_path=True)[1].max(axis=(0, 2))
    peak_s = int(carried.argmax()) * HOUR_S if carried.any() else timetable.span[0]
    return [
        time_distance(line, capacity, scored, scored.riders, peak_s),
        trains_over_time(line, scored),
        duties(line, scored),
        left_behind(line, scored.riders, timetable.span),
    ]


def time_distance(
    line: Line, capacity: float, day: Score, riders: Simulation, peak_s: int, waits: bool = False
) -> Chart:
    """Draw every trip against time and distance, by kind or by load. It opens on the hours around `peak_s`.

    With `waits`, trips are drawn through their arrivals too, so that a long stop is a level line.
    """
    every = -(-sum(len(trip.stations) for trip in day.trips) // _MOST_POINTS)
    kinds, loads, turns = defaultdict[str, _Strokes](_Strokes), {name: _Strokes() for name in _LOADS}, _Strokes()
    limits = [limit for limit, _, _ in _LOADS.values()]
    for trip in day.trips:
        drawn = [*range(0, len(trip.stations) - 1, every), len(trip.stations) - 1]
        points = [(trip.departures[i] if i < drawn[-1] else trip.arrivals[i], line.km[trip.stations[i]]) for i in drawn]
        kinds[trip.kind].add(_with_waits(line, trip, drawn) if waits else points, safe(f"{trip.name}, {trip.train}"))
        if trip.name in riders.loads:
            shares = np.maximum.reduceat(riders.loads[trip.name], drawn[:-1]) / capacity
            for band, group in itertools.groupby(range(len(shares)), np.searchsorted(limits, shares).__getitem__):
                first, last = (run := list(group))[0], run[-1] + 1
                list(loads.values())[band].add(
                    points[first : last + 1], f"{safe(trip.name)}: {shares[first:last].max():.0%}"
                )
    stabled = {(stay.train, stay.from_s) for stay in day.stablings}
    for train, duty in duties_of(day.trips).items():
        for one, other in itertools.pairwise(duty):
            # A feed does not say where a train is in a long wait, or how it gets to another station.
            seen = not day.timetable.published or _turns_in_place(one, other)
            if seen and (train, one.departures[-1]) not in stabled:
                km = line.km[one.stations[-1]]
                beyond = km + (
                    0 if one.direction == other.direction else line.length_km / 130 * (-1 if one.direction else 1)
                )
                turns.add(
                    [
                        (one.arrivals[-1], km),
                        (one.departures[-1], beyond),
                        (other.arrivals[0], beyond),
                        (other.departures[0], km),
                    ]
                )

    traces = [kinds[kind].trace(kind, colour, width, dash) for kind, (colour, dash, width) in _KINDS.items()]
    traces.append(turns.trace("turnaround", GREY, 1))
    traces += [loads[name].trace(name, colour, width, visible=False) for name, (_, colour, width) in _LOADS.items()]
    stations, height = style.station_axis(line, to_scale=True)
    stations["range"] = [stations["range"][0] - line.length_km / 130, stations["range"][1] + line.length_km / 130]
    peak = [stamp(max(peak_s - HOUR_S, 0)), stamp(peak_s + 2 * HOUR_S)]
    by_load = [False, False] + [True] * (2 + len(_LOADS))
    menus = [
        _buttons(
            "restyle", {"By kind": {"visible": [True] * 4 + [False] * len(_LOADS)}, "By load": {"visible": by_load}}, 4
        ),
        _buttons("relayout", {"Peak": {"xaxis.range": peak}, "Whole day": {"xaxis.autorange": True}}, 42),
    ]
    clock = CLOCK | {"fixedrange": False, "range": peak}
    figure = style.figure(traces, height + 230, clock, stations, updatemenus=menus)
    figure.update_layout(legend={"y": 0, "yanchor": "bottom"}, margin={"t": 84})
    caption = "Drag across the chart to zoom in, or along the time axis to move. Stations are to scale."
    return Chart("time_distance", "Time–distance diagram", caption, figure)


def _with_waits(line: Line, trip: Trip, drawn: Iterable[int]) -> list[tuple[int, float]]:
    waited = {i for i, leaves_s in enumerate(trip.departures) if leaves_s - trip.arrivals[i] > _LONG_STOP_S}
    return [
        (seconds, line.km[trip.stations[i]])
        for i in sorted({*drawn, *waited})
        for seconds in (trip.arrivals[i], trip.departures[i])[i not in waited :]
    ]


def incident_diagram(scored: Score, published: Sequence[Trip], incident: Incident, capacity: float) -> Chart:
    """Draw a replanned day over the published paths that it does not keep, with the closure or the stuck train."""
    line, old = scored.timetable.line, _Strokes()
    chart = time_distance(line, capacity, scored, scored.riders, incident.at_s, waits=True)
    figure, kept = chart.figure, {(trip.stations, trip.departures) for trip in scored.trips}
    for trip in published:
        if (trip.stations, trip.departures) not in kept:
            old.add(_with_waits(line, trip, range(len(trip.stations))))
    figure.add_trace(old.trace("as published", "#C8C8C8", 1, zorder=-1))
    during = {"x0": stamp(incident.at_s), "x1": stamp(incident.until_s), "layer": "below", "showlegend": True}
    if incident.closed:
        low, high = line.km[list(incident.closed)]
        figure.add_shape(
            type="rect", y0=low, y1=high, fillcolor=style.RED, opacity=0.35, line_width=0, name="closed", **during
        )
    else:
        own = _Strokes()
        for trip in scored.trips:
            if trip.train == (incident.stuck or incident.withdrawn) and trip.departures[-1] >= incident.at_s:
                own.add(_with_waits(line, trip, range(len(trip.stations))))
        figure.add_trace(own.trace(safe(str(incident.stuck or incident.withdrawn)), style.RED, 2.5))
    around = [stamp(max(incident.at_s - HOUR_S // 2, 0)), stamp(incident.until_s + 3 * HOUR_S // 2)]
    colours, zooms = figure.layout.updatemenus
    for button in colours.buttons:
        button.args = [{"visible": [*button.args[0]["visible"], True, True][: len(figure.data)]}]
    zooms.buttons[0].update(label="Incident", args=[{"xaxis.range": around}])
    figure.update_xaxes(range=around)
    return chart._replace(opens=True)


def _turns_in_place(one: Trip, other: Trip) -> bool:
    return one.stations[-1] == other.stations[0] and other.departures[0] - one.arrivals[-1] <= LONGEST_STAND_S


def _buttons(method: str, choices: dict[str, dict[str, Any]], above_px: int) -> dict[str, Any]:
    buttons = [{"label": label, "method": method, "args": [change]} for label, change in choices.items()]
    place = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom", "pad": {"b": above_px}}
    return {"type": "buttons", "direction": "right", "buttons": buttons, **place}


def trains_over_time(line: Line, day: Score) -> Chart:
    """Draw how many trains are out on the line, and how many are in each depot."""
    start, end = min(trip.arrivals[0] for trip in day.trips), max(trip.departures[-1] for trip in day.trips)
    minutes = np.arange(max(start - 600, 0), end + 660, 60)
    inside = {depot.station: np.zeros(len(minutes), dtype=int) for depot in line.depots}
    for stay in day.stablings:
        inside[stay.station] += (minutes >= (stay.from_s or 0)) & (
            minutes < (np.inf if stay.until_s is None else stay.until_s)
        )
    series = {"in service": day.trains - sum(inside.values())}
    series |= {style.wrapped(f"depot at {line.stations[station]}", 40): count for station, count in inside.items()}
    caption = "In service counts every train outside a depot."
    if day.timetable.published:
        series = {"in service": _working(day, minutes)}
        caption = "A feed shows no depots, so this counts the trains that are on a trip or turning for the next."
    x = [stamp(int(seconds)) for seconds in minutes]
    looks = zip(series.items(), itertools.cycle(style.SERIES), itertools.cycle(style.DASHES))
    traces = [
        go.Scatter(
            x=x,
            y=count,
            name=name,
            mode="lines",
            line={"color": colour, "dash": dash, "shape": "hv"},
            hovertemplate="%{x}: %{y} trains",
        )
        for (name, count), colour, dash in looks
    ]
    figure = style.figure(traces, 340 + 20 * len(traces), CLOCK, {"title": "trains", "rangemode": "tozero"})
    return Chart("trains", "Trains in service" + " and in each depot" * (not day.timetable.published), caption, figure)


def _working(day: Running, times: Ints) -> Ints:
    count = np.zeros(len(times), dtype=int)
    for duty in duties_of(day.trips).values():
        for trip, after in itertools.zip_longest(duty, duty[1:]):
            until_s = after.departures[0] if after and _turns_in_place(trip, after) else trip.arrivals[-1]
            count += (times >= trip.departures[0]) & (times < until_s)
    return count


def duties(line: Line, day: Running) -> Chart:
    """Draw each train's trips as a Gantt chart."""
    rows = {train: row for row, train in enumerate(reversed(duties_of(day.trips)))}
    traces = []
    for kind, (colour, _, _) in _KINDS.items():
        trips = [trip for trip in day.trips if trip.kind == kind]
        bars = {
            "base": [stamp(trip.departures[0]) for trip in trips],
            "x": [1000 * (trip.arrivals[-1] - trip.departures[0]) for trip in trips],
            "y": [rows[trip.train] for trip in trips],
            "hovertext": [_described(line, trip) for trip in trips],
        }
        width = 0.35 if kind == "empty" else 0.7
        traces.append(go.Bar(name=kind, orientation="h", marker_color=colour, width=width, hoverinfo="text", **bars))
    trains, height = style.label_axis(list(rows))
    figure = style.figure(traces, height + 110, CLOCK | {"fixedrange": False}, trains, barmode="overlay")
    return Chart("duties", "Train duties", "A row is a train and a bar is a trip.", figure)


def _described(line: Line, trip: Trip) -> str:
    first, last = (safe(line.stations[trip.stations[i]]) for i in (0, -1))
    heading = f"{safe(trip.name)}, {trip.kind} {DIRECTIONS[trip.direction]}"
    return f"{heading}<br>{hhmm(trip.departures[0])} {first}<br>{hhmm(trip.arrivals[-1])} {last}"


def left_behind(line: Line, riders: Simulation, edges: Sequence[int]) -> Chart:
    """Draw the riders left behind, by station and hour."""
    refused = riders.left_behind_at
    hours = range(edges[0] // HOUR_S, max([edges[-1] // HOUR_S, *(hour for _, hour in refused)]) + 1)
    labels = [span_label(hour * HOUR_S, (hour + 1) * HOUR_S) for hour in hours]
    shown = sorted({station for station, _ in refused})
    names = [line.stations[station] for station in shown] or ["all stations"]
    heat = go.Heatmap(
        z=[[round(refused.get((station, hour), 0.0), 1) for hour in hours] for station in shown or [0]],
        hovertext=[[f"{safe(name)}<br>{label}" for label in labels] for name in names],
        hovertemplate="%{hovertext}: %{z:,.0f} riders<extra></extra>",
        zmin=0,
        zmax=max([1, *refused.values()]),
        colorscale=style.HEAT,
        colorbar=style.colour_bar("riders"),
    )
    stations, height = style.label_axis(names)
    caption = "Only stations where someone is left behind are shown." if refused else "Nobody is left behind."
    figure = style.figure([heat], height + 140 if refused else 190, period_axis(labels), stations)
    return Chart("left_behind", "Where and when riders are left behind", caption, figure)
