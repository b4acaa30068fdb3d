"""From the situation to the solver's problem, and from its plan back to wagons by number."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from yardflow.planning.empties.move_check import Batch
from yardflow.planning.empties.terms import Groups
from yardflow.planning.empties.timetable import Hop, Route, Run
from yardflow.planning.empties.urgency import OrderCosts, first_arrival, last_arrival, order_costs
from yardflow.schemas import distribution as solver
from yardflow.schemas.empties_settings import EmptiesSettings
from yardflow.solvers.empties.plans import step
from yardflow.yard.records import Order

Proposal = tuple[str, Route]
"""An order, and the legs to it from the wagon's place."""

Needs = Mapping[str, tuple[Order, int]]
"""Orders by id, each with the number of wagons that it lacks."""

_LotKey = tuple[str, str, int, tuple[str, int] | None, Proposal | None]


@dataclass(frozen=True)
class ProblemBuilder:
    """The one way from a yard to a distribution problem.

    Attributes:
        minute: The first minute at which a train can still be boarded.
        zero: The minute from which the problem counts its times.
        runs: Those with a leg between `minute` and the horizon, in the order of their ids.
    """

    settings: EmptiesSettings
    minute: int
    zero: int
    stations: Mapping[str, solver.Station]
    runs: Sequence[Run]

    @cached_property
    def end(self) -> int:
        """The minute of the horizon."""
        return self.minute + self.settings.horizon_minutes

    @cached_property
    def legs(self) -> dict[str, Route]:
        """Each run's legs, by its train's id."""
        return {run.hops[0].train: run.hops for run in self.runs}

    def build(
        self,
        batches: Iterable[Batch],
        needs: Needs,
        taken: Counter[Hop],
        costs: Mapping[str, OrderCosts] | None = None,
    ) -> tuple[solver.Problem, "Lots"]:
        """Return the problem of bringing these wagons to these orders, and its lots' wagons.

        Args:
            batches: The free wagons, oldest first. A move that one has is its current move.
            needs: The orders.
            taken: The places on each leg that other wagons have.
            costs: The orders' costs, if they are not the usual ones.
        """
        costs = costs or order_costs(needs.values(), self.minute, self.settings)
        supply = [
            each for each in batches if each.wagon.terms.group and each.place.ready <= self.end
        ]
        groups = Groups((each.wagon.terms for each in supply), (o for o, _ in needs.values()))
        lots = Lots(self, ((each, groups.names[each.wagon.terms]) for each in supply), needs)
        demand = [
            self.demand(order, wagons, costs[order.id], groups.accepted_by(order))
            for order, wagons in needs.values()
        ]
        priorities = [
            name for group in self.settings.group_priority for name in groups.within(group)
        ]
        return self.problem(lots.lots, demand, taken, priorities), lots

    def problem(
        self,
        supply: list[solver.Lot],
        demand: list[solver.Order],
        taken: Counter[Hop],
        priorities: list[str],
    ) -> solver.Problem:
        """Return the problem of these lots and orders, with the places in `taken` already gone."""
        in_use = {hop.train for hop in taken}
        return solver.Problem(
            horizon=self.end - self.zero,
            stations=list(self.stations.values()),
            trains=[
                _train(run.hops, self._room(run, taken, in_use), self.zero) for run in self.runs
            ],
            supply=supply,
            demand=demand,
            priorities=priorities,
            change_penalty=self.settings.change_penalty,
        )

    def demand(
        self, order: Order, wagons: int, costs: OrderCosts, accepts: dict[str, float]
    ) -> solver.Order:
        """Return an order for this many wagons of these groups, as the solver takes it."""
        first, last = first_arrival(order, self.settings), last_arrival(order)
        return solver.LiveOrder(
            id=order.id,
            station=order.station,
            wagons=wagons,
            accepts=accepts,
            shortage_cost=min(costs.shortage + costs.priority, solver.MOST_COST),
            due=None if costs.due is None else _since(self.zero, costs.due),
            late_cost=costs.late,
            missed_cost=min(costs.missed, solver.MOST_COST),
            not_before=_since(self.zero, first) if first and first > self.minute else None,
            not_after=_since(self.zero, last) if last and last < self.end else None,
        )

    def route(self, steps: Iterable[solver.Step]) -> Route:
        """Return the legs that the solver's steps stand for."""
        return tuple([self.legs[each.train][each.leg] for each in steps])

    def _room(self, run: Run, taken: Counter[Hop], in_use: Container[str]) -> tuple[int, ...]:
        first = run.hops[0]
        if first.departs >= self.minute and run.last_leg_left < 0 and first.train not in in_use:
            return run.capacities
        return tuple(
            max(0, capacity - taken.get(hop, 0))
            if hop.departs >= self.minute and hop.leg > run.last_leg_left
            else 0
            for hop, capacity in zip(run.hops, run.capacities, strict=True)
        )


class Lots:
    """Wagons gathered into lots. The solver counts wagons, and this gives them their numbers.

    Args:
        wagons: Each batch, oldest first, with the group that it has in the problem.
        orders: The problem's orders. A move to another is no current move.
    """

    def __init__(
        self, builder: ProblemBuilder, wagons: Iterable[tuple[Batch, str]], orders: Container[str]
    ) -> None:
        self._builder = builder
        self._current: dict[str, Proposal | None] = {}
        gathered: defaultdict[_LotKey, list[str]] = defaultdict(list)
        for batch, group in wagons:
            current = batch.proposal if batch.move and batch.move.order in orders else None
            self._current |= dict.fromkeys(batch.numbers, current)
            gathered[self._key(batch, group, current)] += batch.numbers
        self.numbers = {f"lot {i}": numbers for i, numbers in enumerate(gathered.values(), 1)}
        """The wagons of each lot."""
        self.lots = [self._lot(lot, key) for lot, key in zip(self.numbers, gathered, strict=True)]

    def name(self, plan: solver.Plan) -> tuple[dict[str, Proposal], dict[str, list[str]]]:
        """Return each wagon's move in a plan, and the wagons left in each lot.

        A wagon keeps its move where the plan still has it. Else the oldest arrives first.
        """
        left = {lot: list(numbers) for lot, numbers in self.numbers.items()}
        moves = [
            (move.supply, (move.demand, self._builder.route(move.route)), move.wagons)
            for move in plan.moves
            if move.supply in left
        ]
        moves.sort(key=lambda move: move[1][1][-1].arrives if move[1][1] else 0)
        named: dict[str, Proposal] = {}
        places = [wagons for _, _, wagons in moves]
        for keeping in (True, False):
            for index, (lot, proposal, _) in enumerate(moves):
                if places[index]:
                    fitting = [n for n in left[lot] if not keeping or self._current[n] == proposal]
                    named |= dict.fromkeys(fitting[: places[index]], proposal)
                    places[index] = max(0, places[index] - len(fitting))
                    left[lot] = [number for number in left[lot] if number not in named]
        return named, left

    def _key(self, batch: Batch, group: str, current: Proposal | None) -> _LotKey:
        builder, place = self._builder, batch.place
        aboard = None
        if place.aboard and (last := place.aboard[-1]).leg + 1 < len(
            builder.legs.get(last.train, ())
        ):
            aboard = last.train, last.leg
        ready = place.ready
        if not place.is_there and ready < builder.minute - builder.settings.missed_after_minutes:
            ready = ready if aboard else builder.minute  # Its processing is still to come.
        # Wagons that are through with their processing are alike, however long they have stood.
        ready = max(ready, builder.minute - builder.stations[place.station].minutes_to_board)
        revises = builder.settings.method == "best"
        return group, place.station, ready - builder.zero, aboard, current if revises else None

    def _lot(self, lot_id: str, key: _LotKey) -> solver.Lot:
        group, station, ready, aboard, current = key
        return solver.Lot(
            id=lot_id,
            group=group,
            station=station,
            ready=ready,
            wagons=len(self.numbers[lot_id]),
            aboard=step(*aboard) if aboard else None,
            current=_current_move(*current) if current else None,
        )


# Most trains and moves are as in the problem before, and checking them anew takes long.
@lru_cache(4_096)
def _train(hops: Route, room: tuple[int, ...], zero: int) -> solver.Train:
    legs = [
        solver.Leg(
            origin=hop.origin,
            to=hop.to,
            departs=_since(zero, hop.departs),
            arrives=_since(zero, hop.arrives),
            capacity=capacity,
        )
        for hop, capacity in zip(hops, room, strict=True)
    ]
    return solver.Train(id=hops[0].train, legs=legs)


@lru_cache(4_096)
def _current_move(order: str, route: Route) -> solver.CurrentMove:
    steps = [step(hop.train, hop.leg) for hop in route]
    return solver.CurrentMove(demand=order, route=steps)


def _since(zero: int, minute: int) -> int:
    return max(-solver.MOST_MINUTES, min(solver.MOST_MINUTES, minute - zero))
