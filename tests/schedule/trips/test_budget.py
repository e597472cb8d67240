"""A draft's km, against those of the timetable that it becomes."""

from dataclasses import replace

import numpy as np
import pytest

from tests.schedule.trips.test_today import against, running_today
from turnback.schedule.trips.blocks import trips_of
from turnback.schedule.trips.budget import km_of_draft, line_km
from turnback.schedule.trips.openings import open_search
from turnback.schedule.trips.turns import _without_a_track
from turnback.timetable.running import running_of


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_drafts_km_include_its_trains_visits_to_depots_by_day(seed):
    task, today = running_today(seed, shares=[0.2, 1, 1, 0.1, 0.1, -1, -1, 0.3])
    line = replace(task.day.line, depots=tuple(replace(depot, access_km=5) for depot in task.day.line.depots))
    task, _ = against(replace(task.day, line=line), replace(today.timetable, line=line))
    opening = open_search(task)
    search = opening.search
    draft = search.polished(search.start)
    running = running_of(task.timetable(trips_of(opening.ways, search.model, draft)))
    assert sum(line_km(search.model.layout, draft)) < running.train_km - 10 * running.trains
    assert sum(km_of_draft(search.model.layout, draft)) == pytest.approx(running.train_km)


@pytest.mark.parametrize(("tracks", "stabled"), [(1, 2), (2, 1), (3, 0)])
def test_the_longest_stand_makes_way_when_every_track_is_taken(tracks, stabled):
    comes_s, leaves_s = np.array([[0, 900], [100, 700], [200, 300], [400, 500], [600, 0], [900, 950]], dtype=float).T
    assert _without_a_track(comes_s.copy(), leaves_s.copy(), tracks) == stabled
