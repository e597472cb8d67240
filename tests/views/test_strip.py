import pytest

from tests import railways
from turnback.views.strip import strip_of


@pytest.mark.parametrize(
    ("shape", "rows"),
    [
        ("trunk", "ABCDEF"),
        ("branch", "ABCDECFG"),
        ({"Red": "ABCDE", "Red 2": "FGCDE"}, "FGCABCDE"),
        ({"Red": "ABCDEFA"}, "ABCDEFA"),
    ],
)
def test_the_rows_of_a_route(shape, rows):
    railway = railways.railway(shape)
    assert "".join(railway.stations[station] for station in strip_of(railway, "Red").stations) == rows


@pytest.mark.parametrize(
    ("shape", "route", "path", "rows"),
    [
        ("trunk", "Red", "GBCDEH", [[1, 2, 3, 4]]),
        ("branch", "Red", "GFCB", [[7, 6, 5], [2, 1]]),
        ("ring", "Ring", "EFAB", [[4, 5, 6], [0, 1]]),
        ("crossing", "Red", "FGCHI", []),
    ],
)
def test_a_path_is_drawn_where_it_is_on_the_routes_track(shape, route, path, rows):
    railway = railways.railway(shape)
    pieces = strip_of(railway, route).pieces(tuple(map(railway.stations.index, path)))
    assert [[row for _, row in piece] for piece in pieces] == rows
