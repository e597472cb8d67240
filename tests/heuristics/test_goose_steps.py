"""Each step against values worked on paper."""

import math

import numpy as np
import pytest

from turnback.heuristics import Stop, _goose, goose, igoose

T_OBJ, T_SND = np.array([[0.5, 0.1]]), np.array([[0.2, 0.4]])
BEST = np.array([1.0, 2.0])


def exploit(weight, pro, coefficient=0.5):
    return _goose.exploit(BEST, np.array([[weight]]), np.array([[pro]]), T_OBJ, T_SND, np.array([[coefficient]]))[0]


def test_total_time():
    assert _goose.total_time(T_OBJ, T_SND)[0, 0] == pytest.approx(0.6)


def test_a_heavy_stone():
    # T_avg² = 0.09, D = (34.3, 68.6), so D·T_avg² = (3.087, 6.174); t_obj·√16·9.81 = (19.62, 3.924).
    assert exploit(16, 0.5) == pytest.approx([1 - 19.62 + 3.087, 2 - 3.924 + 6.174])


@pytest.mark.parametrize(("weight", "pro"), [(12, 0.9), (16, 0.2)])
@pytest.mark.parametrize(("drawn", "used"), [(0.1, 0.1), (0.9, 0.17)])
def test_a_light_stone_or_a_low_pro(weight, pro, drawn, used):
    # t_obj·9.81·D·T_avg² = (15.141735, 6.056694).
    assert exploit(weight, pro, drawn) == pytest.approx([1 + 15.141735 * weight * used, 2 + 6.056694 * weight * used])


def test_exploring_shrinks_with_time():
    assert _goose.explore(BEST, np.array([1.0, -2.0]), 0.4, 0.25) == pytest.approx([1.6, 0.8])


def test_opposites_of_the_better_half():
    x = np.array([[1.0, 1], [2, 9], [3, 4], [4, 0]])
    found = _goose.opposites(x, np.array([5.0, 2, 9, 1]), np.array([0.0, -2]), np.array([10.0, 10]))
    assert found.tolist() == [[6, 8], [8, -1]]


def test_the_steepest_neighbour_is_not_always_the_best():
    # From the first goose the slopes are 4/1 and 10/5; from the second, 6/√20 to the third.
    x, f = np.array([[0.0, 0], [1, 0], [3, 4]]), np.array([10.0, 6, 0])
    assert _goose.steepest_neighbours(x, f).tolist() == [1, 2, 2]


def test_golden_sine():
    # c1 = -0.741629 and c2 = 0.741629, so |c1·3 - c2·2| = 3.708147. sin(7π/6) = -0.5.
    found = _goose.mutate(np.array([2.0]), np.array([3.0]), np.array([7 * math.pi / 6]), np.array([2.0]))
    assert found == pytest.approx([1 - 3.708147])


@pytest.mark.parametrize(
    ("switches", "evaluations"),
    [({}, 10 + 5 + 6 * 10), ({"elite_opposition": False}, 70), ({"golden_sine": False}, 45)],
)
def test_what_each_improvement_spends(switches, evaluations):
    assert igoose(lambda x: x.sum(axis=1), [0], [1], population=10, stop=Stop(3), **switches).evaluations == evaluations


def test_each_switch_changes_the_run_and_none_is_goose():
    names = ("elite_opposition", "golden_sine", "probabilistic_exploration")
    box = (lambda x: ((x - 1) ** 2).sum(axis=1), [-5] * 3, [9] * 3)
    alone = [igoose(*box, stop=Stop(20), **{name: name == one for name in names}).value for one in (None, *names)]
    assert alone[0] == goose(*box, stop=Stop(20)).value
    assert len(set(alone)) == 4
