"""A page as one HTML file that needs no network, or as a summary in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from turnback._version import __version__
from turnback.model.railway import Railway
from turnback.views.page import Page, Table

_SHORT_ROWS = 30
_SCRIPT_ESCAPES = str.maketrans({"<": "\\u003c", ">": "\\u003e", "&": "\\u0026"})


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("turnback.writers")
    return jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def report_html(page: Page, command: str | None) -> str:
    """Return the report, with Plotly inside it."""
    from plotly.offline import get_plotlyjs

    railway = page.basis.railway
    depots = "; ".join(
        f"{railway.stations[d.station]} ({d.access_km:g} km"
        + ("" if d.berths is None else f", {d.berths} berths")
        + ")"
        for d in railway.depots
    )
    settings = {
        "Line" if railway.is_one_line else "Railway": _described(railway),
        "Depots": depots,
        **{
            name.title(): ", ".join(f"{key} = {value:g}" for key, value in vars(getattr(page.basis, name)).items())
            for name in ("trains", "rules", "weights")
        },
    }
    template = _templates().get_template("report.html.j2")
    return template.render(
        page=page,
        sections=_sections(page),
        plotly=Markup(get_plotlyjs()),
        settings=settings,
        command=command,
        version=__version__,
    )


def _described(railway: Railway) -> str:
    usual = railway.courses[0].line.turnback_tracks
    km = sum(section.km for section in railway.sections.values()) / 2
    parts = [
        f"{railway.size} stations",
        f"{km:.2f} km",
        f"turnaround {railway.turnaround_s:g} s",
        f"{usual} turnback tracks",
    ]
    parts += [f"{n} at {name}" for name, n in zip(railway.stations, railway.tracks_at, strict=True) if n != usual]
    return ", ".join(parts)


def _sections(page: Page) -> list[dict[str, Any]]:
    """Return the report's parts in order: the first table and the charts that go with it, the rest, and long tables."""
    charts = page.charts()
    main = [*page.tables, *page.background()]
    short = [table for table in main if len(table.rows) <= _SHORT_ROWS or table.is_answer]
    long = [table for table in main if table not in short] + [t for t in page.details() if t.rows]

    def tables(some: Sequence[Table]) -> list[dict[str, Any]]:
        return [{"anchor": f"table-{table.name}", "title": table.title, "table": table} for table in some]

    def figures(opening: bool) -> list[dict[str, Any]]:
        return [
            {
                "anchor": f"chart-{chart.name}",
                "title": chart.title,
                "chart": chart,
                "json": Markup(chart.figure.to_json().translate(_SCRIPT_ESCAPES)),
            }
            for chart in charts
            if chart.opens == opening
        ]

    notes = [{"anchor": "notes", "title": "Notes"}] if page.notes else []
    return [*tables(short[:1]), *figures(True), *tables(short[1:]), *notes, *figures(False), *tables(long)]


def notebook_html(page: Page) -> str:
    """Return the lead and the main tables."""
    return _templates().get_template("notebook.html.j2").render(page=page)
