import pytest

from tests.railways import railway


def through(shape, calls):
    made = railway(shape)
    path = made.through(tuple(map(made.stations.index, calls)))
    return path and "".join(made.stations[station] for station in path)


@pytest.mark.parametrize(
    ("shape", "calls", "path"),
    [
        ("line", "EA", "EDCBA"),
        ("line", "ACB", "ABCB"),
        ("line", "AA", None),
        ("trunk", "AH", "ABCDEH"),
        ("trunk", "AG", None),
        ("branch", "EG", None),
        ("triangle", "EH", "EDCFGH"),
        ("ring", "FB", "FAB"),
        ("ring", "ACEA", "ABCDEFA"),
        ("ring with a spur", "GF", "GHBCDEF"),
        ("crossing", "AI", None),
    ],
)
def test_a_train_passes_only_where_some_route_does(shape, calls, path):
    assert through(shape, calls) == path


def test_a_ring_has_no_terminals():
    made = railway("ring with a spur")
    assert [name for name, turns in zip(made.stations, made.can_turn, strict=True) if turns] == ["D", "G"]
    assert not made.is_one_line and not railway("ring").is_one_line and railway("line").is_one_line


def test_shared_track_is_counted_once():
    assert sum(section.km for section in railway("trunk").sections.values()) == 2 * 7
