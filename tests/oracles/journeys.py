"""Plain journey planners for a railway, and single riders who follow one. No trip skips a station."""

import heapq
import itertools
from functools import cache
from math import inf

PENALTY_S, STOP_S, NEVER_S, TIE_S = 120, 1e-3, 1e7, 1e-5


def soonest_s(trips, walk_s, origin, time_s, destination):
    """Return the least arrival time plus a penalty a change, trying every journey of one ride, then two, and so on."""
    best_s, ready = inf, {origin: time_s}
    for changes in range(5):
        reached = {}
        for trip in trips:
            on_board = False
            for station, arrives_s, leaves_s in zip(trip.stations, trip.arrivals, trip.departures, strict=True):
                if on_board:
                    reached[station] = min(reached.get(station, inf), arrives_s)
                on_board = on_board or ready.get(station, inf) <= leaves_s
        best_s = min(best_s, reached.get(destination, inf) + changes * PENALTY_S)
        ready = {station: arrives_s + walk_s for station, arrives_s in reached.items()}
    return best_s


class Planner:
    """What a rider does, by recursion. A call is (trip, position), and no train goes on as another trip."""

    def __init__(self, railway, trips):
        self.railway, self.trips = railway, trips
        self.calls = sorted((t.departures[i], k, i) for k, t in enumerate(trips) for i in range(len(t.stations) - 1))
        self.on_arrival, self.queue = cache(self.on_arrival), cache(self.queue)

    def queue(self, station, after=None):
        """Return a station's departures, or only those that go on along the route of the trip `after`."""
        calls = [call for call in self.calls if self.trips[call[1]].stations[call[2]] == station]
        if after is None:
            return calls
        route, back = self.trips[after].route, self.trips[after].stations[-2]
        onward = [there for _, there in self.railway.onward[back, station]]
        return [
            (s, k, i) for s, k, i in calls if self.trips[k].route == route and self.trips[k].stations[i + 1] in onward
        ]

    def on_board_s(self, k, i, destination):
        return self.on_arrival(k, i + 1, destination)[0] + STOP_S

    def waiting_s(self, queue, time_s, destination):
        return min([NEVER_S, *(self.on_board_s(k, i, destination) for s, k, i in self.queue(*queue) if s >= time_s)])

    def takes(self, queue, k, i, destination):
        calls, call = self.queue(*queue), (self.trips[k].departures[i], k, i)
        if call not in calls or (cost_s := self.on_board_s(k, i, destination)) >= NEVER_S:
            return False
        return all(cost_s <= self.on_board_s(*later[1:], destination) + TIE_S for later in calls[calls.index(call) :])

    def on_arrival(self, k, i, destination):
        """Return the cost, and what the rider does."""
        trip, (quickest_s, slowest_s) = self.trips[k], self.railway.change_s
        station, arrives_s, is_last = trip.stations[i], trip.arrivals[i], i == len(trip.stations) - 1
        if station == destination:
            return arrives_s, "arrive"
        best = (NEVER_S if is_last else self.on_board_s(k, i, destination), "stay")
        # Times are whole tens of seconds, so the middle of each ten stands for all of it.
        walks_s = range(quickest_s + 5, slowest_s, 10) or [quickest_s]
        walked_s = sum(self.waiting_s((station,), arrives_s + s, destination) for s in walks_s) / len(walks_s)
        if walked_s + PENALTY_S <= best[0] + TIE_S:
            best = (walked_s + PENALTY_S, "walk")
        if is_last and (cost_s := self.waiting_s((station, k), trip.departures[i], destination)) < best[0] - TIE_S:
            best = (cost_s, "go on")
        return best


def door_to_door(railway, capacity, trips, riders):
    """Take riders as (time, origin, destination). Return the delivered ones' waits, the refused and the changes."""
    planner = Planner(railway, trips)
    takes = cache(planner.takes)
    for (_, k, i), destination in itertools.product(reversed(planner.calls), range(railway.size)):
        planner.on_board_s(k, i, destination)  # latest first, which keeps the recursion shallow
    waiting = {station: [] for station in range(railway.size)}
    for number, (time_s, origin, destination) in enumerate(riders):
        first_s = next((s for s, k, i in planner.queue(origin) if takes((origin,), k, i, destination)), inf)
        if time_s >= first_s - 3600:
            waiting[origin].append((time_s, 0, number, (origin,), destination, 0.0))
    leaving, waits, refused, changes = {k: [] for k in range(len(trips))}, [], set(), 0
    for leaves_s, k, i in planner.calls:
        trip = trips[k]
        while leaving[k] and leaving[k][0] <= i:
            heapq.heappop(leaving[k])
        for rider in sorted(each for each in waiting[trip.stations[i]] if each[0] <= leaves_s):
            came_s, _, number, queue, destination, waited_s = rider
            if not takes(queue, k, i, destination):
                continue
            if len(leaving[k]) >= capacity:
                refused.add(number)
                continue
            waiting[trip.stations[i]].remove(rider)
            off = next(j for j in itertools.count(i + 1) if planner.on_arrival(k, j, destination)[1] != "stay")
            heapq.heappush(leaving[k], off)
            waited_s += leaves_s - came_s
            action, station = planner.on_arrival(k, off, destination)[1], trip.stations[off]
            changes += action != "arrive"  # also the order of those who join a queue at one moment
            if action == "arrive":
                waits.append(waited_s)
            elif action == "go on":
                waiting[station].append((trip.departures[off], changes, number, (station, k), destination, waited_s))
            else:
                quickest_s, slowest_s = railway.change_s
                walk_s = quickest_s + (slowest_s - quickest_s) * (number * 0.6180339887 % 1)
                waiting[station].append(
                    (trip.arrivals[off] + walk_s, changes, number, (station,), destination, waited_s)
                )
    return waits, len(refused), changes
