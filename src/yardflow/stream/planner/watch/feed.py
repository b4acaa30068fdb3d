"""`feed_silent`: the yard system has stopped sending."""

from datetime import datetime, timedelta

from yardflow.stream.planner import wording
from yardflow.stream.planner.board import Board, Condition
from yardflow.stream.planner.desk import Desk
from yardflow.stream.yard.facts import from_micros, to_micros
from yardflow.stream.yard.rows import Rows
from yardflow.stream.yard.yard import Changes, Yard

_KIND = "feed_silent"


class FeedWatch(Desk):
    """Goes by the events' own times, so a feed that runs hours behind counts as silent too."""

    def __init__(self, yard: Yard, board: Board, rows: Rows) -> None:
        super().__init__(yard, board, rows)
        self._limit = timedelta(minutes=self.site.alerts.silent_minutes)
        stored = rows.get(_KIND, "heard")
        self.last_heard = None if stored is None else from_micros(stored)
        self._silent = False

    def note_event(self, time: datetime) -> None:
        # To the minute, so that a busy feed does not write this row with every event.
        minute = time.replace(second=0, microsecond=0)
        if self.last_heard is None or minute > self.last_heard:
            self.last_heard = minute
            self.rows.put(_KIND, "heard", to_micros(minute))

    def review(self, changes: Changes, now: datetime) -> None:
        if self.last_heard is None:
            return
        raised = self.board.is_raised(_KIND, "")
        self._silent = now - self.last_heard >= (self._limit / 2 if raised else self._limit)
        if self._silent == raised:
            return
        text = (
            f"The yard system's latest event is over {wording.span(self._limit)} old. Plans may be "
            "out of date: check the tracks before acting on one, and have the feed looked at."
        )
        conditions = [Condition(_KIND, "", "critical", text)] if self._silent else []
        self.board.set_alerts(_KIND, conditions, now)

    def deadline(self) -> datetime | None:
        return None if self._silent or self.last_heard is None else self.last_heard + self._limit
