"""The first screen of a timetable that is set against today's: the gain, what it takes, and who is worse off."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from turnback.basics.clock import HOUR_S, hhmm, span_label
from turnback.basics.text import listing
from turnback.model.railway import Railway
from turnback.timetable.commitments import Commitment, Keep, Platform, platform_services
from turnback.timetable.score import Score
from turnback.timetable.wait_changes import NOTICED_S, WaitChanges
from turnback.views import commitments, comparison, phrases
from turnback.views.page import Column, Page, Table

GAIN_LABEL = "gain for riders"
_NO_GAIN = 5e-4
"""What rounds to 0.0%."""
_UNLIKE = 0.02
"""A difference in unserved riders, as a share of all, that spoils the comparison."""
_WORST_NAMED, _WORST_LISTED = 3, 15


@dataclass(frozen=True, eq=False)
class Overview:
    """A timetable against today's. There is no `gain_range`, and there are no `cases`, while they are still to come."""

    own: Score
    today: Score
    gain: float | None
    gain_range: tuple[float, float] | None
    cases: Mapping[str, float]
    broken: Sequence[Commitment]
    keep: Collection[Keep]
    guesses: Sequence[str]
    company: str | None


def with_overview(page: Page, overview: Overview, name: str) -> Page:
    """Open a page on the overview of its timetable, which tables call `name`, and move its own tables further down."""
    own = overview.own
    today = overview.today
    railway = page.basis.railway
    changes = WaitChanges.of(own.riders, today.riders)
    lead = [
        headline(overview),
        commitments.sentence(railway, overview.broken, overview.keep),
        _worse_off(railway, changes),
        *page.lead,
    ]

    def background() -> list[Table]:
        tables = [
            comparison.table({name: own, comparison.TODAY: today}),
            _cases(overview),
            _longer_waits(railway, changes),
        ]
        return [table for table in tables if table.rows] + [*page.tables, *page.background()]

    return replace(
        page,
        lead=lead,
        figures=_figures(overview, changes),
        overview=_against_today(railway, own, today, name),
        tables=(),
        background=background,
        details=lambda: [commitments.table(railway, overview.broken), *page.details()],
    )


def percent(gain: float) -> str:
    """Write a gain. A loss has a minus sign."""
    return "0.0%" if abs(gain) < _NO_GAIN else f"{gain:.1%}"


def _range_words(gain_range: tuple[float, float]) -> str:
    """Write a gain's range."""
    return " to ".join(map(percent, gain_range))


def range_with_doubt(gain: float, gain_range: tuple[float, float]) -> str:
    """Write a gain's range, and say so if it is a loss or could be nothing."""
    if gain <= -_NO_GAIN:
        return f"{_range_words(gain_range)}; a loss"
    return _range_words(gain_range) + "; could be nothing" * (gain_range[0] < _NO_GAIN)


def headline(overview: Overview) -> str:
    """Give the gain, how firm it is, and the guesses that it rests on."""
    own = overview.own
    today = overview.today
    gain = overview.gain
    if overview.company:
        return phrases.not_alone(overview.company, "No gain is given")
    if gain is None:
        return "Against today's timetable there is no gain to give, as nobody waits."
    change = "as long" if abs(gain) < _NO_GAIN else f"{abs(gain):.1%} {'less' if gain > 0 else 'longer'}"
    sentences = [
        f"Against today's timetable, riders wait {change} ({own.riders.cost_h:,.0f} h against "
        f"{today.riders.cost_h:,.0f}), counting an unserved rider as an hour.",
        *_firmness(gain, overview.gain_range, overview.cases),
        *_unlike(own, today),
    ]
    if overview.guesses:
        sentences.append(f"It rests on guesses: {listing(overview.guesses)}.")
    return " ".join(sentences)


def _firmness(gain: float, gain_range: tuple[float, float] | None, cases: Mapping[str, float]) -> list[str]:
    sentences = []
    if gain < _NO_GAIN:
        sentences.append("That is a loss." if gain <= -_NO_GAIN else "That is no gain.")
    if gain_range is None or not cases:
        return sentences
    sentences.append(f"Under other assumptions the gain ranges from {_range_words(gain_range)}.")
    case, least = min(cases.items(), key=lambda item: item[1])
    if least < _NO_GAIN <= gain:
        sentences.append(f"The gain could be nothing: it is {percent(least)} {case}.")
    return sentences


def _unlike(own: Score, today: Score) -> list[str]:
    hours, todays_hours = own.timetable.service, today.timetable.service
    if max(abs(a - b) for a, b in zip(hours, todays_hours, strict=True)) > HOUR_S:
        return [f"This is not like for like: it runs {span_label(*hours)}, and today's {span_label(*todays_hours)}."]
    if abs(own.unserved - today.unserved) > _UNLIKE * own.passengers:
        return [f"This is not like for like: {own.unserved:,.0f} riders are unserved against {today.unserved:,.0f}."]
    return []


def _hour(hour: int) -> str:
    return span_label(hour * HOUR_S, (hour + 1) * HOUR_S)


def _worse_off(railway: Railway, changes: WaitChanges) -> str:
    worse, much_worse = (changes.share(changes.rise_s > rise_s) for rise_s in (NOTICED_S, 60))
    if worse < _NO_GAIN:
        return "At no station and hour do more than a few riders wait longer than today."
    said = (
        f"{worse:.1%} of riders come at a station and hour where the mean wait is longer than today's, and "
        f"{much_worse:.1%} where it is over a minute longer."
    )
    places = [
        f"{railway.stations[each.station]} in {_hour(each.hour)} (by {phrases.minutes(each.own_s - each.today_s)})"
        for each in changes.worst(_WORST_NAMED)
    ]
    return f"{said} It rises most at {listing(places)}." if places else said


def _figures(overview: Overview, changes: WaitChanges) -> list[tuple[str, str]]:
    own = overview.own
    today = overview.today
    gain = overview.gain
    figures = []
    if gain is not None:
        spread = f"; range {range_with_doubt(gain, overview.gain_range)}" if overview.gain_range else ""
        figures.append((percent(gain), GAIN_LABEL + spread))
    figures += [
        (str(own.trains), f"trains; today {today.trains}"),
        (phrases.change(own.train_km, today.train_km), "train-km, against today's"),
        (f"{changes.share(changes.rise_s > NOTICED_S):.0%}", "of riders wait longer"),
    ]
    if overview.broken:
        figures.append((f"{len(overview.broken):,} broken", "of today's commitments"))
    elif overview.keep:
        figures.append(("All kept", "of today's commitments"))
    return figures


def _against_today(railway: Railway, own: Score, today: Score, name: str) -> Table:
    own_cells, todays_cells = _cells(railway, own), _cells(railway, today)
    rows = [(label, cell, todays_cells[label]) for label, cell in own_cells.items()]
    columns = [Column("figure", "Figure"), Column("own", name.capitalize()), Column("today", "Today")]
    return Table("overview", "Against today's timetable", columns, rows)


def _cells(railway: Railway, scored: Score) -> dict[str, str]:
    cells = {
        "Trains": str(scored.trains),
        "Passenger km": f"{scored.passenger_km:,.0f}",
        "Empty km": f"{scored.empty_km:,.0f}",
        "Mean wait": phrases.minutes(scored.mean_wait_s),
        "Left behind by a full train": f"{scored.left_behind:,.0f}",
        "Unserved riders": f"{scored.unserved:,.0f}",
    }
    for label, times_s in _first_and_last(railway, scored).items():
        cells[label] = ", ".join(map(hhmm, times_s)) or "none"
    return cells


def _first_and_last(railway: Railway, scored: Score) -> dict[str, tuple[int, ...]]:
    """Return the first and last departures from a line's terminals, or of each route of a railway."""
    found: dict[str, tuple[int, ...]] = {}
    if railway.is_one_line:
        services = platform_services(scored.timetable)
        for platform in (Platform(0, 1), Platform(railway.size - 1, railway.size - 2)):
            service = services.get(platform)
            label = f"First and last from {railway.stations[platform.station]}"
            found[label] = (service.first_s, service.last_s) if service else ()
        return found
    for route in railway.routes:
        starts_s = [t.departures[0] for t in scored.trips if t.kind != "empty" and t.route in ("", route)]
        found[f"First and last of {route}"] = (min(starts_s), max(starts_s)) if starts_s else ()
    return found


def _cases(overview: Overview) -> Table:
    rows = [(case[0].upper() + case[1:], gain) for case, gain in overview.cases.items()]
    columns = [Column("case", "Assumption"), Column("gain", "Gain", "percent", 1)]
    return Table("gain_cases", "How firm the gain is", columns, rows, "Each changes one thing, for both timetables.")


def _longer_waits(railway: Railway, changes: WaitChanges) -> Table:
    rows = [
        (railway.stations[each.station], _hour(each.hour), each.riders, each.own_s, each.today_s)
        for each in changes.worst(_WORST_LISTED)
    ]
    columns = [
        Column("station", "Station"),
        Column("hour", "Hour"),
        Column("riders", "Riders", "number"),
        Column("mean_wait_s", "Mean wait (s)", "number"),
        Column("todays_mean_wait_s", "Today's (s)", "number"),
    ]
    note = "An unserved rider counts as an hour. Nearly empty hours are left out."
    return Table("longer_waits", "Where the wait rises most", columns, rows, note)
