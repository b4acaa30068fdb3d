"""The master programme: how many wagons ride each of the routes found so far."""

from dataclasses import dataclass

import numpy as np

from yardflow.solvers.empties.arrays import NO_LEG, Flags, Floats, Ints
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.highs import NO_ROW, Programme
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.routes import Moves, Routes

_BUSY = 0.6
"""The share of its room that a leg's load must pass for the leg to get a row."""
_SLIVER = 1e-7
_MOST_BRANCHES = 200
"""Branching on the routes at hand proves no bound, so it is not worth going far."""


@dataclass(frozen=True)
class Prices:
    """What one more wagon in each lot, in each order, and on each leg would save."""

    lots: Floats
    orders: Floats
    tolls: Floats

    def of(self, routes: Routes) -> Floats:
        """The worth of all that a wagon on each route uses up."""
        tolls: Floats = self.tolls[routes.legs].sum(axis=1)
        return self.lots[routes.lot] + self.orders[routes.order] + tolls


@dataclass(frozen=True)
class Relaxation:
    """The master's optimum, in which wagons may be split."""

    cost: float
    routes: Routes
    wagons: Floats
    prices: Prices
    pivots: int


@dataclass(frozen=True)
class Basis:
    """A vertex of the master: its basic routes, and the limits that hold it in place."""

    routes: Routes
    costs: Floats
    basic: Flags
    tight_lots: Flags
    tight_orders: Flags
    tight_legs: Flags
    busy_legs: Flags


class Master:
    """A row for each lot, each order and each busy leg; a column for each route.

    The first columns are the objective's current moves, each limited to the wagons that have it.
    """

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.network = network = objective.network
        self.routes = Routes.of([])
        self._costs, self._most = np.zeros(0), np.zeros(0)
        self._leg_rows = np.full(network.timetable.size + 1, NO_ROW)
        self._programme = Programme(objective.constant)
        self._programme.add_rows(np.append(network.supply, network.demand))
        current = objective.current
        self._add(current.routes, objective.current_costs, current.wagons.astype(np.float64))

    def add(self, routes: Routes) -> None:
        self._add(routes, self.network.costs(routes), np.full(len(routes), np.inf))

    def add_plan(self, moves: Moves) -> None:
        loads = moves.routes.loads(moves.wagons, self.network.timetable.size)
        self.seed(moves.routes, loads > _BUSY * self.network.room)

    def seed(self, routes: Routes, busy_legs: Flags) -> None:
        """Adds routes, and a row for each leg that they are likely to fill."""
        self._watch(busy_legs)
        self.add(routes)

    def _add(self, routes: Routes, costs: Floats, most: Floats) -> None:
        order_rows = len(self.network.supply) + routes.order
        rows = np.column_stack([routes.lot, order_rows, self._leg_rows[routes.legs]])
        self._programme.add_columns(costs, most, rows)
        self.routes += routes
        self._costs, self._most = np.append(self._costs, costs), np.append(self._most, most)

    def solve(self, deadline: Deadline, *, primal: bool) -> Relaxation | None:
        """The primal simplex suits new routes, the dual new limits. None when time runs out."""
        room, pivots = self.network.room, 0
        while solution := self._programme.solve(deadline, primal=primal):
            pivots += solution.pivots
            prices = Prices(*self._by_kind(solution.prices))
            loads = self.routes.loads(solution.values, self.network.timetable.size)
            overloaded = ((loads > room + _SLIVER) & (self._leg_rows == NO_ROW)).any()
            self._watch(loads > _BUSY * room)
            if not overloaded:
                return Relaxation(solution.cost, self.routes, solution.values, prices, pivots)
            primal = False
        return None

    def _watch(self, legs: Flags) -> None:
        """Gives these legs their row. Most legs never fill, and rows slow every pivot."""
        new = legs & (self._leg_rows == NO_ROW)
        new[NO_LEG] = False
        if new.any():
            first = self._programme.row_count
            self._leg_rows[new] = first + np.arange(np.count_nonzero(new))
            column, place = np.nonzero(new[self.routes.legs])
            rows = self._leg_rows[self.routes.legs[column, place]] - first
            by_row = np.argsort(rows, kind="stable")
            self._programme.add_sums(self.network.room[new], rows[by_row], column[by_row])

    def solve_in_whole_wagons(self, deadline: Deadline, tolerance: float) -> Moves | None:
        self._watch(self.routes.loads(np.ones(len(self.routes)), self.network.timetable.size) > 0)
        wagons = self._programme.solve_in_integers(deadline, tolerance, _MOST_BRANCHES).values
        return None if wagons is None else Moves.used(self.routes, wagons)

    def keep_best(self, count: int, prices: Prices) -> None:
        """Drops the routes that are furthest from paying, until about `count` are left."""
        loss = self._costs + prices.of(self.routes)
        dropped = (loss > max(np.partition(loss, count)[count], 0.01)) & np.isinf(self._most)
        self._programme.delete_columns(np.flatnonzero(dropped))
        self.routes = self.routes[~dropped]
        self._costs, self._most = self._costs[~dropped], self._most[~dropped]

    def limit(self, columns: Ints, least: Floats, most: Floats) -> None:
        """From now on these routes carry between so many wagons."""
        self._programme.limit_columns(columns, least, np.minimum(most, self._most[columns]))

    def basis(self) -> Basis:
        columns, rows = self._programme.basis()
        lots, orders, legs = self._by_kind((~rows).astype(np.float64))
        return Basis(
            self.routes,
            self._costs,
            columns,
            lots > 0,
            orders > 0,
            legs > 0,
            self._leg_rows != NO_ROW,
        )

    def start_from(self, basis: Basis) -> None:
        """Takes on the routes of a basis, and starts the next solve there."""
        before = len(self.routes)
        self.seed(basis.routes, basis.busy_legs)
        tight = np.zeros(self._programme.row_count + 1, bool)
        tight[self._leg_rows] = basis.tight_legs
        tight[: len(basis.tight_lots) + len(basis.tight_orders)] = np.append(
            basis.tight_lots, basis.tight_orders
        )
        basic = np.append(np.zeros(before, bool), basis.basic)
        self._programme.start_from(basic, ~tight[:NO_ROW], np.isfinite(self._most))

    def _by_kind(self, by_row: Floats) -> tuple[Floats, Floats, Floats]:
        lots, orders = len(self.network.supply), len(self.network.demand)
        return by_row[:lots], by_row[lots : lots + orders], np.append(by_row, 0)[self._leg_rows]
