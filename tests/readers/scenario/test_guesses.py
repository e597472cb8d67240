import turnback

GUESSES = {
    "fleet": 50,
    "capacity": 1500,
    "turnaround_s": 180,
    "depots": ["station 29", "Station 1"],
    "time": "boarding",
}


def test_a_guess_stands_until_its_setting_is_changed():
    scenario = turnback.load(overrides={"guesses": GUESSES})
    assert scenario.guesses == (
        "a fleet of 50 trains",
        "1,500 riders a train",
        "a 180 s turnaround",
        "depots at Station 1 and Station 29",
        "demand counted at boarding",
    )
    changes = {
        "trains.fleet": 51,
        "line.turnaround_s": 200,
        "line.depots.0.station": "Station 6",
        "demand.time": "exit",
    }
    assert scenario.with_settings(changes).guesses == ("1,500 riders a train",)


def test_a_scenario_with_no_guesses_has_none():
    assert turnback.load().guesses == ()
