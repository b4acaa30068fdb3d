"""What keeps the wagons that a plan leaves standing from the orders that it leaves short."""

from enum import IntEnum

import numpy as np

from yardflow.schemas.distribution import Plan
from yardflow.solvers.empties.arrays import NO_LEG, Ints
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.plans import read_moves
from yardflow.solvers.empties.routes import Routes
from yardflow.solvers.empties.stock import Stock
from yardflow.solvers.empties.sweep import RouteFinder, closing


class Obstacle(IntEnum):
    """What prevents a delivery, from the nearest to being made to the furthest."""

    NOT_PLANNED = 0
    LEGS_FULL = 1
    NOT_WORTH_IT = 2
    NO_ROUTE = 3


class Obstacles:
    """The obstacle for each pair of a standing lot and a short order that accepts it."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network = network
        self.stock = Stock(network, read_moves(network, plan))
        self.pairs = self.stock.open_pairs(network.pairs)
        self._closing = closing(self.stock.room)
        self._earliest = RouteFinder(network, self.pairs, earliest=True)
        with_room = self._earliest.costs(self._closing)
        self.costs = costs = self._earliest.costs(np.zeros_like(self._closing))
        """What a delivery would add to the cost if every train had room."""
        self.kinds = np.select(
            [with_room < 0, np.isinf(costs), (costs < 0) | np.isinf(with_room)],
            [Obstacle.NOT_PLANNED, Obstacle.NO_ROUTE, Obstacle.LEGS_FULL],
            Obstacle.NOT_WORTH_IT,
        )

    def barred_routes(self, chosen: Ints) -> Routes:
        """Return, for pairs with `LEGS_FULL`, the route with the fewest full legs if that one pays.

        Otherwise it is the earliest route.
        """
        network = self.network
        earliest = self._earliest.routes(chosen)
        if not len(chosen):
            return earliest
        # A full leg must weigh more than any later arrival that still pays.
        tolls = np.minimum(self._closing, 1 + abs(self.costs[chosen]).max())
        numbers = np.arange(len(chosen))
        finder = RouteFinder(network, self.pairs[chosen])
        finder.costs(tolls)
        least_full = finder.routes(numbers)
        pays = network.costs(least_full) < 0
        return (least_full + earliest)[np.where(pays, numbers, numbers + len(chosen))]

    def full_legs(self, routes: Routes) -> list[list[int]]:
        """Return the legs of each route that have no room left."""
        full = np.where(np.isinf(self._closing[routes.legs]), routes.legs, NO_LEG)
        return [[leg for leg in legs if leg != NO_LEG] for legs in full.tolist()]
