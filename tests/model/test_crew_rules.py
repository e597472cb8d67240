import pytest

from tests.railways import railway
from turnback.model.crew_rules import usual_relief


@pytest.mark.parametrize(
    ("shape", "options", "relief"),
    [
        ("line", {"depots": "C"}, "ACE"),
        ("trunk", {"depots": "A", "fixed": ("Blue",)}, "AF"),
        ("ring", {"depots": "C"}, "C"),
        ({"Red": "XBY", "Ring": "ABCA"}, {"depots": "X"}, "AXY"),
    ],
)
def test_drivers_change_at_terminals_and_depots(shape, options, relief):
    made = railway(shape, **options)
    assert "".join(sorted(made.stations[station] for station in usual_relief(made))) == relief
