"""The wagons that the empty-wagon plan has claimed, and that join no train of ours."""

from yardflow.schemas.empty_plan import EmptyPlan
from yardflow.stream.yard.wagon import Wagon


class Reserved:
    def __init__(self) -> None:
        self._plan: EmptyPlan | None = None
        self._moving: set[str] = set()
        self._delivered: set[str] = set()

    def follow(self, plan: EmptyPlan | None) -> set[str]:
        """Returns the wagons whose standing in the plan has changed."""
        if plan is None or plan is self._plan:
            return set()
        moving = {number for move in plan.moves for number in move.wagons}
        delivered = {number for wagons in plan.delivered.values() for number in wagons}
        changed = (moving ^ self._moving) | (delivered ^ self._delivered)
        self._plan, self._moving, self._delivered = plan, moving, delivered
        return changed

    def __contains__(self, wagon: Wagon) -> bool:
        # Loading a wagon, or sending it on, need not give a new revision, so the plan may lag.
        if wagon.loaded is not False:
            return False
        staying = wagon.destination in (None, wagon.station)
        return wagon.number in self._moving or (staying and wagon.number in self._delivered)
