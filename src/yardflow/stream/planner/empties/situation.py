"""The empty wagons at one moment: which moves hold, which are pinned, and what is left to plan.

Every plan is read this way just before it is posted, so this is also the check of its rules against
the yard. It shares no code with the solvers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from yardflow.schemas.distribution import Station
from yardflow.schemas.empties_settings import EmptiesSettings
from yardflow.stream.planner.empties.assignments import Assignment
from yardflow.stream.planner.empties.timetable import (
    Hop,
    Route,
    Timetable,
    joined,
    minute_down,
    minute_up,
    stays_aboard,
)
from yardflow.stream.planner.empties.whereabouts import Place, Trace, off_route, on_route
from yardflow.stream.yard.records import Order


class Hold(IntEnum):
    """How firmly a wagon is held to its move. Where room is short, the firmest goes first."""

    DELIVERED = 0
    ON_LAST_TRAIN = 1
    ACCEPTED = 2
    ABOUT_TO_LEAVE = 3
    OPEN = 4


class Party(NamedTuple):
    """Wagons that are alike in every way."""

    numbers: list[str]
    trace: Trace
    place: Place
    move: Assignment | None = None
    """As the trains now run, from the leg that the wagons are on or wait for."""
    hold: Hold = Hold.OPEN

    @property
    def onward(self) -> Route:
        return self.move.route[len(self.place.aboard) :] if self.move else ()


class Fault(NamedTuple):
    """Why wagons can no longer make their move."""

    numbers: list[str]
    move: Assignment
    train: str | None
    cause: str


@dataclass
class Situation:
    minute: int
    """The first minute at which a train can still be boarded."""
    parties: list[Party] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    unmet: dict[str, int] = field(default_factory=dict)
    stale_at: int | None = None
    """The minute at which time alone changes this reading."""


def return_order(settings: EmptiesSettings, orders: Mapping[str, Order]) -> str | None:
    """The id under which surplus wagons go to the connecting station, unless an order has it."""
    name = f"return:{settings.connecting_station}"
    return name if settings.connecting_station and name not in orders else None


class _CannotGoError(Exception):
    def __init__(self, cause: str, train: str | None = None) -> None:
        self.cause, self.train = cause, train


class Reading:
    """Reads one `Situation`, once."""

    def __init__(
        self,
        settings: EmptiesSettings,
        timetable: Timetable,
        stations: Mapping[str, Station],
        orders: Mapping[str, Order],
        now: datetime,
    ) -> None:
        self._settings = settings
        self._timetable = timetable
        self._stations = stations
        self._orders = orders
        self._returns = return_order(settings, orders)
        self._passed = minute_down(now)
        self._situation = Situation(minute_up(now))
        self._taken: Counter[Hop] = Counter()

    def read(
        self, wagons: Iterable[tuple[str, Trace, Assignment | None]], needs: Mapping[str, int]
    ) -> Situation:
        alike: defaultdict[tuple[Trace, Assignment | None], list[str]] = defaultdict(list)
        for number, trace, move in wagons:
            alike[trace, move].append(number)
        situation, moving = self._situation, []
        for (trace, move), numbers in alike.items():
            numbers.sort()
            if move is None or not (move.order in needs or move.order == self._returns):
                self._free(numbers, trace)
                continue
            try:
                moving.append(self._follow(numbers, trace, move))
            except _CannotGoError as error:
                situation.faults.append(Fault(numbers, move, error.train, error.cause))
                self._free(numbers, trace, move)
        for party in moving + situation.parties:
            for hop in party.place.aboard:
                self._taken[hop] += len(party.numbers)
        wanted = Counter(needs)
        for party in sorted(moving, key=_firmest_first):
            self._admit(party, wanted)
        situation.parties.sort(key=lambda party: (party.trace.since, party.numbers[0]))
        situation.unmet = {order: count for order, count in sorted(wanted.items()) if count > 0}
        return situation

    def _free(self, numbers: list[str], trace: Trace, lost: Assignment | None = None) -> None:
        if trace.destination or trace.on_closed_track:
            return
        # Wagons on a train go on to where they were to leave it, though their move is off.
        found = on_route(trace, lost.route, self._timetable) if lost else None
        place = found[0] if found else off_route(trace, self._timetable, self._situation.minute)
        if place and self._is_accounted_for(place):
            self._situation.parties.append(Party(numbers, trace, place))

    def _follow(self, numbers: list[str], trace: Trace, move: Assignment) -> Party:
        found = on_route(trace, move.route, self._timetable)
        if found is None:
            raise _CannotGoError("they are not where the plan has them")
        place, ahead = found
        if not self._is_accounted_for(place):
            raise _CannotGoError("their arrival was never reported")
        onward = joined(self._as_it_runs(stage) for stage in ahead)
        self._check_terms(trace, move.order, onward[-1].to if onward else place.station)
        if onward and trace.on_closed_track:
            raise _CannotGoError("their track is closed")
        hold = self._hold(place, onward, move)
        self._check_connections(place, onward, pinned=hold < Hold.OPEN)
        brought = hold == Hold.DELIVERED and (move.brought or bool(move.route))
        move = Assignment(
            move.order, place.aboard + onward, move.free_since, move.accepted, brought
        )
        if trace.destination:
            # Billed to its order's station: it keeps its move, but is not supply.
            hold = min(hold, Hold.ABOUT_TO_LEAVE)
        return Party(numbers, trace, place, move, hold)

    def _as_it_runs(self, stage: Route) -> Route:
        train = stage[0].train
        if found := self._timetable.match(stage):
            return found
        if train in self._timetable.runs:
            cause = f"train {train} no longer runs from {stage[0].origin} to {stage[-1].to}"
            raise _CannotGoError(cause, train)
        raise _CannotGoError(f"train {train} is cancelled", train)

    def _check_terms(self, trace: Trace, order_id: str, ends_at: str) -> None:
        order = self._orders.get(order_id)
        station = order.station if order else self._settings.connecting_station
        if ends_at != station:
            raise _CannotGoError(f"they are no longer bound for {station}")
        if trace.destination not in (None, station):
            raise _CannotGoError(f"they are now a shipment to {trace.destination}")
        if order and trace.group not in order.accepts:
            raise _CannotGoError("the order no longer accepts their group")

    def _hold(self, place: Place, onward: Route, move: Assignment) -> Hold:
        if not onward and move.order == self._returns:
            return Hold.OPEN  # Until it has left the site, an order can still have it.
        if not onward and place.is_there:
            return Hold.DELIVERED
        if not onward and place.aboard:
            return Hold.ON_LAST_TRAIN
        if move.accepted:
            return Hold.ACCEPTED
        if onward and onward[0].departs <= self._passed + self._settings.pin_minutes:
            return Hold.ABOUT_TO_LEAVE
        return Hold.OPEN

    def _check_connections(self, place: Place, onward: Route, pinned: bool) -> None:
        before, ready = place.aboard[-1] if place.aboard else None, place.ready
        for index, hop in enumerate(onward):
            changes_train = not stays_aboard(before, hop)
            if changes_train or index == 0:
                missed_at = hop.departs + self._settings.missed_after_minutes
                if self._timetable.has_left(hop) or missed_at <= self._passed:
                    raise _CannotGoError(
                        f"they missed train {hop.train} at {hop.origin}", hop.train
                    )
                self._stale_at(missed_at)
            station = self._stations[hop.origin]
            # A station that has grown busier is no reason to undo a pinned move.
            needed = station.processing_minutes if pinned else station.minutes_to_board
            if changes_train and ready + needed > hop.departs:
                cause = f"they cannot be ready at {hop.origin} for train {hop.train}"
                raise _CannotGoError(cause, hop.train)
            before, ready = hop, hop.arrives

    def _admit(self, party: Party, wanted: Counter[str]) -> None:
        """Keep the move for as many of the wagons as the order wants and the trains can take."""
        assert party.move is not None
        order, count = party.move.order, len(party.numbers)
        if order != self._returns:
            count = min(count, wanted[order])
        for hop in party.onward:
            room = max(0, self._timetable.capacity(hop) - self._taken[hop])
            if room < count:
                cause = f"train {hop.train} has no room for them from {hop.origin} to {hop.to}"
                self._situation.faults.append(
                    Fault(party.numbers[room:count], party.move, hop.train, cause)
                )
                count = room
        wanted[order] -= count
        for hop in party.onward:
            self._taken[hop] += count
        if count == len(party.numbers):
            self._situation.parties.append(party)
            return
        if count:
            self._situation.parties.append(party._replace(numbers=party.numbers[:count]))
        self._free(party.numbers[count:], party.trace, party.move)

    def _is_accounted_for(self, place: Place) -> bool:
        """A wagon that is a whole horizon overdue is given up until it is reported again."""
        if place.is_there:
            return True
        given_up_at = place.ready + self._timetable.horizon_minutes
        self._stale_at(given_up_at)
        return given_up_at > self._passed

    def _stale_at(self, minute: int) -> None:
        stale_at = self._situation.stale_at
        if minute > self._passed and (stale_at is None or minute < stale_at):
            self._situation.stale_at = minute


def _firmest_first(party: Party) -> tuple[Hold, bool, int, str]:
    route = party.move.route if party.move else ()
    arrives = route[-1].arrives if route else party.place.ready
    return party.hold, not party.place.aboard, arrives, party.numbers[0]
