from datetime import datetime

from yardflow.stream.planner.desk import Desk
from yardflow.stream.yard.yard import Changes


class WatchDesk(Desk):
    def review(self, changes: Changes, now: datetime) -> None:
        pass

    def note_event(self, time: datetime) -> None:
        pass
