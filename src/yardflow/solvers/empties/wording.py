"""Phrases that causes and advice share."""

from collections.abc import Sequence

from yardflow.solvers.empties.network import Network

_MOST_NAMED = 4


def name_leg(network: Network, leg: int) -> str:
    timetable, stations = network.timetable, network.problem.stations
    origin, to = stations[timetable.origin[leg]], stations[timetable.to[leg]]
    return f"{timetable.steps[leg][0]} from {origin.id} to {to.id}"


def listed(names: Sequence[str], joint: str = "and") -> str:
    """The names as in a sentence, cut short when there are many."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"]
    return f"{', '.join(names[:-1])} {joint} {names[-1]}" if len(names) > 1 else "".join(names)


def more(count: int, thing: str) -> str:
    return f"{count} more {thing}{'' if count == 1 else 's'}"
