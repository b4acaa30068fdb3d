"""Routes in bulk: the columns of the linear programme, and the moves of a plan."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from yardflow.solvers.empties.arrays import NO_LEG, Flags, Floats, Ints, ints, totals

RouteKey = tuple[int, int, tuple[int, ...]]
"""One route as plain values: lot, order and legs."""


@dataclass(frozen=True)
class Routes:
    """Routes in bulk. Each takes wagons of one lot to one order."""

    lot: Ints
    order: Ints
    legs: Ints
    """A row for each route, padded with `NO_LEG`. It has at least one column."""

    @classmethod
    def of(cls, routes: Sequence[tuple[int, int, Sequence[int]]]) -> Self:
        """Return the routes with these lots, orders and legs."""
        lengths = ints(len(route[2]) for route in routes)
        legs = np.full((len(routes), lengths.max(initial=1)), NO_LEG)
        ridden = np.arange(legs.shape[1]) < lengths[:, None]
        legs[ridden] = ints(leg for route in routes for leg in route[2])
        return cls(ints(route[0] for route in routes), ints(route[1] for route in routes), legs)

    def __len__(self) -> int:
        return len(self.lot)

    def __getitem__(self, chosen: Ints | Flags | slice) -> "Routes":
        return Routes(self.lot[chosen], self.order[chosen], self.legs[chosen])

    def __add__(self, other: "Routes") -> "Routes":
        width = max(self.legs.shape[1], other.legs.shape[1])
        legs = np.full((len(self) + len(other), width), NO_LEG)
        legs[: len(self), : self.legs.shape[1]] = self.legs
        legs[len(self) :, : other.legs.shape[1]] = other.legs
        return Routes(np.append(self.lot, other.lot), np.append(self.order, other.order), legs)

    def lengths(self) -> Ints:
        """Return the number of legs in each route."""
        # Twice as quick as `sum` over rows this short.
        lengths: Ints = (self.legs != NO_LEG) @ np.ones(self.legs.shape[1], np.int64)
        return lengths

    def last_legs(self) -> Ints:
        """Return each route's last leg, or `NO_LEG` if it has none."""
        return self.legs[np.arange(len(self)), self.lengths() - 1]

    def leg_lists(self) -> list[list[int]]:
        """Return each route's legs as a list, without padding."""
        rows = zip(self.legs.tolist(), self.lengths().tolist(), strict=True)
        return [legs[:length] for legs, length in rows]

    def keys(self) -> list[RouteKey]:
        """Return each route as plain values that can be compared and hashed."""
        legs = map(tuple, self.leg_lists())
        return list(zip(self.lot.tolist(), self.order.tolist(), legs, strict=True))

    def rides(self) -> tuple[Ints, Ints]:
        """Return each leg of each route: which leg, and which route. First legs come first."""
        legs = self.legs.T.ravel()
        ridden = np.flatnonzero(legs != NO_LEG)
        return legs[ridden], ridden % max(len(self), 1)

    def loads(self, wagons: Ints | Floats, leg_count: int) -> Floats:
        """Return the wagons aboard each leg, when each route carries so many."""
        leg, route = self.rides()
        return totals(leg, wagons[route], leg_count + 1)


@dataclass(frozen=True)
class Moves:
    """Routes with whole wagons on them: a plan, or a part of one."""

    routes: Routes
    wagons: Ints

    @classmethod
    def none(cls) -> Self:
        """Return the plan in which no wagon moves."""
        return cls(Routes.of([]), ints([]))

    @classmethod
    def of(cls, wagons: Mapping[RouteKey, int]) -> Self:
        """Return the moves with so many wagons on each route."""
        return cls.used(Routes.of(list(wagons)), ints(wagons.values()))

    @classmethod
    def used(cls, routes: Routes, wagons: Ints) -> Self:
        """Return the moves of those routes that carry a wagon."""
        return cls(routes[wagons > 0], wagons[wagons > 0])

    def by_route(self) -> Counter[RouteKey]:
        """Return the wagons on each distinct route."""
        counts: Counter[RouteKey] = Counter()
        for route, wagons in zip(self.routes.keys(), self.wagons.tolist(), strict=True):
            counts[route] = counts.get(route, 0) + wagons
        return counts

    def __add__(self, other: "Moves") -> "Moves":
        return Moves(self.routes + other.routes, np.append(self.wagons, other.wagons))
