"""A day planned trip by trip, on a line or a whole railway. Read from `best_day` down, with docs/method.md beside you.

The railway's `ways` become a `layout`. A `draft` is a set of trips on it, with one time each. Its `limits` and its
`waiting` follow from their order, and `retiming` finds the best times for that order. `moves` change the trips, and
`annealing` keeps the changes that pay once retimed.

Where there is a timetable `today`, its promises are among the limits, and `todays_draft` is a day to start from.

These words are the package's own:

- A *way* is one direction of a course. It is cut into *stretches* wherever trips can end or routes part.
- A *position* is one of those cuts, counted along a way. A *place* is the station there, where trains can wait.
- A depot's *stock* is the trains that it has in the morning.
- A *promise* is a commitment or an hour of service, put as a time by which some train must leave some platform.
- A *limit* must be kept, and a *term* is a part of the cost. Both hold for as long as the trips keep their order.
- *Work* counts operations. It stands in for time, so that every machine gives the same day.
"""
