"""What the search minimises: a plan's cost, and the penalty on wagons that change their move."""

from collections import Counter

from yardflow.solvers.empties.arrays import Floats
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.routes import Moves, RouteKey

_TIE_BREAK = 0.001
"""Added to the penalty, so that the current move wins among equals."""


class Objective:
    """Counted as if every wagon paid the penalty, and got it back for keeping its move."""

    def __init__(self, network: Network, *, steady: bool) -> None:
        """Without `steady`, current moves are ignored and this is the contract's cost."""
        self.network = network
        self.current_wagons: Counter[RouteKey] = Counter()
        for lot, route in network.current_routes.items() if steady else ():
            self.current_wagons[route] += network.problem.supply[lot].wagons
        self.current = Moves.of(self.current_wagons)
        self.penalty = network.problem.change_penalty + _TIE_BREAK
        self.most_penalty = self.penalty * int(self.current.wagons.sum())
        self.constant = network.cost_of_no_moves + self.most_penalty
        self.current_costs: Floats = network.costs(self.current.routes) - self.penalty
        self.is_whole = network.whole_costs and not self.most_penalty

    def of(self, moves: Moves) -> float:
        cost = self.constant + float(self.network.costs(moves.routes) @ moves.wagons)
        if self.most_penalty:
            cost -= self.penalty * (moves.by_route() & self.current_wagons).total()
        return cost
