from datetime import datetime

from yardflow.schemas.empty_plan import EmptyPlan
from yardflow.schemas.events import DecisionEvent
from yardflow.stream.planner.desk import Desk
from yardflow.stream.yard.yard import Changes


class EmptiesDesk(Desk):
    def review(self, changes: Changes, now: datetime) -> None:
        pass

    def decide(self, decision: DecisionEvent, plan: EmptyPlan) -> None:
        pass

    def open_orders(self) -> set[str]:
        return set(self.yard.orders)
