"""Which trains need how much more room: the last step of the empty-wagon paper."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from yardflow.schemas.distribution import Advice, ExtraRoom, Plan, Problem
from yardflow.schemas.sentence import Sentence, sentence
from yardflow.solvers.empties.arrays import ints
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.obstacles import Obstacle, Obstacles
from yardflow.solvers.empties.sentence_parts import all_of, name_leg
from yardflow.solvers.empties.solving import solve
from yardflow.solvers.empties.warm import WarmStart

_BOTTLENECKS_TRIED = 4
_MOST_LEGS_NAMED = 3

_Places = dict[int, int]
"""Places to add, by leg."""


def advise(
    problem: Problem, plan: Plan, *, time_limit: float = 5, warm: WarmStart | None = None
) -> list[Advice]:
    """Return extra room that delivers more wagons: at the worst bottlenecks singly, then at all.

    Each piece stands alone, and its figures come from solving the problem with that room added.

    Args:
        problem: The problem that was solved.
        plan: Its plan, from `solve`.
        time_limit: Seconds for all the trials. What was found by then is returned.
        warm: The warm start that came with the plan, which makes the trials quicker.
    """
    deadline = Deadline(time_limit)
    network = Network(problem)
    obstacles = Obstacles(network, plan)
    advice: list[Advice] = []
    longest_trial = 0.0
    for offered in _proposals(obstacles):
        if deadline.left() <= longest_trial:
            break
        started = deadline.spent()
        roomier = _with_places(network, offered)
        trial = solve(roomier, method=plan.method, time_limit=deadline.left(), warm=warm).plan
        longest_trial = max(longest_trial, deadline.spent() - started)
        places = _places_used(network, offered, trial)
        wagons, saving = _delivered(trial) - _delivered(plan), plan.cost - trial.cost
        room = _extra_room(network, places)
        if room and wagons > 0 and saving > 0 and all(room != each.room for each in advice):
            said = _sentence(network, places, wagons)
            advice.append(Advice(room=room, wagons=wagons, saving=saving, sentence=said))
    return advice


def _proposals(obstacles: Obstacles) -> Iterator[_Places]:
    """Sends the carry-over by the routes with the fewest full legs, as if all had room."""
    network, stock = obstacles.network, obstacles.stock
    barred = np.flatnonzero((obstacles.kinds == Obstacle.LEGS_FULL) & (obstacles.costs < 0))
    routes = obstacles.barred_routes(barred)
    turn = np.lexsort((network.costs(routes), ints(map(len, obstacles.full_legs(routes)))))
    room, stock.room = stock.room, np.full_like(stock.room, network.supply.sum())
    wagons = stock.load(routes[turn], network.supply[routes.lot[turn]])
    routes, wagons = routes[turn[wagons > 0]], wagons[wagons > 0]

    waiting: Counter[tuple[int, ...]] = Counter()
    for legs, count in zip(obstacles.full_legs(routes), wagons.tolist(), strict=True):
        waiting[tuple(legs)] += count
    worst_first = sorted(waiting, key=lambda legs: -waiting[legs] / len(legs))
    singly = [dict.fromkeys(legs, waiting[legs]) for legs in worst_first[:_BOTTLENECKS_TRIED]]
    yield from singly

    excess = routes.loads(wagons, network.timetable.size) - room
    at_once = {leg: int(excess[leg]) for leg in np.flatnonzero(excess > 0).tolist()}
    if at_once and at_once not in singly:
        yield at_once


def _with_places(network: Network, places: _Places) -> Problem:
    trains = {train.id: train for train in network.problem.trains}
    for extra in _extra_room(network, places):
        legs = list(trains[extra.train].legs)
        capacity = legs[extra.leg].capacity + extra.places
        legs[extra.leg] = legs[extra.leg].model_copy(update={"capacity": capacity})
        trains[extra.train] = trains[extra.train].model_copy(update={"legs": legs})
    return network.problem.model_copy(update={"trains": list(trains.values())})


def _places_used(network: Network, offered: _Places, trial: Plan) -> _Places:
    """In order of departure."""
    timetable = network.timetable
    aboard: Counter[tuple[str, int]] = Counter()
    for move in trial.moves:
        for step in move.route:
            aboard[step.train, step.leg] += move.wagons
    legs = sorted(offered, key=lambda leg: timetable.departs[leg])
    over = {leg: aboard[timetable.steps[leg]] - int(timetable.capacity[leg]) for leg in legs}
    return {leg: places for leg, places in over.items() if places > 0}


def _extra_room(network: Network, places: _Places) -> list[ExtraRoom]:
    steps = network.timetable.steps
    return [
        ExtraRoom(train=steps[leg][0], leg=steps[leg][1], places=count)
        for leg, count in places.items()
    ]


def _delivered(plan: Plan) -> int:
    return sum(move.wagons for move in plan.moves)


def _sentence(network: Network, places: _Places, wagons: int) -> Sentence:
    total = sum(places.values())
    if len(places) > _MOST_LEGS_NAMED:
        most = max(places, key=places.__getitem__)
        return sentence(
            "distribution.more_room_on_many_legs",
            places=total,
            legs=len(places),
            most=places[most],
            leg=name_leg(network, most),
            wagons=wagons,
        )
    room = [
        sentence("distribution.places_on_leg", places=count, leg=name_leg(network, leg))
        for leg, count in places.items()
    ]
    return sentence("distribution.more_room", room=all_of(room), count=total, wagons=wagons)
