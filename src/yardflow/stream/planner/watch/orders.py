"""`order_late`: an order is soon due, and the standing plan does not fill it in time."""

from collections import Counter
from datetime import datetime, timedelta

from yardflow.schemas.empty_plan import EmptyPlan, ShortOrder
from yardflow.stream.planner.board import Board, Condition
from yardflow.stream.planner.desk import Desk
from yardflow.stream.planner.watch import wording
from yardflow.stream.yard.facts import from_micros, to_micros
from yardflow.stream.yard.records import Order
from yardflow.stream.yard.rows import Rows
from yardflow.stream.yard.yard import Changes, Yard

_KIND = "order_late"
# The next revision may undo the cure, so the alert outlasts it by this long.
_OFF_DELAY = timedelta(minutes=15)
# An order overdue by more than this is history, and no longer news.
_TOO_OLD = timedelta(hours=24)


class OrderWatch(Desk):
    """Each alert that stands has a row, which says when the plan cured it, if it has."""

    def __init__(self, yard: Yard, board: Board, rows: Rows) -> None:
        super().__init__(yard, board, rows)
        self._notice = timedelta(minutes=self.site.alerts.order_notice_minutes)
        self._plan: EmptyPlan | None = None
        self._behind: Counter[str] = Counter()
        self._awaited: set[str] = set()
        self._explained: set[str] = set()
        self._deadline: datetime | None = None
        self._started = False

    def review(self, changes: Changes, now: datetime) -> None:
        plan = self.board.empty_plan
        if plan is not self._plan or changes.orders or not self._started:
            self._read(plan)
        elif self._deadline is None or now < self._deadline:
            return
        self._deadline = None
        conditions = []
        for order_id in sorted(self._behind.keys() | self.rows.of(_KIND).keys()):
            order = self.yard.orders.get(order_id)
            if order and order.due and self._calls_for_alert(order, order.due, now):
                conditions.append(self._condition(order, order.due, now))
            else:
                self.rows.delete(_KIND, order_id)
        self.board.set_alerts(_KIND, conditions, now)

    def deadline(self) -> datetime | None:
        return self._deadline

    def _read(self, plan: EmptyPlan | None) -> None:
        self._plan, self._started = plan, True
        self._behind = Counter(plan.unmet if plan else {})
        self._awaited = set()
        shorts = plan.short_orders if plan else ()
        self._explained = {short.order for short in shorts if self._is_explained(short)}
        for move in plan.moves if plan else ():
            order = self.yard.orders.get(move.order)
            self._awaited.add(move.order)
            if order and order.due and move.arrives > order.due:
                self._behind[order.id] += len(move.wagons)

    def _is_explained(self, short: ShortOrder) -> bool:
        """Whether another alert stands for the same cause, or a revision is about to follow."""
        order = self.yard.orders.get(short.order)
        if order and short.cause in ("legs_full", "no_route"):
            return self.board.is_raised("undistributed_supply", order.station)
        return short.cause == "replanning"

    def _calls_for_alert(self, order: Order, due: datetime, now: datetime) -> bool:
        row = self.rows.get(_KIND, order.id)
        if order.id in self._behind:
            if now < due - self._notice:
                self._look_again(due - self._notice)
                return False
            if row is None and (order.id in self._explained or now >= due + _TOO_OLD):
                return False
            if row != {}:
                self.rows.put(_KIND, order.id, {})
            return True
        if order.id not in self._awaited:
            return False
        if not row:
            row = {"cured": to_micros(now)}
            self.rows.put(_KIND, order.id, row)
        clears = from_micros(row["cured"]) + _OFF_DELAY
        if now < clears:
            self._look_again(clears)
        return now < clears

    def _look_again(self, time: datetime) -> None:
        self._deadline = min(time, self._deadline or time)

    def _condition(self, order: Order, due: datetime, now: datetime) -> Condition:
        text = (
            f"Order {order.id} at {order.station}, due at "
            f"{wording.local_time(due, now, self.site.zone)}, will not have "
            f"{self._behind[order.id]} of its {wording.wagons(order.wagons)} by then. Find it "
            "wagons or an earlier train, or tell the loading area and agree a new time."
        )
        return Condition(_KIND, order.id, "warning", text)
