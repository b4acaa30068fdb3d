from datetime import datetime

from yardflow.schemas.events import DecisionEvent
from yardflow.schemas.formation_plan import FormationPlan
from yardflow.stream.planner.desk import Desk
from yardflow.stream.yard.yard import Changes


class FormationDesk(Desk):
    def review(self, changes: Changes, now: datetime) -> None:
        pass

    def decide(self, decision: DecisionEvent, plan: FormationPlan) -> None:
        pass
