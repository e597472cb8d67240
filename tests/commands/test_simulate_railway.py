"""Red runs from A to E and Blue from G to H. They cross at C, and take 2 minutes a stop."""

import pytest

import turnback
from tests.feeds import HOUR, NAMES, Feed


def crossing(blue_ways=("GCH", "HCG"), blue_until=9 * HOUR):
    feed = Feed().both_ways("ABCDE", 6 * HOUR, route="Red", every=600, until=9 * HOUR + 1)
    feed.stop("G", 2, 1, name="Gorse").stop("H", 2, -1, name="Hazel")
    for stops in blue_ways:
        feed.trip(stops, 6 * HOUR + 300, route="Blue", every=600, until=blue_until)
    return feed


def crossing_scenario(tmp_path):
    (tmp_path / "od.csv").write_text("hour,origin,destination,count\n7,Alder,Hazel,600\n")
    made = turnback.init(tmp_path / "new", gtfs=crossing().write(tmp_path), route="all", demand=tmp_path / "od.csv")
    return turnback.load(made.scenario, {"line.change_s": 60, "demand.time": "boarding", "trains.capacity": 200})


@pytest.fixture
def scenario(tmp_path):
    return crossing_scenario(tmp_path)


def test_routes_changes_links_and_last_trains_are_in_the_json(scenario):
    found = turnback.simulate(scenario).to_dict()
    (change,) = found["simulation"]["changes"]
    assert (change["station"], change["from_route"], change["to_route"]) == (NAMES["C"], "Red", "Blue")
    routes = {each["route"]: each for each in found["routes"]}
    assert (routes["Red"]["mean_wait_s"], routes["Blue"]["boardings"]) == pytest.approx((300, 600))
    assert found["mean_wait_s"] == pytest.approx(300 + change["mean_wait_s"])
    loads = {(each["from"], each["to"]): each for each in found["simulation"]["link_loads"]}
    assert (loads[NAMES["C"], "Hazel"]["riders"], loads[NAMES["C"], "Hazel"]["peak_load"]) == pytest.approx((600, 0.5))
    last = found["simulation"]["last_connections"]
    assert (
        sorted((each["from_route"], each["connects"]) for each in last) == [("Blue", True)] * 4 + [("Red", False)] * 4
    )


def test_riders_whom_no_train_joins_are_named(scenario, tmp_path):
    result = turnback.simulate(scenario, crossing(blue_ways=["HCG"]).write(tmp_path, "other.zip"))
    assert (result.unserved, result.current.unserved) == pytest.approx((600, 0))
    warned = " ".join(result.to_dict()["warnings"])
    assert "600 riders go between stations that no trains join all day, such as from Alder to Hazel" in warned
    assert "Gorse" in {each["station"] for each in result.to_dict()["commitments"]}
