"""The look that all charts share, and users' text made safe for them."""

from __future__ import annotations

import html
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from turnback.basics.arrays import Floats
from turnback.basics.clock import DAY_S, hhmmss
from turnback.model.line import Line

# From the palette of Okabe and Ito, in an order that alternates dark and light.
BLUE = "#0072B2"
ORANGE = "#E69F00"
BLACK = "#1A1A1A"
SKY = "#56B4E9"
RED = "#D55E00"
GREEN = "#009E73"
GREY = "#8A8A8A"
SERIES = (BLUE, ORANGE, BLACK, SKY, RED, GREEN)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
HEAT = [[0, "#FFFFFF"], [0.25, "#C6DBEF"], [0.6, "#4292C6"], [1, "#08306B"]]


class Band(NamedTuple):
    """How trains are drawn up to some share of their capacity."""

    up_to: float
    colour: str
    width: float


LOADS = {
    "under 50%": Band(0.5, "#BDD7E7", 1),
    "50–80%": Band(0.8, "#4292C6", 1.4),
    "80–99%": Band(0.995, "#08306B", 2),
    "full train": Band(np.inf, RED, 3.5),
}
KINDS = {"full": (BLUE, "solid", 1), "short": (ORANGE, "9px,2px", 1.8), "empty": (BLACK, "dot", 1.4)}
"""The colour, dashes and width of each kind of trip."""

CLOCK = {"type": "date", "tickformat": "%H:%M", "hoverformat": "%H:%M:%S", "tickangle": 0, "title": "time of day"}

_LABEL_COLUMNS = 27
_LABEL_LINES = 4
_LINE_PX = 14
_TALLEST_PX = 1300


def safe(text: str) -> str:
    """Return text that Plotly shows as it is, not as markup."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def stamp(seconds: int) -> str:
    """Plotly has no axis for times of day, so they go on a date that is never shown."""
    return f"2001-1-{1 + seconds // DAY_S} {hhmmss(seconds % DAY_S)}"


def columns_of(text: str) -> float:
    """Return about how many plain letters wide some text is."""
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text)


def wrapped(text: str, columns: int = _LABEL_COLUMNS) -> str:
    """Return safe text in lines that fit beside a chart on a phone."""
    return "<br>".join(map(safe, lines_of(text, columns)))


def lines_of(text: str, columns: int) -> list[str]:
    """Break text into a few lines, and cut it short if they are not enough."""
    lines = [""]
    for word in text.split():
        pieces = [" " + word] if columns_of(word) <= columns else [" " + word[0], *word[1:]]
        for piece in pieces:
            if lines[-1] and columns_of(lines[-1] + piece) > columns + 1:
                lines.append("")
            lines[-1] += piece
    if len(lines) > _LABEL_LINES:
        lines[_LABEL_LINES - 1 :] = [lines[_LABEL_LINES - 1][:-1] + "…"]
    return [line.strip() for line in lines]


def figure(traces: Sequence[Any], height: float, x: dict[str, Any], y: dict[str, Any], **layout: Any) -> go.Figure:
    """Return a figure in the house style. `x` and `y` are its axes."""
    axis = {"automargin": True, "gridcolor": "#E8E8E8", "zeroline": False, "fixedrange": True, "exponentformat": "none"}
    house = {
        "template": "none",
        "height": round(height),
        "margin": {"l": 10, "r": 18, "t": 16, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": BLACK},
        "legend": {"orientation": "h", "x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top"},
        "hoverlabel": {"align": "left", "namelength": -1},
        "hovermode": "closest",
        "xaxis": axis | {"ticks": "outside", "tickcolor": GREY} | _titled(x),
        "yaxis": axis | _titled(y),
    }
    return go.Figure(list(traces), house | layout)


def _titled(axis: dict[str, Any]) -> dict[str, Any]:
    return axis | {"title": {"text": axis["title"], "standoff": 8, "font": {"size": 12}}} if "title" in axis else axis


def label_axis(
    labels: Sequence[str], at: Floats | None = None, first: Sequence[int] = ()
) -> tuple[dict[str, Any], int]:
    """Return a y axis with labels at these places (by default evenly), and the height in pixels that it needs.

    Where not all fit, those in `first` are kept before the others.
    """
    texts = [wrapped(label) for label in labels]
    half_px = np.array([(text.count("<br>") + 1) * _LINE_PX / 2 + 1 for text in texts])
    places = np.arange(len(labels), dtype=float) if at is None else at
    span = float(np.ptp(places)) or 1.0
    needed = float(((half_px[:-1] + half_px[1:]) / np.diff(places)).max(initial=_LINE_PX)) * span
    height = min(max(needed * 1.04, 160), _TALLEST_PX if at is None else 900)
    pixels = places * height / span / 1.03
    kept: list[int] = []
    for i in dict.fromkeys([0, len(labels) - 1, *first, *range(len(labels))]):
        if all(abs(pixels[i] - pixels[j]) >= half_px[i] + half_px[j] for j in kept):
            kept.append(i)
    pad = max(span * float(half_px.max()) / height, 0.6 if at is None else 0)
    axis = {
        "tickvals": [float(places[i]) for i in sorted(kept)],
        "ticktext": [texts[i] for i in sorted(kept)],
        "tickfont": {"size": 10},
        "range": [float(places[0] - pad), float(places[-1] + pad)],
    }
    return axis, round(height * (1 + 2 * pad / span))


def station_axis(line: Line) -> tuple[dict[str, Any], int]:
    """Return the stations as a y axis on which up is up."""
    return label_axis(line.stations, first=np.flatnonzero(line.can_turn).tolist())


def mirrored_axis(title: str, most: float, form: str) -> dict[str, Any]:
    """Return an x axis with down to the left and up to the right, both counted from the middle."""
    most = most or 1.0
    unit = 10 ** np.floor(np.log10(most))
    tick = float(np.floor(most / unit * 2) * unit / 2) if most / unit < 2 else float(np.floor(most / unit) * unit)
    return {
        "title": f"← down · up →<br>{title}",
        "tickvals": [-tick, 0, tick],
        "ticktext": [format(abs(value), form) for value in (-tick, 0, tick)],
        "tickangle": 0,
        "range": [-1.15 * most, 1.15 * most],
        "zeroline": True,
    }


def sections_text(line: Line, direction: int) -> list[str]:
    """Return each section's name, for hovering."""
    return [wrapped(line.section_name(i, direction), 45) for i in range(line.size - 1)]


def colour_bar(title: str) -> dict[str, Any]:
    """Return a thin scale above a heat map."""
    place = {"orientation": "h", "y": 1, "yanchor": "bottom", "thickness": 10, "len": 0.95, "nticks": 4, "tickangle": 0}
    return place | {"title": {"text": title, "side": "top"}, "exponentformat": "none", "separatethousands": True}


def buttons(method: str, choices: dict[str, dict[str, Any]], above_px: int) -> dict[str, Any]:
    """Return a row of buttons above a chart, each of which makes one change to it."""
    row = [{"label": label, "method": method, "args": [change]} for label, change in choices.items()]
    place = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom", "pad": {"b": above_px}}
    return {"type": "buttons", "direction": "right", "buttons": row, **place}
