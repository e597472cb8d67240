"""IGOOSE's gap, our GA, PSO and GWO beside mealpy's, and the time of the default comparison."""

import json
import math
import time

import numpy as np
from mealpy import GA, GWO, PSO, FloatVar
from scipy.stats import mannwhitneyu

import turnback
from benchmarks.measure import TURNBACK, process, run, verdict
from tests.files import PEAK
from turnback.model.problem import TOLERANCE, Scope
from turnback.model.routes import full_cycle_h
from turnback.solve.encoding import Encoding
from turnback.solve.heuristic import MINIMISERS

RIVALS = {"ga": GA.BaseGA, "pso": PSO.OriginalPSO, "gwo": GWO.OriginalGWO}
SEEDS = range(30)


def one_at_a_time(encoding):
    """Return the flexible encoding in plain floats. mealpy scores one vector a call, where NumPy would slow it."""
    problem, weights = encoding.problem, encoding.problem.weights
    table, route_at = encoding.routes.table.T.tolist(), encoding.route_at.tolist()
    paired, uncovered = encoding.paired.tolist(), encoding.uncovered.tolist()
    length, cycle, most = problem.line.length_km, full_cycle_h(problem), problem.rules.most_per_hour
    terminals = problem.line.to_depot_km[[-1, 0]].tolist()

    def score(vector):
        one, other, *x = vector.tolist()
        r = route_at[int(one)][int(other)]
        a, b, short_km, short_cycle, _, _, *row = table[r]
        full, short = ([(x[0] + x[1]) / 2] * 2, [(x[2] + x[3]) / 2] * 2) if paired[r] else (x[:2], x[2:])
        if a == b:
            full, short = [full[0] + short[0] - encoding.least, full[1] + short[1] - encoding.least], [0, 0]
        cost, trains, excess = 0, 0, uncovered[r]
        for d in (0, 1):
            _, out, inside, peak_out, peak_in, spread_out, spread_in, both = row[d::2]
            f, g = full[d], full[d] + short[d]
            cost += weights.waiting * (out / f + inside / g) / 2 + weights.distance * (length * f + short_km * short[d])
            cost += weights.balance * (spread_out / f / f + spread_in / g / g - 2 * both / f / g)
            excess += max(max(peak_out / f, peak_in / g) / problem.trains.max_load - 1 - TOLERANCE, 0)
            excess += max(g / most - 1 - TOLERANCE, 0)
        for (up, down), hours, depot_km in ((full, cycle, terminals), (short, short_cycle, row)):
            cost += weights.distance * abs(up - down) * depot_km[up < down]
            trains += math.ceil(hours * min(up, down) + max(problem.hours, hours / 2) * abs(up - down) - 1e-6)
        excess += max(trains / problem.trains.fleet - 1, 0)
        return encoding.ceiling * (1 + excess) if excess else cost

    return score


def main():
    done = process(*TURNBACK, "study", "compare", PEAK, "--json")
    gap = json.loads(done.output)["solvers"][0]["median_gap"]
    verdict(done.seconds < 30, f"default compare: {done.seconds:.1f} s (target 30 s)")
    verdict(gap <= 0.01, f"IGOOSE's median gap: {gap:.2%} (target 1%)")

    best = turnback.plan(turnback.load(PEAK), mode="flexible")
    encoding = Encoding(best.problem, Scope("flexible"))
    score = one_at_a_time(encoding)
    points = np.random.default_rng(0).uniform(
        encoding.lower, (encoding.upper + encoding.lower) / [1, 1, 2, 2, 2, 2], (5000, 6)
    )
    np.testing.assert_allclose([score(point) for point in points], encoding(points), rtol=1e-9)
    task = {"obj_func": score, "bounds": FloatVar(encoding.lower, encoding.upper), "minmax": "min", "log_to": None}

    for name, rival in RIVALS.items():
        values, times = np.zeros((2, 2, len(SEEDS)))
        for seed in SEEDS:
            started = time.perf_counter()
            values[0, seed] = MINIMISERS[name](encoding, encoding.lower, encoding.upper, seed=seed).value
            between = time.perf_counter()
            values[1, seed] = rival(epoch=200, pop_size=50).solve(task, seed=seed).target.fitness
            times[:, seed] = between - started, time.perf_counter() - between
        (ours, theirs), gaps = np.median(times, axis=1), np.median(values, axis=1) / best.objective - 1
        worse = mannwhitneyu(*values, alternative="greater").pvalue
        verdict(
            theirs / ours >= 10,
            f"{name}: {ours * 1000:.0f} ms, mealpy {theirs * 1000:.0f} ms, "
            f"{theirs / ours:.0f} times faster (target 10)",
        )
        verdict(
            worse >= 0.05, f"{name}: median gap {gaps[0]:.2%}, mealpy {gaps[1]:.2%}; p = {worse:.2f} that ours is worse"
        )


if __name__ == "__main__":
    run(main)
