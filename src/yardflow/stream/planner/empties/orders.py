"""How many wagons each order still needs: what it asked for, less the loadings that count to it."""

from collections import defaultdict
from collections.abc import Container, Set
from datetime import datetime

from yardflow.stream.planner.empties.assignments import Assignment, Assignments
from yardflow.stream.yard.facts import to_micros
from yardflow.stream.yard.records import Loading, Order
from yardflow.stream.yard.rows import Rows
from yardflow.stream.yard.yard import Yard

# A row for each loading that names no order: the order that it counts toward, or "" for none.
_KIND = "credit"


class OrderBook:
    def __init__(self, yard: Yard, rows: Rows, assignments: Assignments) -> None:
        self.needs: dict[str, int] = {}
        """For each open order, the wagons that are not loaded yet."""
        self._yard = yard
        self._rows = rows
        self._assignments = assignments
        self._order_of: dict[str, str] = {}
        self._loaded: defaultdict[str, set[str]] = defaultdict(set)
        self._unclaimed: defaultdict[str, set[str]] = defaultdict(set)
        self._needs_changed = False
        for key, order in rows.of(_KIND).items():
            self._count(key, order)

    def note(self, orders: Set[str], loadings: Set[str], undistributed: Container[str]) -> bool:
        """Take in changed orders and loadings. Returns whether any need has changed."""
        self._needs_changed = False
        for order in orders:
            self._recount(order)
        stations = {self._yard.orders[order].station for order in orders if order in self.needs}
        unclaimed = {key for station in stations for key in self._unclaimed.get(station, ())}
        for key in sorted(loadings, key=_time_of):
            if loading := self._yard.loadings.get(key):
                self._note_loading(key, loading, undistributed, orders)
                unclaimed |= {key} & self._unclaimed.get(loading.station, set())
            else:
                self._forget_loading(key)
                unclaimed.discard(key)
        for key in sorted(unclaimed, key=_time_of):
            self._claim(key)
        return self._needs_changed

    def not_known_to_be_closed(self) -> set[str]:
        orders = self._yard.orders.values()
        return {order.id for order in orders if order.wagons > len(self._loaded.get(order.id, ()))}

    def forget(self, before: datetime) -> None:
        for key, order in list(self._rows.of(_KIND).items()):
            in_use = order in self._yard.orders or key in self._yard.loadings
            if not in_use and _time_of(key)[0] < to_micros(before):
                self._rows.delete(_KIND, key)
                self._count(key, "")

    def _note_loading(
        self, key: str, loading: Loading, undistributed: Container[str], new_orders: Set[str]
    ) -> None:
        assignment = self._assignments.of.get(loading.number)
        if assignment and to_micros(loading.time) < assignment.free_since:
            assignment = None
        if loading.order:
            self._count(key, loading.order)
        elif self._rows.get(_KIND, key) is None:
            if assignment and self._was_delivered(assignment, loading):
                self._credit(key, assignment.order)
            elif loading.number in undistributed and self._was_passed_over(loading, new_orders):
                self._credit(key, "")
            else:
                self._unclaimed[loading.station].add(key)
        if assignment:
            self._assignments.end(loading.number)

    def _was_delivered(self, assignment: Assignment, loading: Loading) -> bool:
        order = self._yard.orders.get(assignment.order)
        return order is not None and order.station == loading.station

    def _was_passed_over(self, loading: Loading, new_orders: Set[str]) -> bool:
        """Whether the plan knew of an order for this wagon, and had no use for it there."""
        order = self._likely_order(loading)
        return order is not None and order not in new_orders

    def _claim(self, key: str) -> None:
        """A loading can overtake the plan, as in a burst. Credit it as the plan would have."""
        loading = self._yard.loadings[key]
        if not loading.order and (order := self._likely_order(loading)):
            self._credit(key, order)
            self._unclaimed[loading.station].discard(key)

    def _likely_order(self, loading: Loading) -> str | None:
        wagon = self._yard.wagons.get(loading.number)
        if wagon is None or wagon.group is None:
            return None
        fitting = [
            order
            for order in map(self._yard.orders.__getitem__, self.needs)
            if order.station == loading.station
            and order.placed <= loading.time
            and wagon.group in order.accepts
        ]
        return min(fitting, key=_urgency).id if fitting else None

    def _forget_loading(self, key: str) -> None:
        for keys in self._unclaimed.values():
            keys.discard(key)
        if self._rows.get(_KIND, key) is None:
            self._count(key, "")

    def _credit(self, key: str, order: str) -> None:
        self._rows.put(_KIND, key, order)
        self._count(key, order)

    def _count(self, key: str, order: str) -> None:
        if before := self._order_of.pop(key, None):
            self._loaded[before].discard(key)
            if not self._loaded[before]:
                del self._loaded[before]
            self._recount(before)
        if order:
            self._order_of[key] = order
            self._loaded[order].add(key)
            self._recount(order)

    def _recount(self, order_id: str) -> None:
        order = self._yard.orders.get(order_id)
        need = max(0, order.wagons - len(self._loaded.get(order_id, ()))) if order else 0
        self._needs_changed |= need != self.needs.get(order_id, 0)
        if need:
            self.needs[order_id] = need
        else:
            self.needs.pop(order_id, None)


def _time_of(key: str) -> tuple[int, str]:
    number, micros = key.split("\t")
    return int(micros), number


def _urgency(order: Order) -> tuple[bool, datetime, str]:
    return order.due is None, order.due or order.placed, order.id
