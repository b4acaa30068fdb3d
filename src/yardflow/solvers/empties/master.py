"""The master programme: how many wagons ride each of the routes found so far."""

from dataclasses import dataclass

import numpy as np

from yardflow.solvers.empties.arrays import NO_LEG, Flags, Floats, Ints, totals
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.highs import NO_ROW, Programme
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.relaxation import Prices, Relaxation
from yardflow.solvers.empties.routes import Moves, Routes

_BUSY = 0.6
"""The share of its room that a leg's load must pass for the leg to get a row."""
_SLIVER = 1e-7
_MOST_BRANCHES = 200
"""Branching on the routes at hand proves no bound, so it is not worth going far."""
_FEW_WAGONS = 0.01


@dataclass(frozen=True)
class Optimum(Relaxation):
    """The master's optimum over the routes that it has, with its cost and the pivots it took."""

    cost: float
    pivots: int


class Master:
    """A row for each lot, each order and each busy leg; a column for each route.

    Costs are counted from the prices of a guess: a route pays for all that it uses, and what has a
    price but is left unused pays too. That changes no optimum, but the dual simplex then starts at
    those prices, and needs half the pivots.

    Args:
        objective: What is minimised.
        guess: The first routes, which begin with the objective's current moves.
        follow: Trust the guess, and just look for a vertex near it: the routes that it uses cost
            next to nothing. That is quicker again, but the optimum's prices then mean little.
    """

    def __init__(self, objective: Objective, guess: Relaxation, *, follow: bool = False) -> None:
        self.objective = objective
        self.network = network = objective.network
        self._prices = prices = guess.prices
        loads = guess.routes.loads(guess.wagons, network.timetable.size)
        busy = (loads > _BUSY * network.room) | (prices.tolls > 0)
        busy[NO_LEG] = False
        first_leg = len(network.supply) + len(network.demand)
        self._leg_rows = np.where(busy, first_leg + np.cumsum(busy) - 1, NO_ROW)

        self._programme = Programme()
        by_row = np.concatenate([prices.lots, prices.orders, prices.tolls[busy]])
        limits = np.append(network.limits[:first_leg], network.room[busy])
        self._programme.add_rows(limits, exact=by_row > 0)
        priced = np.flatnonzero(by_row)
        self._programme.add_columns(by_row[priced], np.full(len(priced), np.inf), priced[:, None])
        self._first_route = len(priced)

        self.routes, self._costs = guess.routes, objective.costs(guess.routes)
        self.least, self.most = np.zeros(len(self.routes)), np.full(len(self.routes), np.inf)
        self.most[: len(objective.current.wagons)] = objective.current.wagons
        reduced = self._costs + prices.of(self.routes)
        if follow:
            reduced = _following(guess.wagons, self.most, reduced)
        self._reduced = reduced
        self._route_of = np.zeros(0, np.int64)
        """The route of each column. A discount gives a route a second one."""
        self._column_of = self._add_columns(np.arange(len(self.routes)), reduced, self.most)

    @property
    def most_saved(self) -> float:
        """The most that a wagon on any of the routes saves."""
        return -float(self._costs.min(initial=0))

    def add(self, routes: Routes) -> None:
        """Add a column for each route."""
        costs, most = self.network.costs(routes), np.full(len(routes), np.inf)
        numbers, reduced = (
            len(self.routes) + np.arange(len(routes)),
            costs + self._prices.of(routes),
        )
        self.routes += routes
        self._costs, self._reduced = (
            np.append(self._costs, costs),
            np.append(self._reduced, reduced),
        )
        self.least, self.most = np.append(self.least, 0 * costs), np.append(self.most, most)
        self._column_of = np.append(self._column_of, self._add_columns(numbers, reduced, most))

    def solve(self, deadline: Deadline, *, primal: bool = False) -> Optimum | None:
        """Return the optimum, or None when time runs out. The primal simplex suits new routes."""
        room, pivots = self.network.room, 0
        while solution := self._programme.solve(deadline, primal=primal):
            pivots += solution.pivots
            wagons = self._by_route(solution.values)
            loads = self.routes.loads(wagons, self.network.timetable.size)
            if not ((loads > room + _SLIVER) & (self._leg_rows == NO_ROW)).any():
                cost = self.objective.constant + float(self._costs @ wagons)
                return Optimum(self.routes, wagons, self._moved(solution.prices), cost, pivots)
            self._watch(loads > _BUSY * room)
            primal = False
        return None

    def solve_with_discounts(
        self, chosen: Ints, up_to: Floats, discounts: Floats, deadline: Deadline
    ) -> Optimum | None:
        """Return the optimum if the chosen routes' wagons, up to so many, each cost that much less.

        The discounted wagons get columns of their own. Unlike a change of cost, that lets the dual
        simplex go on from the last optimum.
        """
        most, less, wagons = self.most, self.most.copy(), up_to - self.least[chosen]
        less[chosen] -= wagons
        self.limit(self.least, less)
        columns = self._add_columns(chosen, self._reduced[chosen] - discounts, wagons)
        optimum = self.solve(deadline)
        self._programme.limit_columns(columns, 0 * wagons, 0 * wagons)
        self.limit(self.least, most)
        return optimum

    def solve_in_whole_wagons(self, deadline: Deadline, tolerance: float) -> Moves | None:
        """Return the best plan on these routes that a short branching search finds, if any."""
        self._watch(self.routes.loads(np.ones(len(self.routes)), self.network.timetable.size) > 0)
        values = self._programme.solve_in_integers(deadline, tolerance, _MOST_BRANCHES).values
        return None if values is None else Moves.used(self.routes, values[self._column_of])

    def limit(self, least: Floats, most: Floats) -> None:
        """From now on, let each route carry between so many wagons."""
        changed = np.flatnonzero((least != self.least) | (most != self.most))
        self._programme.limit_columns(self._column_of[changed], least[changed], most[changed])
        self.least, self.most = least.copy(), most.copy()

    def _add_columns(self, routes: Ints, costs: Floats, most: Floats) -> Ints:
        """Adds a column for each of these routes, and returns their numbers."""
        first = self._first_route + len(self._route_of)
        self._programme.add_columns(costs, most, self._rows(self.routes[routes]))
        self._route_of = np.append(self._route_of, routes)
        return first + np.arange(len(routes))

    def _by_route(self, values: Floats) -> Floats:
        return totals(self._route_of, values[self._first_route :], len(self.routes))

    def _rows(self, routes: Routes) -> Ints:
        order_rows = len(self.network.supply) + routes.order
        return np.column_stack([routes.lot, order_rows, self._leg_rows[routes.legs]])

    def _watch(self, legs: Flags) -> None:
        """Gives these legs their row. Most legs never fill, and rows slow every pivot."""
        new = legs & (self._leg_rows == NO_ROW)
        new[NO_LEG] = False
        first = self._programme.row_count
        self._leg_rows[new] = first + np.arange(np.count_nonzero(new))
        ridden = self.routes.legs[self._route_of]
        column, place = np.nonzero(new[ridden])
        rows = self._leg_rows[ridden[column, place]] - first
        by_row = np.argsort(rows, kind="stable")
        columns = self._first_route + column[by_row]
        self._programme.add_sums(self.network.room[new], rows[by_row], columns)

    def _moved(self, by_row: Floats) -> Prices:
        """The guess's prices, with the programme's own added."""
        lots, orders = len(self.network.supply), len(self.network.demand)
        changes = by_row[:lots], by_row[lots : lots + orders], np.append(by_row, 0)[self._leg_rows]
        return Prices(*(np.maximum(a + b, 0) for a, b in zip(self._prices, changes, strict=True)))


def _following(wagons: Floats, most: Floats, reduced: Floats) -> Floats:
    """Costs at which the guess is as good as optimal, with ties settled for its fuller routes."""
    has_room = wagons < most - _FEW_WAGONS
    reduced = np.where(wagons > _FEW_WAGONS, np.minimum(reduced, 0), reduced)
    reduced = np.where(has_room, np.maximum(reduced, 0), reduced)
    return reduced + np.where(has_room, 1 / (wagons + 0.2), -1)
