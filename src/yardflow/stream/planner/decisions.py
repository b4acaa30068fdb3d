"""Supervisors' decisions: which plan one is about, and the record of who decided what."""

from datetime import datetime

from pydantic import TypeAdapter

from yardflow.schemas.empty_plan import EmptyPlan
from yardflow.schemas.errors import InputError, quote
from yardflow.schemas.events import DecisionEvent
from yardflow.schemas.formation_plan import FormationPlan
from yardflow.stream.planner.board import Board
from yardflow.stream.yard.rows import Rows

_DECISION: TypeAdapter[DecisionEvent] = TypeAdapter(DecisionEvent)


class Decisions:
    def __init__(self, board: Board, rows: Rows) -> None:
        self._board = board
        self._rows = rows

    def standing_plan(self, plan_id: str) -> FormationPlan | EmptyPlan:
        """The plan with this id. Raises `InputError` unless it stands and can be decided on."""
        plans = [*self._board.formation_plans.values(), self._board.empty_plan]
        plan = next((plan for plan in plans if plan and plan.id == plan_id), None)
        if plan is None:
            raise InputError(f"plan: {quote(plan_id)} no longer stands, or never did")
        return plan

    def is_recorded(self, decision: DecisionEvent) -> bool:
        return self._rows.get("decision", decision.id) is not None

    def record(self, decision: DecisionEvent, plan: FormationPlan | EmptyPlan) -> None:
        about = (
            f"{plan.direction}: {plan.action}, {len(plan.wagons)} wagons"
            if isinstance(plan, FormationPlan)
            else f"empty wagons, revision {plan.revision}"
        )
        self._rows.put("decision", decision.id, {"event": decision, "about": about})

    def history(self) -> list[tuple[DecisionEvent, str]]:
        """Each decision that took effect and what it was about, newest first."""
        rows = self._rows.of("decision").values()
        history = [(_DECISION.validate_python(row["event"]), row["about"]) for row in rows]
        return sorted(history, key=lambda entry: (entry[0].time, entry[0].id), reverse=True)

    def forget(self, before: datetime) -> None:
        for decision, _ in self.history():
            if decision.time < before:
                self._rows.delete("decision", decision.id)
