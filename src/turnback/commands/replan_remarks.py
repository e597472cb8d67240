"""What `replan` warns of, and what it assumes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from turnback.basics.clock import HOUR_S, hhmm
from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, listing
from turnback.timetable.orders import Answer
from turnback.views import phrases

if TYPE_CHECKING:
    from turnback.schedule.replan.bad_day import BadDay
    from turnback.schedule.replan.planner import Replanned


def remark_on_bad_day(bad: BadDay, found: Replanned, remarks: Remarks) -> None:
    """Note what is unusual in the timetable that was given and in the answer, and what both rest on."""
    if bad.old_faults:
        remarks.warn(
            f"Under this scenario the timetable already has faults ({phrases.rule_counts(bad.old_faults)}). Its own "
            "times are taken to be possible, and the new one is not held to those rules."
        )
    if bad.timetable.published:
        remarks.warn(
            "A feed shows no empty runs or depots, so the new timetable.csv has only the runs that the incident adds, "
            "and is marked as a feed's day. Its km include those that it implies."
        )
    if bad.runs_into_next_day:
        remarks.warn(
            "Trains that the incident holds may still be out when the next day's service starts. That day is not "
            "replanned, and they are not kept clear of its trains."
        )
    if found.best:
        _remark_on_answer(bad, found.best, remarks)
    if spares := len(bad.situation.spares):
        remarks.assume(f"The fleet's {counted(spares, 'unused train')} can come out at once, shared among the depots.")
    if any(incident.closed for incident in bad.incidents):
        remarks.assume(
            f"Riders who would reach the closure over {bad.patience_s / 60:.0f} minutes before it ends give up, and "
            "are unserved" + ("." if bad.day.railway.is_one_line else ", unless trains can take them round it.")
        )
    remarks.assume("The incident ends when stated, and every train has a driver for its new work.")


def _remark_on_answer(bad: BadDay, best: Answer, remarks: Remarks) -> None:
    new, names = best.changed.scored.timetable, bad.day.railway.stations
    halts = [
        (leaves_s - trip.arrivals[i], trip.train, trip.stations[i], trip.arrivals[i])
        for trip in new.trips
        if trip.kind != "empty"
        for i, leaves_s in enumerate(trip.departures[1:-1], start=1)
    ]
    halts += [
        (arrives_s - trip.departures[i], trip.train, trip.stations[i], trip.departures[i])
        for trip in new.trips
        if trip.kind != "empty"
        for i, arrives_s in enumerate(trip.arrivals[1:])
    ]
    length_s, train, station, from_s = max(halts)
    if length_s > HOUR_S:
        remarks.warn(
            f"Riders are held on board for over an hour: on {train}, at or just after {names[station]}, from "
            f"{hhmm(from_s)} to {hhmm(from_s + length_s)}. Consider taking them off."
        )
    if routes := sorted({trip.route for trip in set(bad.timetable.others) - set(new.others)}):
        remarks.warn(
            f"Trips of routes that are not planned change too: {listing(routes)}. They are in timetable.csv, but "
            "gtfs.zip changes only the planned routes. Their trains are the fewest that could work them."
        )
