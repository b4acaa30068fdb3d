"""The five watches, as one desk."""

from datetime import datetime

from yardflow.stream.planner.board import Board
from yardflow.stream.planner.desk import Desk
from yardflow.stream.planner.formation.desk import FormationDesk
from yardflow.stream.planner.watch.feed import FeedWatch
from yardflow.stream.planner.watch.orders import OrderWatch
from yardflow.stream.planner.watch.pickups import PickupWatch
from yardflow.stream.planner.watch.standing import StandingWatch
from yardflow.stream.planner.watch.tracks import TrackWatch
from yardflow.stream.yard.rows import Rows
from yardflow.stream.yard.yard import Changes, Yard


class WatchDesk(Desk):
    def __init__(self, yard: Yard, board: Board, rows: Rows, formation: FormationDesk) -> None:
        super().__init__(yard, board, rows)
        self.feed = FeedWatch(yard, board, rows)
        self._watches = (
            self.feed,
            PickupWatch(yard, board, rows, formation),
            TrackWatch(yard, board, rows),
            StandingWatch(yard, board, rows),
            OrderWatch(yard, board, rows),
        )

    def note_event(self, time: datetime) -> None:
        self.feed.note_event(time)

    def review(self, changes: Changes, now: datetime) -> None:
        for watch in self._watches:
            watch.review(changes, now)

    def deadline(self) -> datetime | None:
        return min(filter(None, (watch.deadline() for watch in self._watches)), default=None)
