from dataclasses import replace

import pytest

from tests.oracles.crew import RAILWAY, RULES, trip
from turnback.timetable.crew_checker import crew_faults
from turnback.timetable.crew_duty import Duty, Piece

TRIPS = [
    trip("T1", "a", (0, 1, 2), 360),
    trip("T2", "b", (2, 1, 0), 406),
    trip("T3", "c", (0, 1, 2), 480),
    trip("T3", "d", (2, 1, 0), 525, kind="empty"),
]
A, B, CD = (
    Piece("drive", t, o, 60 * s, d, 60 * e)
    for t, o, s, d, e in (("T1", 0, 360, 2, 401), ("T2", 2, 406, 0, 447), ("T3", 0, 480, 0, 566))
)


def duty(*pieces):
    return Duty("D1", pieces[0].start_s - 600, pieces[-1].end_s + 600, pieces)


GOOD = duty(A, B, CD)
SPELL = {"max_continuous_s": 97 * 60}
TIGHT = replace(RULES, max_duty_s=226 * 60, max_driving_s=168 * 60, max_continuous_s=107 * 60, min_break_s=33 * 60)
HALVES = replace(A, destination=1, end_s=380 * 60), replace(A, origin=1, start_s=381 * 60)
RIDE_UP, RIDE_DOWN = (
    replace(CD, activity="ride", destination=2, end_s=521 * 60),
    replace(CD, activity="ride", origin=2, start_s=525 * 60),
)


def test_a_duty_at_every_limit_has_no_faults():
    assert crew_faults(RAILWAY, TRIPS, [GOOD], replace(TIGHT, **SPELL)) == []
    assert (
        crew_faults(RAILWAY, TRIPS, [GOOD, duty(replace(A, activity="ride"), replace(B, activity="ride"))], TIGHT) == []
    )


@pytest.mark.parametrize(
    ("rule", "duties", "changes"),
    [
        ("drivers", [duty(A, B)], {}),
        ("drivers", [GOOD, duty(A, B)], {}),
        ("drivers", [duty(A, B, replace(RIDE_UP, activity="drive"))], {"sign_off_anywhere": True}),
        ("drivers", [duty(A, replace(B, activity="ride"), CD)], {}),
        ("relief", [duty(*HALVES, B, CD)], {}),
        ("train", [duty(replace(A, end_s=A.end_s + 60), B, CD)], {"change_s": 0, "max_driving_s": 99999}),
        ("train", [GOOD, duty(replace(A, activity="ride", train="T9"), replace(B, activity="ride"))], {}),
        ("ride", [GOOD, duty(RIDE_UP, RIDE_DOWN)], {"max_continuous_s": 9999}),
        ("sign_on", [replace(GOOD, sign_on_s=GOOD.sign_on_s + 1)], {}),
        ("sign_on", [replace(GOOD, sign_off_s=GOOD.sign_off_s - 1)], {}),
        ("sign_off", [duty(A), duty(B, CD)], {}),
        ("continuity", [duty(A, CD), duty(B)], {"sign_off_anywhere": True}),
        ("change", [GOOD], {"change_s": 301}),
        ("max_duty", [GOOD], {"max_duty_s": 226 * 60 - 1}),
        ("max_driving", [GOOD], {"max_driving_s": 168 * 60 - 1}),
        ("max_continuous", [GOOD], {"max_continuous_s": 97 * 60 - 1}),
        ("max_continuous", [GOOD], {"min_break_s": 33 * 60 + 1}),
    ],
)
def test_each_kind_of_fault_is_caught_alone(rule, duties, changes):
    assert {fault.rule for fault in crew_faults(RAILWAY, TRIPS, duties, replace(TIGHT, **changes))} == {rule}
