"""Charts of a day's timetable."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from turnback.basics.arrays import Ints
from turnback.basics.clock import HOUR_S, hhmm, span_label
from turnback.model.line import DIRECTIONS
from turnback.model.railway import Railway
from turnback.timetable.running import Running
from turnback.timetable.score import Score
from turnback.timetable.simulation import Simulation
from turnback.timetable.trip import Trip, blocks_of
from turnback.views.charts import style
from turnback.views.charts.demand import period_axis
from turnback.views.charts.style import CLOCK, safe, stamp
from turnback.views.charts.time_distance import turns_in_place
from turnback.views.page import Chart


def timetable_charts(scored: Score) -> list[Chart]:
    """Return the charts of any timetable's trains, and of the riders whom they leave behind."""
    railway = scored.timetable.railway
    return [
        trains_over_time(railway, scored),
        blocks(railway, scored),
        left_behind(railway, scored.riders, scored.timetable.span),
    ]


def trains_over_time(railway: Railway, day: Score) -> Chart:
    """Draw how many trains are out on the line, and how many are in each depot."""
    start, end = min(trip.arrivals[0] for trip in day.trips), max(trip.departures[-1] for trip in day.trips)
    minutes = np.arange(max(start - 600, 0), end + 660, 60)
    inside = {depot.station: np.zeros(len(minutes), dtype=int) for depot in railway.depots}
    for stay in day.stablings:
        inside.setdefault(stay.station, np.zeros(len(minutes), dtype=int))
        inside[stay.station] += (minutes >= (stay.from_s or 0)) & (
            minutes < (np.inf if stay.until_s is None else stay.until_s)
        )
    series = {"in service": day.trains - sum(inside.values())}
    series |= {style.wrapped(f"depot at {railway.stations[station]}", 40): count for station, count in inside.items()}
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
    for block in blocks_of(day.trips).values():
        for trip, after in itertools.zip_longest(block, block[1:]):
            until_s = after.departures[0] if after and turns_in_place(trip, after) else trip.arrivals[-1]
            count += (times >= trip.departures[0]) & (times < until_s)
    return count


def blocks(railway: Railway, day: Running) -> Chart:
    """Draw each train's trips as a Gantt chart."""
    rows = {train: row for row, train in enumerate(reversed(blocks_of(day.trips)))}
    traces = []
    for kind, (colour, _, _) in style.KINDS.items():
        trips = [trip for trip in day.trips if trip.kind == kind]
        bars = {
            "base": [stamp(trip.departures[0]) for trip in trips],
            "x": [1000 * (trip.arrivals[-1] - trip.departures[0]) for trip in trips],
            "y": [rows[trip.train] for trip in trips],
            "hovertext": [_described(railway, trip) for trip in trips],
        }
        width = 0.35 if kind == "empty" else 0.7
        traces.append(go.Bar(name=kind, orientation="h", marker_color=colour, width=width, hoverinfo="text", **bars))
    trains, height = style.label_axis(list(rows))
    figure = style.figure(traces, height + 110, CLOCK | {"fixedrange": False}, trains, barmode="overlay")
    return Chart("duties", "Train blocks", "A row is a train and a bar is a trip.", figure)


def _described(railway: Railway, trip: Trip) -> str:
    first, last = (safe(railway.stations[trip.stations[i]]) for i in (0, -1))
    heading = f"{safe(trip.name)}, {trip.kind} {DIRECTIONS[trip.direction]}"
    heading += f", {safe(trip.route)}" * (len(railway.routes) > 1 and bool(trip.route))
    return f"{heading}<br>{hhmm(trip.departures[0])} {first}<br>{hhmm(trip.arrivals[-1])} {last}"


def left_behind(railway: Railway, riders: Simulation, edges: Sequence[int]) -> Chart:
    """Draw the riders left behind, by station and hour."""
    refused = riders.left_behind_at
    hours = range(edges[0] // HOUR_S, max([edges[-1] // HOUR_S, *(hour for _, hour in refused)]) + 1)
    labels = [span_label(hour * HOUR_S, (hour + 1) * HOUR_S) for hour in hours]
    shown = sorted({station for station, _ in refused})
    names = [railway.stations[station] for station in shown] or ["all stations"]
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
