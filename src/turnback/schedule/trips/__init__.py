"""A day planned trip by trip. `planner` is the way in.

A `draft` is a set of trips in path time. Its `limits` and its `costs` follow from their order, and `retiming` finds the
best times for that order. `moves` change the trips, and `annealing` keeps the changes that pay once retimed.

Where there is a timetable `today`, its promises are among the limits, and `todays_draft` is a day to start from.
"""
