"""The paper's last step: which trains need how much more room to clear the carry-over."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from yardflow.schemas.distribution import Advice, ExtraRoom, Plan, Problem
from yardflow.solvers.empties.arrays import ints
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.obstacles import Obstacle, Obstacles
from yardflow.solvers.empties.routes import Moves
from yardflow.solvers.empties.solving import solve
from yardflow.solvers.empties.warm import WarmStart
from yardflow.solvers.empties.wording import listed, more, name_leg

_BOTTLENECKS_TRIED = 4

_Places = dict[int, int]
"""Places to add, by leg."""


def advise(
    problem: Problem, plan: Plan, *, time_limit: float = 5, warm: WarmStart | None = None
) -> list[Advice]:
    """Extra room that delivers more wagons: the worst bottlenecks one by one, then all at once.

    Each piece stands alone, and its figures come from solving the problem with that room added.
    """
    deadline = Deadline(time_limit)
    obstacles = Obstacles(problem, plan)
    advice = []
    for places in _proposals(obstacles):
        if deadline.passed():
            break
        room = _extra_room(obstacles.network, places)
        roomier = _with_room(problem, room)
        trial = solve(roomier, method=plan.method, time_limit=deadline.left(), warm=warm).plan
        wagons, saving = _delivered(trial) - _delivered(plan), plan.cost - trial.cost
        if wagons > 0 and saving > 0:
            text = _sentence(obstacles.network, places, wagons)
            advice.append(Advice(room=room, wagons=wagons, saving=saving, text=text))
    return advice


def _proposals(obstacles: Obstacles) -> Iterator[_Places]:
    network, stock = obstacles.network, obstacles.stock
    barred = np.flatnonzero((obstacles.kinds == Obstacle.LEGS_FULL) & (obstacles.costs < 0))
    routes = obstacles.barred_routes(barred)
    full_legs, costs = obstacles.full_legs(routes), network.costs(routes)
    turn = np.lexsort((costs, ints(map(len, full_legs))))
    room, stock.room = stock.room, np.full_like(stock.room, network.supply.sum())
    wagons = np.zeros(len(routes), np.int64)
    wagons[turn] = stock.load(routes[turn], network.supply[routes.lot[turn]])

    def lacking(chosen: list[int]) -> _Places:
        moves = Moves(routes[ints(chosen)], wagons[chosen])
        excess = moves.routes.loads(moves.wagons, network.timetable.size) - room
        legs = np.flatnonzero(excess > 0)
        legs = legs[np.argsort(network.timetable.departs[legs], kind="stable")]
        return {leg: int(excess[leg]) for leg in legs.tolist()}

    carry_over = np.flatnonzero(wagons).tolist()
    behind = defaultdict(list)
    for route in carry_over:
        behind[tuple(full_legs[route])].append(route)
    worst_first = sorted(behind.values(), key=lambda chosen: costs[chosen] @ wagons[chosen])
    yield from map(lacking, worst_first[:_BOTTLENECKS_TRIED])
    if len(worst_first) > 1:
        yield lacking(carry_over)


def _extra_room(network: Network, places: _Places) -> list[ExtraRoom]:
    steps = network.timetable.steps
    return [
        ExtraRoom(train=steps[leg][0], leg=steps[leg][1], places=count)
        for leg, count in places.items()
    ]


def _with_room(problem: Problem, room: list[ExtraRoom]) -> Problem:
    trains = {train.id: train for train in problem.trains}
    for extra in room:
        legs = list(trains[extra.train].legs)
        capacity = legs[extra.leg].capacity + extra.places
        legs[extra.leg] = legs[extra.leg].model_copy(update={"capacity": capacity})
        trains[extra.train] = trains[extra.train].model_copy(update={"legs": legs})
    return problem.model_copy(update={"trains": list(trains.values())})


def _delivered(plan: Plan) -> int:
    return sum(move.wagons for move in plan.moves)


def _sentence(network: Network, places: _Places, wagons: int) -> str:
    total = sum(places.values())
    if len(places) > 3:
        room = f"{more(total, 'place')} on {len(places)} legs"
    else:
        room = listed(
            [f"{more(n, 'place')} on {name_leg(network, at)}" for at, n in places.items()]
        )
    return f"{room} {'delivers' if total == 1 else 'deliver'} {more(wagons, 'wagon')}"
