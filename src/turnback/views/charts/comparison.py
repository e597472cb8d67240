"""The charts that open a timetable's report: its trains against its riders, and who gains on today's."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S, span_label
from turnback.model.line import DIRECTIONS
from turnback.model.railway import Course, Railway
from turnback.timetable.score import Score, hourly_service
from turnback.timetable.wait_changes import NOTICED_S, WaitChanges
from turnback.views.charts import style
from turnback.views.charts.demand import period_axis
from turnback.views.charts.railway_map import railway_map
from turnback.views.page import Chart


def opening_charts(scores: Mapping[str, Score]) -> list[Chart]:
    """Return the charts of one timetable, or of one and today's."""
    first, *others = scores.values()
    railway = first.timetable.railway
    course = max(
        (course for course in railway.courses if course.planned),
        key=lambda course: max(first.links[link].riders for link in itertools.pairwise(course.stations)),
    )
    hourly = {name: hourly_service(each.timetable, each.riders, course=course) for name, each in scores.items()}
    charts = [] if railway.is_one_line else [railway_map(first)]
    charts += [*(_service(railway, course, hourly, way) for way in (0, 1)), *(_gains(first, today) for today in others)]
    return [chart._replace(opens=True) for chart in charts]


def _labels(hours: range) -> list[str]:
    return [span_label(hour * HOUR_S, (hour + 1) * HOUR_S) for hour in hours]


def _service(railway: Railway, course: Course, hourly: Mapping[str, tuple[Floats, Floats]], way: int) -> Chart:
    line, (_, carried) = course.line, next(iter(hourly.values()))
    section = int(carried[way].sum(axis=0).argmax()) if carried[way].any() else (line.size - 1) // 2
    running = [hour for trains, _ in hourly.values() for hour in np.flatnonzero(trains[:, :, section].any(axis=0))]
    hours = range(min(running, default=0), max(running, default=0) + 1)

    def series(values: Floats) -> list[float]:
        return [round(float(values[way, hour, section])) if hour < values.shape[1] else 0 for hour in hours]

    hover = {"hovertext": _labels(hours)}
    riders = {"marker_color": "#C6DBEF", "hovertemplate": "%{hovertext}: %{y:,.0f} riders<extra></extra>"}
    traces = [go.Bar(y=series(carried), name="riders", **riders, **hover)]
    for (name, (trains, _)), colour, dash in zip(hourly.items(), (style.BLUE, style.BLACK), style.DASHES, strict=False):
        look = {"mode": "lines", "line": {"color": colour, "dash": dash, "shape": "hvh"}, "yaxis": "y2"}
        text = "%{hovertext}: %{y} trains"
        traces.append(go.Scatter(y=series(trains), name=f"trains, {name}", hovertemplate=text, **look, **hover))
    # Both directions share their scales, so that the two charts can be compared.
    most_trains = max(float(trains.max(initial=1)) for trains, _ in hourly.values())
    trains_axis: dict[str, object] = {
        "title": {"text": "trains an hour", "standoff": 8, "font": {"size": 12}},
        "side": "right",
    }
    trains_axis |= {"overlaying": "y", "range": [0, 1.08 * most_trains], "showgrid": False, "tickmode": "auto"}
    trains_axis |= {"automargin": True, "fixedrange": True, "zeroline": False}
    riders_axis = {"title": "riders an hour", "tickformat": ",", "range": [0, 1.08 * float(carried.max(initial=1))]}
    figure = style.figure(traces, 320, period_axis(_labels(hours)), riders_axis, yaxis2=trains_axis)
    caption = f"On the day's busiest section that way, {line.section_name(section, way)}."
    if len(railway.courses) > 1:
        caption = f"All routes, on the busiest section of {course.route} that way, {line.section_name(section, way)}."
    return Chart(f"service_{DIRECTIONS[way]}", f"Trains against riders, {DIRECTIONS[way]}", caption, figure)


def _gains(scored: Score, today: Score) -> Chart:
    railway, changes = scored.timetable.railway, WaitChanges.of(scored.riders, today.riders)
    riders, shown = changes.riders, changes.is_busy
    used = np.flatnonzero(shown.any(axis=0)).tolist() or [0]
    columns = range(used[0], used[-1] + 1)
    labels = _labels(range(changes.first_hour + used[0], changes.first_hour + used[-1] + 1))
    change = changes.rise_s
    reach = max(float(np.quantile(np.abs(change[shown]), 0.9)) if shown.any() else 0.0, 10.0)
    heat = go.Heatmap(
        z=[[round(change[s, h]) if shown[s, h] else None for h in columns] for s in range(railway.size)],
        hovertext=[
            [
                f"{style.wrapped(name, 45)}<br>{label}: {riders[s, h]:,.0f} riders<br>"
                f"wait {changes.own_s[s, h]:.0f} s, today {changes.today_s[s, h]:.0f} s"
                for h, label in zip(columns, labels, strict=True)
            ]
            for s, name in enumerate(railway.stations)
        ],
        hoverinfo="text",
        hoverongaps=False,
        zmin=-reach,
        zmax=reach,
        colorscale=[[0, "#08306B"], [0.25, "#4292C6"], [0.5, "#FFFFFF"], [1, style.ORANGE]],
        colorbar=style.colour_bar("change in the mean wait (s)"),
    )
    stations, height = style.label_axis(railway.stations, first=np.flatnonzero(railway.can_turn).tolist())
    figure = style.figure([heat], height + 150, period_axis(labels), stations | {"showgrid": False})
    better, worse = (changes.share(sign * change > NOTICED_S) for sign in (-1, 1))
    caption = (
        f"By where and when they set out. Blue is a shorter wait than today's ({better:.0%} of riders, by over "
        f"{NOTICED_S} s) and orange a longer one ({worse:.0%}). An unserved rider counts as an hour. "
        "Nearly empty hours are blank."
    )
    return Chart("gains", "Where and when riders are better and worse off", caption, figure)
