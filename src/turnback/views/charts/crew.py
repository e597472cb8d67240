"""Drivers' duties as a Gantt chart."""

from __future__ import annotations

import plotly.graph_objects as go

from turnback.basics.clock import hhmm, span_label
from turnback.model.railway import Railway
from turnback.timetable.crew_duty import Crew, Piece
from turnback.views.charts import style
from turnback.views.page import Chart

_LOOKS = {
    "on duty": ("#D0D0D0", 0.25),
    "break": (style.GREEN, 0.25),
    "drive": (style.BLUE, 0.7),
    "ride": (style.ORANGE, 0.7),
}


def gantt(railway: Railway, crew: Crew) -> Chart:
    """Draw each duty's pieces and breaks."""
    bars: dict[str, list[tuple[int, int, int, str]]] = {name: [] for name in _LOOKS}
    for row, duty in enumerate(reversed(crew.duties)):
        on_duty = duty.sign_on_s, duty.sign_off_s
        bars["on duty"].append((row, *on_duty, f"{duty.name}, {span_label(*on_duty)}"))
        bars["break"] += [(row, *span, f"{duty.name}, break {span_label(*span)}") for span in duty.breaks]
        for piece in duty.pieces:
            bars[piece.activity].append((row, piece.start_s, piece.end_s, f"{duty.name}, {_described(railway, piece)}"))
    traces = [
        go.Bar(
            name=name,
            base=[style.stamp(start_s) for _, start_s, _, _ in bars[name]],
            x=[1000 * (end_s - start_s) for _, start_s, end_s, _ in bars[name]],
            y=[bar[0] for bar in bars[name]],
            hovertext=[bar[-1] for bar in bars[name]],
            hoverinfo="text",
            orientation="h",
            marker_color=colour,
            width=width,
        )
        for name, (colour, width) in _LOOKS.items()
    ]
    names, height = style.label_axis([duty.name for duty in reversed(crew.duties)])
    figure = style.figure(traces, height + 110, style.CLOCK | {"fixedrange": False}, names, barmode="overlay")
    return Chart("crew", "Drivers' duties", "A row is a duty, and a bar is a driver's time on one train.", figure)


def _described(railway: Railway, piece: Piece) -> str:
    ends = ((piece.start_s, piece.origin), (piece.end_s, piece.destination))
    lines = [
        f"{piece.activity} {piece.train}",
        *(f"{hhmm(time_s)} {railway.stations[station]}" for time_s, station in ends),
    ]
    return "<br>".join(map(style.safe, lines))
