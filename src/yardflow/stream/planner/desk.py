"""The shape of each part of the planner."""

from datetime import datetime

from yardflow.stream.planner.board import Board
from yardflow.stream.planner.jobs import Job
from yardflow.stream.yard.rows import Rows
from yardflow.stream.yard.yard import Changes, Yard


class Desk:
    """Looks after one kind of plan or alert.

    A desk may be built anew from the rows at any moment. So what it must remember goes in `rows`,
    under a kind of its own, and `Changes` only says where to look: answers come from the yard.
    """

    def __init__(self, yard: Yard, board: Board, rows: Rows) -> None:
        self.site = yard.site
        self.yard = yard
        self.board = board
        self.rows = rows

    def review(self, changes: Changes, now: datetime) -> None:
        """Bring the board up to date. Runs after every burst, so it skips what did not change."""
        raise NotImplementedError

    def deadline(self) -> datetime | None:
        """When, after the last review, time alone will next change an answer."""
        return None

    def take_jobs(self, now: datetime) -> list[Job]:
        return []

    def forget(self, before: datetime) -> None:
        """Delete this desk's rows that have been of no use since `before`."""
