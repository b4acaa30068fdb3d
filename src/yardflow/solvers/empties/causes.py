"""Why a plan leaves an order short, or wagons standing."""

from typing import NamedTuple

import numpy as np

from yardflow.schemas.distribution import Cause, Explanation, Leftover, Lot, Order, Plan, Problem
from yardflow.schemas.sentence import Sentence, sentence
from yardflow.solvers.empties.arrays import Ints
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.obstacles import Obstacle, Obstacles
from yardflow.solvers.empties.plans import steps_of
from yardflow.solvers.empties.sentence_parts import all_of, any_of, name_leg


class _Finding(NamedTuple):
    cause: Cause
    sentence: Sentence
    full_legs: tuple[int, ...] = ()


def explain(problem: Problem, plan: Plan) -> Explanation:
    """Return a cause for each order that the plan leaves short, and each lot left standing.

    Args:
        problem: The problem that was solved.
        plan: A plan that keeps its rules, such as one from `solve`.
    """
    return explain_network(Network(problem), plan)


def explain_network(network: Network, plan: Plan) -> Explanation:
    """Explain as `explain` does, for a caller that has the problem's arrays already."""
    problem, obstacles = network.problem, Obstacles(network, plan)
    missing = obstacles.stock.demand.tolist()
    standing = {lot.id: lot.wagons for lot in problem.supply}
    for move in plan.moves:
        standing[move.supply] -= move.wagons
    short = [(number, order) for number, order in enumerate(problem.demand) if missing[number]]
    lots = zip(network.lot_numbers.tolist(), problem.supply, strict=True)
    left = [(number, lot) for number, lot in lots if standing[lot.id]]

    def leftover(name: str, wagons: int, finding: _Finding) -> Leftover:
        legs = list(steps_of(network, finding.full_legs).values())
        return Leftover(
            id=name, wagons=wagons, cause=finding.cause, full_legs=legs, sentence=finding.sentence
        )

    present = {lot.group for lot in problem.supply if lot.wagons}
    spare = {lot.group for _, lot in left}
    found = _nearest_misses(obstacles, obstacles.pairs.order)
    short_orders = [
        leftover(order.id, missing[number], found.get(number) or _for_order(order, present, spare))
        for number, order in short
    ]
    accepted = {group for order in problem.demand if order.wagons for group in order.accepts}
    wanted = {group for _, order in short for group in order.accepts}
    found = _nearest_misses(obstacles, obstacles.pairs.lot)
    standing_lots = [
        leftover(lot.id, standing[lot.id], found.get(number) or _for_lot(lot, accepted, wanted))
        for number, lot in left
    ]
    return Explanation(short_orders=short_orders, standing_lots=standing_lots)


def _nearest_misses(obstacles: Obstacles, owners: Ints) -> dict[int, _Finding]:
    """For each lot or order, what stops the delivery that comes nearest to being made."""
    ranked = np.lexsort((obstacles.costs, obstacles.kinds))
    nearest = ranked[np.unique(owners[ranked], return_index=True)[1]]
    nearest = nearest[obstacles.kinds[nearest] != Obstacle.NO_ROUTE]
    barred = nearest[obstacles.kinds[nearest] == Obstacle.LEGS_FULL]
    full_legs = obstacles.full_legs(obstacles.barred_routes(barred))
    barring = dict(zip(barred.tolist(), full_legs, strict=True))
    return {
        int(owners[pair]): _for_pair(obstacles, pair, barring.get(pair, []))
        for pair in nearest.tolist()
    }


def _for_pair(obstacles: Obstacles, pair: int, full_legs: list[int]) -> _Finding:
    network = obstacles.network
    lot = network.lots[obstacles.pairs.lot[pair]]
    order = network.problem.demand[obstacles.pairs.order[pair]]
    delivery = {
        "group": lot.group,
        "origin": lot.station,
        "order": order.id,
        "station": order.station,
    }
    if obstacles.kinds[pair] == Obstacle.LEGS_FULL:
        legs = all_of([name_leg(network, leg) for leg in full_legs])
        why = sentence("distribution.legs_full", **delivery, legs=legs, count=len(full_legs))
        return _Finding("legs_full", why, tuple(full_legs))
    if obstacles.kinds[pair] == Obstacle.NOT_WORTH_IT:
        return _Finding("not_worth_it", sentence("distribution.not_worth_it", **delivery))
    return _Finding("not_planned", sentence("distribution.not_planned", **delivery))


def _for_order(order: Order, present: set[str], spare: set[str]) -> _Finding:
    if groups := [group for group in order.accepts if group in spare]:
        why = sentence(
            "distribution.no_train_to_order", groups=any_of(groups), station=order.station
        )
        return _Finding("no_route", why)
    if groups := [group for group in order.accepts if group in present]:
        why = sentence("distribution.all_wagons_taken", groups=all_of(groups))
    elif order.accepts:
        why = sentence("distribution.no_wagons", groups=any_of(list(order.accepts)))
    else:
        why = sentence("distribution.no_group_accepted")
    return _Finding("no_wagons", why)


def _for_lot(lot: Lot, accepted: set[str], wanted: set[str]) -> _Finding:
    if lot.group in wanted:
        why = sentence("distribution.no_train_for_wagons", station=lot.station, group=lot.group)
        return _Finding("no_route", why)
    if lot.group in accepted:
        return _Finding("no_order", sentence("distribution.all_orders_filled", group=lot.group))
    return _Finding("no_order", sentence("distribution.no_order", group=lot.group))
