"""`init --gtfs` on small synthetic feeds."""

import zipfile

import pytest

import turnback
from turnback.basics.clock import hhmmss

KM_PER_DEGREE = 111.195
PLACES = {name: (0.01 * i, 10.0) for i, name in enumerate("ABCDE")} | {"X": (0.02, 10.01), "Y": (0.02, 10.02)}


def feed(path, trips, unit_km=None, inside="", extra=None):
    """Write a feed whose trips are (route, direction, stops). They leave at 23:55 and take 100 + 20 s a stop."""
    calls = [
        f"t{t},{hhmmss(86100 + 120 * i)},{hhmmss(86120 + 120 * i)},{stop}1,{5 * i},"
        f"{(7 + 1.25 * i) / unit_km if unit_km else ''}"
        for t, (_, _, stops) in enumerate(trips)
        for i, stop in enumerate(stops)
    ]
    files = {
        "routes.txt": ["route_id,route_short_name,route_type", "r1,Red,1", "r2,Spur,1", "r3,Bus,3"],
        "stops.txt": [
            "stop_id,stop_name,stop_lat,stop_lon,parent_station",
            *(f"{s},{s},{lat},{lon},\n{s}1,{s} platform,{lat},{lon},{s}" for s, (lat, lon) in PLACES.items()),
        ],
        "trips.txt": [
            "route_id,service_id,trip_id,direction_id",
            *(f"{r},s,t{t},{d}" for t, (r, d, _) in enumerate(trips)),
        ],
        "stop_times.txt": [
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled",
            *calls[::-1],
        ],
    }
    with zipfile.ZipFile(path / "feed.zip", "w") as archive:
        for name, lines in (files | (extra(files) if extra else {})).items():
            archive.writestr(inside + name, "\n".join(lines))
    return path / "feed.zip"


def built(path, *arguments, route="red", **options):
    result = turnback.init(path / "new", gtfs=feed(path, *arguments, **options), route=route)
    return turnback.load(result.scenario), " ".join(result.assumptions)


BOTH_WAYS = [("r1", 1, "EDCBA"), ("r1", 0, "ABCDE"), ("r1", 0, "ABCD"), ("r2", 0, "CXY"), ("r3", 0, "AY")]


@pytest.mark.parametrize(
    ("unit_km", "words"), [(1, "in km"), (0.001, "in metres"), (0.0003048, "in feet"), (None, "straight lines")]
)
def test_order_distances_times_turnbacks_and_network(tmp_path, unit_km, words):
    scenario, notes = built(tmp_path, BOTH_WAYS, unit_km, inside="gtfs/2025/")
    line = scenario.line
    assert line.stations == tuple("ABCDE")
    assert line.length_km == pytest.approx(5 if unit_km else 0.04 * KM_PER_DEGREE, abs=0.005)
    assert (line.run_s.tolist(), line.dwell_s.tolist()) == ([100] * 4, [20] * 5)
    assert line.turnback.tolist() == [True, False, False, True, True]
    assert line.coordinates[2].tolist() == [0.02, 10]
    assert [each[0].line.name for each in turnback.analyze(scenario).lines] == ["Red", "Spur"]
    assert words in notes and "guesses" in notes
    assert turnback.plan(scenario).status == "optimal"


def test_a_branch_is_named(tmp_path):
    scenario, notes = built(tmp_path, [("r1", 0, "ABCDE"), ("r1", 0, "ABCX")])
    assert scenario.line.stations == tuple("ABCDE")
    assert [course.line.stations for course in scenario.railway.courses] == [tuple("ABCDE"), tuple("ABCX")]
    assert "branches" in notes and "A to X" in notes


def test_a_ring_is_a_railway_and_can_be_in_the_network(tmp_path):
    trips = [("r1", 0, "ABCDE"), ("r2", 0, "BCXB")]
    (tmp_path / "ring").mkdir()
    assert built(tmp_path / "ring", trips, route="Spur")[0].line.stations == tuple("BCXB")
    assert len(turnback.analyze(built(tmp_path, trips)[0]).lines) == 2


def test_missing_times_are_shared_out(tmp_path):
    def untimed(files):
        return {"stop_times.txt": [row if ",C1," not in row else "t0,,,C1,10," for row in files["stop_times.txt"]]}

    scenario, notes = built(tmp_path, [("r1", 0, "ABCDE")], extra=untimed)
    assert scenario.line.run_s.tolist() == [100] * 4
    assert "shared out by length" in notes


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"route": "Rad"}, 'Did you mean "Red"'),
        ({"route": None}, "--route"),
        ({"extra": lambda files: {"stops.txt": files["stops.txt"][:3]}}, "is not in stops.txt"),
        ({"extra": lambda files: {"trips.txt": ["route_id"]}}, "no column trip_id"),
        (
            {"extra": lambda files: {"stop_times.txt": [*files["stop_times.txt"], "t0,noon,,A1,99,"]}},
            '"noon" is not a time',
        ),
    ],
)
def test_bad_feeds_write_nothing(tmp_path, options, words):
    with pytest.raises(turnback.InputError, match=words):
        built(tmp_path, BOTH_WAYS, **options)
    assert not (tmp_path / "new").exists()
