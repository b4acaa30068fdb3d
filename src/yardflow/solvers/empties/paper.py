"""The method of Rakhmangulov et al. (2014): a transport problem, repaired for train capacity."""

from collections.abc import Iterator

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from yardflow.solvers.empties.arrays import Floats, Ints, ints
from yardflow.solvers.empties.network import Network, Pairs
from yardflow.solvers.empties.routes import Moves, Routes
from yardflow.solvers.empties.stock import Stock
from yardflow.solvers.empties.sweep import CheapestRoutes, closing

_PARTS_OF_A_MINUTE = 1_000


def rounds(network: Network, moves: Moves) -> Iterator[Moves]:
    """Steps 3 to 11: adds to `moves`, and yields the plan so far after each round.

    A round that leaves wagons undistributed has filled a leg, so the rounds come to an end.
    """
    stock, pairs = Stock(network, moves), network.pairs
    priority = _priorities(network)
    while len((pairs := stock.open_pairs(pairs)).lot):
        earliest = CheapestRoutes(network, pairs, closing(stock.room))
        worthwhile = np.flatnonzero(earliest.costs < 0)
        # Legs only ever close, so a pair that does not pay now never will.
        pairs = pairs[worthwhile]
        flow = _transport(network, stock, pairs, earliest.costs[worthwhile])
        routes, wanted = earliest.routes(worthwhile[flow > 0]), flow[flow > 0]
        turn = _loading_order(network, routes, priority)
        loaded = stock.load(routes[turn], wanted[turn])
        moves += Moves.used(routes[turn], loaded)
        yield moves
        if loaded.sum() == wanted.sum():
            return


def _transport(network: Network, stock: Stock, pairs: Pairs, costs: Floats) -> Ints:
    """Step 5, equations 1 and 3: the wagons for each pair, if trains had room for all."""
    lots, orders = len(stock.supply), len(stock.demand)
    left_standing = lots + orders
    lot_nodes, order_nodes = np.arange(lots), lots + np.arange(orders)
    scale = 1 if network.whole_costs else _PARTS_OF_A_MINUTE
    solver = SimpleMinCostFlow()
    deliveries = solver.add_arcs_with_capacity_and_unit_cost(
        pairs.lot,
        lots + pairs.order,
        np.minimum(stock.supply[pairs.lot], stock.demand[pairs.order]),
        np.floor(costs * scale).astype(np.int64),
    )
    solver.add_arcs_with_capacity_and_unit_cost(
        np.append(lot_nodes, order_nodes),
        np.full(lots + orders, left_standing),
        np.append(stock.supply, stock.demand),
        np.zeros(lots + orders, np.int64),
    )
    solver.set_nodes_supplies(lot_nodes, stock.supply)
    solver.set_node_supply(left_standing, -int(stock.supply.sum()))
    if (status := solver.solve()) != solver.OPTIMAL:
        raise ArithmeticError(f"the transport problem ended with {status}")
    flow: Ints = solver.flows(deliveries)
    return flow


def _loading_order(network: Network, routes: Routes, priority: Ints) -> Ints:
    """Steps 6 and 8: the quickest deliveries first, and among equals the groups by priority."""
    delivery_minutes = network.arrivals(routes) - network.ready[routes.lot]
    return np.lexsort((priority[routes.lot], delivery_minutes))


def _priorities(network: Network) -> Ints:
    groups = list(dict.fromkeys(network.problem.priorities))
    rank = {group: place for place, group in enumerate(groups)}
    return ints(rank.get(lot.group, len(groups)) for lot in network.problem.supply)
