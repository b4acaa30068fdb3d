"""Between the solver's arrays and the plans that callers see."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from yardflow.schemas.distribution import Method, Move, Plan, Step
from yardflow.solvers.empties.arrays import ints
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.routes import Moves, RouteKey, Routes


def write_plan(network: Network, moves: Moves, method: Method, bound: float | None) -> Plan:
    """Return the moves as a plan, under the problem's ids and with their cost."""
    problem, arrivals = network.problem, network.timetable.arrives.tolist()
    shares = sorted(_share_out(network, moves))
    steps = steps_of(network, {leg for _, _, legs, _ in shares for leg in legs})
    standing = [lot.wagons for lot in problem.supply]
    missing = [order.wagons for order in problem.demand]

    # The cost is added up in the documented order, so a reader gets the very same fraction.
    cost: float = 0
    written = []
    for lot_number, order_number, legs, wagons in shares:
        lot, order = problem.supply[lot_number], problem.demand[order_number]
        arrives = arrivals[legs[-1]] if legs else lot.ready
        late = 0 if order.due is None else max(arrives - order.due, 0)
        lateness = late * order.late_cost + (order.arrival_terms.missed_cost if late else 0)
        cost += wagons * (arrives - lot.ready + order.accepts[lot.group] + lateness)
        standing[lot_number] -= wagons
        missing[order_number] -= wagons
        route = [steps[leg] for leg in legs]
        written.append(Move(supply=lot.id, demand=order.id, wagons=wagons, route=route))
    for lot, wagons in zip(problem.supply, standing, strict=True):
        cost += wagons * max(problem.horizon - lot.ready, 0)
    for order, wagons in zip(problem.demand, missing, strict=True):
        cost += wagons * order.shortage_cost
    if bound is not None:
        bound = math.ceil(bound - 1e-6) if network.whole_costs else _at_most(bound, cost)
    return Plan(cost=cost, lower_bound=bound, moves=written, method=method)


def _at_most(bound: float, cost: float) -> float:
    """A bound that meets the cost may pass it by a rounding error. More is a fault to be found."""
    return min(bound, cost) if math.isclose(bound, cost, abs_tol=1e-6) else bound


def _share_out(network: Network, moves: Moves) -> Iterator[tuple[int, int, tuple[int, ...], int]]:
    """Gives the moves of each merged lot to the problem's lots, changing as few as can be."""
    unshared = moves.by_route()
    free = [lot.wagons for lot in network.problem.supply]
    for lot, route in network.current_routes.items():
        if wagons := min(free[lot], unshared[route]):
            free[lot] -= wagons
            unshared[route] -= wagons
            yield lot, route[1], route[2], wagons

    # Wagons that have lost their move change anyway, so they take the new moves first.
    members = defaultdict(list)
    merged = network.lot_numbers.tolist()
    for lot in sorted(range(len(free)), key=lambda lot: not network.problem.supply[lot].current):
        members[merged[lot]].append(lot)
    for (number, order, legs), wanted in unshared.items():
        for lot in members[number]:
            if wagons := min(free[lot], wanted):
                free[lot] -= wagons
                wanted -= wagons
                yield lot, order, legs, wagons


def read_moves(network: Network, plan: Plan) -> Moves:
    """Return the moves of a plan that keeps the rules, as arrays."""
    ids = (lot.id for lot in network.problem.supply)
    lots = dict(zip(ids, network.lot_numbers.tolist(), strict=True))
    routes: list[RouteKey] = [
        network.route_key(lots[move.supply], move.demand, move.route) for move in plan.moves
    ]
    return Moves(Routes.of(routes), ints(move.wagons for move in plan.moves))


def steps_of(network: Network, legs: Iterable[int]) -> dict[int, Step]:
    """Return the train and the position in its schedule of each of these legs."""
    steps = network.timetable.steps
    return {leg: step(*steps[leg]) for leg in legs}


@lru_cache(16_384)
def step(train: str, leg: int) -> Step:
    """Return this leg of this train. Most are as in the plan before, and checking one is slow."""
    return Step(train=train, leg=leg)
