"""The model as SCIP programs: one for each short turn, with the best so far as cut-off."""

import math

from pyscipopt import Model, quicksum

from tests.oracles import plain


def optimum(problem, scope, gap=1e-6, routes=None):
    """Return the least objective, or None if there is no feasible plan."""
    best = None
    for route in routes or plain.routes(problem, scope.no_short_turn):
        model = program(problem, scope, route)
        if model is None:
            continue
        model.setParam("limits/gap", gap)
        model.setParam("limits/absgap", 1e-5)
        if best is not None:
            model.setObjlimit(best)
        model.optimize()
        assert model.getStatus() in ("optimal", "gaplimit", "infeasible"), model.getStatus()
        if model.getStatus() != "infeasible" and model.getNSols():
            best = min(model.getObjVal(), math.inf if best is None else best)
    return best


def program(problem, scope, route):
    trains, rules, weights = problem.trains, problem.rules, problem.weights
    most, fewest = 3600 / rules.min_headway_s, 3600 / rules.max_headway_s
    kind = "C" if scope.mode == "flexible" else "I"
    model = Model()
    model.hideOutput()
    full, short, cost = [], [], 0
    for d in (0, 1):
        outer = [q / trains.capacity for q, i in zip(route.flows[d], route.inside, strict=True) if not i]
        inner = [q / trains.capacity for q, i in zip(route.flows[d], route.inside, strict=True) if i]
        least_f = max(fewest, max(outer, default=0) / trains.max_load)
        least_g = max(least_f + fewest * bool(inner), max(inner, default=0) / trains.max_load)
        if least_g > most + 1e-9:
            return None
        f, g = model.addVar(vtype=kind, lb=least_f, ub=most), model.addVar(vtype=kind, lb=least_g, ub=most)
        s = model.addVar(vtype=kind, lb=fewest * bool(inner), ub=most * bool(inner))
        x, y = model.addVar(lb=1 / most, ub=1 / least_f), model.addVar(lb=1 / most, ub=1 / least_g)
        for rule in (g == f + s, x * f == 1, y * g == 1):
            model.addCons(rule)
        if scope.mode == "ratio" and inner:
            pairs = [(i, j) for i in range(1, int(most) + 1) for j in range(1, int(most) + 1) if not (i % j and j % i)]
            pick = {pair: model.addVar(vtype="B") for pair in pairs}
            model.addCons(quicksum(pick.values()) == 1)
            model.addCons(f == quicksum(i * v for (i, _), v in pick.items()))
            model.addCons(s == quicksum(j * v for (_, j), v in pick.items()))
        count = len(outer) + len(inner)
        mean = (sum(outer) * x + sum(inner) * y) / count
        squares = (sum(q * q for q in outer) * x * x + sum(q * q for q in inner) * y * y) / count
        balance = model.addVar(lb=0)
        model.addCons(balance >= weights.balance * (squares - mean * mean))
        cost += weights.waiting * (route.riders_out[d] * x + route.riders_in[d] * y) / 2 + balance
        full.append(f)
        short.append(s)

    used = []
    for service, (up, down) in enumerate((full, short)):
        free = most if route.may_unpair and not scope.paired else 0
        more, fewer, count = model.addVar(ub=free), model.addVar(ub=free), model.addVar(vtype="I")
        cycle = route.cycle_h[service]
        model.addCons(up - down == more - fewer)
        model.addCons(count + 1e-6 >= cycle * (up - more) + max(problem.hours, cycle / 2) * (more + fewer))
        up_end, down_end = route.depot_km[service]
        cost += weights.distance * (route.km[service] * (up + down) + up_end * more + down_end * fewer)
        used.append(count)
    model.addCons(quicksum(used) <= trains.fleet)
    model.setObjective(cost)
    return model
