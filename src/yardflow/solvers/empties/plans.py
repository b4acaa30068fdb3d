"""Between the solver's arrays and the plans and routes that callers see."""

from collections import Counter
from collections.abc import Iterable, Sequence

from yardflow.schemas.distribution import Method, Move, Plan, Step
from yardflow.solvers.empties.arrays import ints
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.routes import Moves, Routes


def write_plan(network: Network, moves: Moves, method: Method, bound: float | None) -> Plan:
    problem, routes = network.problem, moves.routes
    together: Counter[tuple[int, int, int, tuple[int, ...]]] = Counter()
    columns = routes.lot.tolist(), routes.order.tolist(), network.arrivals(routes).tolist()
    for lot, order, arrives, legs, wagons in zip(
        *columns, routes.leg_lists(), moves.wagons.tolist(), strict=True
    ):
        together[lot, order, arrives, tuple(legs)] += wagons

    # The cost is added up in the contract's order, so a reader gets the very same fraction.
    cost: float = 0
    standing, missing = network.supply.tolist(), network.demand.tolist()
    steps = steps_of(network, {leg for *_, route in together for leg in route})
    written = []
    for (lot, order, arrives, route), wagons in sorted(together.items()):
        supply, demand = problem.supply[lot], problem.demand[order]
        late = 0 if demand.due is None else max(arrives - demand.due, 0)
        each = arrives - supply.ready + demand.accepts[supply.group] + late * demand.late_cost
        cost += wagons * each
        standing[lot] -= wagons
        missing[order] -= wagons
        ridden = [steps[leg] for leg in route]
        written.append(Move(supply=supply.id, demand=demand.id, wagons=wagons, route=ridden))
    for supply, wagons in zip(problem.supply, standing, strict=True):
        cost += wagons * max(problem.horizon - supply.ready, 0)
    for demand, wagons in zip(problem.demand, missing, strict=True):
        cost += wagons * demand.shortage_cost
    # A bound that meets the cost may pass it by a rounding error; more is for the check to refuse.
    if bound is not None and 0 < bound - cost < 1e-9 * (1 + abs(network.cost_of_no_moves)):
        bound = cost
    return Plan(cost=cost, lower_bound=bound, moves=written, method=method)


def read_moves(network: Network, plan: Plan) -> Moves:
    """The moves of a plan that keeps the rules."""
    lots = {lot.id: number for number, lot in enumerate(network.problem.supply)}
    routes = [
        (lots[move.supply], network.order_numbers[move.demand], leg_numbers(network, move.route))
        for move in plan.moves
    ]
    return Moves(Routes.of(routes), ints(move.wagons for move in plan.moves))


def leg_numbers(network: Network, route: Sequence[Step]) -> list[int]:
    """Raises `KeyError` for a leg that is not in the timetable."""
    return [network.timetable.numbers[step.train, step.leg] for step in route]


def steps_of(network: Network, legs: Iterable[int]) -> dict[int, Step]:
    steps = network.timetable.steps
    return {leg: Step(train=steps[leg][0], leg=steps[leg][1]) for leg in legs}
