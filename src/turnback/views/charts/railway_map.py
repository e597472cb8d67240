"""A railway as a map: its loads and waits, or its routes."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.model.railway import Link, Railway
from turnback.timetable.score import Score
from turnback.views import phrases
from turnback.views.charts import map_layout, style
from turnback.views.page import Chart

_WIDTH_PX, _TALLEST_PX = 920, 760
_ROOM_PX = np.array([130, 40])
"""What is left on each side of the stations, for their names."""
_TOP_PX, _BOTTOM_PX = 40, 70
_THINNEST_PX, _THICKEST_PX = 2, 14
_ROUTE_PX = 3.5
_LETTER_PX = 6.4
_LINE_PX = 14
_LABEL_COLUMNS = 18
_KEY_PX = 45
_LEGEND_LETTER_PX = 7
_LEGEND_ROW_PX = 19
_WAITS = [[0, "#FFFFFF"], [0.5, "#D4A6DD"], [1, "#5B1A75"]]
_ROUTES = (style.BLUE, style.ORANGE, style.GREEN, style.RED, "#CC79A7", style.SKY, style.BLACK, "#8C6D31")


def railway_map(scored: Score) -> Chart:
    """Draw the riders and the fullest train on each link, and the mean wait at each station."""
    railway = scored.timetable.railway
    true_places = map_layout.geographic(railway)
    places = map_layout.schematic(railway) if true_places is None else true_places
    points = map_layout.fitted(railway, places, _WIDTH_PX - 2 * _ROOM_PX[0], _TALLEST_PX)
    frame = np.array([_WIDTH_PX / 2, points[:, 1].max() + _ROOM_PX[1]])
    riders = {link: scored.links[link].riders + scored.links[link[::-1]].riders for link in _track(railway)}
    most = max(riders.values()) or 1
    widths = {link: _THINNEST_PX + round((_THICKEST_PX - _THINNEST_PX) * n / most) for link, n in riders.items()}
    boarding = scored.riders.delivered_from.sum(axis=1)
    radii = 4 + 7 * np.sqrt(boarding / (boarding.max() or 1))

    loads = [*_loads(scored, points, widths), _link_notes(scored, points), _waits(scored, points, radii)]
    routes = _routes(railway, points)
    walks = [pair for pair in railway.walks if pair[0] < pair[1] or pair[::-1] not in railway.walks]
    walks = [pair for pair in walks if pair[0] != pair[1]]
    shared = [
        _lines(points[list(pair)] for pair in walks).update(name="walk", line={"color": style.GREY, "dash": "dot"})
    ]
    shared = shared if walks else []
    views = {
        "Loads and waits": {"visible": [True] * len(shared + loads) + [False] * len(routes)},
        "Routes": {"visible": [True] * len(shared) + [False] * len(loads) + [True] * len(routes)},
    }
    bottom_px = max(_BOTTOM_PX, _legend_px(routes[:-1]))
    x, y = ({"range": [-half, half], "visible": False, "automargin": False} for half in frame.tolist())
    figure = style.figure([*shared, *loads, *routes], 2 * frame[1] + _TOP_PX + bottom_px, x, y, width=_WIDTH_PX)
    figure.update_layout(
        margin={"l": 0, "r": 0, "t": _TOP_PX, "b": bottom_px, "autoexpand": False},
        legend={"y": 0, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False},
        updatemenus=[style.buttons("restyle", views, 4) | {"x": 0.002, "xanchor": "left"}],
        annotations=_names(railway, points, radii, widths, boarding, frame),
    )
    caption = (
        f"A link's width shows its riders both ways, up to {most:,.0f}, and its colour its fullest train. A station's "
        "size shows the riders who start there, and its colour their mean wait, changes included. "
        + ("It is a schematic." if true_places is None else "North is up; short links are drawn longer than they are.")
    )
    return Chart("map", "The railway's loads and waits", caption, figure, opens=True)


def _legend_px(traces: Sequence[go.Scatter]) -> float:
    """Return the height of a legend, whose entries are all as wide as the widest."""
    entry_px = _KEY_PX + _LEGEND_LETTER_PX * max(style.columns_of(trace.name) for trace in traces)
    return _LEGEND_ROW_PX * (1 + math.ceil(len(traces) / max(_WIDTH_PX // entry_px, 1)))


def _track(railway: Railway) -> list[Link]:
    return [link for link in railway.sections if link[0] < link[1]]


def _lines(segments: Iterable[Floats]) -> go.Scatter:
    points = [point for segment in segments for point in (*segment.round(1).tolist(), (None, None))]
    x, y = zip(*(points or [(None, None)]), strict=True)
    return go.Scatter(x=x, y=y, mode="lines", hoverinfo="skip")


def _loads(scored: Score, points: Floats, widths: Mapping[Link, int]) -> list[go.Scatter]:
    alike: dict[tuple[str, int], list[Link]] = defaultdict(list)
    for link, width in widths.items():
        share = max(scored.links[link].fullest, scored.links[link[::-1]].fullest) / scored.day.trains.capacity
        alike[next(name for name, band in style.LOADS.items() if share <= band.up_to), width].append(link)
    keys = [_lines([]).update(name=name, line={"color": band.colour, "width": 5}) for name, band in style.LOADS.items()]
    return keys + [
        _lines(points[list(link)] for link in links).update(
            line={"color": style.LOADS[name].colour, "width": width}, showlegend=False
        )
        for (name, width), links in alike.items()
    ]


def _link_notes(scored: Score, points: Floats) -> go.Scatter:
    railway = scored.timetable.railway

    def note(link: Link) -> str:
        load = scored.links[link]
        ends = " → ".join(style.safe(railway.stations[station]) for station in link)
        fullest = load.fullest / scored.day.trains.capacity
        return f"{ends}<br>{load.riders:,.0f} riders on {load.trains:,} trains; the fullest is at {fullest:.0%}"

    x, y = points[np.array(_track(railway))].mean(axis=1).round(1).T.tolist()
    notes = [f"{note(link)}<br>{note(link[::-1])}" for link in _track(railway)]
    return go.Scatter(x=x, y=y, mode="markers", marker_opacity=0, hovertext=notes, hoverinfo="text", showlegend=False)


def _waits(scored: Score, points: Floats, radii: Floats) -> go.Scatter:
    riders = scored.riders.delivered_from.sum(axis=1)
    wait_s = HOUR_S * scored.riders.waiting_h_from.sum(axis=1) / riders.clip(1e-9)
    notes = [
        f"{style.safe(name)}<br>{count:,.0f} riders start here" + f", and wait {phrases.minutes(mean_s)}" * (count > 0)
        for name, count, mean_s in zip(scored.timetable.railway.stations, riders.tolist(), wait_s.tolist(), strict=True)
    ]
    # One far station with a handful of riders would otherwise take up the whole scale.
    low_s, high_s = np.quantile(wait_s[riders > 0], [0, 0.95]) if riders.any() else (0, 0)
    bar = {"len": 0.35, "x": 0.98, "xanchor": "right", "y": 0, "yanchor": "top", "ypad": 4}
    marker = {
        "size": (2 * radii).round(1).tolist(),
        "color": (wait_s / 60).round(2).tolist(),
        "cmin": low_s / 60,
        "cmax": max(high_s, low_s + 60) / 60,
        "colorscale": _WAITS,
        "colorbar": style.colour_bar("mean wait (min)") | bar,
        "line": {"color": style.BLACK, "width": 1},
        "opacity": 1,
    }
    return _stations(points, notes, marker)


def _stations(points: Floats, notes: list[str], marker: dict[str, Any]) -> go.Scatter:
    x, y = points.round(1).T.tolist()
    return go.Scatter(x=x, y=y, mode="markers", marker=marker, hovertext=notes, hoverinfo="text", showlegend=False)


def _routes(railway: Railway, points: Floats) -> list[go.Scatter]:
    """Draw the routes side by side where they share track, each keeping to its side as the first of them runs."""
    sharing: dict[Link, dict[str, None]] = {}
    for course in railway.courses:
        for link in itertools.pairwise(course.stations):
            sharing.setdefault(link[::-1] if link[::-1] in sharing else link, {})[course.route] = None
    segments: dict[str, list[Floats]] = defaultdict(list)
    for link, routes in sharing.items():
        east, north = points[link[1]] - points[link[0]]
        across = _ROUTE_PX * np.array([-north, east]) / (np.hypot(east, north) or 1)
        for number, route in enumerate(routes):
            segments[route].append(points[list(link)] + (number - (len(routes) - 1) / 2) * across)
    traces = [
        _lines(own).update(
            name=style.safe(route) + " (as today)" * (route not in railway.routes),
            line={"color": colour, "width": _ROUTE_PX - 0.5},
        )
        for (route, own), colour in zip(segments.items(), itertools.cycle(_ROUTES))
    ]
    calling = [dict.fromkeys(c.route for c in railway.courses if s in c.stations) for s in range(railway.size)]
    notes = [
        style.safe(name) + "<br>" + style.safe(", ".join(own))
        for name, own in zip(railway.stations, calling, strict=True)
    ]
    marker = {"size": [5 + _ROUTE_PX * len(own) for own in calling], "color": "#FFFFFF", "opacity": 1}
    traces.append(_stations(points, notes, marker | {"line": {"color": style.BLACK, "width": 1}}))
    return [trace.update(visible=False) for trace in traces]


def _names(
    railway: Railway, points: Floats, radii: Floats, widths: Mapping[Link, int], riders: Floats, frame: Floats
) -> list[dict[str, Any]]:
    """Name as many stations as there is room for: the ends and junctions first, and then the busiest."""
    links = Counter(here for here, _ in railway.sections)
    ends = {course.stations[end] for course in railway.courses for end in (0, -1)}
    is_main = [links[station] != 2 or station in ends for station in range(railway.size)]
    lines = [style.lines_of(name, _LABEL_COLUMNS) for name in railway.stations]
    sizes = np.array([(_LETTER_PX * max(map(style.columns_of, own)), _LINE_PX * len(own)) for own in lines])
    order = np.argsort(-riders, kind="stable").tolist()
    ranks = [[station for station in order if is_main[station] == wanted] for wanted in (True, False)]
    track = [(*link, width) for link, width in widths.items()]
    names = []
    for station, label in map_layout.label_places(points, radii, sizes, ranks, track, frame).items():
        # The width is only an estimate, so a name is held by its point nearest the station.
        across, up = ("center", "left", "right")[label.side[0]], ("middle", "bottom", "top")[label.side[1]]
        look = {"xanchor": across, "yanchor": up, "align": across, "borderpad": 0, "borderwidth": 0}
        (x, y), (right_px, up_px) = points[station].round(1).tolist(), label.step.round(1).tolist()
        place = {"x": x, "y": y, "showarrow": label.is_apart}
        if label.is_apart:
            place |= {
                "ax": right_px,
                "ay": -up_px,
                "standoff": radii[station],
                "arrowwidth": 1,
                "arrowcolor": style.GREY,
            }
        else:
            place |= {"xshift": right_px, "yshift": up_px}
        font = {"size": 11, "color": style.BLACK if is_main[station] else "#555555"}
        names.append(place | look | {"text": "<br>".join(map(style.safe, lines[station])), "font": font})
    return names
