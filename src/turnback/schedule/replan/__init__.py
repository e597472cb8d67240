"""A timetable on a bad day: trains are run through the incident under a few standing orders, and the best are kept.

Read from `planner` down. Its `search` varies the `tactics`, and `timing` runs every train under one setting of them:
`control` says what each train is to do, and `signals` when it may.

These words are the package's own:

- A *call* is a trip at one station. A *slot* is a call at which another train could take up the rest of a block.
- A *piece* is as much of a trip as one train works.
- A *dial* is one of the choices in the tactics, and a *ladder* is its other settings, each further than the last.
- A *rough* plan ends once all trains are within a minute of their times. It is enough to judge tactics by.
"""
