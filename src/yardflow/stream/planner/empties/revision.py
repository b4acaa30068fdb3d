"""A situation written as a plan: its moves, its causes, and how it differs from the last."""

from collections import defaultdict
from collections.abc import Container, Iterator
from datetime import datetime
from typing import Any

from yardflow.schemas.empty_plan import (
    Differences,
    EmptyPlan,
    Ride,
    WagonMove,
    WagonsToOrder,
)
from yardflow.stream.planner.empties.situation import Hold, Party, Situation
from yardflow.stream.planner.empties.solving import Outcome
from yardflow.stream.planner.empties.timetable import Hop, Route, from_minute
from yardflow.stream.yard.facts import from_micros
from yardflow.stream.yard.yard import Yard


class Revision:
    def __init__(self, yard: Yard, situation: Situation) -> None:
        self._yard = yard
        self._rides: dict[Hop, Ride] = {}
        self.unmet = situation.unmet
        self.undistributed = sorted(
            number for party in situation.parties if party.move is None for number in party.numbers
        )
        delivered: defaultdict[str, list[str]] = defaultdict(list)
        together: defaultdict[tuple[datetime, str, Route, bool], list[Party]] = defaultdict(list)
        for party in situation.parties:
            if party.move and party.move.brought:
                delivered[party.move.order] += party.numbers
            elif move := party.move:
                together[self._arrival(party), move.order, move.route, move.accepted].append(party)
        self.delivered = {order: sorted(numbers) for order, numbers in sorted(delivered.items())}
        self.moves = [
            WagonMove(
                order=order,
                wagons=sorted(number for party in parties for number in party.numbers),
                route=self._route(route),
                arrives=arrives,
                pinned=all(party.hold < Hold.OPEN for party in parties),
                accepted=accepted,
            )
            for (arrives, order, route, accepted), parties in sorted(together.items())
        ]

    def says_the_same_as(self, plan: EmptyPlan | None) -> bool:
        """Whether `moves`, `undistributed` and `unmet` are as in this plan, but for legs behind."""
        if plan is None:
            return not (self.moves or self.undistributed or self.unmet)
        if (self.undistributed, self.unmet) != (plan.undistributed, plan.unmet):
            return False
        before = _by_wagon(plan.moves)
        if before.keys() != {number for move in self.moves for number in move.wagons}:
            return False
        pairs = {
            (id(move), id(before[n])): (move, before[n]) for move in self.moves for n in move.wagons
        }
        return all(
            (old.order, old.arrives) == (new.order, new.arrives)
            and old.route[len(old.route) - len(new.route) :] == new.route
            for new, old in pairs.values()
        )

    def fields(self, standing: EmptyPlan | None, outcome: Outcome) -> dict[str, Any]:
        return {
            "cost": outcome.cost,
            "lower_bound": outcome.lower_bound,
            "moves": self.moves,
            "undistributed": self.undistributed,
            "unmet": self.unmet,
            "delivered": self.delivered,
            "changes": self._differences(standing),
            "advice": outcome.advice,
            "to_order": list(self._to_order(outcome)),
        }

    def _differences(self, standing: EmptyPlan | None) -> Differences:
        before, after = _by_wagon(standing.moves if standing else []), _by_wagon(self.moves)
        delivered = {number for numbers in self.delivered.values() for number in numbers}
        return Differences(
            added=sorted(after.keys() - before.keys()),
            dropped=sorted(
                n
                for n in before.keys() - after.keys()
                if not self._is_done(n, before[n], delivered)
            ),
            rerouted=sorted(
                n for n in after.keys() & before.keys() if not _continues(after[n], before[n])
            ),
        )

    def _is_done(self, number: str, move: WagonMove, delivered: Container[str]) -> bool:
        wagon = self._yard.wagons.get(number)
        if number in delivered or wagon is None or wagon.loaded:
            return True
        has_been_returned = move.order not in self._yard.orders and not move.route
        return has_been_returned and wagon.state == "departed"

    def _to_order(self, outcome: Outcome) -> Iterator[WagonsToOrder]:
        station = self._yard.site.empties.connecting_station
        for order, group, wagons, route in outcome.missing:
            if station and order in self.unmet:
                yield WagonsToOrder(
                    order=order,
                    group=group,
                    wagons=wagons,
                    station=station,
                    route=self._route(route),
                )

    def _arrival(self, party: Party) -> datetime:
        if party.move and party.move.route:
            return self._route(party.move.route[-1:])[0].arrives
        there = (
            from_micros(party.trace.since)
            if party.place.is_there
            else from_minute(party.place.ready)
        )
        return there.astimezone(self._yard.site.zone)

    def _route(self, route: Route) -> list[Ride]:
        return [self._rides.get(hop) or self._ride(hop) for hop in route]

    def _ride(self, hop: Hop) -> Ride:
        legs = self._yard.trains.get(hop.train, ())
        if hop.leg < len(legs):
            departs, arrives = legs[hop.leg].departs, legs[hop.leg].arrives
        else:
            departs, arrives = from_minute(hop.departs), from_minute(hop.arrives)
        zone = self._yard.site.zone
        self._rides[hop] = ride = Ride(
            train=hop.train,
            leg=hop.leg,
            origin=hop.origin,
            to=hop.to,
            departs=departs.astimezone(zone),
            arrives=arrives.astimezone(zone),
        )
        return ride


def _by_wagon(moves: list[WagonMove]) -> dict[str, WagonMove]:
    return {number: move for move in moves for number in move.wagons}


def _continues(move: WagonMove, before: WagonMove) -> bool:
    """Whether a move is the rest of an earlier one, even if its trains now run at other times."""
    if move.order != before.order or len(move.route) > len(before.route):
        return False
    pairs = zip(reversed(move.route), reversed(before.route), strict=False)
    return all((new.train, new.to) == (old.train, old.to) for new, old in pairs)
