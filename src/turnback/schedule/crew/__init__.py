"""Drivers' duties for any timetable, by column generation. `planner` is the way in.

Trains' blocks are cut into `legs`, and a duty is a path of `steps` through them. The `master` problem covers every leg
with duties at least cost, and `pricing` finds the duties that its duals call for. `cutting` makes them whole.
"""
