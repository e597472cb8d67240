"""Charts of the studies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from turnback.basics.arrays import Floats
from turnback.model.evaluation import Evaluation
from turnback.model.line import Line
from turnback.solve.trials import Trial
from turnback.views import phrases
from turnback.views.charts import style
from turnback.views.charts.style import BLACK, BLUE, GREY, ORANGE, RED
from turnback.views.page import Chart

_NUMBERS = {"tickformat": ",", "nticks": 5, "tickangle": 0}


def _finite(values: Floats) -> list[float | None]:
    return [value if np.isfinite(value) else None for value in values.tolist()]


def gaps(trials: Sequence[Trial], seeds: Sequence[int]) -> Chart:
    """Draw every run's gap, solver by solver."""
    traces = [
        go.Box(
            x=_finite(100 * trial.gaps),
            y=[row] * len(trial.gaps),
            name=trial.solver,
            orientation="h",
            boxpoints="all",
            pointpos=0,
            jitter=0.6,
            marker={"color": BLUE, "size": 5, "opacity": 0.7},
            line={"color": BLACK, "width": 1},
            fillcolor="#F2F2F2",
            hoveron="points",
            hovertext=[f"seed {seed}" for seed in seeds],
            hovertemplate="%{hovertext}: %{x:.3f}%",
        )
        for row, trial in enumerate(trials[::-1])
    ]
    solvers, _ = style.label_axis([trial.solver for trial in trials[::-1]])
    across = {
        "title": "gap to the optimum",
        "ticksuffix": "%",
        "rangemode": "tozero",
        "zeroline": True,
        "nticks": 5,
        "tickangle": 0,
    }
    figure = style.figure(traces, 90 + 55 * len(traces), across, solvers, showlegend=False)
    return Chart(
        "gaps",
        "Each run's gap to the optimum",
        "A dot is a seed; the box holds the middle half. Zero is the optimum.",
        figure,
    )


def convergence(trials: Sequence[Trial], optimum: float, by: str) -> Chart:
    """Draw the median and quartiles of the best objective so far, by iteration or by evaluations."""
    traces = []
    top = 0.0
    last = 1
    for trial, colour, dash in zip(trials, style.SERIES, style.DASHES, strict=False):
        x = trial.evaluations if by == "evaluations" else np.arange(len(trial.evaluations))
        low, median, high = trial.quartiles()
        seen = np.isfinite(high)
        band = {
            "fill": "toself",
            "fillcolor": colour,
            "opacity": 0.13,
            "mode": "none",
            "hoverinfo": "skip",
            "showlegend": False,
        }
        outline = {"x": np.append(x[seen], x[seen][::-1]), "y": np.append(low[seen], high[seen][::-1])}
        traces.append(go.Scatter(legendgroup=trial.solver, **outline, **band))
        look = {
            "mode": "lines",
            "line": {"color": colour, "dash": dash},
            "hovertemplate": f"{by} %{{x:,}}: %{{y:,.1f}}",
        }
        traces.append(go.Scatter(x=x, y=_finite(median), name=trial.solver, legendgroup=trial.solver, **look))
        early = median[len(median) // 20 :]
        top, last = max(top, float(early[np.isfinite(early)].max(initial=0))), max(last, int(x[-1]))
    look = {"mode": "lines", "line": {"color": GREY, "width": 3}, "hovertemplate": "%{y:,.1f}"}
    traces.append(go.Scatter(x=[0, last], y=[optimum] * 2, name="proven optimum", **look))
    room = max(top - optimum, 0.005 * optimum, 1e-6)
    objective = _NUMBERS | {"title": "best objective so far", "range": [optimum - 0.06 * room, optimum + 1.3 * room]}
    figure = style.figure(traces, 480, _NUMBERS | {"title": by, "nticks": 4}, objective)
    caption = "Lines are medians over the seeds; bands hold the middle half. The first values may be above the chart."
    return Chart(f"convergence_by_{by}", f"Convergence by {by}", caption, figure)


def sensitivity(cases: Sequence[tuple[str, str, Any, float | None]]) -> Chart:
    """Draw each setting's change, given as (label, status, objective, change); or its objective."""
    relative, cases = cases[0][3] is not None, cases[::-1]
    values = [
        None if objective is None else 100 * (change or 0) if relative else objective
        for _, _, objective, change in cases
    ]
    notes = [
        f"({status})" if objective is None else f"({change:+.2%})" if change else ""
        for _, status, objective, change in cases
    ]
    settings, height = style.label_axis([f"{case[0]} {note}" for case, note in zip(cases, notes, strict=True)])
    text = [f"{style.safe(label)}<br>objective {objective or 0:,.1f}" for label, _, objective, _ in cases]
    colours = [ORANGE if (value or 0) > 0 else BLUE for value in values]
    bar = go.Bar(
        x=values, y=list(range(len(cases))), orientation="h", marker_color=colours, hovertext=text, hoverinfo="text"
    )
    across = (
        {"title": "change in objective", "ticksuffix": "%"} if relative else {"title": "objective", "tickformat": ","}
    )
    figure = style.figure([bar], height + 120, across | {"zeroline": True, "nticks": 4, "tickangle": 0}, settings)
    return Chart(
        "sensitivity",
        "The objective under each setting",
        "Each setting is changed alone, and the plan is made again.",
        figure,
    )


def front(
    line: Line,
    plans: Sequence[Evaluation],
    supported: Sequence[bool],
    optimum: Evaluation | None,
    current: Evaluation | None,
) -> Chart:
    """Draw the front, with each plan shown on pointing at it."""

    def points(name: str, group: Sequence[Evaluation], **marker: Any) -> go.Scatter:
        text = [_described(plan, line) for plan in group]
        x, y = [plan.train_km for plan in group], [plan.waiting_h for plan in group]
        return go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker, hovertext=text, hoverinfo="text")

    groups = [[p for p, found in zip(plans, supported, strict=True) if found is wanted] for wanted in (True, False)]
    traces = [
        points("found by some weights", groups[0], color=BLUE, size=9),
        points("found by no weights", groups[1], color=RED, size=7, symbol="diamond-open"),
        points(
            "best by the scenario's weights",
            [optimum] if optimum else [],
            color=BLACK,
            size=17,
            symbol="circle-open",
        ),
        points("current", [current] if current else [], color=BLACK, size=11, symbol="x"),
    ]
    figure = style.figure(
        traces, 520, _NUMBERS | {"title": "train-km an hour"}, _NUMBERS | {"title": "hours of waiting, each hour"}
    )
    return Chart("front", "The Pareto front", "Point at a plan to see it.", figure)


def _described(scored: Evaluation, line: Line) -> str:
    plan = scored.plan
    lines = [
        style.wrapped(f"Short turn: {phrases.section_words(plan, line)}", 40),
        f"Full: {phrases.each_way(plan.full)}",
        *([f"Short: {phrases.each_way(plan.short)}"] if plan.section else []),
        f"{scored.waiting_h:,.1f} h waiting, {scored.train_km:,.1f} km",
        f"load variance {scored.load_variance:.4f}, {scored.trains} trains",
        *([f"breaks {', '.join(scored.violations)}"] if scored.violations else []),
    ]
    return "<br>".join(lines)
