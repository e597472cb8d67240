"""The numbers that tune the search for a day, as one value: `PARAMETERS`.

They were found by trial, and none is delicate. They are named tuples, so that compiled code can read them too.
"""

from __future__ import annotations

from typing import NamedTuple

from turnback.basics.clock import HOUR_S


class Cooling(NamedTuple):
    """How the rounds of annealing follow one another."""

    hot: float = 0.025
    """The first round's temperature, as a share of the cost of a trip."""
    cold: float = 0.002
    """The last round's."""
    rounds_apart: int = 3
    """The two chains meet once in so many rounds, and both go on from the better day."""
    rivalry: float = 0.25
    """Chains with different starts do not meet for this share of the rounds."""
    usual_trips: int = 300
    """Past so many trips the work grows only with their square root, so that a dense line is planned as quickly."""
    polishing: tuple[int, ...] = (8, 64)
    """The best day is retimed under penalties that are so many times stiffer, one after the other."""


class Budgeting(NamedTuple):
    """How a price on km steers the day to its budget."""

    closing: float = 0.7
    """After this share of the rounds, the budget is a wall and no longer only a price."""
    guiding_excess: float = 0.1
    """The price of a km past the budget before then, as a multiple of that of one within it."""
    wall_excess: float = 20.0
    """The same in the closing rounds."""
    closing_price: float = 0.8
    """In those rounds a km of the budget is this much cheaper, so that the day presses against the wall."""
    price_response: float = 3
    """A round that ends 1% over the budget raises a km's price by so many per cent."""
    errors_heeded: tuple[float, float] = (-0.2, 0.3)
    """A round that ends further under or over the budget than these shares counts as ending there."""
    km_share: float = 0.25
    """Where the scenario puts no price on a km, the steps in its price are as if km were this share of the cost."""
    waiting_elasticity: float = 0.8
    """About the share by which waiting falls as km rise by a share. It gives a railway's first price."""
    rounds_a_count: int = 4
    """Once in so many rounds, the day's visits to depots are counted as a timetable's are."""
    visit_margins: tuple[float, ...] = (1.5, 3, 6)
    """If those visits take every day over the budget, the best is cut by so many times their km, until it fits."""


class Starting(NamedTuple):
    """How a day to start from is made, and repaired until it can be run."""

    headway_ratio: float = 1.15
    """The ratio between the headways that are tried for an even day."""
    most_headways: int = 50
    """So many are tried on either side of the first, at most."""
    budget_headway_step: float = 0.25
    """With a budget, one more is tried this share of a step longer, as the first may just miss it."""
    firming: tuple[float, float] = (3, 30)
    """While a start misses its limits, its penalties are made at least and at most so many times stiffer,"""
    firming_progress: float = 0.8
    """for as long as each time leaves less than this share of the worst miss."""
    tries: int = 4
    """How often a start is repaired before some commitments are given up,"""
    last_tries: int = 10
    """before first and last trains are,"""
    spare_tries: int = 2
    """and when there is another start already."""
    reach_s: float = 45.0
    """At the usual times, today's trips may miss by this much a connection that they make at their own."""
    work: int = 250_000
    """Each chain's work in a round of repair, for each trip."""
    most_rounds: int = 60
    """A repair ends after so many, however near it has come."""
    patience: int = 2
    """A repair gives up after so many rounds in a row that bring it no nearer to running,"""
    budget_patience: int = 5
    """or, once it runs, no nearer to the budget."""
    nearer: float = 0.9
    """A round has come nearer if it leaves less than this share of the least distance so far."""
    heat: float = 1.0
    """A repair mostly succeeds at once, or is caught where every move misses by more. It begins again at this heat."""
    stiffening: tuple[float, float] = (36, 1300)
    """In a repair, a missed limit is so many times as dear as usual: at first, and at most."""
    stiffening_step: float = 6
    """It becomes so many times dearer after each round that comes no nearer."""


class FromToday(NamedTuple):
    """How today's timetable becomes ways, promises and a draft to start from."""

    stray_s: int = 150
    """A trip that strays further from the usual times keeps its own. Whole minutes alone make up to two of that."""
    most_own_ways: int = 300
    """So many different sets of times are kept, those that stray furthest first. Each is a way to be searched."""
    most_edges_a_route: int = 24
    """The stations, besides the places, at which a trip may begin or cease to carry riders. Each slows the search."""
    loose_gap_leeway_s: int = 300
    """If the commitments cannot all be kept, gaps may be this much longer before any is given up."""
    same_lap_s: int = 300
    """On a ring, two pieces that meet and whose times are this close are one lap."""
    grace_s: int = 120
    """A limit that today's trips miss by no more than this is left for retiming to meet."""
    reversal_km: float = 1.0
    """What an empty train would go out of its way to save reversing."""
    fewest_evened: int = 10
    """A way's headways are evened if it has so many full-length trips,"""
    kept_ends_s: int = 900
    """but today's trips are kept for so long after the first of those, and before the last."""
    most_empty_runs: int = 40
    """Among other routes' trains, so many empty runs are each moved into a gap."""
    furthest_gap_s: int = 1200
    gap_step_s: int = 15
    """One is looked for so far on either side, in such steps."""


class Calibrating(NamedTuple):
    """How a railway's loads and crowding are fitted to the simulation of today's timetable."""

    most_load_share: float = 1.2
    """A share can be over 1, as the model's riders do not always choose the trains that the simulation's do."""
    least_crowding_share: float = 0.2
    """A full train keeps at least this share of its usual price."""
    telling_h: float = 20.0
    """Where today's full trains are priced at less waiting than this, they say nothing of what others would cost."""


class Following(NamedTuple):
    """How closely a railway's terms follow its riders."""

    sharp_s: int = 30
    """Where walks differ by less than this, all riders make a connection or none does."""
    corner_s: float = 10.0
    """The wait at a change has a corner where the slowest walker just catches a train. It is taken to be this round."""
    width: int = 48
    """Trips further apart than this in the draft are taken not to share riders."""
    terms_a_leg: int = 6
    """There is room for so many terms of each kind. The waits at any further changes are taken as constants."""


class Sweeping(NamedTuple):
    """How a railway's day is annealed, a window of time after another."""

    windows_s: tuple[float, ...] = (2 * HOUR_S, 3 * HOUR_S, 5 * HOUR_S)
    """Short windows are quick. Only a long one holds a train's whole round, and room for the others to make way."""
    fewest_windows: int = 4
    """With fewer, two that are searched together would adjoin. So a day too short for these is searched whole."""
    stray_s: int = 900
    """How far outside its window a free trip may go."""
    stray_grace_s: int = 60
    """A move may put one this much further out, for retiming to bring it in."""
    nearby_s: int = 3600
    """Trips further than this from a window are not near enough to its trips to meet them on the track."""
    in_sight_s: int = 3300
    """Journeys are followed on the trips within so long of a window."""
    work: int = 2
    """A railway gets so many times a line's work."""
    most_settlings: int = 30
    """After a sweep the whole day is retimed up to so many times,"""
    least_saving: float = 1e-4
    """for as long as each saves this share of its cost."""


class Mix(NamedTuple):
    """The recipes that a proposal is drawn from: one move, or two together. Each is as likely as it is often listed."""

    adding: tuple[str, ...] = 3 * ("add", "drop", "cycle") + 2 * ("add+drop",) + ("stock", "cycle+cycle")
    """These change how many trips there are, and where their trains come from."""
    turning: tuple[str, ...] = ()
    """These change where trips end. A railway of rings alone has no use for them."""
    trimming: tuple[str, ...] = ()
    """These are for a day whose trips may run part of their way empty."""
    shifting: tuple[str, ...] = ()
    """These let trains pass or meet those of other routes."""


_LINE_MIX = Mix(
    turning=("open",)
    + 3 * ("turn",)
    + 5 * ("pattern", "swap")
    + ("turn+turn", "add+turn", "drop+turn")
    + 2 * ("pattern+add", "pattern+drop", "turn+swap", "swap+swap"),
    trimming=("trim", "trim", "trim+turn", "trim+drop"),
)
_RAILWAY_MIX = Mix(
    turning=("open", "turn", "turn", "swap", "pattern", "turn+turn", "add+turn", "drop+turn"),
    trimming=("trim",),
    shifting=14 * ("shift",) + 3 * ("shift+shift",),
)


class Odds(NamedTuple):
    """How often the moves make each choice."""

    evens: float = 0.5
    """Between two choices that mirror each other, such as earlier and later."""
    end_at_terminal: float = 0.3
    """A trip's new end is its terminal."""
    end_like_another: float = 0.4
    """A new end is where some other trip ends or starts: mostly one `nearby` in time."""
    nearby: float = 0.7
    """A move's second choice of a time is near its first, and not anywhere in the day."""
    add_from_depot: float = 0.3
    """A new train sets out from a depot or a terminal, and not from where trips are likely to start."""
    add_one_round_trip: float = 0.6
    """It goes out and back just once."""
    add_earlier: float = 0.5
    """A new train's rounds begin before the time that was drawn, and not at it."""
    rest_in_depot: float = 0.3
    """It waits in a depot between two of its trips, perhaps for hours."""
    pick_short: float = 0.5
    """The trip to be changed is a short one, if there is any near."""
    drop_pair: float = 0.6
    """A trip and one back are dropped, and not all that a train does until it is back."""
    drop_distant_pair: float = 0.25
    """That trip back is from any time of day, and not the one that its train could take next."""
    drop_no_more: float = 0.7
    """Dropping ends when the train is back where it began, and does not go on for another round."""
    turn_at_next_place: float = 0.2
    """A turn moves by just one place."""
    turn_after_depot_stay: float = 0.4
    """Where a turn moves to or from a depot, the trip back is from any time of day."""
    swap_both_ends: float = 0.4
    """Two neighbours trade both their ends, and not one."""
    cycle_of_every_route: float = 0.8
    """A railway's cycle is taken across its routes, and is not two trips of one."""
    cycle_of_every_course: float = 0.5
    """Such a cycle has a trip of every course that runs then, and not of some."""
    shift_whole_way: float = 0.25
    """A shift moves all the trips of a way,"""
    shift_way_back: float = 0.5
    """and those of the way back with them."""
    open_in_place: float = 0.5
    """A train that opens from a depot takes the place of a trip from the terminal, and is not one more."""
    at_end_of_day: float = 0.1
    """A proposal is made at the first trip or the last, which few random times would reach."""
    restock: float = 0.6
    """After the moves, trains are put in the depots where the new trips need them."""


class Reach(NamedTuple):
    """How far the moves go."""

    nearby_s: float = 1800.0
    """A proposal's second move is within so long of its first, if it is `nearby`."""
    hours_grace_s: float = 150.0
    """A move may put a passenger trip this far outside the hours of service, for retiming to bring it in."""
    turn_grace_s: float = 30.0
    """A train is taken to make a trip that it misses by no more than this."""
    most_returns: int = 6
    """A new train makes up to so many more round trips."""
    cycle_spread: float = 3.5
    """The time that a cycle adds or frees is made up over so many of its periods on either side."""
    copy_apart: float = 0.44
    """A repeated trip and its copy lie this share of a period on either side of where it was."""
    turn_early: float = 0.3
    """The trip back from a new turn is looked for within a headway, this share of which is too early for it."""
    pattern_late: float = 0.2
    """The trip back from a pattern's turn is looked for this share of a headway after the first that could be made."""
    pattern_s: float = 600.0
    """A pattern of short turns reaches at least so long on either side of its time,"""
    pattern_range: float = 20.0
    """and up to so many times that."""
    pattern_steps: int = 3
    """A pattern turns one train in two, or in up to so many more."""
    most_swaps: int = 3
    """A swap of ends is followed along so many of a train's trips at most."""
    near_trips: tuple[int, int] = (3, 20)
    """A trip is drawn from so many on either side of a time: the first number, and short of the second if need be."""
    headway_trips: int = 4
    """The headway around a trip is the mean over so many on either side."""
    shift_around_s: float = 600.0
    """The trip to be shifted is drawn from a span so long."""
    shifted_gap_s: float = 1500.0
    """A trip is shifted by up to half its gap, or half of this."""
    most_shifted: int = 6
    """So many trips in a row are shifted at most."""
    restock_grace_s: tuple[float, float] = (10.0, 90.0)
    """In counting the trains that a depot needs, a turn may be missed by the first and up to the second more."""


class Retiming(NamedTuple):
    """When the search for a draft's best times stops."""

    made_s: float = 4.0
    """While times are real numbers, a sharp connection that is missed by no more than this counts as made."""
    reaches_s: tuple[float, ...] = (20.0, 60.0, 150.0)
    """After a move, the connections that are missed by no more than one of these are tried for."""
    slack_s: float = 5.0
    """The penalties are stiff enough if no limit is missed by more than this."""
    most_passes: int = 3
    """Terms are made again, as retiming may change the order at a place, journeys or where a train is fullest."""
    most_steps: int = 40
    """Newton's steps in a pass."""
    most_halvings: int = 8
    """The times that one step is shortened before it is given up."""
    shortening: tuple[float, float] = (0.1, 0.5)
    """Each time it keeps at least and at most these shares of its length."""
    longest_step_s: float = 1800.0
    """No step moves a trip further, as the terms hold only near their own times."""
    enough: float = 0.05
    """After a move, a step must promise this share of the temperature,"""
    least_of_promise: float = 0.02
    """and it is taken if it saves this share of what it promised."""
    enough_when_shortened: float = 0.25
    """Retiming ends after a shortened step that saves less than this share of what a step must promise,"""
    enough_for_a_pass: float = 4
    """and after a pass that saves less than so many times that."""
    hope: float = 3
    """The cost is taken never to fall by more than so many times what the next step promises."""
    most_roundings: int = 3
    """Rounding may change the order at a place, and so the limits. It is done up to so many times."""


class Rounding(NamedTuple):
    """How real times, whose limits are only penalised, are held to those limits."""

    leeway_s: int = 90
    """How far a time may be moved to make it keep its limits exactly."""
    held_leeway_s: float = 30.0
    """In a quick look at a proposal, a trip that is not free may yet move by this much."""
    quick_sweeps: int = 30
    """That look gives the proposal up if its times still fall after so many sweeps over the limits."""
    turn_grace_s: float = 10.0
    """In counting visits to depots, a turnaround that is short by no more than this counts as made."""


class Steering(NamedTuple):
    """The prices that are no part of the result's cost. The first three multiply that of moving a peak train by 1 s."""

    unevenness: float = 5
    """For a gap that differs much from the one before."""
    stiffness: float = 30
    """For a missed limit."""
    drift: float = 0.002
    """For moving a railway's trip from where its terms were made."""
    even_share: float = 0.38
    """A gap is priced once it differs from the one before by this share, which keeps nearly all within a half."""
    least_peak_rate: float = 0.05
    """A peak train is taken to gain at least so many riders a second, so that limits hold on an empty line too."""
    connection_stiffness: float = 40
    """For each rider, so that missing a connection by a few seconds costs about as much as waiting for the next."""
    connection_share: float = 0.25
    """That is held to this share of a limit's stiffness, so that a connection gives way before a limit does."""
    over_limit_s: float = 1200
    """One more rider on a train that is over the load limit costs up to so much waiting,"""
    over_limit_span: float = 0.6
    """which it reaches at this share of the limit over it."""
    full: float = 0.98
    """From this share of the capacity riders are left behind, and wait for several trains if those are full too."""
    over_full_s: float = 2400
    """One more rider then costs up to so much more,"""
    over_full_span: float = 0.15
    """which it reaches at this share further."""
    watched_load: float = 0.7
    """A trip's load is a term if it is over this share of the limit, since retiming may raise it."""
    least_filling_s: int = 60
    """On a railway, a train's load is taken to have gathered over at least so long, however close the train ahead."""
    busy_date: float = 0.9
    """On a line, each hour's crowding is that of the date at this quantile of them, rounded up."""
    railway_stiffening: int = 64
    """A railway's limits are so much stiffer than a line's, or retiming would stretch a connection until it broke."""
    spending_wait_s: int = 8
    """A budget that is to be spent is priced, in all, as so much waiting for each rider, so that no km is wasted."""
    line_trace: float = 1e-6
    """Riders a second who are added along a line, so that trains are evenly spaced even where nobody rides."""
    railway_trace: float = 1e-4
    """The same on each stretch of a railway."""


class Work(NamedTuple):
    """What steps count for, in about a multiplication's time."""

    proposal: int = 5_000
    proposed_trip: int = 40
    """For making a proposal, and for each of its trips."""
    limit: int = 40
    """For making each limit, and each trip's."""
    looking: int = 15
    """For each limit, to see whether they can all be kept."""
    band_row: int = 8
    """For beginning on a row in the banded solver, which counts its multiplications besides."""
    line_terms: int = 120
    """For each trip of a line, to make the terms,"""
    line_cost: int = 50
    """and to cost them once."""
    journey_trip: int = 300
    journey_choice: int = 15
    """To make a railway's terms: for each trip, and for each leg and target of its riders."""
    pair_cost: int = 8
    walk_cost: int = 40
    """To cost them once: for each term in two times, and for each change with a spread of walks."""


class Bounding(NamedTuple):
    """How the prices of a line's bound are found. Any prices give a true bound, and these only make it higher."""

    bin_s: int = 900
    """Prices and frequencies hold for so long."""
    steps: tuple[int, int] = (15, 200)
    """The fewest and the most steps that are taken,"""
    most_cells: int = 30_000_000
    """and between those, as many as go over so many groups of riders in all."""
    longest_step: float = 0.5
    """A price changes by no more than this share in a step."""
    most_price: float = 1e4
    """In usual prices. A budget that no day can keep would drive its price up without end."""
    tight_trains: float = 1.5
    """If the maximum headway alone leaves fewer trains spare, the bound is also tried with no price on trains."""


class Advising(NamedTuple):
    """What is tried when there is no day, or one that is too crowded."""

    crowded: float = 0.005
    """A day is too crowded if over this share of its riders are left behind,"""
    relieved: float = 0.001
    """and a fleet that is advised leaves no more than this."""
    trial_rounds: int = 5
    trial_work: int = 250_000
    """The effort with which each such fleet is tried."""
    budget_margins: tuple[float, ...] = (1.005, 1.05)
    """Budgets of so many times the km of the leanest day."""
    railway_fleets: tuple[float, ...] = (1.1, 1.5)
    """Fleets of so many times a railway's."""
    fleet_growth: float = 1.5
    """A crowded line's fleet grows so many times until it is enough, and the last step is then halved"""
    fleet_precision: int = 30
    """until it is one train in so many."""


class Parameters(NamedTuple):
    """All that tunes the search."""

    starting: Starting = Starting()
    from_today: FromToday = FromToday()
    calibrating: Calibrating = Calibrating()
    cooling: Cooling = Cooling()
    budgeting: Budgeting = Budgeting()
    sweeping: Sweeping = Sweeping()
    following: Following = Following()
    line_mix: Mix = _LINE_MIX
    railway_mix: Mix = _RAILWAY_MIX
    odds: Odds = Odds()
    reach: Reach = Reach()
    retiming: Retiming = Retiming()
    rounding: Rounding = Rounding()
    steering: Steering = Steering()
    work: Work = Work()
    bounding: Bounding = Bounding()
    advising: Advising = Advising()


PARAMETERS = Parameters()
