"""A problem as arrays: the timetable, the lots, the orders, and which lot suits which order."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from yardflow.schemas.distribution import MOST_MINUTES, Problem, Step
from yardflow.solvers.empties.arrays import (
    NO_LEG,
    Flags,
    Floats,
    Ints,
    floats,
    ints,
    matches,
    totals,
)
from yardflow.solvers.empties.routes import RouteKey, Routes
from yardflow.solvers.empties.timetable import Timetable


@dataclass(frozen=True)
class Pairs:
    """Lots, each with an order that accepts its group."""

    lot: Ints
    order: Ints
    offset: Floats
    """What a delivery adds to the plan's cost, but for the part that depends on its arrival."""

    def __getitem__(self, chosen: Ints | Flags) -> "Pairs":
        return Pairs(self.lot[chosen], self.order[chosen], self.offset[chosen])


class Network:
    """A problem as arrays. Costs count from the plan with no moves, so a useful route is below 0.

    Lots that differ only in their id and current move are one lot here.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.timetable = timetable = Timetable(problem)
        self.lot_numbers = _numbered(
            (lot.station, lot.group, lot.ready, lot.aboard and (lot.aboard.train, lot.aboard.leg))
            for lot in problem.supply
        )
        """For each lot of the problem, its number here."""
        firsts = np.unique(self.lot_numbers, return_index=True)[1].tolist()
        self.lots = lots = [problem.supply[first] for first in firsts]
        orders = problem.demand

        wagons = ints(lot.wagons for lot in problem.supply)
        self.supply = totals(self.lot_numbers, wagons, len(lots)).astype(np.int64)
        self.ready = ints(lot.ready for lot in lots)
        self.lot_station = ints(timetable.stations[lot.station] for lot in lots)
        self.first_departure = timetable.first_departure(self.lot_station, self.ready)
        stay = ints(
            timetable.numbers.get((lot.aboard.train, lot.aboard.leg + 1), NO_LEG)
            if lot.aboard
            else NO_LEG
            for lot in lots
        )
        self.stay_aboard = np.where(timetable.departs[stay] >= self.ready, stay, NO_LEG)

        self.order_numbers = {order.id: number for number, order in enumerate(orders)}
        self.demand = ints(order.wagons for order in orders)
        self.order_station = ints(timetable.stations[order.station] for order in orders)
        self.due = ints(MOST_MINUTES if order.due is None else order.due for order in orders)
        self.late_cost = floats(order.late_cost for order in orders)
        terms = [order.arrival_terms for order in orders]
        self.not_before = ints(each.not_before for each in terms)
        self.not_after = ints(each.not_after for each in terms)
        self.missed_cost = floats(each.missed_cost for each in terms)
        self.order_kind = _numbered(order.kind for order in orders)
        self.order_place = _numbered(
            zip(self.order_station.tolist(), self.not_before.tolist(), strict=True)
        )
        """Orders with the same number share their earliest routes."""
        shortage = floats(order.shortage_cost for order in orders)

        self.room = np.minimum(timetable.capacity, self.supply.sum())
        self.limits = np.concatenate([self.supply, self.demand, self.room])
        """The rows of the linear programme: lots, then orders, then legs."""
        standing = np.maximum(problem.horizon - self.ready, 0)
        self.cost_of_no_moves = float(self.supply @ standing + self.demand @ shortage)

        groups: dict[str, int] = {}
        self.lot_group = ints(groups.setdefault(lot.group, len(groups)) for lot in lots)
        accepting = ints(number for number, order in enumerate(orders) for _ in order.accepts)
        accepted = ints(groups.get(group, -1) for order in orders for group in order.accepts)
        extra = floats(cost for order in orders for cost in order.accepts.values())
        lot, term = matches(self.lot_group, accepted)
        order = accepting[term]
        pairs = Pairs(lot, order, extra[term] - shortage[order] - problem.horizon)
        in_play = (self.supply > 0) & (self.ready <= problem.horizon)
        self.pairs = pairs[in_play[lot] & (self.demand[order] > 0)]
        self._pair_keys = self.pairs.lot * len(orders) + self.pairs.order
        costs = np.concatenate([extra, shortage, self.late_cost, self.missed_cost])
        self.whole_costs = bool((costs == costs.round()).all())

    @cached_property
    def current_routes(self) -> dict[int, RouteKey]:
        """The current moves that are still possible, by their lot's position in the problem."""
        known = {}
        merged = self.lot_numbers.tolist()
        for position, lot in enumerate(self.problem.supply):
            if move := lot.current:
                with suppress(KeyError):
                    known[position] = self.route_key(merged[position], move.demand, move.route)
        possible = self.possible(Routes.of(list(known.values())))
        return dict(compress(known.items(), possible.tolist()))

    def route_key(self, lot: int, order: str, route: list[Step]) -> RouteKey:
        """Return a route in numbers. Raises `KeyError` when the order or a leg is not there."""
        numbers = self.timetable.numbers
        return lot, self.order_numbers[order], tuple([numbers[s.train, s.leg] for s in route])

    def arrival_cost(self, order: Ints, minute: Ints | Floats) -> Floats:
        """Return the part of a delivery's cost that its arrival sets: infinite if too late."""
        late = minute - self.due[order]
        cost = minute + (late > 0) * (self.late_cost[order] * late + self.missed_cost[order])
        return np.where(minute <= self.not_after[order], cost, np.inf)

    def arrivals(self, routes: Routes) -> Ints:
        """Return the minute at which each route reaches its order."""
        last = routes.last_legs()
        return np.where(last == NO_LEG, self.ready[routes.lot], self.timetable.arrives[last])

    def costs(self, routes: Routes) -> Floats:
        """Return what one wagon on each route adds to the plan's cost."""
        offset = self.pairs.offset[self.pair_numbers(routes)]
        return offset + self.arrival_cost(routes.order, self.arrivals(routes))

    def possible(self, routes: Routes) -> Flags:
        """Return which routes a wagon could ride, if it had the trains to itself."""
        if not len(self._pair_keys):
            return np.zeros(len(routes), bool)
        pair = np.minimum(self.pair_numbers(routes), len(self._pair_keys) - 1)
        suits = (self.pairs.lot[pair] == routes.lot) & (self.pairs.order[pair] == routes.order)

        timetable, legs = self.timetable, routes.legs
        before = legs[:, :-1]
        station = np.column_stack([self.lot_station[routes.lot], timetable.to[before]])
        since = np.column_stack([self.ready[routes.lot], timetable.arrives[before]])
        stay = np.column_stack([self.stay_aboard[routes.lot], timetable.onward[before]])
        in_time = since + timetable.minutes_to_board[station] <= timetable.departs[legs]
        boards = (timetable.origin[legs] == station) & (in_time | (legs == stay))
        rides = ((boards & (self.room[legs] > 0)) | (legs == NO_LEG)).all(axis=1)

        last = routes.last_legs()
        end = np.where(last == NO_LEG, self.lot_station[routes.lot], timetable.to[last])
        arrives, order = self.arrivals(routes), routes.order
        wanted = (arrives >= self.not_before[order]) | (last == NO_LEG)
        wanted &= arrives <= self.not_after[order]
        possible: Flags = suits & rides & wanted & (end == self.order_station[order])
        return possible

    def entries(self, routes: Routes) -> tuple[Ints, Ints]:
        """Return each use of one of the `limits` by a route: which limit, and which route.

        All the lots come first and then all the orders, each in the order of the routes.
        """
        lots, numbers = len(self.supply), np.arange(len(routes))
        leg, route = routes.rides()
        limit = np.concatenate([routes.lot, lots + routes.order, lots + len(self.demand) + leg])
        return limit, np.concatenate([numbers, numbers, route])

    def pair_numbers(self, routes: Routes) -> Ints:
        """Return each route's position in `pairs`, where its lot and order must be."""
        return np.searchsorted(self._pair_keys, routes.lot * len(self.demand) + routes.order)


def _numbered(keys: Iterable[Hashable]) -> Ints:
    """Return a number for each key, counting from 0, that equal keys share."""
    numbers: dict[Hashable, int] = {}
    return ints(numbers.setdefault(key, len(numbers)) for key in keys)
