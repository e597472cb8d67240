"""What the checker finds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

HAIR_S = 1e-6


@dataclass(frozen=True)
class Fault:
    """One broken rule: its name, and what is wrong where."""

    rule: str
    message: str
    trips: tuple[str, ...] = field(default=(), compare=False)
    """The trips that break it. A rule of the whole day, such as the fleet, has none."""


class OvernightFault(Fault):
    """A fault between a day's last trains and the next day's first."""


def by_rule(faults: Iterable[Fault]) -> dict[str, list[Fault]]:
    """Group faults by their rule, the rule with most first."""
    groups: dict[str, list[Fault]] = {}
    for fault in faults:
        groups.setdefault(fault.rule, []).append(fault)
    return dict(sorted(groups.items(), key=lambda item: -len(item[1])))
