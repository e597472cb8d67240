"""A day planned trip by trip, on a line or a whole railway. `task`, `openings` and `planner` are the way in.

The railway's `ways` become a `layout`. A `draft` is a set of trips on it, with one time each. Its `limits` and its
`waiting` follow from their order, and `retiming` finds the best times for that order. `moves` change the trips, and
`annealing` keeps the changes that pay once retimed.

Where there is a timetable `today`, its promises are among the limits, and `todays_draft` is a day to start from.
"""
