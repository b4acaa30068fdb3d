"""The last resort: an integer flow for each group, on the arcs that a better plan could use.

The master's bound can stay below every plan in whole wagons. Only branching closes that gap.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from yardflow.solvers.empties.arrays import NO_LEG, Floats, Ints, ints, matches
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.highs import NO_ROW, Programme
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.pricing import Bound
from yardflow.solvers.empties.routes import Moves, RouteKey

_MOST_ARCS = 100_000
"""With more, HiGHS neither gets anywhere nor keeps to its time limit."""
_MOST_NODES = 10_000_000
_NONE = -1


@dataclass(frozen=True)
class _Arcs:
    """Each starts at a node or at a lot, and ends at a node or at an order."""

    lot: Ints
    tail: Ints
    head: Ints
    order: Ints
    leg: Ints
    cost: Floats


def solve_exactly(
    objective: Objective, bound: Bound, ceiling: float, tolerance: float, deadline: Deadline
) -> tuple[Moves | None, float]:
    """The best plan found, and a bound on the plans that cost less than `ceiling`."""
    network, current = objective.network, objective.current
    if 2 * network.timetable.size * len(set(network.lot_group.tolist())) > _MOST_NODES:
        return None, -np.inf
    arcs = _useful_arcs(network, bound, ceiling - bound.value)
    if not 0 < len(arcs.cost) + len(current.wagons) <= _MOST_ARCS:
        return None, -np.inf

    programme = Programme(objective.constant)
    programme.add_rows(np.concatenate([network.supply, network.demand, network.room]))
    orders, legs, nodes = np.cumsum([len(network.supply), len(network.demand), len(network.room)])
    used = np.unique(np.concatenate([[_NONE], arcs.tail, arcs.head]))[1:]
    programme.add_rows(np.zeros(len(used), np.int64), exact=True)

    def rows(numbers: Ints, first_row: int) -> Ints:
        return np.where(numbers == _NONE, NO_ROW, first_row + numbers)

    ends = (np.searchsorted(used, end, side="right") - 1 for end in (arcs.tail, arcs.head))
    entries = [arcs.lot, rows(arcs.order, orders), rows(arcs.leg, legs)]
    entries += (rows(end, nodes) for end in ends)
    unlimited = np.full(len(arcs.cost), np.inf)
    programme.add_columns(arcs.cost, unlimited, np.column_stack(entries), ints([1, 1, 1, -1, 1]))
    kept = current.routes
    entries = [kept.lot, rows(kept.order, orders), rows(kept.legs, legs)]
    most = current.wagons.astype(np.float64)
    programme.add_columns(objective.current_costs, most, np.column_stack(entries))

    solution = programme.solve_in_integers(deadline, tolerance)
    if solution.values is None:
        return None, solution.bound
    flow, keeping = np.split(solution.values, [len(arcs.cost)])
    return _as_moves(arcs, flow) + Moves.used(kept, keeping), solution.bound


def _links(network: Network) -> tuple[Ints, Ints, Ints]:
    """Tail, head and leg ridden of one group's arcs. Each runs to a lower node.

    Node 2e is the end of leg e, and node 2e + 1 is being ready to board it.
    """
    timetable = network.timetable
    leg, none = np.arange(timetable.size), np.full(timetable.size, NO_LEG)
    onward, connection, later = (
        timetable.onward[leg],
        timetable.connection[leg],
        timetable.later[leg],
    )
    tail = np.concatenate([2 * leg, 2 * leg, 2 * leg + 1, 2 * leg + 1])
    head = np.concatenate([2 * onward, 2 * connection + 1, 2 * leg, 2 * later + 1])
    ridden = np.concatenate([onward, none, leg, none])
    exists = np.flatnonzero((head >= 0) & ((ridden == NO_LEG) | (network.room[ridden] > 0)))
    exists = exists[np.argsort(tail[exists], kind="stable")]
    return tail[exists], head[exists], ridden[exists]


def _useful_arcs(network: Network, bound: Bound, slack: float) -> _Arcs:
    """A plan costs the bound plus its routes' reduced costs, so none of those passes the slack."""
    timetable, prices, pairs = network.timetable, bound.prices, network.pairs
    groups = int(network.lot_group.max(initial=0)) + 1
    slack += 0.001 + 1e-9 * abs(bound.value)

    lot = np.tile(np.arange(len(network.supply)), 2)
    entry = np.append(2 * network.first_departure + 1, 2 * network.stay_aboard)
    stays = np.append(np.full(len(network.supply), NO_LEG), network.stay_aboard)
    enters = (entry >= 0) & (network.ready[lot] <= network.problem.horizon)
    lot, entry, stays = lot[enters], entry[enters], stays[enters]
    entry_cost = prices.lots[lot] + prices.tolls[stays]
    entry = entry * groups + network.lot_group[lot]

    _, first = np.unique(pairs.order * groups + network.lot_group[pairs.lot], return_index=True)
    term, last_leg = matches(network.order_station[pairs.order[first]], timetable.to)
    terms = pairs[first[term]]
    exit_cost = terms.offset + network.arrival_cost(terms.order, timetable.arrives[last_leg])
    exit_node = 2 * last_leg * groups + network.lot_group[terms.lot]
    exit_priced = exit_cost + prices.orders[terms.order]

    behind, ahead = np.full((2, 2 * timetable.size * groups), np.inf)
    np.minimum.at(behind, entry, entry_cost)
    np.minimum.at(ahead, exit_node, exit_priced)
    tail, head, leg = _links(network)
    _spread(behind.reshape(-1, groups), tail[::-1], head[::-1], prices.tolls[leg[::-1]])
    _spread(ahead.reshape(-1, groups), head, tail, prices.tolls[leg])

    through = behind.reshape(-1, groups)[tail] + ahead.reshape(-1, groups)[head]
    link, group = np.nonzero(through + prices.tolls[leg, None] <= slack)
    starts = entry_cost + ahead[entry] <= slack
    ends = behind[exit_node] + exit_priced <= slack
    local = pairs[network.lot_station[pairs.lot] == network.order_station[pairs.order]]
    local_cost = local.offset + network.arrival_cost(local.order, network.ready[local.lot])
    parts = [
        (lot[starts], _NONE, entry[starts], _NONE, stays[starts], 0.0),
        (_NONE, tail[link] * groups + group, head[link] * groups + group, _NONE, leg[link], 0.0),
        (_NONE, exit_node[ends], _NONE, terms.order[ends], NO_LEG, exit_cost[ends]),
        (local.lot, _NONE, _NONE, local.order, NO_LEG, local_cost),
    ]
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    return _Arcs(*map(np.concatenate, columns))


def _spread(costs: Floats, source: Ints, target: Ints, tolls: Floats) -> None:
    """Shortest paths for all groups at once, over arcs that are in the order of travel."""
    for start, end, toll in zip(source.tolist(), target.tolist(), tolls.tolist(), strict=True):
        np.minimum(costs[end], costs[start] + toll, out=costs[end])


def _as_moves(arcs: _Arcs, flow: Ints) -> Moves:
    """Follows the flow from each lot to its orders."""
    leaving = defaultdict(list)
    for arc in np.flatnonzero(flow):
        leaving[arcs.tail[arc]].append(arc)
    moves: Counter[RouteKey] = Counter()
    for start in leaving[_NONE]:
        while flow[start]:
            path = [start]
            while (node := arcs.head[path[-1]]) != _NONE:
                path.append(next(arc for arc in leaving[node] if flow[arc]))
            wagons = int(flow[path].min())
            flow[path] -= wagons
            legs = tuple(leg for leg in arcs.leg[path].tolist() if leg != NO_LEG)
            moves[int(arcs.lot[start]), int(arcs.order[path[-1]]), legs] += wagons
    return Moves.of(moves)
