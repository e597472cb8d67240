"""Time–distance diagrams: one for each route, with the other trains on its track."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import plotly.graph_objects as go

from turnback.basics.clock import HOUR_S
from turnback.model.railway import Railway
from turnback.timetable.incident import Incident
from turnback.timetable.passing import through_every_station
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.score import Score, hourly_service
from turnback.timetable.trip import Trip, blocks_of, path_of
from turnback.views.charts import style
from turnback.views.charts.style import CLOCK, GREY, KINDS, LOADS, safe, stamp
from turnback.views.page import Chart
from turnback.views.strip import Strip, strip_of

_LONG_STOP_S = 75
_MOST_POINTS = 25_000
"""Past this many stops in a diagram, trips are drawn through fewer of their stations, which keeps the page light."""
_MOST_POINTS_IN_ALL = 100_000
_FAINT = "#C8C8C8"
_OTHER_ROUTES = "#A9A9A9"
_TURN_REACH = 1 / 130
"""How far beyond its station a turning train is drawn, as a share of the diagram's height."""

_Point = tuple[int, float]


@dataclass
class _Strokes:
    """Many separate lines as one trace, which draws far faster than a trace for each."""

    x: list[str | None] = field(default_factory=list)
    y: list[float | None] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def add(self, points: Iterable[_Point], text: str = "") -> None:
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


@dataclass(frozen=True)
class _Drawing:
    """Draws trips on a strip, through one station in `every`. With `waits`, a long stop is a level line."""

    railway: Railway
    strip: Strip
    every: int
    waits: bool

    def add(self, strokes: _Strokes, trip: Trip, text: str = "") -> None:
        for points, _ in self.pieces(trip):
            strokes.add(points, text)

    def pieces(self, trip: Trip) -> Iterator[tuple[list[_Point], list[int]]]:
        """Yield each part of a trip that is on the strip: its points, and the place of each on the trip's path."""
        trip = through_every_station(self.railway, trip)
        for piece in self.strip.pieces(trip.stations):
            points, places = [], []
            for number, (place, row) in enumerate(piece):
                came_s, leaves_s = trip.arrivals[place], trip.departures[place]
                if self.waits and leaves_s - came_s > _LONG_STOP_S:
                    times_s = [came_s, leaves_s]
                elif number == len(piece) - 1:
                    times_s = [leaves_s if self.waits else came_s]
                else:
                    times_s = [] if number % self.every else [leaves_s]
                points += [(time_s, self.strip.km[row]) for time_s in times_s]
                places += [place] * len(times_s)
            yield points, places


def time_distance_charts(scored: Score) -> list[Chart]:
    """Return each planned route's diagram. It opens on the hour that carries most riders on one of its sections."""
    timetable, railway = scored.timetable, scored.timetable.railway
    most_points = min(_MOST_POINTS, _MOST_POINTS_IN_ALL // len(railway.routes))
    charts = []
    for number, route in enumerate(railway.routes, start=1):
        carried = hourly_service(timetable, scored.riders, True, railway.courses_of(route)[0])[1].max(axis=(0, 2))
        peak_s = int(carried.argmax()) * HOUR_S if carried.any() else timetable.span[0]
        chart = _time_distance(scored, strip_of(railway, route), peak_s, most_points)
        if len(railway.routes) > 1:
            chart = chart._replace(name=f"time_distance_{number}", title=f"Time–distance diagram: {route}")
        charts.append(chart)
    return charts


def _time_distance(day: Score, strip: Strip, peak_s: int, most_points: int, waits: bool = False) -> Chart:
    """Draw a route's trips against time and distance, by kind or by load. It opens on the hours around `peak_s`."""
    railway, on_strip = day.timetable.railway, set(strip.stations)
    own = [trip for trip in day.trips if trip.route in ("", strip.route)]
    others = [trip for trip in (*day.trips, *day.timetable.others) if trip.route not in ("", strip.route)]
    stops = sum(len(on_strip.intersection(trip.stations)) for trip in (*own, *others))
    drawing = _Drawing(railway, strip, max(-(-stops // most_points), 1), waits)
    kinds, sharing = defaultdict[str, _Strokes](_Strokes), _Strokes()
    for trip in own:
        drawing.add(kinds[trip.kind], trip, safe(f"{trip.name}, {trip.train}"))
    for trip in others:
        drawing.add(sharing, trip, safe(f"{trip.route}, {trip.name}"))

    traces = [kinds[kind].trace(kind, colour, width, dash) for kind, (colour, dash, width) in KINDS.items()]
    traces.append(_turns(day, strip).trace("turnaround", GREY, 1))
    loads = _by_load(day, drawing, own)
    traces += [loads[name].trace(name, band.colour, band.width, visible=False) for name, band in LOADS.items()]
    always = [sharing.trace("other routes", _OTHER_ROUTES, 0.8, zorder=-1)] if sharing.x else []
    by_kind = [True] * 4 + [False] * len(LOADS) + [True] * len(always)
    by_load = [False, False] + [True] * (2 + len(LOADS) + len(always))

    turning = [row for row, station in enumerate(strip.stations) if railway.can_turn[station]]
    joining = [row for row, station in enumerate(strip.stations) if len(railway.leaving[station]) > 2]
    twice = [row for row, station in enumerate(strip.stations) if strip.stations.count(station) > 1]
    stations, height = style.label_axis(
        [railway.stations[s] for s in strip.stations], strip.km, [*twice, *joining, *turning]
    )
    reach_km = _TURN_REACH * np.ptp(strip.km)
    stations["range"] = [stations["range"][0] - reach_km, stations["range"][1] + reach_km]
    peak = [stamp(max(peak_s - HOUR_S, 0)), stamp(peak_s + 2 * HOUR_S)]
    menus = [
        style.buttons("restyle", {"By kind": {"visible": by_kind}, "By load": {"visible": by_load}}, 4),
        style.buttons("relayout", {"Peak": {"xaxis.range": peak}, "Whole day": {"xaxis.autorange": True}}, 42),
    ]
    clock = CLOCK | {"fixedrange": False, "range": peak}
    figure = style.figure(traces + always, height + 230, clock, stations, updatemenus=menus)
    figure.update_layout(legend={"y": 0, "yanchor": "bottom"}, margin={"t": 84})
    caption = "Drag across the chart to zoom in, or along the time axis to move. Stations are to scale."
    if always:
        caption += " Grey trains are other routes', where they are on this one's track."
    if twice:
        caption += (
            " A station that is listed twice is where a ring closes or a branch parts: trains go on from the other."
        )
    return Chart("time_distance", "Time–distance diagram", caption, figure)


def _by_load(day: Score, drawing: _Drawing, trips: Sequence[Trip]) -> dict[str, _Strokes]:
    strokes = {name: _Strokes() for name in LOADS}
    bands, limits = list(strokes.values()), [band.up_to for band in LOADS.values()]
    for trip in trips:
        if trip.name not in day.riders.loads:
            continue
        on_links = np.repeat(day.riders.loads[trip.name], np.diff(path_of(drawing.railway, trip).calls))
        for points, places in drawing.pieces(trip):
            starts = np.minimum(places[:-1], places[-1] - 1)
            shares = np.maximum.reduceat(on_links[: places[-1]], starts) / day.day.trains.capacity
            for band, group in itertools.groupby(range(len(shares)), np.searchsorted(limits, shares).__getitem__):
                first, last = (run := list(group))[0], run[-1] + 1
                bands[band].add(points[first : last + 1], f"{safe(trip.name)}: {shares[first:last].max():.0%}")
    return strokes


def _turns(day: Score, strip: Strip) -> _Strokes:
    """Join each of the route's trips to its train's next, where both are at one row of the strip."""
    railway, turns = day.timetable.railway, _Strokes()
    stabled = {(stay.train, stay.from_s) for stay in day.stablings}
    for train, block in blocks_of(day.trips).items():
        for one, other in itertools.pairwise(block):
            came, goes = (
                strip.rows.get(path_of(railway, one).links[-1]),
                strip.rows.get(path_of(railway, other).links[0]),
            )
            if came is None or goes is None or came[1] != goes[0] or not {one.route, other.route} & {"", strip.route}:
                continue
            # A feed does not say where a train is in a long wait.
            is_seen = not day.timetable.published or turns_in_place(one, other)
            if is_seen and (train, one.departures[-1]) not in stabled:
                km = strip.km[came[1]]
                beyond = km + (came[0] == goes[1]) * (came[1] - came[0]) * _TURN_REACH * np.ptp(strip.km)
                times_s = one.arrivals[-1], one.departures[-1], other.arrivals[0], other.departures[0]
                turns.add(zip(times_s, (km, beyond, beyond, km), strict=True))
    return turns


def turns_in_place(one: Trip, other: Trip) -> bool:
    """Return whether a train just stands at one station between two trips."""
    return one.stations[-1] == other.stations[0] and other.departures[0] - one.arrivals[-1] <= LONGEST_STAND_S


def incident_diagrams(scored: Score, published: Sequence[Trip], incident: Incident) -> list[Chart]:
    """Return a diagram for each planned route that an incident changes; or else for the first."""
    railway = scored.timetable.railway
    changed = {trip.route for trip in set(published) ^ set(scored.trips)}
    routes = [route for route in railway.routes if route in changed] or [railway.routes[0]]
    charts = [_incident_diagram(scored, published, incident, route, len(routes)) for route in routes]
    if len(railway.routes) == 1:
        return charts
    return [
        chart._replace(name=f"time_distance_{railway.routes.index(route) + 1}", title=f"Time–distance diagram: {route}")
        for route, chart in zip(routes, charts, strict=True)
    ]


def _incident_diagram(scored: Score, published: Sequence[Trip], incident: Incident, route: str, charts: int) -> Chart:
    """Draw a replanned day over the published paths that it does not keep, with the closures or the stuck train."""
    railway, old = scored.timetable.railway, _Strokes()
    strip = strip_of(railway, route)
    drawing = _Drawing(railway, strip, every=1, waits=True)
    chart = _time_distance(scored, strip, incident.at_s, min(_MOST_POINTS, _MOST_POINTS_IN_ALL // charts), waits=True)
    figure, kept = chart.figure, {(trip.stations, trip.departures) for trip in scored.trips}
    for trip in published:
        if trip.route in ("", route) and (trip.stations, trip.departures) not in kept:
            drawing.add(old, trip)
    figure.add_trace(old.trace("as published", _FAINT, 1, zorder=-1))
    for closure in scored.timetable.incidents:
        during = {"x0": stamp(closure.at_s), "x1": stamp(closure.until_s), "layer": "below", "name": "closed"}
        for piece in strip.pieces(closure.closed_path(railway)):
            ends = {"y0": strip.km[piece[0][1]], "y1": strip.km[piece[-1][1]], "showlegend": not figure.layout.shapes}
            figure.add_shape(type="rect", fillcolor=style.RED, opacity=0.35, line_width=0, **during, **ends)
    if not incident.closed:
        own = _Strokes()
        for trip in scored.trips:
            if trip.train == (incident.stuck or incident.withdrawn) and trip.departures[-1] >= incident.at_s:
                drawing.add(own, trip)
        figure.add_trace(own.trace(safe(str(incident.stuck or incident.withdrawn)), style.RED, 2.5))
    around = [stamp(max(incident.at_s - HOUR_S // 2, 0)), stamp(incident.until_s + 3 * HOUR_S // 2)]
    colours, zooms = figure.layout.updatemenus
    for button in colours.buttons:
        button.args = [{"visible": [*button.args[0]["visible"], True, True][: len(figure.data)]}]
    zooms.buttons[0].update(label="Incident", args=[{"xaxis.range": around}])
    figure.update_xaxes(range=around)
    return chart._replace(opens=True)
