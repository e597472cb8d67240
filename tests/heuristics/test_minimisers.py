import numpy as np
import pytest

from turnback.heuristics import Stop, ga, goose, gwo, igoose, pso

pytestmark = pytest.mark.parametrize("minimise", [goose, igoose, ga, pso, gwo])
SHIFT = np.array([2.3, -1.7, 3.1])
BOX = ([-5.12] * 3, [5.12] * 3)


def sphere(x):
    return ((x - SHIFT) ** 2).sum(axis=1)


def rastrigin(x):
    return sphere(x) + 10 * (1 - np.cos(2 * np.pi * (x - SHIFT))).sum(axis=1)


def ackley(x):
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(sphere(x) / 3)) - np.exp(np.cos(2 * np.pi * (x - SHIFT)).mean(axis=1))


def rosenbrock(x):
    z = x - SHIFT + 1
    return (100 * (z[:, 1:] - z[:, :-1] ** 2) ** 2 + (1 - z[:, :-1]) ** 2).sum(axis=1)


@pytest.mark.parametrize("function", [sphere, rastrigin, ackley, rosenbrock])
def test_beats_random_search_with_the_optimum_off_the_origin(minimise, function):
    runs = [minimise(function, *BOX, seed=seed) for seed in range(7)]
    rng = np.random.default_rng(0)
    blind = [function(rng.uniform(*BOX, (run.evaluations, 3))).min() for run in runs]
    assert np.median([run.value for run in runs]) < np.median(blind) / (100 if function is sphere else 1.5)


def test_a_seed_repeats_and_another_differs(minimise):
    one, same, other = (minimise(rastrigin, *BOX, seed=seed, stop=Stop(15)) for seed in (1, 1, 2))
    assert one.history.tolist() == same.history.tolist() != other.history.tolist()


def test_whole_populations_inside_the_box_and_a_true_history(minimise):
    seen = []

    def watched(x):
        seen.append(x.copy())
        return sphere(x)

    run = minimise(watched, [0, 0, 0], [1, 1, 1], population=11, stop=Stop(10))
    points = np.vstack(seen)
    assert {len(x) for x in seen} <= {11, 5}
    assert points.min() >= 0 and points.max() <= 1
    assert run.evaluations == len(points)
    assert run.history.tolist() == [sphere(points[:spent]).min() for spent in run.evaluation_history]
    assert (run.iterations, run.value) == (10, sphere(run.x[None])[0])


def test_stops_on_evaluations_or_on_no_progress(minimise):
    run = minimise(sphere, *BOX, stop=Stop(iterations=None, evaluations=777))
    assert (run.stopped_by, 677 < run.evaluations <= 777) == ("evaluations", True)
    run = minimise(lambda x: np.ones(len(x)), *BOX, stop=Stop(patience=4))
    assert (run.stopped_by, run.iterations) == ("patience", 4)


def test_nan_is_never_the_best(minimise):
    run = minimise(lambda x: np.where(x[:, 0] > 0, np.nan, sphere(x)), *BOX, stop=Stop(30))
    assert run.x[0] <= 0 and np.isfinite(run.value)


def test_bad_arguments_are_named(minimise):
    with pytest.raises(ValueError, match="lower at most upper"):
        minimise(sphere, [1, 1, 1], [0, 2, 2])
    with pytest.raises(ValueError, match="one value for each row"):
        minimise(lambda x: x.sum(), *BOX)
    with pytest.raises(ValueError, match="too few"):
        minimise(sphere, *BOX, stop=Stop(evaluations=10))
