import pytest

from tests.timetable.test_checker import GOOD, LINE
from turnback import InputError
from turnback.basics.remarks import Remarks
from turnback.model.railway import railway_of_line
from turnback.readers.spellings.station_names import StationNames
from turnback.readers.tables.sources import from_bytes
from turnback.readers.timetable.csv_file import read_csv_file
from turnback.writers.csv_files import timetable_csv

TEXT = timetable_csv(railway_of_line(LINE), GOOD).decode()


def read(text, encoding="utf-8"):
    return list(
        read_csv_file(
            from_bytes("timetable.csv", text.encode(encoding)),
            StationNames(LINE.stations),
            railway_of_line(LINE),
            Remarks(),
        )
    )


def test_what_is_written_is_read_back_however_it_is_saved():
    assert read(TEXT) == read("Monday\n\n" + TEXT.replace(",", ";").replace("full", "FULL"), "utf-16") == GOOD


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("u1,full,up,B", "u1,short,up,B", 'row 3, column "kind": "short" cannot be used'),
        ("up,C", "up,Q", 'row 4, column "station": there is no station "Q"'),
        ("00:16:40", "noon", 'row 2, column "departure": "noon" is not a time'),
        ("direction,", "way,", "needs the columns"),
    ],
)
def test_what_cannot_be_read_is_named(old, new, words):
    with pytest.raises(InputError, match=words):
        read(TEXT.replace(old, new))
