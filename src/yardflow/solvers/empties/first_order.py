"""A first-order method that comes near the linear programme's optimum without the simplex method.

Wagons move to the routes that gain at the prices, and prices rise on what is overused. This is the
primal-dual hybrid gradient method with reflected Halpern steps, restarted in each round. A step
takes time in proportion to the problem's size, and the number of steps hardly grows with it.
"""

from dataclasses import dataclass

import numpy as np

from yardflow.solvers.empties.arrays import Floats, Ints, totals
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.relaxation import Prices, Relaxation
from yardflow.solvers.empties.routes import Routes

# Measured on tight, roomy and rich problems. They change the speed, never the proof.
_FEWEST_STEPS, _MOST_STEPS, _GROWTH = 8, 50, 1.15
"""The steps in a round. While many routes are missing, more would only drive the tolls too high."""
_PRICE_WEIGHT, _TOLL_WEIGHT, _WEIGHT_OF_CHANGE = 0.4, 0.1, 3.3
_ROUTE_WEIGHT, _WEIGHT_OF_WAGONS = 0.25, 0.15
_MEMORY = 0.4
"""The share of a price's past change that still counts after a round."""
_KEPT_LOSS = 0.08
"""An unused route is dropped when it loses more than this share of a delivery's mean duration."""
_BUSY = 0.6
"""A leg can get a toll once its load is above this share of its room."""
_PRICE_LOST, _TOLL_LOST = 0.012, 0.06
"""About what share of its price it costs to mend the misuse of a lot or order, and of a leg."""


@dataclass(frozen=True)
class _Programme:
    """Costs and limits, and a matrix that has a 1 at each of `rows` and `columns`.

    Those are in the order of `Network.entries`, and only legs may be left out.
    """

    costs: Floats
    most: Floats
    """The most wagons on each of the first few columns."""
    limits: Floats
    rows: Ints
    columns: Ints


class FirstOrder:
    """Improves a guess at the wagons on each route and at the prices, round by round.

    Args:
        objective: What is minimised.
        start: The first guess. Its routes begin with the objective's current moves.
    """

    def __init__(self, objective: Objective, start: Relaxation) -> None:
        self._objective, self._network = objective, objective.network
        self._guess, self._costs = start, objective.costs(start.routes)
        network, wagons = self._network, max(float(start.wagons.sum()), 1)
        minutes = network.arrivals(start.routes) - network.ready[start.routes.lot]
        self._minutes = max(float(minutes @ start.wagons) / wagons, 10)
        self._lot_size = max(float(network.supply.sum()), 1) / max(len(network.supply), 1)
        self._first_leg = len(network.supply) + len(network.demand)
        self._changes = np.zeros(len(network.limits))
        self._steps: float = _MOST_STEPS if start.prices.tolls.any() else _FEWEST_STEPS
        self.precision = 0.001 * self._minutes * wagons
        """Any nearer to the optimum than this, the simplex method is the quicker way."""
        self._estimate(*network.entries(start.routes))

    def distance(self, bound: float) -> float:
        """Return about how far above this lower bound a plan near the guess would be."""
        return abs(self.cost - bound) + self._mending

    def improve(self, routes: Routes) -> Relaxation:
        """Add these routes, make a round of steps, and return the new guess."""
        network, guess, first_leg = self._network, self._with_routes(routes), self._first_leg
        prices, limits = np.concatenate(guess.prices), network.limits.astype(np.float64)
        rows, columns = network.entries(guess.routes)
        in_play = (prices > 0) | (totals(rows, guess.wagons[columns], len(limits)) > _BUSY * limits)
        in_play[:first_leg] = True
        kept = np.flatnonzero(in_play[rows])
        most = self._objective.current.wagons.astype(np.float64)
        programme = _Programme(self._costs, most, limits, rows[kept], columns[kept])
        sizes = self._step_sizes(programme, guess)
        wagons, new_prices = _run(programme, guess.wagons, prices, *sizes, int(self._steps))

        self._steps = min(self._steps * _GROWTH, _MOST_STEPS)
        self._changes = _MEMORY * self._changes + (1 - _MEMORY) * abs(new_prices - prices)
        by_kind = Prices(*np.split(new_prices, [len(network.supply), first_leg]))
        self._guess = Relaxation(guess.routes, wagons, by_kind)
        self._estimate(rows, columns)
        return self._guess

    def _estimate(self, rows: Ints, columns: Ints) -> None:
        """Works out what the guess costs with its overuse priced, and what mending it might add."""
        wagons, prices = self._guess.wagons, np.concatenate(self._guess.prices)
        overuse = totals(rows, wagons[columns], len(prices)) - self._network.limits
        self.cost = self._objective.constant + float(self._costs @ wagons + prices @ overuse)
        harm = abs(overuse) * (prices + self._minutes * (overuse > 0))
        by_lots_and_orders, by_legs = harm[: self._first_leg].sum(), harm[self._first_leg :].sum()
        self._mending = _PRICE_LOST * float(by_lots_and_orders) + _TOLL_LOST * float(by_legs)

    def _with_routes(self, routes: Routes) -> Relaxation:
        """The guess with these routes, and without the unused ones that are far from gaining."""
        old = self._guess
        loss = self._costs + old.prices.of(old.routes)
        kept = (old.wagons > 0) | (loss < _KEPT_LOSS * self._minutes)
        kept[: len(self._objective.current.wagons)] = True
        self._costs = np.append(self._costs[kept], self._network.costs(routes))
        wagons = np.append(old.wagons[kept], np.zeros(len(routes)))
        return Relaxation(old.routes[kept] + routes, wagons, old.prices)

    def _step_sizes(self, programme: _Programme, guess: Relaxation) -> tuple[Floats, Floats]:
        """For each route and each price: its weight, over the weights of those that it touches.

        Any positive weights converge. These follow the problem's own scale of minutes and wagons,
        and let a price that is on the move go faster, so that it soon reaches a vast shortage cost.
        """
        network, routes, rows, columns = (
            self._network,
            guess.routes,
            programme.rows,
            programme.columns,
        )
        by_row = _WEIGHT_OF_CHANGE * self._changes
        by_row[: self._first_leg] += _PRICE_WEIGHT * self._minutes
        by_row[self._first_leg :] += _TOLL_WEIGHT * self._minutes
        most = np.minimum(network.supply[routes.lot], network.demand[routes.order])
        by_route = _ROUTE_WEIGHT * np.sqrt(self._lot_size * most) + _WEIGHT_OF_WAGONS * guess.wagons
        touched = totals(rows, by_route[columns], len(by_row))
        return (
            by_route / totals(columns, by_row[rows], len(by_route)),
            by_row / np.maximum(touched, _ROUTE_WEIGHT * self._lot_size),
        )


def _run(
    programme: _Programme,
    first_wagons: Floats,
    first_prices: Floats,
    wagon_steps: Floats,
    price_steps: Floats,
    steps: int,
) -> tuple[Floats, Floats]:
    """Each step goes twice as far as a plain one would, and is then drawn back to the start."""
    routes, most = len(first_wagons), programme.most
    # Each route has one lot and one order, so only its legs have to be added up.
    lots, orders, legs = np.split(programme.rows, [routes, 2 * routes])
    riders = programme.columns[2 * routes :]
    first = np.append(first_wagons, first_prices)
    far = first.copy()
    far_wagons, far_prices = far[:routes], far[routes:]
    wagons, prices = first_wagons, first_prices
    for step in range(steps):
        reduced = programme.costs + far_prices.take(lots, mode="wrap")
        reduced += far_prices.take(orders, mode="wrap")
        np.add.at(reduced, riders, far_prices.take(legs, mode="wrap"))
        wagons = np.maximum(far_wagons - wagon_steps * reduced, 0)
        np.minimum(wagons[: len(most)], most, out=wagons[: len(most)])
        np.subtract(2 * wagons, far_wagons, out=far_wagons)

        overuse = -programme.limits
        np.add.at(overuse, lots, far_wagons)
        np.add.at(overuse, orders, far_wagons)
        np.add.at(overuse, legs, far_wagons.take(riders, mode="wrap"))
        prices = np.maximum(far_prices + price_steps * overuse, 0)
        np.subtract(2 * prices, far_prices, out=far_prices)

        far += (first - far) / (step + 2)
    return wagons, prices
