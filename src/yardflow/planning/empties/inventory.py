"""The yard as empty-wagon planning sees it, kept up to date at a cost that follows the changes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from datetime import datetime
from enum import IntEnum

from yardflow.planning.empties.assignments import Assignment, Assignments
from yardflow.planning.empties.move_check import AlikeWagons, MoveChecker
from yardflow.planning.empties.orders import OrderBook
from yardflow.planning.empties.pickling import PickledOnce
from yardflow.planning.empties.problem import ProblemBuilder
from yardflow.planning.empties.restrictions import Restrictions
from yardflow.planning.empties.situation import BrokenMove, Situation
from yardflow.planning.empties.timetable import Timetable, minute_down
from yardflow.planning.empties.urgency import next_change
from yardflow.planning.empties.wagons import EmptyWagon, empty_wagon
from yardflow.planning.empties.workloads import Workloads
from yardflow.schemas.sentence import sentence
from yardflow.yard.rows import Rows
from yardflow.yard.yard import Changes, Yard

_Key = tuple[EmptyWagon, Assignment | None]


class Action(IntEnum):
    """What a change calls for."""

    NOTHING = 0
    CHECK = 1
    """It cannot allow a better plan, so solve only if the current plan no longer holds."""
    SOLVE = 2


class Inventory:
    """The empty wagons, their moves, the open orders, the trains and the stations' workloads."""

    def __init__(self, yard: Yard, rows: Rows) -> None:
        self.changed: set[str] = set()
        """The wagons whose state has changed since this was last cleared."""
        self.assignments = Assignments(rows)
        self.orders = OrderBook(yard, rows, self.assignments)
        self.restrictions = Restrictions(yard, rows)
        self.timetable = Timetable(yard)
        self.wagons: dict[str, EmptyWagon] = {}
        """The empty wagons that are free or have a move."""
        self.undistributed: frozenset[str] = frozenset()
        """As of the last solve."""
        self._yard = yard
        self._workloads = Workloads(yard, rows)
        self._closed: set[tuple[str, str]] = set()
        self._in_formation: Set[str] = frozenset()
        self._alike: dict[_Key, AlikeWagons] = {}
        self._key_of: dict[str, _Key] = {}
        self._ungrouped: set[str] = set()

    @property
    def return_order(self) -> str | None:
        """The id under which surplus goes to the connecting station, unless an order has it."""
        station = self._yard.site.empties.connecting_station
        name = f"return:{station}"
        return name if station and name not in self._yard.orders else None

    def note(self, changes: Changes, now: datetime) -> Action:
        """Take in the yard's changes, and return what they call for."""
        minute = minute_down(now)
        actions = [self._note_trains(changes, minute)]
        if self.orders.note(changes, self.undistributed):
            actions.append(Action.CHECK)
        if changes.orders:
            actions.append(Action.SOLVE)
        for number in self.restrictions.update(minute, bool(changes.permits)):
            actions.append(Action.SOLVE if self._note_wagon(number) else Action.NOTHING)
        stations = set(changes.stations)
        for number, before in changes.wagons.items():
            wagon = self._yard.wagons.get(number)
            was_at, is_at = before and before.station, wagon and wagon.station
            if was_at != is_at:
                stations.update(station for station in (was_at, is_at) if isinstance(station, str))
            if wagon is None or wagon.loaded:
                self.restrictions.lift_rejections(number)
            actions.append(self._note_wagon(number))
        for track in changes.tracks:
            actions += map(self._note_wagon, self._opened_or_closed(track))
        if self._workloads.note(stations):
            actions.append(Action.SOLVE)
        return max(actions)

    def note_reserved(self, numbers: Set[str]) -> Action:
        """Take in which wagons other kinds of plan have reserved. Returns what that calls for."""
        changed = {n for n in numbers ^ self._in_formation if n in self.wagons}
        self._in_formation = numbers
        self._ungrouped |= changed
        return Action.SOLVE if changed else Action.NOTHING

    def read(self, now: datetime, instead: Mapping[str, Assignment] | None = None) -> Situation:
        """Return the situation, or what it would be if some wagons had the moves in `instead`."""
        minute = minute_down(now)
        self.timetable.roll(minute)
        self._regroup()
        wagons = list(self._with_moves(instead) if instead else self._alike.values())
        checker = MoveChecker(self._yard, self.timetable, self._workloads.stations, minute)
        situation = Situation(wagons, self.orders.needs, self.return_order, checker, now)
        for number in sorted(self.assignments.of.keys() - self._key_of.keys()):
            move = self.assignments.of[number]
            situation.changes[number] = None
            if code := self._why_withdrawn(number, move):
                situation.broken.append(BrokenMove((number,), move, sentence(code, wagon=number)))
        return situation

    def builder(self, minute: int, zero: int | None = None) -> ProblemBuilder:
        """Return a builder of problems that start at this minute, and count times from `zero`."""
        in_reach = self.timetable.in_reach(minute)
        # With the same zero, one problem can use the trains of the problem before.
        zero = minute - minute % 60 if zero is None else zero
        settings, stations = self._yard.site.empties, self._workloads.stations
        return ProblemBuilder(settings, minute, zero, stations, PickledOnce(in_reach))

    def next_solve(self, situation: Situation, now: datetime) -> int | None:
        """Return the minute at which time alone could next allow a better plan."""
        settings, minute = self._yard.site.empties, minute_down(now)
        short = [self._yard.orders[order] for order in situation.unmet]
        wanted = {group for order in short for group in order.accepts}
        can_return = settings.connecting_station is not None
        minutes = [
            batch.place.ready - settings.horizon_minutes
            for batch in situation.batches
            if batch.move is None
            and (batch.wagon.terms.group in wanted or (can_return and batch.place.is_there))
        ]
        # A short order can also take wagons from another, as it grows more urgent.
        open_moves = any(
            b.move and not b.is_pinned and b.wagon.terms.group in wanted for b in situation.batches
        )
        if minutes or open_moves:
            minutes.append(self.timetable.next_roll(minute) or minute)
            minutes += (next_change(order, minute, settings) or minute for order in short)
        return min((each for each in minutes if each > minute), default=None)

    def _note_trains(self, changes: Changes, minute: int) -> Action:
        action = Action.NOTHING
        for train in changes.trains:
            runs = self.timetable.note_train(train)
            in_reach = any(self.timetable.is_in_reach(run, minute) for run in runs)
            action = max(action, Action.SOLVE if in_reach else Action.CHECK)
        for departure in changes.departures:
            if self.timetable.note_departure(departure):
                is_withdrawn = departure not in self._yard.departures
                action = max(action, Action.SOLVE if is_withdrawn else Action.CHECK)
        return action

    def _note_wagon(self, number: str) -> Action:
        has_move = number in self.assignments.of
        wagon = empty_wagon(self._yard.wagons.get(number), self._yard, self.restrictions)
        if wagon and wagon.destination and not has_move:
            wagon = None
        if wagon == self.wagons.get(number):
            return Action.NOTHING
        self.changed.add(number)
        self._ungrouped.add(number)
        if wagon is None:
            del self.wagons[number]
            return Action.CHECK
        self.wagons[number] = wagon
        return Action.CHECK if has_move and wagon.departed else Action.SOLVE

    def _opened_or_closed(self, track: tuple[str, str]) -> set[str]:
        """The wagons of a track, if it has been opened or closed since it was last asked about."""
        if self._yard.is_closed(track) == (track in self._closed):
            return set()
        self._closed ^= {track}
        return self._yard.on_track.get(track, set())

    def _regroup(self) -> None:
        """Put each wagon whose state or move has changed with those that it is now alike to."""
        numbers, self._ungrouped = self._ungrouped | self.assignments.take_changed(), set()
        staying: dict[_Key, set[str]] = {}

        def members(key: _Key) -> set[str]:
            if key not in staying:
                staying[key] = set(self._alike.pop(key).numbers if key in self._alike else ())
            return staying[key]

        for number in numbers:
            if before := self._key_of.pop(number, None):
                members(before).remove(number)
            if number in self.wagons and number not in self._in_formation:
                self._key_of[number] = key = self.wagons[number], self.assignments.of.get(number)
                members(key).add(number)
        for key, alike in staying.items():
            if alike:
                self._alike[key] = AlikeWagons(tuple(sorted(alike)), *key)

    def _with_moves(self, moves: Mapping[str, Assignment]) -> Iterator[AlikeWagons]:
        alike: defaultdict[_Key, list[str]] = defaultdict(list)
        for number, (wagon, move) in sorted(self._key_of.items()):
            alike[wagon, moves.get(number, move)].append(number)
        return (AlikeWagons(tuple(numbers), *key) for key, numbers in alike.items())

    def _why_withdrawn(self, number: str, move: Assignment) -> str | None:
        wagon = self._yard.wagons.get(number)
        if number in self._in_formation:
            return "broken.in_train"
        if wagon and wagon.held:
            return "broken.held"
        return "broken.loaded" if wagon and wagon.loaded and move.route else None
