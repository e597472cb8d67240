"""The numbers that tune the search for drivers' duties, as one value: `PARAMETERS`."""

from __future__ import annotations

from typing import NamedTuple


class Generating(NamedTuple):
    """How a round of column generation finds new duties and solves the covering program."""

    nodes: int = 100
    """The most nodes that pricing looks at, for each round."""
    smoothing: float = 0.6
    """The weight of the earlier duals in the running mean that pricing uses."""
    rounds_a_multiplier: int = 8
    """Where pricing is cut short, its multiplier on driving is chosen afresh once in so many rounds."""
    multiplier_steps: int = 200
    """It is found to within one part in so many of its range."""
    new_per_leg: int = 4
    """A new duty is passed over if its legs are, on average, in so many of the round's better ones."""
    kept_per_leg: int = 4
    kept_besides: int = 50
    """After a round the program keeps so many duties for each leg, and so many more."""
    exact_legs: int = 100
    """Up to so many legs, HiGHS solves the program."""
    steps: int = 300
    """Past that, so many steps of the primal-dual method come near its optimum."""
    balance: float = 6.0
    """How much further shares move in such a step than duals."""
    least_share: float = 1e-4
    """A duty with a smaller share is not in the solution."""


class Stopping(NamedTuple):
    """When column generation stops."""

    rounds: int
    within: float
    """It stops sooner once the objective is within this share of its least."""


class Pass(NamedTuple):
    """A pass that cuts groups of duties again."""

    pay_weight: float
    """What the pay of a longest duty weighs against the duty itself."""
    spread: float
    """How far a group spreads over the day, in duties' lengths."""


class Diving(NamedTuple):
    """How whole duties are taken from the program's shares."""

    root: Stopping = Stopping(100, 5e-4)
    """For the first program, which gives the bound."""
    step: Stopping = Stopping(3, 1e-4)
    """After each step of a dive."""
    legs_for_all: int = 80_000
    """A step takes a share of the duties that is the day's legs over this, and one duty at least,"""
    sure_share: float = 0.9
    """and every duty that has this share or more."""
    other_wage: float = 10
    """A second dive, on the other core, weighs paid hours so many times as much."""


class Regrouping(NamedTuple):
    """How the dive's duties are improved, a group at a time."""

    passes: tuple[Pass, ...] = (Pass(0.01, 0.15), Pass(0.05, 1.0), Pass(0.1, 0.15), Pass(0.1, 0.4))
    legs_in_passes: int = 3600
    """The passes hold so many legs between them, as one over a very large day takes too long for what it gains."""
    group_legs: int = 330
    fewest_groups: float = 1.5
    """A day with the legs of fewer groups than this is one group."""
    most_groups: int = 4
    group: Stopping = Stopping(30, 2e-3)


class Proving(NamedTuple):
    """The work that goes into a bound, and into a proof on a small day."""

    bound_nodes: int = 5000
    trial_nodes: int = 100
    """If pricing does not finish in so many nodes, the bound is found with a toll."""
    small_legs: int = 120
    """Up to so many legs, every duty that could be of use is listed,"""
    small_nodes: int = 30_000
    small_duties: int = 5000
    """unless that takes more nodes, or gives more duties, than these."""


class Efforts(NamedTuple):
    """The most `effort` of a search."""

    whole: float = 100e6
    """For a day that is searched whole: about 1,250 legs over 18 hours, which take a few minutes."""
    narrowed: float = 40e6
    """For a narrowed search. There may be several, so each is smaller."""
    remedy: float = 200e6
    """For rules that are tried as a remedy. That takes dozens of searches, where duties take hundreds."""


class Parameters(NamedTuple):
    """All that tunes the search."""

    generating: Generating = Generating()
    diving: Diving = Diving()
    regrouping: Regrouping = Regrouping()
    proving: Proving = Proving()
    efforts: Efforts = Efforts()
    first_nodes: tuple[int, ...] = (300, 30_000)
    """A first duty for each leg is looked for briefly, and then at length."""
    most_stations_added: int = 4
    """A remedy adds relief stations up to so many times."""
    turnback_preference: float = 10
    """It takes a turnback that is up to so many times further from the middle of a leg than another station."""


PARAMETERS = Parameters()
